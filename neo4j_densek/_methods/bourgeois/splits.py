"""The sets whose removal leaves only paths and cycles."""

import math

import numpy as np

from ..._graph.csr import NO_NODES, Csr, as_nodes, largest
from ..._kernels.graph import sparse
from ..._kernels.jit import Array
from ..._kernels.methods import splits
from ..task import Task, WrongClassError
from .plan import afford, log_subsets

_SEARCH_WORK = 500_000_000  # for minimum covers and dominating sets together: about a second


class Splitter:
    """Finding a split gets fixed work, or a third of the time limit, and then makes do with a larger one."""

    def __init__(self, task: Task) -> None:
        self._task, self._csr = task, task.csr
        self._stop = task.budget.share(1 / 3).stop
        self._work = 2**62 if task.budget.timed else _SEARCH_WORK

    def refuse_early(self, spared_edges: int, share: float = 1.0) -> None:
        """Before any search: the tried nodes must meet all but `spared_edges` of the edges."""
        met = np.cumsum(np.append(0, np.sort(self._csr.degrees)[::-1]))
        self._afford_trying(int(share * np.searchsorted(met, self._csr.m - spared_edges)))

    def _afford_trying(self, least: int) -> None:
        """Refuse if even a split of only `least` nodes has too many subsets."""
        k = self._task.k
        if k <= self._csr.n / 2:  # else few nodes are left out, and a larger split may cost little
            afford(self._task, log_subsets(least, 0, k)[min(least // 2, k)], at_least=True)

    def _minimum(
        self, csr: Csr, starts: Array, items: Array, best: Array, independent: bool = False
    ) -> Array:
        self._work = splits.smallest_hitting_set(
            starts, as_nodes(items), csr.arrays, independent, best, self._work, self._stop
        )
        return as_nodes(np.flatnonzero(best))

    def cover(self) -> Array:
        """A minimum vertex cover."""
        csr, tails = self._csr, self._csr.tails()
        items = np.column_stack([tails, csr.indices])[tails < csr.indices].ravel()
        loose = splits.maximal_independent(csr.arrays, largest(-csr.degrees, csr.n))
        return self._minimum(csr, 2 * np.arange(csr.m + 1), items, ~loose)

    def dominating(self, csr: Csr, least_degree: int, independent: bool = False) -> Array:
        """A minimum set that dominates the nodes of at least this degree."""
        needy = csr.degrees >= least_degree
        items = np.insert(csr.indices, csr.indptr[:-1], csr.nodes)[np.repeat(needy, csr.degrees + 1)]
        start = splits.maximal_independent(csr.arrays, largest(csr.degrees, csr.n)) & needy
        return self._minimum(csr, np.append(0, np.cumsum(csr.degrees[needy] + 1)), items, start, independent)

    def by_domination(self) -> Array:
        """Algorithm 1."""
        left = self._csr.nodes
        while (part := self._csr.induced(left)).degrees.max(initial=0) > 2:
            gone = branching_order(part, 2) if self._stop[0] else self.dominating(part, 3)
            left = np.delete(left, gone)
        return self._csr.complement(left)

    def by_independent_sets(self) -> Array:
        """Algorithm 3."""
        csr, most = self._csr, int(self._csr.degrees.max())
        left, widest = csr.nodes, NO_NODES
        for _ in range(most - 2):
            if len(left) == 0:
                break
            if self._stop[0]:
                return branching_order(csr, 2)
            layer = self.dominating(csr.induced(left), 0, independent=True)
            left, widest = np.delete(left, layer), max(widest, left[layer], key=len)
        return csr.complement(widest if len(widest) * (most - 1) >= csr.n else left)

    def by_longest_path(self) -> Array:
        """Algorithm 4: all but a longest shortest path."""
        csr = self._csr
        self._afford_trying(max(0, csr.n - 2 * int(_depths(csr).max()) - 1))  # no shortest path is longer
        afford(self._task, math.log(20.0 * csr.n * (csr.n + csr.m)), at_least=True)
        root = as_nodes([splits.farthest_root(csr.arrays, self._stop)])
        nodes, depths = sparse.breadth_first(csr.arrays, root, csr.n)
        depth = np.full(csr.n, -2)
        depth[nodes] = depths
        parent = np.empty(csr.n, np.int32)
        up = depth[csr.indices] == depth[csr.tails()] - 1
        parent[csr.tails()[up]] = csr.indices[up]
        path = [nodes[-1]]
        for _ in range(depths[-1]):
            path.append(parent[path[-1]])
        return csr.complement(as_nodes(path))

    def for_sparse_graphs(self) -> Array:
        """Theorem 3 and Lemma 1: branch down to average degree 3, then to highest degree 3, then choose."""
        csr = self._csr
        order, degree = splits.by_highest_degree(csr.arrays)
        edges_left = csr.m - np.append(0, np.cumsum(degree))
        sparse_at = int(np.argmax(2 * edges_left <= 3 * (csr.n - np.arange(csr.n + 1))))
        cubic_at = max(sparse_at, int((degree > 3).sum()))
        if 23 * (csr.n - cubic_at) < 20 * (csr.n - sparse_at):
            return order[degree > 2]
        rest = np.sort(order[cubic_at:])
        return np.concatenate([order[:cubic_at], rest[self.dominating(csr.induced(rest), 3)]])


def branching_order(csr: Csr, down_to: int) -> Array:
    """The nodes that are branched on, highest degree first, until no degree is above `down_to`.

    Both branches remove the node, so every path down the tree branches on the same sequence.
    """
    order, degree = splits.by_highest_degree(csr.arrays)
    return order[degree > down_to]


def _depths(csr: Csr) -> Array:
    """Each node's distance from the first node of its component."""
    roots = as_nodes(np.unique(csr.components(csr.nodes), return_index=True)[1])
    nodes, depths = sparse.breadth_first(csr.arrays, roots, csr.n)
    return depths[np.argsort(nodes)]


def smaller_side(csr: Csr) -> Array:
    """The smaller side of each component of a bipartite graph."""
    labels = csr.components(csr.nodes)
    odd = _depths(csr) % 2 == 1
    if (clash := odd[csr.tails()] == odd[csr.indices]).any():
        edge = as_nodes([csr.tails()[clash][0], csr.indices[clash][0]])
        raise WrongClassError("needs a bipartite graph, but this edge lies on an odd cycle", edge)
    return as_nodes(np.flatnonzero(odd == (2 * np.bincount(labels, odd) <= np.bincount(labels))[labels]))
