"""What the last tracked write found and changed, from what it stored."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._database import community_nodes, stored_captions
from .._database.community_nodes import plain_status, shown_status
from .._database.connection import Connection
from .._database.cypher import quote
from .._database.id_guard import IdGuard
from .._database.read import nodes
from .._errors import InputError
from .._graph.csr import as_nodes
from .._graph.graph import Graph, keys_of
from .._jobs.answer import Answer
from .._jobs.job import Job
from .._jobs.job_keys import Role, keys_for
from .._jobs.result import Gone, Result
from .._kernels.jit import Array
from .._notices import log
from .._status import Quiet
from .._text import plural
from . import stored

Row = dict[str, Any]


@dataclass(frozen=True)
class LastRun:
    """
    Attributes:
        rows: the communities that were asked for, changes first.
        counts: of all that the run found or lost, by status.
        keys: the job's, as far as they are stored.
        captions: of the members, by the text of their names, if those were asked for.
        cleared: the names of the members of dismissed communities, as text.
    """

    title: str
    rows: list[Row]
    counts: Counter[str]
    keys: dict[str, Any]
    captions: dict[str, str]
    findings: str | None
    cleared: set[str]

    def job(self, projection: dict[str, Any]) -> Job:
        """The job for the report. Projection keys that are given replace the stored ones."""
        keys = {key: value for key, value in self.keys.items() if key in Job.model_fields}
        elsewhere = keys.keys() & {"query", "gds_graph"}
        if projection or elsewhere:
            kept = {"node_key"} if projection else {"node_key", "node_labels"}
            keys = {key: value for key, value in keys.items() if key not in set(keys_for(Role.GRAPH)) - kept}
        if elsewhere and not projection:
            log.warning(
                "The job had a query or a GDS graph, but the drawings show the database's own relationships. "
                "Give --query or --gds-graph to draw the job's."
            )
        if projection.get("node_key", keys.get("node_key")) != keys.get("node_key"):
            raise InputError("Members keep the names that the job gave them. Leave out --node-key.")
        return Job(**keys | projection)

    def answer(self, graph: Graph, job: Job) -> Answer:
        """The communities with their stored figures, and those of their members that the graph has."""
        number_of = {str(key): node for node, key in enumerate(keys_of(graph).tolist())}

        def node_of(name: object) -> int:
            return number_of.get(str(name if job.node_key else str(name).split(":")[-1]), -1)

        members: list[Array] = []
        communities = []
        newcomers = []
        missing = 0
        for row in self.rows:
            found = sorted((node, name) for name in row["nodes"] if (node := node_of(name)) >= 0)
            missing += len(row["nodes"]) - len(found)
            if found:
                community = stored.community(row, (name for _, name in found), job)
                communities.append(replace(community, rank=len(members)))
                members.append(as_nodes(np.array([node for node, _ in found])))
                joined = set(row["joinedNodes"] or []) if row["status"] == "CHANGED" else set()
                newcomers += [node for node, name in found if name in joined]
        if missing:
            log.warning(f"The report leaves out {plural(missing, 'member')} that this graph does not have.")
        gone = [Gone(row["communityId"], row["left"]) for row in self.rows if row["status"] == "GONE"]
        suspects, backtest = stored.findings(self.findings)
        suspects = suspects and [one for one in suspects if str(one.id) not in self.cleared]
        result = Result("stream", communities, graph.node_count, graph.edge_count, 0, 0, gone=gone)
        return Answer(
            replace(result, suspects=suspects, backtest=backtest), members, newcomers=as_nodes(newcomers)
        )


def read(
    connection: Connection,
    name: str | None,
    numbers: Sequence[int],
    statuses: Collection[str],
    with_captions: bool,
) -> LastRun:
    """Those with these `numbers`, or else those of the last run that have one of these `statuses`."""
    name = property_of(connection, name)
    with IdGuard(connection, write=True) as guard:
        tracker, _ = community_nodes.read_tracker(guard, name)
        records = community_nodes.read_records(guard, name)  # which refuses any that is damaged
        found = community_nodes.read_properties(guard, name, members=True)
        if unknown := [number for number in numbers if number not in found]:
            raise community_nodes.no_such(name, unknown[0])
        just_lost = {one.number for one in records if one.run == tracker.run and not one.was_gone}
        status_of = {number: str(shown_status(row)) for number, row in found.items()}
        latest = {number: one for number, one in status_of.items() if one != "GONE" or number in just_lost}
        asked = set(numbers) or {number for number, status in latest.items() if status in statuses}
        chosen = [found[number] for number in asked]
        prefix = nodes.element_prefix(guard)
        rows = sorted((_with_members(guard, row, prefix) for row in chosen), key=community_nodes.place)
        captions = stored_captions.captions_of(guard, chosen, prefix) if with_captions else {}
    if not tracker.complete:
        log.warning("The last write has not finished, so this shows only part of it. Run the job again.")
    when = str(tracker.at)[:19].replace("T", " at ")
    return LastRun(
        title=f"{name!r} was last tracked on {when}.",
        rows=rows,
        counts=Counter(latest.values()),
        keys=json.loads(tracker.asked) if tracker.asked else _inferred(list(found.values())),
        captions=captions,
        findings=tracker.findings,
        cleared=_cleared(found.values(), prefix),
    )


def _cleared(records: Iterable[Row], prefix: str) -> set[str]:
    """Since the run, which has struck those out of its suspects that were dismissed before."""
    living = (row for row in records if plain_status(row) != "GONE")
    return {
        f"{'' if row.get('nodeKey') else prefix}{name}"
        for row in living
        if shown_status(row) == Quiet.DISMISSED
        for name in row.get("members") or ()
    }


def property_of(connection: Connection, name: str | None) -> str:
    """The tracked property that is meant."""
    tracked = community_nodes.tracked(connection)
    if not tracked:
        raise InputError("No community is stored. Only a write with --track stores them.")
    if name in tracked or (name is None and len(tracked) == 1):
        return name or tracked[0]
    problem = f"{name!r} is not tracked" if name else "Several properties are tracked"
    raise InputError(f"{problem}. Give --write-property one of {', '.join(map(repr, tracked))}.")


def _inferred(rows: list[Row]) -> dict[str, Any]:
    """The job's keys for a tracker of release 1.1.0, which has none."""
    row = min(rows, key=community_nodes.place, default={})
    objective = "density" if "upperBound" in row else "surprise"
    return {"node_labels": row.get("scope"), "node_key": row.get("nodeKey"), "objective": objective}


