"""What has been read around one node, as a small graph that is numbered in the order of its ids."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._graph.csr import NO_NODES, NO_WEIGHTS, Csr, as_nodes, largest
from .._graph.edges import build
from .._graph.ids import number
from .._kernels.around import nearness
from .._kernels.jit import Array
from .._kernels.surprise.figures import ONE_SIDED
from .._surprise.chance import Chance
from .source import BatchLinks

# A node is seen at the end of a link, has all its links read, or had too many at one or at both tries.
SEEN, READ, HUB, GIANT = range(4)
_FAINT = 1e-30  # of the heaviest weight: what a link weighs at least, and what one to a hub weighs


def numbered(columns: list[Array]) -> tuple[Array, list[Array]]:
    """As `ids.number`, but quicker on a few thousand integers."""
    if any(column.dtype == object for column in columns):
        return number(columns)
    ids, positions = np.unique(np.concatenate(columns, dtype=np.int64), return_inverse=True)
    return ids, np.split(positions, np.cumsum([len(column) for column in columns[:-1]]))


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """`csr` holds every link of the nodes that are READ. Those are connected, and `asked` is the first."""

    csr: Csr
    ids: Array
    state: Array
    asked: int

    @classmethod
    def of(cls, asked: Array) -> Neighbourhood:
        """Before anything is read. The array holds one id."""
        return cls(Csr(np.zeros(2, np.int64), NO_NODES, NO_WEIGHTS), asked, np.full(1, SEEN, np.int8), 0)

    def with_rows(self, nodes: Array, rows: BatchLinks, too_many: int) -> Neighbourhood:
        """After the rows of `nodes` have come. Their hubs get the state `too_many`."""
        ids, (moved, neighbours) = numbered([self.ids, rows.neighbours])
        state = np.full(len(ids), SEEN, np.int8)
        state[moved] = self.state
        state[moved[nodes]] = np.where(rows.hubs, too_many, READ)
        tails = self.csr.tails()
        once = tails < self.csr.indices
        sources = moved[np.concatenate([tails[once], nodes[rows.owners]])]
        targets = np.concatenate([moved[self.csr.indices[once]], neighbours])
        weights = None
        if self.csr.weighted or rows.weights is not None:
            new = np.ones(len(neighbours)) if rows.weights is None else rows.weights
            weights = np.concatenate([self.csr.values()[once], new])
        csr = build(
            len(ids), sources, targets, weights, None if weights is None else "max"
        )  # each end has it
        return Neighbourhood(csr, ids, state, int(moved[self.asked]))

    @cached_property
    def read(self) -> Array:
        return self.state == READ

    @cached_property
    def sides(self) -> Array | None:
        """0 or 1 for each node, or None if the links hold an odd cycle."""
        side = Chance.of(self.csr, as_nodes([self.asked])).side
        return None if side[self.asked] == ONE_SIDED else side & 1

    @cached_property
    def scaled(self) -> Csr:
        """With weights that have no unit. That two nodes share a hub says next to nothing."""
        weights = self.csr.values()
        weights = np.maximum(weights / (weights.max(initial=0) or 1), _FAINT)
        hubs = self.state > READ
        if hubs.any():
            weights[hubs[self.csr.indices] | hubs[self.csr.tails()]] = _FAINT * _FAINT
        return Csr(self.csr.indptr, self.csr.indices, weights)

    @cached_property
    def alike(self) -> Csr:
        """With each link weighed by how alike its ends are, as far as their rows are known."""
        return Csr(self.csr.indptr, self.csr.indices, nearness.cosines(self.scaled.arrays, self.read))

    def nearest(self, state: int, count: int) -> Array:
        """Up to `count` nodes in this state, by personalised PageRank from the asked node."""
        nodes = np.flatnonzero(self.state == state)
        if len(nodes) <= count:
            return nodes
        visits = nearness.visits(self.alike.arrays, self.read, self.asked)
        return nodes[largest(visits[nodes].astype(np.float32), count)]  # rounding decides no tie
