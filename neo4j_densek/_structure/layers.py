"""The density decomposition, computed from the top down and only as deep as a question needs."""

import numpy as np

from .._graph.csr import as_nodes, mask_of
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._kernels.structure import peel
from .decomposition import decompose
from .peeling import Peeling

_MARGIN = 0.98  # a first floor this far below the estimate seldom needs a second
_CROWDED = 50_000  # nodes; so large a core may have thousands of layers in that margin, so it gets none


def _estimate(peeling: Peeling, size: int) -> float:
    """About the score of the `size`-th node, which is at least half its core number."""
    half = peeling.core[size - 1] / 2
    totals = peeling.totals[peeling.kept : max(size, peeling.core_size(half)) + 1]
    return float(max(half, peel.hull_slope(totals, size - peeling.kept)))


class Layers:
    """The nodes that score above `floor`, best first, after the nodes that the peeling keeps.

    A node's `level` is its share of the edges, so a set weighs at most the sum of its levels. Each
    layer is connected and contiguous; `ends` holds the size at which each one ends.
    """

    def __init__(self, peeling: Peeling) -> None:
        self.peeling, self.csr = peeling, peeling.csr
        kept = peeling.kept
        self.nodes = peeling.order[:kept]
        self.level = peeling.load[:kept]
        self.ends = np.array([kept])
        self.floor = float(peeling.core[kept]) if kept < self.csr.n else 0.0

    def descend(self, floor: float, stop: Array) -> None:
        """Find all layers above `floor`, inside the core that must hold them. No change if stopped."""
        if floor >= self.floor or stop[0]:
            return
        core = self.peeling.order[: self.peeling.core_size(floor)]
        inside = mask_of(core, self.csr.n)
        inside[self.nodes] = False
        nodes = as_nodes(np.flatnonzero(inside))
        offset = self.csr.weight_into(nodes, self.nodes) if len(self.nodes) else np.zeros(len(nodes))
        level, layer = decompose(self.csr, nodes, offset, floor, stop)
        if stop[0]:
            return
        inside[nodes] = level >= 0
        local = np.empty(self.csr.n, np.int32)
        local[nodes] = np.arange(len(nodes), dtype=np.int32)
        found = local[core[inside[core]]]  # in peeling order, which the sort keeps within each layer
        found = found[np.lexsort((layer[found], -level[found]))]
        ends = len(self.nodes) + np.flatnonzero(np.diff(layer[found], append=-1)) + 1
        self.nodes = np.concatenate([self.nodes, nodes[found]])
        self.level = np.concatenate([self.level, level[found]])
        self.ends = np.concatenate([self.ends, ends])
        self.floor = floor

    def cover(self, size: int, stop: Array) -> None:
        """Descend until `size` nodes are placed, or only nodes that score 0 are left."""
        if len(self.nodes) >= size or self.floor == 0:
            return
        estimate = _estimate(self.peeling, size)
        guess, shrink = _MARGIN * estimate, 0.8
        if max(size, self.peeling.core_size(guess)) > _CROWDED and not self.peeling.kept:
            guess, shrink = (1 - 1e-6) * estimate, _MARGIN
        while len(self.nodes) < size and self.floor > 0 and not stop[0]:
            self.descend(guess, stop)
            guess, shrink = min(guess, self.floor) * shrink, shrink * shrink

    def skim(self, sizes: Array, stop: Array) -> None:
        """Descend only as far as lowers the ceiling of one of these sizes. Weights must be whole.

        A ceiling is rounded down, so a floor a little above the top layer gives the same one. That floor
        is proved by a few sweeps, where the layer itself needs cuts.
        """
        least = _estimate(self.peeling, 1)
        self.descend(min(((np.floor(least * sizes) + 1) / sizes).min() * (1 - 1e-9), least / _MARGIN), stop)

    def order(self, size: int) -> Array:
        """The first `size` nodes by level, continued in peeling order below the floor."""
        if size <= len(self.nodes):
            return self.nodes[:size]
        rest = self.peeling.order[:size]
        return np.concatenate([self.nodes, rest[~mask_of(self.nodes, self.csr.n)[rest]]])[:size]

    def around(self, size: int) -> tuple[int, int]:
        """Where the layer that holds the `size`-th node begins and ends."""
        at = int(np.searchsorted(self.ends, size))
        if at == len(self.ends):
            return len(self.nodes), size
        return int(self.ends[max(at - 1, 0)]), int(self.ends[at])

    def loads(self) -> Array:
        """An upper bound on the level of every node; exact once the floor is 0."""
        out = np.empty(self.csr.n)
        out[self.peeling.order] = np.minimum(self.peeling.core, self.floor)
        out[self.nodes] = self.level
        return out

    def envelope(self, top: int) -> Array:
        """out[s], for s up to `top`, bounds the weight of s nodes that include the kept ones."""
        totals = sparse.running_sum(self.level)
        if self.csr.integral:  # redo in integers: rounding must not cost or gain a whole unit
            whole = np.rint(totals[self.ends]).astype(np.int64)
            sizes = np.diff(self.ends)
            taken = np.arange(self.ends[0], self.ends[-1]) + 1 - np.repeat(self.ends[:-1], sizes)
            share = taken * np.repeat(np.diff(whole), sizes) // np.repeat(sizes, sizes)
            totals[self.ends[0] + 1 :] = np.repeat(whole[:-1], sizes) + share
        beyond = totals[-1] + self.floor * (1 + 1e-15) * np.arange(1, top + 2 - len(totals))
        return np.concatenate([totals, beyond])[: top + 1]
