"""Writing for a caller that never holds all the projected nodes, as Spark's driver does not."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._graph.csr import NO_NODES, NO_WEIGHTS, Csr
from ..._graph.graph import Graph
from ..._kernels.jit import Array
from ..connection import Connection
from ..cypher import quote
from ..id_guard import IdGuard
from ..read import nodes
from ..read.projection import Projection
from ..selection import Selection
from .holders import PropertyScan


def spare_other_data(connection: Connection, wanted: Selection, names: Sequence[str]) -> None:
    """Before anything is read, refuse a property that holds the user's own data."""
    with IdGuard(connection, write=True) as guard:
        odd = " OR ".join(f"NOT n.{quote(name)} IS :: INTEGER | FLOAT" for name in names)
        first = next(_matching(guard, wanted, odd), np.empty(0, np.int64))
        PropertyScan(guard, projection(guard, (first, []), replace(wanted, key=None))).spare_other_data(names)


def holders(connection: Connection, wanted: Selection, name: str) -> Array:
    """The ids of the selected nodes that have this property."""
    with IdGuard(connection, write=True) as guard:
        return np.concatenate(
            [np.empty(0, np.int64), *_matching(guard, wanted, f"n.{quote(name)} IS NOT NULL")]
        )


def projection(guard: IdGuard, known: nodes.Batch, wanted: Selection) -> Projection:
    """A projection of only these nodes, without their edges."""
    some = nodes.NodeSet([known], wanted, nodes.element_prefix(guard))
    unlinked = Csr(np.zeros(len(some.ids) + 1, np.int64), NO_NODES, NO_WEIGHTS)
    return Projection(Graph(unlinked, some.keys), some, wanted)


def _matching(guard: IdGuard, wanted: Selection, condition: str) -> Iterator[Array]:
    return (nodes.integers(ids) for (ids,) in nodes.gather(guard, wanted.labels, f"({condition})", []) if ids)
