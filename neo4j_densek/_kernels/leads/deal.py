"""Dealing a graph's links anew, within each pair of node classes."""

from typing import NamedTuple

import numpy as np

from ..graph.sparse import Arrays
from ..graph.unsigned import as_u64
from ..jit import Array, inline, kernel, random_below, stopped

_TRIES = 200  # for one link, which is then given up
_EMPTY = -1


class Piles(NamedTuple):
    """The links that are dealt together."""

    classes: Array  # of each node
    numbers: Array  # [a, b] is the pile of the links between the classes a ≤ b. Pile i is that of entry i.
    starts: Array  # of each pile, among all links


@kernel
def count_links(g: Arrays, classes: Array, count: int) -> Array:
    """[a, b] is the number of links between the classes a ≤ b."""
    indptr, indices, _ = g
    links = np.zeros((count, count), np.int64)
    for v in range(len(classes)):
        for u in indices[indptr[v] : indptr[v + 1]]:
            if u > v:
                links[min(classes[u], classes[v]), max(classes[u], classes[v])] += 1
    return links


@kernel
def deal(g: Arrays, piles: Piles, most: int, state: Array, stop: Array) -> tuple[Array, Array]:
    """The two ends of each link. A pile of up to `most` links is rid of loops and repeats.

    A pile that has taken in others can repeat a link of any pile. That matters only in a small graph, whose
    piles are therefore untangled together.
    """
    sources, targets = _by_pile(g, piles)
    starts = piles.starts
    one_class = np.zeros(len(starts) - 1, np.bool_)
    for pile in range(len(one_class)):
        if stopped(stop):
            break
        one_class[pile] = pile // len(piles.numbers) == pile % len(piles.numbers)
        rows = slice(starts[pile], starts[pile + 1])
        _shuffle(sources[rows], targets[rows], one_class[pile], state)
        if 1 < starts[pile + 1] - starts[pile] <= most < len(sources):
            _untangle(sources, targets, starts[pile : pile + 2], one_class[pile : pile + 1], state)
    if len(sources) <= most:
        _untangle(sources, targets, starts, one_class, state)
    return sources, targets


@kernel
def _by_pile(g: Arrays, piles: Piles) -> tuple[Array, Array]:
    """The links in order of pile. A link's source has the lower class."""
    indptr, indices, _ = g
    classes = piles.classes
    ends = piles.starts.copy()
    sources = np.empty(len(indices) // 2, np.int32)
    targets = np.empty(len(indices) // 2, np.int32)
    for v in range(len(classes)):
        for u in indices[indptr[v] : indptr[v + 1]]:
            if u > v:
                source = v if classes[v] <= classes[u] else np.int64(u)
                target = u + v - source
                pile = piles.numbers[classes[source], classes[target]]
                sources[ends[pile]] = source
                targets[ends[pile]] = target
                ends[pile] += 1
    return sources, targets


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
def _untangle(sources: Array, targets: Array, starts: Array, one_class: Array, state: Array) -> None:
    """Rid the piles that begin at `starts` of loops, and of repeats within and among them."""
    first = starts[0]
    room = 4
    while room < 4 * (starts[-1] - first):  # a row brings one pair, and mending it two more
        room *= 2
    pairs = np.full(room, _EMPTY, np.int64)
    dealt = np.zeros(room, np.bool_)
    fine = np.zeros(starts[-1] - first, np.bool_)
    for row in range(first, starts[-1]):
        slot = _slot(pairs, sources[row], targets[row])
        fine[row - first] = sources[row] != targets[row] and not dealt[slot]
        _enter(pairs, dealt, sources[row], targets[row])
    for pile in range(len(one_class)):
        rows = slice(starts[pile], starts[pile + 1])
        _mend(
            sources[rows], targets[rows], fine[starts[pile] - first :], one_class[pile], pairs, dealt, state
        )


@inline
def _mend(
    sources: Array, targets: Array, fine: Array, one_class: bool, pairs: Array, dealt: Array, state: Array
) -> None:
    """Each row that is not `fine` trades targets with a random row, if that mends it and spoils nothing."""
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
