"""Projection by labels and relationship types."""

from typing import Any, NamedTuple

import numpy as np

from ..._budget import Progress
from ..._kernels.jit import Array
from .. import schema
from ..connection import Connection
from ..cypher import any_of, id_of, quote
from ..failures import ServerMemoryError
from ..selection import Selection
from . import rows
from .events import Events
from .links import EdgeCollector
from .nodes import NodeSet

CAP = 400_000  # the most relationships in one list


class _OutOf(NamedTuple):
    """The relationships out of these nodes whose id leaves `rest` when divided by `ways`."""

    ids: Array
    ways: int = 1
    rest: int = 0

    @property
    def divisible(self) -> bool:
        return self.ways <= 2**12

    def halves(self) -> list["_Part"]:
        if len(self.ids) > 1:
            return [_OutOf(half) for half in np.array_split(self.ids, 2)]
        return [_OutOf(self.ids, 2 * self.ways, rest) for rest in (self.rest, self.rest + self.ways)]

    def match(self, pattern: str) -> tuple[str, dict[str, Any]]:
        low, high = int(self.ids[0]), int(self.ids[-1])
        solid = high - low < 1.2 * len(self.ids)  # the extra rows of a range are dropped on arrival
        query = f"UNWIND {'range($low, $high)' if solid else '$ids'} AS i {pattern} WHERE {id_of('a')} = i"
        query += f" AND {id_of('r')} % $ways = $rest" if self.ways > 1 else ""
        values = {"low": low, "high": high, "ways": self.ways, "rest": self.rest}
        return query, values if solid else {**values, "ids": self.ids.tolist()}


class _Span(NamedTuple):
    """The relationships with ids from `low` to `high`."""

    low: int
    high: int

    @property
    def divisible(self) -> bool:
        return self.low < self.high

    def halves(self) -> list["_Part"]:
        middle = (self.low + self.high) // 2
        return [_Span(self.low, middle), _Span(middle + 1, self.high)]

    def match(self, pattern: str) -> tuple[str, dict[str, Any]]:
        return f"UNWIND range($low, $high) AS i {pattern} WHERE {id_of('r')} = i", self._asdict()


_Part = _OutOf | _Span


def _parts(connection: Connection, wanted: Selection, ids: Array, about: int) -> list[_Part]:
    """Following each node's relationships jumps about the store, which is slow when properties are read too.

    So if most are wanted, the store is read in order. Without properties that is no faster.
    """
    step = CAP // 4
    most = about > step and 1.5 * about > schema.count_relationships(connection, Selection())
    if (wanted.weight or wanted.time) and most:
        ends = f"MATCH ()-[r{any_of(wanted.types)}]->() RETURN min({id_of('r')}), max({id_of('r')})"
        first, last = connection.run(ends)[0]
        if last is not None and last - first < 2 * about:
            return [_Span(low, min(last, low + step - 1)) for low in range(first, last + 1, step)]
    count = min(len(ids), 1 + max(about, len(ids)) // step)
    return [_OutOf(part) for part in np.array_split(np.sort(ids), count)] if count else []


def read(
    connection: Connection, wanted: Selection, nodes: NodeSet, events: Events, about: int, progress: Progress
) -> EdgeCollector:
    """Labels are checked here, against the nodes: that is cheaper than in the pattern."""
    pattern = f"MATCH (a)-[r{any_of(wanted.types)}]->(b)"
    weight = wanted.weight and f"r.{quote(wanted.weight)}"
    times = tuple(f"r.{quote(name)}" for name in wanted.times)
    carried = rows.Carried(weight, "type(r)" if times or wanted.with_types else None, times)
    lists = ", ".join(f"collect({column})" for column in carried.columns())

    def fetch(part: _Part) -> rows.Rows | list[_Part]:
        match, values = part.match(pattern)
        query = f"{match} WITH r, {id_of('a')} AS s, {id_of('b')} AS t LIMIT {CAP} RETURN {lists}"
        try:
            pairs, *rest = connection.run(query, values)[0]
        except ServerMemoryError:
            if not part.divisible:
                raise
            return part.halves()
        return part.halves() if len(pairs) == CAP else carried.unpack(pairs, *rest)

    def describe(source: int, target: int) -> str:
        value = f"CASE WHEN {weight} = {weight} THEN toFloatOrNull({weight}) ELSE $default END"  # NaN <> NaN
        found = connection.run(
            f"{pattern} WHERE {id_of('a')} = $s AND {id_of('b')} = $t RETURN type(r), elementId(r) "
            f"ORDER BY coalesce(0 <= {value} <= 1e100, false) LIMIT 1",
            {"s": source, "t": target, "default": wanted.default_weight},
        )
        return "the {!r} relationship {}".format(*found[0]) if found else "a relationship"

    edges = EdgeCollector(nodes, wanted, weight is not None, events, describe)
    parts = _parts(connection, wanted, np.concatenate([nodes.ids, events.ids]), about)
    for fetched in rows.fetch_all(parts, fetch):
        edges.add(fetched)
        progress(f"Projecting: {edges.count:,} of about {about:,} relationships")
    return edges
