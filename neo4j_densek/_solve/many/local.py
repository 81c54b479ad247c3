"""Growing and improving one small set in the remainder, at a cost that depends only on its surroundings."""

import itertools

import numpy as np

from ..._graph.csr import mask_of, positions
from ..._kernels.heap import new_heap
from ..._kernels.jit import Array
from ..._kernels.solve import tabu
from ..._kernels.solve.extend import ROW, extend
from ..._structure.peeling import best_size
from ..._structure.problem import Problem
from .remainder import Remainder

_WORK_A_PAIR = 200  # more swaps than this for each pair of a tiny pool only repeat themselves


class Local:
    """Two arrays say which nodes a set may use. Both are infinite for a node that is taken.

    `claim` is the density of the best candidate that holds the node. `barred` is otherwise 0, but
    infinite too within a previous run's community: swaps that raided those for the slightest gain
    would reshuffle the whole list.
    """

    def __init__(self, remainder: Remainder, problem: Problem, stop: Array) -> None:
        self._remainder, self._problem, self._stop = remainder, problem, stop
        self._csr = csr = remainder.csr
        self.claim, self.barred = np.zeros(csr.n), np.zeros(csr.n)
        self._degrees = csr.degrees  # without the edges to taken nodes
        self._scratch = (self._degrees, np.zeros(csr.n), np.zeros(csr.n, np.int8), new_heap(csr.n))
        self._seeds = itertools.count(problem.seed >> 2)

    def remove(self, nodes: Array) -> None:
        self.claim[nodes] = self.barred[nodes] = np.inf
        ends = self._csr.indptr[nodes + 1]
        counts = ends - self._csr.indptr[nodes]
        arcs = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
        np.subtract.at(self._degrees, self._csr.indices[arcs], 1)

    def release(self, nodes: Array) -> None:
        """Lift the bar from those of the nodes that are not taken."""
        self.barred[nodes[self.claim[nodes] < np.inf]] = 0

    def is_whole(self, nodes: Array) -> bool:
        return bool(self.claim[nodes].max() < np.inf)

    def grown(self, start: Array, limit: float | None = None) -> tuple[Array, float] | None:
        """An allowed, connected set from `start`, and its density.

        It keeps to nodes that are not barred or, given a `limit`, to those that are claimed below it.
        """
        low, high = self._problem.low, self._problem.high
        order, totals = self._extend(start, high, 0, limit)
        if len(order) >= low:
            size = best_size(totals, low, len(order))
            return (order[:size], totals[size] / size) if totals[size] else None
        if limit != np.inf:
            return self.grown(start, np.inf) if low > 1 else None
        if len(order) and (self._csr.indptr[order + 1] - self._csr.indptr[order]).max() <= ROW:
            self._remainder.remove(order)  # a whole component, and too small for any answer
            self.remove(order)
        return None

    def improved(self, nodes: Array, near: int, work: int, extra: list[Array]) -> tuple[Array, float]:
        """Tabu search among the set, as many nodes again, `near` more, and `extra`. A tie changes nothing."""
        problem, barred = self._problem, self.barred[nodes]
        self.barred[nodes] = 0
        pool = np.unique(np.concatenate([nodes, self._extend(nodes, 2 * len(nodes), near)[0], *extra]))
        pool, self.barred[nodes] = pool[self.barred[pool] == 0], barred
        part, start = self._csr.induced(pool), positions(pool, nodes)
        limits = (problem.low, problem.high, problem.connected)
        effort = (self._remainder.bound * (1 - 1e-11), min(work, _WORK_A_PAIR * part.n**2), next(self._seeds))
        best = tabu.improve(part.arrays, mask_of(start, part.n), part.n, *limits, *effort, self._stop)
        before, after = part.weight_of(start) / len(start), part.weight_of(part.nodes[best]) / best.sum()
        return (pool[best], after) if after > before else (nodes, before)

    def thrifty(self, nodes: Array, weight: float) -> Array:
        """A set as dense that leaves more to later communities: quieter members, and no idle ones."""
        order, totals = self._extend(nodes[np.argmin(self._degrees[nodes])][None], len(nodes), 0)
        if len(order) == len(nodes) and totals[-1] >= weight:
            nodes, weight = order, totals[-1]
        density = weight / len(nodes)
        while True:
            firm = nodes[self._csr.weight_into(nodes, nodes) > density]
            if not self._problem.low <= len(firm) < len(nodes) or not self._csr.is_connected(firm):
                return nodes
            nodes = firm

    def _extend(self, start: Array, size: int, spare: int, limit: float | None = None) -> tuple[Array, Array]:
        claim, limit = (self.barred, np.inf) if limit is None else (self.claim, float(limit))
        return extend(self._csr.arrays, start, size, spare, claim, limit, *self._scratch)
