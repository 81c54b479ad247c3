"""A set that changes one node at a time, and the moves that keep it connected."""

from typing import NamedTuple

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel, random_below, weight_at

SIZE, MEMBERS, CLOCK, WORK, STAMP = range(5)


class Walk(NamedTuple):
    """Only the first len(seats) nodes may move; the others are always inside."""

    inside: Array
    gain: Array  # weight to the set
    touch: Array  # edges to the set
    seats: Array  # the movable nodes, members first
    seat_of: Array
    until: Array  # tabu until this CLOCK
    bridge: Array  # a hint that removing the node would disconnect the set
    mark: Array  # visited, when equal to STAMP
    scratch: Array  # 4 × n
    counts: Array  # indexed by SIZE .. STAMP
    weight: Array  # one value
    random: Array


@kernel
def toggle(g: Arrays, w: Walk, v: int) -> None:
    """Move a node in or out."""
    indptr, indices, weights = g
    gain, touch, bridge, counts = w.gain, w.touch, w.bridge, w.counts
    sign = -1 if w.inside[v] else 1
    w.inside[v] = sign > 0
    w.weight[0] += sign * gain[v]
    counts[SIZE] += sign
    counts[WORK] += 8 + indptr[v + 1] - indptr[v]
    if v < len(w.seats):
        edge = counts[MEMBERS] - (sign < 0)
        counts[MEMBERS] += sign
        other = w.seats[edge]
        w.seats[w.seat_of[v]], w.seat_of[other] = other, w.seat_of[v]
        w.seats[edge], w.seat_of[v] = v, edge
    bridge[v] = False
    for e in range(indptr[v], indptr[v + 1]):
        u = np.uint32(indices[e])
        gain[u] += sign * weight_at(weights, e)
        touch[u] += sign
        bridge[u] = False


@inline
def _pick(w: Walk, low: int, high: int, sign: float, least_touch: int, clock: int) -> int:
    """The seat in low..high with the greatest sign·gain that may move, at random among equals."""
    seats, gain, until, touch, bridge = w.seats, w.gain, w.until, w.touch, w.bridge
    best, value = -1, -np.inf
    split = low + random_below(w.random, high - low)
    w.counts[WORK] += high - low
    for first, last in ((split, high), (low, split)):
        for seat in range(first, last):
            v = np.uint32(seats[np.uint64(seat)])
            if sign * gain[v] > value and until[v] <= clock and touch[v] >= least_touch and not bridge[v]:
                best, value = as_int(v), sign * gain[v]
    return best


@kernel
def best_outsider(w: Walk, connected: bool) -> int:
    """The best node to add, a tabu one only if there is no other; −1 if there is none."""
    v = _pick(w, w.counts[MEMBERS], len(w.seats), 1.0, as_int(connected), w.counts[CLOCK])
    return v if v >= 0 else _pick(w, w.counts[MEMBERS], len(w.seats), 1.0, as_int(connected), 2**62)


@inline
def _neighbours_meet(g: Arrays, w: Walk, v: int) -> bool:
    """Whether v's neighbours reach one another without it. Inside a dense spot this ends at once."""
    indptr, indices, _ = g
    mark, inside, queue = w.mark, w.inside, w.scratch[0]
    w.counts[STAMP] += 2
    seen = w.counts[STAMP]
    for e in range(indptr[v], indptr[v + 1]):
        if inside[indices[e]]:
            mark[indices[e]], queue[0] = seen - 1, indices[e]
    mark[v] = mark[queue[0]] = seen
    at, tail, missing = 0, 1, w.touch[v] - 1
    while at < tail and missing > 0:
        w.counts[WORK] += indptr[queue[at] + 1] - indptr[queue[at]]
        for e in range(indptr[queue[at]], indptr[queue[at] + 1]):
            u = indices[e]
            if inside[u] and mark[u] != seen:
                missing -= mark[u] == seen - 1
                mark[u], queue[tail] = seen, u
                tail += 1
        at += 1
    return missing <= 0


@inline
def _find_bridges(g: Arrays, w: Walk) -> None:
    """Set `bridge` for exactly the cut nodes of the set (Hopcroft and Tarjan)."""
    indptr, indices, _ = g
    stack, cursor, depth, low = w.scratch[0], w.scratch[1], w.scratch[2], w.scratch[3]
    w.counts[STAMP] += 2
    seen, root = w.counts[STAMP], w.seats[0]
    w.mark[root], stack[0], cursor[root], depth[root], low[root] = seen, root, 0, 0, 0
    top = branches = 0
    while top >= 0:
        v = stack[top]
        if indptr[v] + cursor[v] < indptr[v + 1]:
            u = indices[indptr[v] + cursor[v]]
            cursor[v] += 1
            if w.inside[u] and w.mark[u] == seen:
                low[v] = min(low[v], depth[u])
            elif w.inside[u]:
                branches += top == 0
                top += 1
                w.mark[u], stack[top], cursor[u], depth[u], low[u] = seen, u, 0, top, top
                w.bridge[u] = False
        else:
            w.counts[WORK] += 2 * cursor[v] + 8
            top -= 1
            if top >= 0:
                low[stack[top]] = min(low[stack[top]], low[v])
                w.bridge[stack[top]] |= low[v] >= top
    w.bridge[root] = branches > 1


@kernel
def worst_member(g: Arrays, w: Walk, connected: bool) -> int:
    """The best node to drop, a tabu one only if there is no other; −1 if there is none."""
    if w.counts[MEMBERS] == 0:
        return -1
    v = _pick(w, 0, w.counts[MEMBERS], -1.0, 0, w.counts[CLOCK])
    if connected and (v < 0 or (w.touch[v] > 1 and not _neighbours_meet(g, w, v))):
        _find_bridges(g, w)
        v = _pick(w, 0, w.counts[MEMBERS], -1.0, 0, w.counts[CLOCK])
    return v if v >= 0 else _pick(w, 0, w.counts[MEMBERS], -1.0, 0, 2**62)


@kernel
def add_path(g: Arrays, w: Walk, seed: int) -> bool:
    """Add a shortest path from the set to `seed`, without the seed. False if there is none."""
    indptr, indices, _ = g
    queue, parent, mark = w.scratch[0], w.scratch[1], w.mark
    w.counts[STAMP] += 2
    seen = w.counts[STAMP]
    queue[0], mark[seed] = seed, seen
    at, tail = 0, 1
    while at < tail:
        v = as_int(queue[at])
        at += 1
        if w.touch[v] > 0:
            while v != seed:
                toggle(g, w, v)
                v = as_int(parent[v])
            return True
        w.counts[WORK] += indptr[v + 1] - indptr[v]
        for e in range(indptr[v], indptr[v + 1]):
            if mark[indices[e]] != seen:
                mark[indices[e]], parent[indices[e]], queue[tail] = seen, v, indices[e]
                tail += 1
    return False
