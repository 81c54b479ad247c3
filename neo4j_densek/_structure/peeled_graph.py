"""What is known about one graph. Questions about different sizes share it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._graph.csr import NO_NODES, TOLERANCE, Csr, as_nodes
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._kernels.structure import sides
from .layers import Layers
from .peeling import Peeling
from .plateau import Plateau, cover

_SIDE_WORK = 2**24  # arcs that are read to see how far down a graph is two-sided


class PeeledGraph:
    """A graph with its peeling and layers, both of which keep `include` in every set."""

    def __init__(self, peeling: Peeling) -> None:
        self.csr, self.peeling, self.layers = peeling.csr, peeling, Layers(peeling)
        self.include = peeling.order[: peeling.kept]
        self.proved = np.zeros(1)  # no s nodes at all weigh more than proved[s], here or in a subgraph
        self.plateau: Plateau | None = None  # shared by the rounds of a list
        self._part: tuple[Array, PeeledGraph] | None = None

    @classmethod
    def of(cls, csr: Csr, stop: Array, include: Array = NO_NODES) -> PeeledGraph:
        return cls(Peeling.quick(csr, stop, include))

    def restricted(self, nodes: Array, stop: Array) -> PeeledGraph:
        """The study of the subgraph on the sorted `nodes`, with nothing included."""
        peeled = PeeledGraph(self.peeling.restricted(self.csr.induced(nodes), nodes, stop))
        peeled.inherit(self)
        return peeled

    def inherit(self, whole: PeeledGraph) -> None:
        """Take over the ceilings of a supergraph. If its sums were inexact, ours may yet be rounded down."""
        self.proved = whole.proved if whole.csr.integral else whole.proved * (1 + TOLERANCE)
        self.plateau = whole.plateau

    def part(self, nodes: Array, stop: Array) -> PeeledGraph:
        """The study of the subgraph on the sorted `nodes`, which hold `include`."""
        if self._part is None or not np.array_equal(self._part[0], nodes):
            include = as_nodes(np.searchsorted(nodes, self.include))
            self._part = nodes, PeeledGraph.of(self.csr.induced(nodes), stop, include)
            self._part[1].plateau = self.plateau
        return self._part[1]

    def cover(self, low: int, high: int, stop: Array) -> None:
        """Find the layers that can help with these sizes, unless an earlier round has shown that none can."""
        if self.plateau:
            self.plateau.cover(self.layers, low, stop)
        else:
            cover(self.layers, low, high, stop)

    def ceilings(self, top: int) -> Array:
        """out[s] is at least the weight of any s nodes that hold `include`, for s up to `top`.

        It is the least of four bounds. Core: the j-th node adds at most j edges, and at most its
        core number. Load: the sum of the s highest levels. Edges: the s(s−1)/2 heaviest.
        Sides: fewer edges than that, where the densest part is two-sided.
        """
        kept, sizes = self.peeling.kept, np.arange(top + 1)
        to_all = sizes[:-1] * (self._heaviest_edges[1] if self.csr.weighted else 1.0)
        adds = np.minimum(to_all, self.peeling.core[:top])
        adds[:kept] = self.peeling.load[: min(kept, top)]
        bound = np.minimum(sparse.running_sum(adds), self.layers.envelope(top))
        bound = np.minimum(bound, self._most_weight(sizes * (sizes - 1) // 2))
        bound = np.minimum(bound, self._by_sides(to_all))
        known = self.proved[: top + 1]
        bound[: len(known)] = np.minimum(bound[: len(known)], known)
        return np.floor(bound) if self.csr.integral else bound

    def _by_sides(self, to_all: Array) -> Array:
        """A bound for each size, from the two-sided top of the peeling. `to_all[j]` bounds a node's j edges.

        If t of a set's nodes lie in that top, they have at most t²/4 edges, by Mantel's theorem. Each other
        node adds at most the highest core number below the top.
        """
        width = self._two_sided_width
        below = self.peeling.core[width] if width < self.csr.n else 0.0
        others = sparse.running_sum(np.minimum(to_all, below))
        within = np.arange(len(others)).clip(max=width)
        gain = self._most_weight(within * within // 4) - others[within]
        return others + np.maximum.accumulate(gain)

    def _most_weight(self, edges: Array) -> Array:
        """What so many edges can weigh."""
        edges = np.minimum(edges, self.csr.m)
        return self._heaviest_edges[edges] if self.csr.weighted else edges

    @cached_property
    def _two_sided_width(self) -> int:
        return sides.two_sided_prefix(self.csr.arrays, self.peeling.order, _SIDE_WORK)

    @cached_property
    def _heaviest_edges(self) -> Array:
        return sparse.running_sum(np.sort(self.csr.weights)[::-2].copy())
