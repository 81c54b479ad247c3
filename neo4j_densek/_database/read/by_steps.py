"""The statement that reads the relationships of a few nodes, and passes over those that have too many.

Its text depends on the selection alone, so Neo4j plans it once.
"""

import itertools
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._graph.csr import look_up
from ..._kernels.jit import Array
from ..cypher import HIDDEN_LABELS, any_of, id_of, quote
from ..selection import Selection
from . import events, nodes, rows

Read = Callable[[str, dict[str, Any]], list[Any]]  # runs a statement that only reads, and gives its rows
MOST_STORED = 10_000  # relationships of a node that are read, unless it may have over half as many links
_SAMPLE = 1000  # relationships of a type, or events of a label, that tell whether such have times


class StepRows(NamedTuple):
    """What was read for some nodes. `known` has the ids and keys of the nodes at the relationships' ends."""

    hubs: list[int]
    relationships: rows.Rows
    known: nodes.Batch
    events: events.Events


def _has(variable: str, labels: tuple[str, ...], lacks: tuple[str, ...]) -> str:
    """As a CASE, which leaves the planner no label to scan."""
    wanted = f"{variable}{any_of(labels)}" if labels else "true"
    return f"CASE WHEN {variable}{any_of((*lacks, *HIDDEN_LABELS))} THEN false ELSE {wanted} END"


def is_node(wanted: Selection, variable: str = "n") -> str:
    return _has(variable, wanted.labels, wanted.via + wanted.excluded)


def _is_event(wanted: Selection, variable: str) -> str:
    return _has(variable, wanted.via, wanted.excluded)


def _stored(wanted: Selection, variable: str) -> str:
    """The number of a node's relationships, which the store keeps for each type."""
    kinds = [any_of([name]) for name in wanted.types] or [""]
    return " + ".join(f"COUNT {{ ({variable})-[{kind}]-() }}" for kind in kinds)


def _is_hub(wanted: Selection) -> str:
    """Whether `a`, with so many `stored`, is surely a hub. Times and events are judged when they are in."""
    types = any_of(wanted.types)
    cases = ["WHEN stored > $budget THEN true"]
    if wanted.via:
        ends = f"[(a)-[{types}]-(e) WHERE {_is_event(wanted, 'e')} | {_stored(wanted, 'e')}]"
        total = f"reduce(total = 0, ends IN {ends} | total + CASE WHEN ends > $budget THEN 0 ELSE ends END)"
        cases.append(f"WHEN {total} > 2 * $budget THEN true")
    elif not wanted.time:
        others = f"MATCH (a)-[{types}]-(n) WHERE {is_node(wanted)} WITH DISTINCT n LIMIT $enough RETURN n"
        cases += ["WHEN stored < $enough THEN false", f"WHEN COUNT {{ {others} }} = $enough THEN true"]
    return f"CASE {' '.join(cases)} ELSE false END"


def _carried(wanted: Selection) -> rows.Carried:
    weight = wanted.weight and f"r.{quote(wanted.weight)}"
    plain = weight and f"CASE WHEN {weight} IS NOT NULL THEN {nodes.as_plain(weight)} END"
    times = tuple(f"r.{quote(name)}" for name in wanted.times)
    return rows.Carried(plain, "type(r)" if times or wanted.with_types else None, times)


def _lists(name: str, match: str, columns: list[str]) -> str:
    return f"{match} RETURN [{', '.join(f'collect({one})' for one in columns)}] AS {name}"


def _statement(wanted: Selection) -> str:
    """Its row has the hubs among `$ids`, and the lists of the relationships, of keys and of events."""
    types = any_of(wanted.types)
    clauses = [
        f"UNWIND $ids AS i MATCH (a) WHERE {id_of('a')} = i WITH a, {_stored(wanted, 'a')} AS stored",
        f"WITH a, {_is_hub(wanted)} AS hub",
        f"WITH collect(CASE WHEN hub THEN {id_of('a')} END) AS hubs, "
        "collect(CASE WHEN NOT hub THEN a END) AS opened",
    ]
    starts = "opened"
    if wanted.via:
        reached = (
            f"UNWIND opened AS a MATCH (a)-[{types}]-(n) WHERE {_is_event(wanted, 'n')} "
            f"WITH DISTINCT n WHERE {_stored(wanted, 'n')} <= $budget RETURN collect(n) AS reached"
        )
        described = _lists("events", "UNWIND reached AS n", [id_of("n"), *events.columns(wanted)])
        clauses += [f"CALL (opened) {{ {reached} }}", f"CALL (reached) {{ {described} }}"]
        starts = "opened + reached"
    follow = f"UNWIND starts AS a MATCH (a)-[r{types}]-(n) WHERE {is_node(wanted)}"
    # Only events have a use for direction, which takes another look at each relationship.
    ends = f"WITH r, {id_of('a')} AS s, {id_of('n')} AS t"
    if wanted.via:
        ends = f"WITH DISTINCT r WITH r, {id_of('startNode(r)')} AS s, {id_of('endNode(r)')} AS t"
    clauses.append(f"WITH *, {starts} AS starts")
    clauses.append(
        f"CALL (starts) {{ {_lists('relationships', f'{follow} {ends}', _carried(wanted).columns())} }}"
    )
    if wanted.key:
        keyed = _lists("keyed", f"{follow} WITH DISTINCT n", [id_of("n"), *nodes.key_column(wanted.key)])
        clauses.append(f"CALL (starts) {{ {keyed} }}")
    results = ["hubs", "relationships", "keyed" if wanted.key else "[]", "events" if wanted.via else "false"]
    return " ".join([*clauses, f"RETURN {', '.join(results)}"])


