"""Proof by exhaustion: reduce one size to the nodes that can matter, then branch and bound."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._graph.csr import Csr, as_nodes, largest, mask_of
from .._kernels.jit import Array
from .._kernels.solve import branch
from .search import Search

UNLIMITED = 2**62
_LOAD_BOUND_FROM = 48  # free nodes; among fewer, plain enumeration is quicker
_BIT_ROWS = 16_384  # the most nodes whose rows are kept as bitsets

SHORT_WORK = 8_000_000  # array reads, about 10 ms: what a proof may cost when none was asked for
_CLIQUE_WORK = 100_000_000  # near a clique, colouring usually finishes
_NEARLY, _NEARLY_WORK = 0.003, 20_000_000  # with this little excess, the load bound often does
_HOPELESS, _SMALL = 0.04, 32  # with more excess and more nodes than these, a short search never does
_SHORT_SIZES = 64  # of a range
_SHORT_FREE = 4000  # candidates; among more, the work would end in the first few branches


@dataclass
class Reduced:
    """Every set of `size` nodes heavier than `beat` lies in `nodes` and holds the `forced` ones."""

    search: Search
    size: int
    gap: float
    beat: float
    nodes: Array
    forced: Array  # a mask over `nodes`
    least_degree: float

    @cached_property
    def csr(self) -> Csr:
        return self.search.csr.induced(self.nodes)

    @cached_property
    def status(self) -> Array:
        return np.where(self.forced, branch.CHOSEN, branch.CANDIDATE).astype(np.int8)

    @cached_property
    def _inputs(self) -> tuple[tuple[Array, Array, Array], Array]:
        csr, rows = self.csr, np.zeros((0, 0), np.int64)
        if csr.weighted:
            order = np.lexsort((-csr.weights, csr.tails()))
            return (csr.indptr, csr.indices[order], csr.weights[order]), rows
        if csr.n <= _BIT_ROWS:
            rows = np.zeros((csr.n, (csr.n + 63) // 64), np.int64)
            np.bitwise_or.at(rows, (csr.tails(), csr.indices >> 6), np.int64(1) << (csr.indices & 63))
        return csr.arrays, rows

    @cached_property
    def _edges(self) -> branch.Edges:
        """The edges among free nodes, if the load bound is close enough to repay its cost."""
        csr, tails = self.csr, self.csr.tails()
        close = self.search.peeled.layers.envelope(self.size)[-1] <= 1.12 * self.beat
        useful = close and csr.n - self.forced.sum() >= _LOAD_BOUND_FROM
        keep = (tails < csr.indices) & ~self.forced[tails] & ~self.forced[csr.indices] & useful
        weights = csr.values()[keep]
        return np.column_stack([tails[keep], csr.indices[keep]]), weights, weights / 2

    def exhaust(self, status: Array, work: int, stop: Array) -> bool:
        """Search every set that agrees with `status`, offer the best, and say if that finished."""
        search = self.search
        base = self.csr.weight_of(as_nodes(np.flatnonzero(status == branch.CHOSEN)))
        rules = (self.size, search.problem.connected, self.beat, self.least_degree, search.csr.integral)
        arrays, rows = self._inputs
        finished, best = branch.branch(arrays, rows, self._edges, status, base, *rules, work, stop)
        if len(best):
            self.offer(best)
        return finished

    def offer(self, nodes: Array) -> None:
        """Offer a feasible set, in the numbers of `csr`. From now on a set must beat it too."""
        self.search.offer(self.nodes[nodes])
        self.beat = max(self.beat, self.csr.weight_of(nodes))

    def raised(self) -> float:
        """`beat`, after taking up what the search has found since."""
        self.beat = max(self.beat, self.search.to_beat(self.size, self.gap))
        return self.beat

    def close(self) -> None:
        """Record that no set beats `beat`."""
        self.search.cap(self.beat, self.size)


def reduce(search: Search, size: int, gap: float, stop: Array, deep: bool) -> Reduced:
    """Drop and force nodes by degree and by level. If `deep`, first find the layers that help."""
    peeled, csr = search.peeled, search.csr
    peeling, include = peeled.peeling, peeled.include
    beat = search.to_beat(size, gap)
    if size == len(include):
        return Reduced(search, size, gap, beat, include, np.ones(size, np.bool_), 0.0)
    need = (beat + 1 if csr.integral else beat) * (1 - 1e-11)
    least_degree = need - peeled.ceilings(size - 1)[-1]  # the rest of the set is one node smaller
    if deep and (floor := need - peeled.layers.envelope(size - 1)[-1] - csr.integral) > 0:
        peeled.layers.descend(floor * (1 - 1e-6), stop)
    nodes = peeling.order[len(include) : peeling.core_size(least_degree)]
    loads = peeled.layers.loads()[nodes]
    top = np.append(loads[largest(loads, size - len(include) + 1)], np.zeros(size + 1))
    last, spare = top[size - len(include) - 1], top[size - len(include)]
    slack = peeling.totals[len(include)] + top[: size - len(include)].sum() - need
    keep = loads >= last - slack
    forced = nodes[keep & (loads > spare + slack)]
    nodes = np.concatenate([include, nodes[keep]])
    forced = mask_of(np.concatenate([include, forced]), csr.n)[nodes]
    return Reduced(search, size, gap, beat, nodes, forced, float(least_degree))


def finish_if_small(search: Search, effort: float = 1.0) -> None:
    """A short branch and bound, for when little is left. Each further size gets less work."""
    stop = search.budget.stop
    for attempt in range(1, _SHORT_SIZES + 1):
        size = search.loosest()
        if size is None or search.over:
            return
        reduced = reduce(search, size, 0.0, stop, deep=False)
        if len(reduced.nodes) - reduced.forced.sum() > _SHORT_FREE or len(reduced.nodes) > _BIT_ROWS:
            return
        work = int(effort * _short_work(reduced)) // attempt
        if work == 0 or not reduced.exhaust(reduced.status, work, stop):
            return
        reduced.close()


def _short_work(reduced: Reduced) -> int:
    """Work goes where it has a chance: near a clique, where the bounds nearly meet, and to small sets."""
    search, size = reduced.search, reduced.size
    if not search.csr.weighted and size * (size - 1) / 2 - reduced.beat <= size / 4:
        return _CLIQUE_WORK
    excess = 1 - reduced.beat / search.ceiling(size)
    if excess <= _NEARLY:
        return _NEARLY_WORK
    return 0 if excess > _HOPELESS and size > _SMALL else SHORT_WORK
