"""The graph without the communities taken so far, and what is proved about it.

Removing nodes raises no score and no ceiling, so both stay valid however stale they are. They are
renewed on a *head*: the nodes that may still score as much as some floor. The nodes that score less
carry all their edges to those that score more, so each adds at most the floor to any set.
"""

from typing import NamedTuple

import numpy as np

from ..._graph.csr import as_nodes
from ..._kernels.jit import Array
from ..._structure.peeled_graph import PeeledGraph
from ..._structure.plateau import Plateau
from ..result import Found
from ..search import Search, proved_bound

_SAFE = 1 + 1e-14  # covers the rounding of a few sums and products
_SIZES = 1000  # that are always bounded one by one, so that whole weights round down
_NEAR = 1 - 1e-9  # a level this near the floor may be the floor itself, rounded


class Head(NamedTuple):
    """The subgraph on the sorted `nodes`, among which are all that score `floor` or more."""

    nodes: Array
    peeled: PeeledGraph
    floor: float


class Remainder:
    """`level[v]` is at least v's score, or −1 once v is taken. No allowed set is denser than `bound`."""

    def __init__(self, peeled: PeeledGraph, low: int, high: int) -> None:
        self.csr, self.count, self.bound = peeled.csr, peeled.csr.n, np.inf
        self.level = np.full(self.csr.n, np.inf)
        self._low, self._high = low, high
        self._whole = Head(self.csr.nodes, peeled, 0.0)
        self._plateau = peeled.plateau = Plateau(high)

    def remove(self, nodes: Array) -> None:
        self.level[nodes] = -1
        self.count -= len(nodes)
        self._plateau.lose(len(nodes))

    def whole(self, stop: Array) -> Head:
        """All that is left. O(m), and less than a new peeling if the nodes taken since were at its top."""
        nodes, peeled, _ = self._whole
        if len(nodes) > self.count:
            rest = as_nodes(np.flatnonzero(self.level[nodes] >= 0))
            self._whole = Head(nodes[rest], peeled.restricted(rest, stop), 0.0)
        return self._whole

    def above(self, floor: float) -> Array:
        """The nodes that a head with this floor needs."""
        return as_nodes(np.flatnonzero(self.level >= floor * _NEAR))

    def head(self, nodes: Array, floor: float, stop: Array) -> Head:
        peeled = PeeledGraph.of(self.csr.induced(nodes), stop)
        peeled.inherit(self._whole.peeled)
        return Head(nodes, peeled, floor if len(nodes) < self.count else 0.0)

    def learn(self, head: Head, search: Search | None = None) -> None:
        """Take up what is known of a head, and what a search in it that ignores connectivity has proved."""
        peeled, floor = head.peeled, head.floor
        levels = np.maximum(peeled.layers.loads() * _SAFE, floor)
        self.level[head.nodes] = np.minimum(self.level[head.nodes], levels)
        # In a set larger than `top`, each further node adds the floor.
        top = min(self._high, max(peeled.csr.n, self._low, _SIZES))
        sizes, inside = np.arange(top + 1), peeled.ceilings(min(top, peeled.csr.n))
        if search is not None:  # sizes beyond its range are no denser than one within it
            searched = np.minimum(inside, search.highest * _SAFE * sizes[: len(inside)])
            inside[self._low :] = searched[self._low :]
        inside = np.append(inside, np.full(top + 1 - len(inside), -np.inf))
        mixed = (np.maximum.accumulate(inside - floor * sizes)[:-1] + floor * sizes[1:]) * _SAFE
        ceilings = np.maximum(inside[1:], mixed)[self._low - 1 :]
        densities = (np.floor(ceilings) if self.csr.integral else ceilings) / sizes[self._low :]
        larger = max(floor, ceilings[-1] / top) if top < self._high and floor else 0.0
        self.bound = min(self.bound, float(max(densities.max(), larger)))

    def found(self, nodes: Array) -> Found:
        weight = self.csr.weight_of(nodes)
        return Found(nodes, weight, proved_bound(weight / len(nodes), self.bound, self.csr.integral))
