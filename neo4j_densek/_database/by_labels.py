"""Projection by labels and relationship types."""

from typing import NamedTuple

import numpy as np

from .._budget import Progress
from .._graph.csr import Csr
from .._kernels.jit import Array
from . import rows
from .connection import Connection, ServerMemoryError
from .cypher import any_of, id_of, quote
from .nodes import NodeSet
from .selection import Selection

CAP = 400_000  # the most relationships in one list


class _Part(NamedTuple):
    """The relationships out of these nodes whose id leaves `rest` when divided by `ways`."""

    ids: Array
    ways: int = 1
    rest: int = 0

    def halves(self) -> list["_Part"]:
        if len(self.ids) > 1:
            return [_Part(half) for half in np.array_split(self.ids, 2)]
        return [_Part(self.ids, 2 * self.ways, rest) for rest in (self.rest, self.rest + self.ways)]


def read_edges(
    connection: Connection, wanted: Selection, nodes: NodeSet, about: int, progress: Progress
) -> Csr:
    """Follow the relationships out of the nodes. The far end's label is checked here: that is cheaper."""
    pattern = f"MATCH (a)-[r{any_of(wanted.types)}]->(b)"
    weight = f"r.{quote(wanted.weight)}" if wanted.weight else None

    def fetch(part: _Part) -> rows.Rows | list[_Part]:
        low, high = int(part.ids[0]), int(part.ids[-1])
        solid = high - low < 1.2 * len(part.ids)  # the extra rows of a range are dropped on arrival
        query = (
            f"UNWIND {'range($low, $high)' if solid else '$ids'} AS s {pattern} WHERE {id_of('a')} = s "
            + (f"AND {id_of('r')} % $ways = $rest " if part.ways > 1 else "")
            + f"WITH s, r, {id_of('b')} AS t LIMIT {CAP} {rows.returning(weight)}"
        )
        values = {"low": low, "high": high, "ways": part.ways, "rest": part.rest}
        try:
            pairs, *weights = connection.run(
                query, values if solid else {**values, "ids": part.ids.tolist()}
            )[0]
        except ServerMemoryError:
            if part.ways > 2**12:
                raise
            return part.halves()
        return part.halves() if len(pairs) == CAP else rows.unpack(pairs, *weights)

    def describe(source: int, target: int) -> str:
        good = (
            f"{weight} IS :: INTEGER | FLOAT AND coalesce({weight}, $default, -1) >= 0 AND {weight} <= 1e100"
        )
        found = connection.run(
            f"{pattern} WHERE {id_of('a')} = $s AND {id_of('b')} = $t RETURN type(r), elementId(r) "
            f"ORDER BY coalesce({good}, true) LIMIT 1",
            {"s": source, "t": target, "default": wanted.default_weight},
        )
        return "the {!r} relationship {}".format(*found[0]) if found else "a relationship"

    edges = rows.EdgeCollector(nodes, wanted, describe)
    ids = np.sort(nodes.ids)
    count = min(len(ids), 1 + max(about, len(ids)) * 4 // CAP)
    for fetched in rows.fetch_all(
        [_Part(part) for part in np.array_split(ids, count)] if count else [], fetch
    ):
        edges.add(fetched)
        progress(f"Projecting: {edges.count:,} of about {about:,} relationships")
    return edges.build(weight is not None)
