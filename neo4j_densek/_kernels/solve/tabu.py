"""Iterated tabu search on a small pool.

Swaps alone cannot trade one dense spot for another, and the best set is often a union of spots.
So each round grafts a spot grown from a random node onto the best set, peels back to size, and
then swaps. Effort is counted in array reads, never in time, so a seed fixes the answer.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel, random_below, stopped, weight_at
from .walk import CLOCK, MEMBERS, SIZE, WORK, Walk, add_path, best_outsider, toggle, worst_member


@inline
def _scale_free(random: Array, most: int) -> int:
    """A draw from 1..most in which every order of magnitude is as likely."""
    return min(most, int((most + 1.0) ** (random_below(random, 1024) / 1024)))


@inline
def _record(w: Walk, low: int, high: int, best: Array, record: Array) -> float:
    """Keep the set if it is allowed and no worse than the record. Returns its density, or −1."""
    if not low <= w.counts[SIZE] <= high:
        return -1.0
    density = w.weight[0] / w.counts[SIZE]
    if density >= record[0] * (1 - 1e-14):
        record[0] = max(record[0], density)
        w.counts[WORK] += len(best) // 8
        for v in range(len(best)):
            best[v] = w.inside[v]
    return density


@kernel
def _graft(g: Arrays, w: Walk, size: int, connected: bool, pull: Array) -> None:
    """Add a spot of up to `size` nodes, grown greedily from a random outsider."""
    indptr, indices, weights = g
    outsiders = len(w.seats) - w.counts[MEMBERS]
    if outsiders == 0:
        return
    v = as_int(w.seats[w.counts[MEMBERS] + random_below(w.random, outsiders)])
    if connected and w.counts[SIZE] and not add_path(g, w, v):
        return
    fringe, count = w.scratch[0], 0
    loyalty = 0.5 * random_below(w.random, 3)  # how much edges to the old set count
    for _ in range(size):
        toggle(g, w, v)
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            if not w.inside[u]:
                if pull[u] < 0:
                    pull[u], fringe[count] = 0.0, u
                    count += 1
                pull[u] += weight_at(weights, e)
        v, value = -1, -1.0
        for u in fringe[:count]:
            if not w.inside[u] and pull[u] + loyalty * (w.gain[u] - pull[u]) > value:
                v, value = as_int(u), pull[u] + loyalty * (w.gain[u] - pull[u])
        w.counts[WORK] += count
        if v < 0:
            break
    for u in fringe[:count]:
        pull[u] = -1.0


@kernel
def _resize(g: Arrays, w: Walk, size: int, connected: bool) -> None:
    while w.counts[SIZE] != size:
        v = best_outsider(w, connected) if w.counts[SIZE] < size else worst_member(g, w, connected)
        if v < 0:
            return
        toggle(g, w, v)


@kernel
def _trim(g: Arrays, w: Walk, low: int, connected: bool, dropped: Array) -> None:
    """Peel down to `low` nodes, then go back to the densest size on the way."""
    count = keep = 0
    density = w.weight[0] / w.counts[SIZE]
    while w.counts[SIZE] > low:
        v = worst_member(g, w, connected)
        if v < 0:
            break
        toggle(g, w, v)
        dropped[count] = v
        count += 1
        if w.weight[0] / w.counts[SIZE] > density:
            density, keep = w.weight[0] / w.counts[SIZE], count
    for i in range(keep, count):
        toggle(g, w, as_int(dropped[i]))


@kernel
def improve(
    g: Arrays, start: Array, movable: int, low: int, high: int, connected: bool,
    target: float, work: int, seed: int, stop: Array,
) -> Array:  # fmt: skip
    """The densest set of low..high nodes found from the feasible mask `start`, as a mask.

    Nodes from `movable` on stay inside. Ends at density `target`, or when `work` is spent.
    """
    n = len(start)
    w = Walk(
        np.zeros(n, np.bool_), np.zeros(n), np.zeros(n, np.int32), np.zeros(movable, np.int32),
        np.zeros(movable, np.int32), np.zeros(n, np.int64), np.zeros(n, np.bool_), np.zeros(n, np.int64),
        np.zeros((4, n), np.int32), np.zeros(5, np.int64), np.zeros(1), np.zeros(1, np.uint64),
    )  # fmt: skip
    w.random[0] = seed
    for v in range(movable):
        w.seats[v] = w.seat_of[v] = v
    for v in range(n):
        if start[v]:
            toggle(g, w, v)
    out, record = start.copy(), np.zeros(1)
    best, pull, dropped = out[:movable], np.full(n, -1.0), np.zeros(n, np.int32)
    w.counts[WORK] = 0
    patience = 100
    while w.counts[WORK] < work and record[0] < target and not stopped(stop):
        peak, idle = _record(w, low, high, best, record), 0
        while peak >= 0 and idle < patience and w.counts[WORK] < work and record[0] < target:
            w.counts[CLOCK] += 1
            added = best_outsider(w, connected)
            if added < 0 or stopped(stop):
                break
            toggle(g, w, added)
            w.until[added] = w.counts[CLOCK] + 1 + random_below(w.random, min(5, 1 + w.counts[MEMBERS] // 3))
            _record(w, low, high, best, record)
            removed = worst_member(g, w, connected)
            toggle(g, w, removed if removed >= 0 else added)
            w.until[removed if removed >= 0 else added] = w.counts[CLOCK] + 3 + random_below(w.random, 10)
            density = _record(w, low, high, best, record)
            peak, idle = max(peak, density), 0 if density > peak * (1 + 1e-12) else idle + 1
        for v in range(movable):
            w.bridge[v] = False
            if w.inside[v] != best[v]:
                toggle(g, w, v)
        w.counts[CLOCK] += 16
        w.counts[WORK] += movable + 32
        size = w.counts[SIZE]
        change = _scale_free(w.random, min(max(w.counts[MEMBERS], 8), 256))
        if random_below(w.random, 2):
            _resize(g, w, max(size - change, 0), connected)
        _graft(g, w, change, connected, pull)
        _resize(g, w, max(low, min(high, size + change)), connected)
        if low < high:
            _trim(g, w, max(low, size - change), connected, dropped)
        patience = _scale_free(w.random, 64) * (1 + 64 // (1 + movable // 16))
    return out
