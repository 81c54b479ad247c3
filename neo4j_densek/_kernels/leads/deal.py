"""Dealing a graph's links anew, within each pair of node classes."""

import numpy as np

from ..graph.sparse import Arrays
from ..graph.unsigned import as_u64
from ..jit import Array, inline, kernel, random_below, stopped

_TRIES = 200  # for one link, which is then given up
_EMPTY = -1


@kernel
def deal(g: Arrays, classes: Array, most: int, state: Array, stop: Array) -> tuple[Array, Array]:
    """The two ends of each link. Every node keeps its number of neighbours in each class.

    A pile holds the links between two classes. One of up to `most` links is rid of loops and repeats.
    """
    count = classes.max() + 1
    starts, sources, targets = _piles(g, classes, count)
    for pile in range(count * count):
        if stopped(stop):
            break
        lower = sources[starts[pile] : starts[pile + 1]]
        upper = targets[starts[pile] : starts[pile + 1]]
        one_class = pile // count == pile % count
        _shuffle(lower, upper, one_class, state)
        if 1 < len(lower) <= most:
            _untangle(lower, upper, one_class, state)
    return sources, targets


@kernel
def _piles(g: Arrays, classes: Array, count: int) -> tuple[Array, Array, Array]:
    """Where each pile starts, and the links in order of pile. A link's source has the lower class."""
    indptr, indices, _ = g
    starts = np.zeros(count * count + 2, np.int64)
    sources = np.empty(len(indices) // 2, np.int32)
    targets = np.empty(len(indices) // 2, np.int32)
    for filling in (False, True):
        for v in range(len(classes)):
            for u in indices[indptr[v] : indptr[v + 1]]:
                if u < v:
                    continue
                pile = min(classes[u], classes[v]) * count + max(classes[u], classes[v])
                if filling:
                    at = starts[pile + 1]
                    sources[at] = v if classes[v] <= classes[u] else u
                    targets[at] = u + v - sources[at]
                starts[pile + 2 - filling] += 1
        for pile in range(0 if filling else count * count):
            starts[pile + 2] += starts[pile + 1]
    return starts, sources, targets


@inline
def _shuffle(sources: Array, targets: Array, one_class: bool, state: Array) -> None:
    """The shuffle of Fisher and Yates, of the targets or, within one class, of all ends."""
    rows = len(sources)
    for row in range(rows):
        if one_class:
            other = random_below(state, 2 * (rows - row))
            ends = targets if other & 1 else sources
            sources[row], ends[row + other // 2] = ends[row + other // 2], sources[row]
            other = 1 + random_below(state, 2 * (rows - row) - 1)
        else:
            other = 1 + 2 * random_below(state, rows - row)
        ends = targets if other & 1 else sources
        targets[row], ends[row + other // 2] = ends[row + other // 2], targets[row]


@kernel
def _untangle(sources: Array, targets: Array, one_class: bool, state: Array) -> None:
    """Each loop or repeat trades targets with a random row, if that mends it and spoils nothing."""
    room = 4
    while room < 4 * len(sources):  # a row brings one pair, and mending it two more
        room *= 2
    pairs = np.full(room, _EMPTY, np.int64)
    dealt = np.zeros(room, np.bool_)
    fine = np.zeros(len(sources), np.bool_)
    for row in range(len(sources)):
        slot = _slot(pairs, sources[row], targets[row])
        fine[row] = sources[row] != targets[row] and not dealt[slot]
        _enter(pairs, dealt, sources[row], targets[row])
    for row in range(len(sources)):
        for _ in range(0 if fine[row] else _TRIES):
            other = random_below(state, len(sources))
            if one_class and random_below(state, 2):
                sources[other], targets[other] = targets[other], sources[other]
            a, b = sources[row], targets[row]
            c, d = sources[other], targets[other]
            if other == row or a == d or c == b or _pair(a, d) == _pair(c, b):
                continue
            if dealt[_slot(pairs, a, d)] or dealt[_slot(pairs, c, b)]:
                continue
            if fine[other]:
                dealt[_slot(pairs, c, d)] = False
            _enter(pairs, dealt, a, d)
            _enter(pairs, dealt, c, b)
            targets[row], targets[other] = d, b
            fine[row] = fine[other] = True
            break


@inline
def _pair(u: int, v: int) -> np.int64:
    return np.int64(min(u, v)) << 32 | np.int64(max(u, v))


@inline
def _slot(pairs: Array, u: int, v: int) -> int:
    """Where the pair is, or belongs, in a hash table whose length is a power of two."""
    pair = _pair(u, v)
    slot = np.int64(as_u64(pair) * as_u64(0x9E3779B97F4A7C15) >> as_u64(36)) & len(pairs) - 1
    while pairs[slot] != _EMPTY and pairs[slot] != pair:
        slot = slot + 1 & len(pairs) - 1
    return int(slot)


@inline
def _enter(pairs: Array, dealt: Array, u: int, v: int) -> None:
    slot = _slot(pairs, u, v)
    pairs[slot] = _pair(u, v)
    dealt[slot] = True