class Steps:
    def __init__(self, read: Read, wanted: Selection) -> None:
        self._read = read
        self._wanted = wanted
        self._statement = _statement(wanted)
        self._timed: dict[str, bool] = {}

    def take(self, ids: list[int], most: int) -> StepRows:
        """A node that is not among the hubs may still prove to have more than `most` links."""
        wanted = self._wanted
        values = {"ids": ids, "enough": most + 1, "budget": max(MOST_STORED, 2 * most)}
        hubs, lists, keyed, described = self._read(self._statement, values)[0]
        relationships = _carried(wanted).unpack(*lists)
        via = events.Events.of([described], len(wanted.times)) if wanted.via else events.NO_EVENTS
        if not wanted.via:
            relationships = _once(relationships)
        if wanted.key:
            known = nodes.integers(keyed[0]), keyed[1]
        else:
            ends = nodes.distinct(relationships.sources, relationships.targets)
            known = (np.setdiff1d(ends, via.ids, assume_unique=True) if wanted.via else ends), []
        if wanted.time:
            relationships = self._without_undated_links(relationships, via)
        if wanted.time and wanted.via:
            via = self._without_undated_events(via)
        return StepRows(hubs, relationships, known, via)

    def _without_undated_links(self, found: rows.Rows, via: events.Events) -> rows.Rows:
        """A row without a time is left out if others of its type have one, though those may be far away."""
        assert found.types is not None
        types = nodes.objects(found.types)
        undated = _undated(found.times) & ~np.isin(found.sources, via.ids) & ~np.isin(found.targets, via.ids)
        between = f"WHERE {is_node(self._wanted, 'a')} AND {is_node(self._wanted, 'b')}"
        for name in set(types[undated]):
            if not self._has_times(f"MATCH (a)-[x:{quote(name)}]->(b) WITH * LIMIT {_SAMPLE} {between}"):
                undated &= types != name
        return _only(found, ~undated)

    def _without_undated_events(self, via: events.Events) -> events.Events:
        undated = _undated(via.times)
        for at in set(via.labels[undated].tolist()):
            if not self._has_times(f"MATCH (x:{quote(self._wanted.via[at])}) WITH x LIMIT {_SAMPLE}"):
                undated &= via.labels != at
        kept = ~undated
        return events.Events(via.ids[kept], via.labels[kept], via.weights[kept], [t[kept] for t in via.times])

    def _has_times(self, sample: str) -> bool:
        if sample not in self._timed:
            times = ", ".join(f"x.{quote(name)}" for name in self._wanted.times)
            self._timed[sample] = self._read(f"{sample} RETURN count(coalesce({times})) > 0", {})[0][0]
        return self._timed[sample]


def _once(found: rows.Rows) -> rows.Rows:
    """A relationship between two nodes of the batch came from each of them."""
    is_repeated = look_up(nodes.distinct(found.sources), found.targets) >= 0
    return _only(found, ~is_repeated | (found.sources < found.targets))


def _only(found: rows.Rows, kept: Array) -> rows.Rows:
    def of_list(column: list[Any]) -> list[Any]:
        return list(itertools.compress(column, kept))

    weights = None if found.weights is None else found.weights[kept]
    types = None if found.types is None else of_list(found.types)
    return rows.Rows(
        found.sources[kept], found.targets[kept], weights, types, list(map(of_list, found.times))
    )


def _undated(columns: Sequence[Any]) -> Array:
    """The rows that have none of the job's times, from what `timeline.column` gave for each."""
    is_missing = partial(operator.is_, False)
    return np.all([np.fromiter(map(is_missing, column), np.bool_, len(column)) for column in columns], axis=0)
