"""Waves of tabu searches on a small pool. The tasks are fixed, so threads change only the speed."""

import numpy as np

from .._graph.csr import as_nodes, largest, mask_of
from .._kernels.jit import Array
from .._kernels.solve import tabu
from .search import Search

_TASKS = 4
_WORK = 6_000_000  # array reads for each task
_MOVABLE = 2500  # members that may leave; in a larger set the firmest ones stay put


def improve(search: Search, extra: list[Array], waves: int = 8) -> None:
    """Search until a wave finds nothing better. The nodes in `extra` join the pool."""
    untried = [nodes for _, nodes in sorted(search.starts, key=lambda start: -start[0])[1:]]
    for _ in range(waves):
        if search.over:
            return
        search.show("Searching")
        fresh = untried[: _TASKS // 2] if len(search.nodes) <= _MOVABLE else []
        untried = untried[len(fresh) :]
        if not wave(search, [search.nodes] * (_TASKS - len(fresh)) + fresh, extra):
            return


def wave(search: Search, starts: list[Array], extra: list[Array]) -> bool:
    """One tabu search from each feasible start. Returns whether the best set improved."""
    problem, stop = search.problem, search.budget.stop
    pool, movable = _pool(search, starts, extra)
    part = search.csr.induced(pool)
    target = search.bound * (1 - 1e-11)
    work = min(_WORK, 200 * movable**3)
    seeds = np.random.default_rng([problem.seed, len(search.starts)]).integers(2**62, size=len(starts))

    def task(i: int) -> Array:
        start = mask_of(starts[i], search.csr.n)[pool]
        limits = (problem.low, problem.high, problem.connected)
        return pool[tabu.improve(part.arrays, start, movable, *limits, target, work, int(seeds[i]), stop)]

    before = search.density
    for nodes in search.budget.map(task, range(len(starts))):
        search.offer(nodes)
    return search.density > before * (1 + 1e-9)


def _pool(search: Search, starts: list[Array], extra: list[Array]) -> tuple[Array, int]:
    """The nodes worth trying, with those that may move first, and the number of those."""
    csr, best = search.csr, starts[0]
    size = len(best)
    room = min(size + 200, 1500)
    ranked = search.peeled.layers.order(min(csr.n, size + room))[max(0, size - _MOVABLE) :]
    inside = mask_of(np.concatenate([*starts, *extra, ranked, csr.best_attached(best, room)]), csr.n)
    if search.problem.connected or len(search.problem.include):  # paths, and spots next door
        inside[csr.best_attached(as_nodes(np.flatnonzero(inside)), room)] = True
    locked = search.problem.include
    if size > _MOVABLE and all(start is best for start in starts):
        locked = as_nodes(np.union1d(locked, best[largest(csr.weight_into(best, best), size - _MOVABLE)]))
    inside[locked] = False
    movable = as_nodes(np.flatnonzero(inside))
    return np.concatenate([movable, locked]), len(movable)
