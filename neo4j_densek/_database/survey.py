"""Looking a database over, by its count store, its constraints and samples. Every statement is bounded.

Planning takes longer than running them, so few statements hold names, and each holds several.
Texts and times never leave the server. Only numbers and booleans do, to be told apart.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from .._errors import DatabaseError
from .._text import camel
from .connection import Connection
from .cypher import HIDDEN_LABELS, LOCK_LABEL, any_of, id_of, literal, quote
from .read.by_steps import Read

T = TypeVar("T")
SAMPLED = 250  # about so many nodes of a label, or relationships of a type
TIME = "time"  # stands for a property's value that is a date or a time
_MOST_NEIGHBOURS = 40  # looked at, for one node and type
_MOST_EVENTS = 150  # passed through, from one node
_SCANNED_NODES = 300_000  # a sample is spread over the first so many
_SCANNED_RELATIONSHIPS = 30_000
_AT_ONCE = 10  # labels or types in one statement
_PRIME = 65_521
_GOLDEN = 40_496  # that share of the prime, whose multiples spread evenly and fall in with no period

Values = dict[str, Any]  # of each property: its number or boolean, TIME, or None


class Step(NamedTuple):
    """From a node along a relationship."""

    type: str
    outward: bool

    def back(self) -> "Step":
        return Step(self.type, not self.outward)


class SeenNode(NamedTuple):
    id: int
    labels: frozenset[str]


class SeenRelationship(NamedTuple):
    start: SeenNode
    end: SeenNode
    values: Values


class Neighbour(NamedTuple):
    owner: int
    step: Step
    node: SeenNode


def _is_usable(name: str) -> bool:
    """Whether a job can name it."""
    return name not in ("", "*") and "\\" not in name and "\0" not in name


@lru_cache(1024)
def _users_labels(*names: str) -> frozenset[str]:
    return frozenset(filter(_is_usable, names)) - {*HIDDEN_LABELS, LOCK_LABEL}


def _node(number: int, labels: Iterable[str]) -> SeenNode:
    return SeenNode(number, _users_labels(*labels))


def names_in_use(read: Read) -> tuple[list[str], list[str]]:
    """The user's labels and relationship types."""
    labels, types = read(
        "CALL db.labels() YIELD label WITH collect(label) AS labels RETURN labels, "
        "COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType }",
        {},
    )[0]
    return sorted(_users_labels(*labels)), sorted(filter(_is_usable, types))


class Census:
    """The count store. The empty label stands for any node.

    One call reads all of it. A user who is no administrator has to ask for each count in turn.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._nodes: dict[str, int] = {}
        self._relationships: dict[tuple[str, Step], int] = {}
        self._is_whole = False

    def read_whole(self) -> None:
        with suppress(DatabaseError):
            stored = self._connection.run("CALL db.stats.retrieve('GRAPH COUNTS') YIELD data")[0][0]
            self._nodes = {one.get("label", ""): one["count"] for one in stored["nodes"]}
            for one in stored["relationships"]:
                label = one.get("startLabel") or one.get("endLabel", "")
                step = Step(one.get("relationshipType", ""), "endLabel" not in one)
                self._relationships[label, step] = one["count"]
            self._is_whole = True

    def nodes(self, label: str) -> int:
        if label not in self._nodes:
            self._nodes[label] = self._count(f"(x{any_of(filter(None, [label]))})")
        return self._nodes[label]

    def relationships(self, label: str, step: Step) -> int:
        """Those that take this step from the nodes of a label."""
        known = (label, step if label else Step(step.type, True))
        if known not in self._relationships:
            near = f"({any_of(filter(None, [label]))})"
            arrow = f"-[x:{quote(step.type)}]->"
            self._relationships[known] = self._count(
                f"{near}{arrow}()" if step.outward else f"(){arrow}{near}"
            )
        return self._relationships[known]

    def may_have(self, label: str, name: str) -> bool:
        """Whether nodes of the label may have relationships of this type."""
        steps = (Step(name, True), Step(name, False))
        return not self._is_whole or any(self.relationships(label, step) for step in steps)

    def _count(self, pattern: str) -> int:
        return 0 if self._is_whole else self._connection.run(f"MATCH {pattern} RETURN count(x)")[0][0]


def batches(items: Sequence[T]) -> list[Sequence[T]]:
    """Of labels or types, for one statement each."""
    return [items[at : at + _AT_ONCE] for at in range(0, len(items), _AT_ONCE)]


def _sample_ids(connection: Connection, counts: Mapping[str, int], scanned: int) -> list[list[int]]:
    """For each pattern of x, which has so many matches: always the same sample, and all if they are few."""
    samples: list[list[int]] = []
    for patterns in batches(list(counts)):
        scans = " UNION ALL ".join(
            f"MATCH {pattern} RETURN {at} AS at, {id_of('x')} AS i LIMIT {scanned}"
            for at, pattern in enumerate(patterns)
        )
        query = (
            f"CALL () {{ {scans} }} WITH at, i WHERE i % {_PRIME} * {_GOLDEN} % {_PRIME} < $below[at] "
            "RETURN at, collect(i)"
        )
        below = [math.ceil(_PRIME * SAMPLED / min(counts[pattern], scanned)) for pattern in patterns]
        found = dict(map(tuple, connection.run(query, {"below": below})))
        samples += (found.get(at, [])[: 2 * SAMPLED] for at in range(len(patterns)))
    return samples


def _values(variable: str) -> str:
    value = f"{variable}[name]"
    return (
        f"[name IN keys({variable}) | [name, CASE WHEN {value} IS :: BOOLEAN | INTEGER | FLOAT THEN {value} "
        f"WHEN {value} IS :: DATE | ZONED DATETIME | LOCAL DATETIME THEN '{TIME}' "
        f"WHEN {value} IS :: STRING AND {value} =~ '[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}([T ][0-9].*)?' "
        f"THEN '{TIME}' END]]"
    )


def _by_name(pairs: Iterable[Sequence[Any]]) -> Values:
    return {name: value for name, value in pairs if _is_usable(name)}


_GIVEN_NODES = f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i"


def _collected(connection: Connection, match: str, item: str, ids: Iterable[int], **more: Any) -> list[Any]:
    return connection.run(f"{match} RETURN collect({item})", {"ids": list(ids), **more})[0][0]


def _is_visible(labels: Iterable[str]) -> bool:
    return set(labels).isdisjoint(HIDDEN_LABELS)


def sample_nodes(connection: Connection, counts: Mapping[str, int]) -> dict[str, list[SeenNode]]:
    """For each label, which has so many nodes."""
    patterns = {f"(x:{quote(label)})": count for label, count in counts.items()}
    samples = {}
    for label, ids in zip(counts, _sample_ids(connection, patterns, _SCANNED_NODES), strict=True):
        rows = _collected(connection, _GIVEN_NODES, "[i, labels(n)]", ids)
        samples[label] = [_node(number, labels) for number, labels in rows if _is_visible(labels)]
    return samples


def sample_relationships(
    connection: Connection, counts: Mapping[str, int]
) -> dict[str, list[SeenRelationship]]:
    """For each type, which has so many relationships."""
    patterns = {f"()-[x:{quote(name)}]->()": count for name, count in counts.items()}
    match = f"UNWIND $ids AS i MATCH (a)-[r]->(b) WHERE {id_of('r')} = i"
    item = f"[[{id_of('a')}, labels(a)], [{id_of('b')}, labels(b)], {_values('r')}]"
    samples = {}
    for name, ids in zip(counts, _sample_ids(connection, patterns, _SCANNED_RELATIONSHIPS), strict=True):
        samples[name] = [
            SeenRelationship(_node(*start), _node(*end), _by_name(pairs))
            for start, end, pairs in _collected(connection, match, item, ids)
            if _is_visible(start[1] + end[1])
        ]
    return samples


def node_values(connection: Connection, ids: Iterable[int]) -> list[Values]:
    return list(map(_by_name, _collected(connection, _GIVEN_NODES, _values("n"), ids)))


def degrees(connection: Connection, ids: Iterable[int]) -> list[int]:
    return _collected(connection, _GIVEN_NODES, "COUNT { (n)--() }", ids)


def _near(steps: Sequence[Step], most: int) -> str:
    """For each given node n, the first nodes m that each step leads to, with the step's place `at`."""
    branches = []
    for at, (name, outward) in enumerate(steps):
        arrow = f"-[:{quote(name)}]->" if outward else f"<-[:{quote(name)}]-"
        branches.append(f"MATCH (n){arrow}(m) RETURN m, {at} AS at LIMIT {most}")
    return f"{_GIVEN_NODES} CALL (n) {{ {' UNION ALL '.join(branches)} }}"


