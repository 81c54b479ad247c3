"""The peeling order and the core numbers that come with it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._graph.csr import NO_NODES, Csr, as_nodes
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._kernels.structure import peel

_STRICT = 50_000  # nodes


class Peeling:
    """Nodes from the last removed to the first, so order[:s] is what peeling leaves at size s.

    load[i] is the weight from order[i] to order[:i]. core[i] is the greatest load from i on, so a
    set whose nodes all have inner degree at least d lies where core ≥ d. The first `kept` nodes
    are never removed, and their core is infinite.
    """

    def __init__(self, csr: Csr, order: Array, load: Array, kept: int) -> None:
        self.csr, self.order, self.load, self.kept = csr, order, load, kept
        self.core = np.maximum.accumulate(load[::-1])[::-1]
        self.core[:kept] = np.inf

    @classmethod
    def of(cls, csr: Csr, stop: Array, keep: Array = NO_NODES) -> Peeling:
        order, load = np.empty(csr.n, np.int32), np.empty(csr.n)
        order[: len(keep)] = keep
        load[: len(keep)] = sparse.marginal_weights(csr.arrays, keep)
        if csr.weighted:
            peel.peel_weighted(csr.arrays, len(keep), order, load, stop)
        else:
            peel.peel_unweighted(csr.arrays, len(keep), order, load, np.zeros((csr.n, 2), np.int32), stop)
        return cls(csr, order, load, len(keep))

    @classmethod
    def quick(cls, csr: Csr, stop: Array, keep: Array = NO_NODES) -> Peeling:
        """Exact core numbers, but on a large graph the strict order only in a narrow top."""
        if csr.weighted or len(keep) or csr.n <= _STRICT:
            return cls.of(csr, stop, keep)
        order, load = np.empty(csr.n, np.int32), np.empty(csr.n)
        peel.peel_shells(csr.arrays, order, load, as_nodes(csr.degrees), stop)
        shells = cls(csr, order, load, 0)
        if stop[0]:
            return shells
        head = shells.core_size(min(shells.core[0], shells.core[_STRICT // 4] + 1))
        if head > _STRICT:
            return shells
        _repeel(csr, order, load, head, stop)
        return cls(csr, order, load, 0)

    @cached_property
    def rank(self) -> Array:
        """The position of each node in `order`."""
        rank = np.empty(self.csr.n, np.int32)
        rank[self.order] = self.csr.nodes
        return rank

    @cached_property
    def totals(self) -> Array:
        """totals[s] is the weight of order[:s], or more where loads are only upper bounds."""
        return sparse.running_sum(self.load)

    def core_size(self, degree: float) -> int:
        """How many nodes have a core number of at least `degree`, allowing for rounding."""
        return self.csr.n - int(np.searchsorted(self.core[::-1], degree * (1 - 1e-9)))

    def restricted(self, csr: Csr, nodes: Array, stop: Array) -> Peeling:
        """The peeling of `csr`, the subgraph on the sorted `nodes`, reusing what their loss leaves alone.

        Nodes peeled before any lost node keep their place, and their old loads remain upper bounds.
        """
        local = np.full(self.csr.n, -1, np.int32)
        local[nodes] = csr.nodes
        order = local[self.order]
        lost = np.flatnonzero(order < 0)
        redo = self.core_size(self.core[lost[-1]] / 2) - len(lost) if len(lost) else 0
        if self.kept or 2 * redo > csr.n:
            return Peeling.quick(csr, stop)
        order, load = order[order >= 0], self.load[order >= 0]
        _repeel(csr, order, load, redo, stop)
        if 0 < redo < csr.n and load[:redo].max() < load[redo:].max():
            return Peeling.quick(csr, stop)  # the head has collapsed, and is no longer the densest part
        return Peeling(csr, order, load, 0)


def best_size(totals: Array, low: int, high: int) -> int:
    """The size in low..high with the greatest totals[s] / s: the largest such, unless that is 0."""
    densities = totals[low : high + 1] / np.arange(low, high + 1)
    return high - int(np.argmax(densities[::-1])) if densities.max() > 0 else low


def _repeel(csr: Csr, order: Array, load: Array, count: int, stop: Array) -> None:
    """Put the first `count` nodes in strict peeling order."""
    head = np.sort(order[:count])
    again = Peeling.of(csr.induced(head), stop)
    order[:count], load[:count] = head[again.order], again.load