def _with_members(guard: IdGuard, row: Row, prefix: str) -> Row:
    """With `nodes`, `joinedNodes` and `leftNodes`. The last two are None where they were not stored."""
    key = row.get("nodeKey")
    members = row.get("members")
    status = plain_status(row)
    if status == "NEW" and row["status"] != "NEW":
        status = "SAME"  # it came back without an alert
    if status == "GONE" and shown_status(row) != "GONE":
        status = "SAME"  # it is only out of the list
    if members is None and status != "GONE":
        holds = f"n.{quote(row['writeProperty'])} = {int(row['communityId'])}"
        parts = nodes.gather(guard, (), holds, nodes.key_column(key))
        members = [
            name for lists in parts for name in lists[bool(key)] if isinstance(name, int | float | str)
        ]
    now = [] if status == "GONE" else members or []
    former = [] if status == "NEW" else row.get("formerMembers") if status == "CHANGED" else members

    def named(some: list[Any], but: list[Any]) -> list[Any]:
        others = set(map(str, but))
        return [name if key else f"{prefix}{name}" for name in some if str(name) not in others]

    return community_nodes.for_people(row) | {
        "nodes": named(now, []),
        "joinedNodes": None if former is None else named(now, former),
        "leftNodes": None if former is None else named(former, now),
    }