def _neighbours(rows: Iterable[Sequence[Any]], steps: Sequence[Step]) -> list[Neighbour]:
    found = (
        Neighbour(owner, steps[at], _node(number, labels))
        for owner, at, number, labels in rows
        if number != owner and _is_visible(labels)
    )
    return list(dict.fromkeys(found))


def neighbours(connection: Connection, ids: Iterable[int], types: Sequence[str]) -> list[Neighbour]:
    """The first few of each node, for each type and direction."""
    steps = [Step(name, outward) for name in types for outward in (True, False)]
    item = f"[i, at, {id_of('m')}, labels(m)]"
    return _neighbours(_collected(connection, _near(steps, _MOST_NEIGHBOURS), item, ids), steps)


def neighbours_through(
    connection: Connection, ids: Iterable[int], into: Step, event: str, onward: Step
) -> list[Neighbour]:
    """The nodes beyond each node's first events."""
    match = (
        f"{_near([into], _MOST_EVENTS)} WITH i, m WHERE $event IN labels(m) "
        f"CALL (m) {{ MATCH (m)-[s]-(far) RETURN s, far LIMIT {_MOST_NEIGHBOURS} }} "
        "WITH i, far WHERE type(s) = $type AND (startNode(s) = m) = $onward WITH DISTINCT i, far"
    )
    way = {"event": event, "type": onward.type, "onward": onward.outward}
    item = f"[i, 0, {id_of('far')}, labels(far)]"
    return _neighbours(_collected(connection, match, item, ids, **way), [into])


def names_every_node(connection: Connection, label: str, name: str, count: int) -> bool:
    """Whether all `count` nodes have the property, as text or all as integers. It reads the whole index."""
    value = f"n.{quote(name)}"
    query = (
        f"MATCH (n:{quote(label)}) WHERE {value} IS NOT NULL WITH {value} AS value RETURN "
        "count(CASE WHEN value IS :: STRING THEN 1 END), count(CASE WHEN value IS :: INTEGER THEN 1 END)"
    )
    return _is_usable(name) and count in connection.run(query)[0].values()


def stream_call(keys: Mapping[str, Any]) -> str:
    """A job as a call of the plugin, for a person to paste."""

    def spelled(value: Any) -> str:
        return f"[{', '.join(map(literal, value))}]" if isinstance(value, list) else literal(value)

    entries = ", ".join(f"{camel(name)}: {spelled(value)}" for name, value in keys.items())
    return f"CALL densek.stream({{{entries}}})\nYIELD communityId, node RETURN communityId, node;"
