"""What the last tracked write found and changed, from what it stored."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._database import community_nodes
from .._database.connection import Connection
from .._database.cypher import quote
from .._database.id_guard import IdGuard
from .._database.read import nodes
from .._errors import InputError
from .._graph.csr import NO_NODES, as_nodes
from .._graph.graph import Graph, keys_of
from .._jobs.answer import Answer
from .._jobs.job import Job
from .._jobs.job_keys import Role, keys_for
from .._jobs.result import Gone, Result
from .._kernels.jit import Array
from .._notices import log
from .._text import plural
from . import stored

Row = dict[str, Any]


@dataclass(frozen=True)
class LastRun:
    """`rows` are the communities, changes first. `keys` are the job's, as far as they are stored."""

    title: str
    rows: list[Row]
    keys: dict[str, Any]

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
        """The living communities with their stored figures, and those of their members that the graph has."""
        number_of = {str(key): node for node, key in enumerate(keys_of(graph).tolist())}
        members: list[Array] = []
        communities, newcomers, missing = [], [], 0
        for row in self.rows:
            short = {name: str(name if job.node_key else str(name).split(":")[-1]) for name in row["nodes"]}
            found = sorted((number_of[key], name) for name, key in short.items() if key in number_of)
            missing += len(short) - len(found)
            if found:
                community = stored.community(row, (name for _, name in found), job)
                communities.append(replace(community, rank=len(members)))
                members.append(as_nodes(np.array([node for node, _ in found])))
                joined = set(row["joinedNodes"] or []) if row["status"] == "CHANGED" else set()
                newcomers += [node for node, name in found if name in joined]
        if missing:
            log.warning(f"The report leaves out {plural(missing, 'member')} that this graph does not have.")
        gone = [Gone(row["communityId"], row["left"]) for row in self.rows if row["status"] == "GONE"]
        result = Result("stream", communities, graph.node_count, graph.edge_count, 0, 0, gone=gone)
        return Answer(result, members, newcomers=np.array(newcomers) if newcomers else NO_NODES)


def read(connection: Connection, name: str | None, numbers: Sequence[int]) -> LastRun:
    """Without `numbers`: the living communities, and those that the last run lost."""
    name = _chosen(community_nodes.tracked(connection), name)
    with IdGuard(connection, write=True) as guard:
        tracker, _ = community_nodes.read_tracker(guard, name)
        records = community_nodes.read_records(guard, name)  # which refuses any that is damaged
        found = community_nodes.read_properties(guard, name, members=True)
        if unknown := [number for number in numbers if number not in found]:
            raise InputError(f"{name!r} has no community {unknown[0]}. `densek communities list` has all.")
        latest = [
            one.number
            for one in records
            if one.status != "GONE" or (one.run == tracker.get("run") and not one.was_gone)
        ]
        chosen = sorted((found[one] for one in {*(numbers or latest)} & {*found}), key=community_nodes.place)
        prefix = nodes.element_prefix(guard)
        rows = [_with_members(guard, row, prefix) for row in chosen]
    if not tracker.get("complete", True):
        log.warning("The last write has not finished, so this shows only part of it. Run the job again.")
    when = str(tracker.get("at"))[:19].replace("T", " at ")
    keys = json.loads(tracker["asked"]) if "asked" in tracker else _inferred(chosen)
    return LastRun(f"{name!r} was last tracked on {when}.", rows, keys)


def _chosen(tracked: list[str], name: str | None) -> str:
    if not tracked:
        raise InputError("No community is stored. Only a write with --track stores them.")
    if name in tracked or (name is None and len(tracked) == 1):
        return name or tracked[0]
    problem = f"{name!r} is not tracked" if name else "Several properties are tracked"
    raise InputError(f"{problem}. Give --write-property one of {', '.join(map(repr, tracked))}.")


def _inferred(rows: list[Row]) -> dict[str, Any]:
    """The job's keys for a tracker of release 1.1.0, which has none."""
    row = rows[0] if rows else {}
    objective = "density" if "upperBound" in row else "surprise"
    return {"node_labels": row.get("scope"), "node_key": row.get("nodeKey"), "objective": objective}


def _with_members(guard: IdGuard, row: Row, prefix: str) -> Row:
    """With `nodes`, `joinedNodes` and `leftNodes`. The last two are None where they were not stored."""
    key, status, members = row.get("nodeKey"), row["status"], row.get("members")
    if members is None and status != "GONE":
        holds = f"n.{quote(row['writeProperty'])} = {int(row['communityId'])}"
        parts = nodes.gather(guard, (), holds, nodes.key_column(key))
        members = [
            name for lists in parts for name in lists[bool(key)] if isinstance(name, int | float | str)
        ]
    now = [] if status == "GONE" else members or []
    former = [] if status == "NEW" else row.get("formerMembers") if status == "CHANGED" else members

    def named(names: list[Any], but: list[Any]) -> list[Any]:
        others = set(map(str, but))
        return [name if key else f"{prefix}{name}" for name in names if str(name) not in others]

    return community_nodes.for_people(row) | {
        "nodes": named(now, []),
        "joinedNodes": None if former is None else named(now, former),
        "leftNodes": None if former is None else named(former, now),
    }
