"""The peeling order and the core numbers that come with it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._graph.csr import NO_NODES, Csr, as_nodes
from .._kernels import peel, sparse
from .._kernels.jit import Array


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

    @cached_property
    def rank(self) -> Array:
        """The position of each node in `order`."""
        rank = np.empty(self.csr.n, np.int32)
        rank[self.order] = self.csr.nodes
        return rank

    @cached_property
    def totals(self) -> Array:
        """totals[s] is the weight of order[:s]."""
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
            return Peeling.of(csr, stop)
        order, load = order[order >= 0], self.load[order >= 0]
        head = as_nodes(np.sort(order[:redo]))
        again = Peeling.of(csr.induced(head), stop)
        order[:redo], load[:redo] = head[again.order], again.load
        if redo < csr.n and again.core[-1:].sum() < load[redo:].max() / 2:
            return Peeling.of(csr, stop)  # part of the head has collapsed, and is now out of place
        return Peeling(csr, order, load, 0)
