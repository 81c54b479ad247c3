"""Growing one connected group among the nodes whose rows were read, by either of two scores.

Neither needs the whole graph's totals. For s members, with the weight W inside and the volume V:

- Cohesion is the share that stays inside, 2W / V, times the fourth root of the weight per pair.
- Between two sides, strength is the evidence against chance for each member, as if the graph had a
  fixed number of links.
"""

from typing import NamedTuple

import numpy as np

from ..graph.sparse import Arrays, row
from ..graph.unsigned import as_u32
from ..jit import Array, as_int, inline, kernel
from ..surprise.figures import excess

_NOMINAL_LINKS = 1e6
_HANDICAP = 4  # imaginary members, so that a few quiet nodes do not outscore the block that holds them
_PATIENCE = 10  # nodes that may join without a gain
_GAIN = 1 + 1e-9  # anything less is rounding
_SIZE, _INSIDE, _VOLUME = range(3)  # places in `totals`; the other side's volume follows


class Ground(NamedTuple):
    """Where a group may grow. `side` is 0 or 1 for each node, and all 0 for cohesion."""

    g: Arrays
    read: Array
    volume: Array
    side: Array
    two_sided: bool


class _Growing(NamedTuple):
    member: Array
    links: Array  # from each node into the group
    weight: Array  # of those links
    totals: Array


@inline
def _score(ground: Ground, group: _Growing, v: int, sign: int) -> float:
    """The score after v joins (1), leaves (−1) or does neither (0). Cohesion is left at its fourth power."""
    size = group.totals[_SIZE] + sign
    inside = group.totals[_INSIDE] + sign * group.weight[v]
    one = group.totals[_VOLUME + ground.side[v]] + sign * ground.volume[v]
    other = group.totals[_VOLUME + 1 - ground.side[v]]
    if size < 2 or inside <= 0 or one <= 0:
        return 0.0
    if ground.two_sided:
        return excess(inside, one * other / _NOMINAL_LINKS) / (size + _HANDICAP) if other > 0 else 0.0
    share = 2 * inside / one
    return share * share * share * share * inside / (size * (size - 1))


@inline
def _move(ground: Ground, group: _Growing, v: int, sign: int) -> None:
    indptr, indices, weights = ground.g
    group.member[v] = sign > 0
    group.totals[_SIZE] += sign
    group.totals[_INSIDE] += sign * group.weight[v]
    group.totals[_VOLUME + ground.side[v]] += sign * ground.volume[v]
    for e in range(*row(indptr, v)):
        group.links[as_u32(indices[e])] += sign
        group.weight[as_u32(indices[e])] += sign * weights[e]


@inline
def _best_move(ground: Ground, group: _Growing, nodes: Array, sign: int, asked: int) -> int:
    """The node whose joining or leaving scores best, the first among equals, or −1."""
    chosen = -1
    best = -1.0
    for v in nodes:
        if group.member[v] == (sign < 0) and group.links[v] > 0 and v != asked:
            score = _score(ground, group, v, sign)
            if score > best * _GAIN:
                chosen = v
                best = score
    return chosen


@kernel
def _holds_together(g: Arrays, member: Array, size: int, asked: int, without: int) -> bool:
    indptr, indices, _ = g
    waiting = member.copy()
    waiting[asked] = waiting[without] = False
    queue = np.empty(size, np.int64)
    queue[0] = asked
    head = 0
    tail = 1
    while head < tail < size - 1:
        for e in range(*row(indptr, queue[head])):
            if waiting[indices[e]]:
                waiting[indices[e]] = False
                queue[tail] = indices[e]
                tail += 1
        head += 1
    return tail == size - 1


@kernel
def grow(ground: Ground, start: Array, low: int, high: int) -> tuple[Array, float]:
    """The best group met, as a mask, and its score. It holds start[0], and `start` must be connected.

    The best node joins, again and again. After each gain, members leave for as long as that gains more.
    At least `low` nodes must be read and connected.
    """
    n = len(ground.read)
    asked = as_int(start[0])
    nodes = np.flatnonzero(ground.read)
    group = _Growing(np.zeros(n, np.bool_), np.zeros(n, np.int32), np.zeros(n), np.zeros(4))
    for v in start:
        _move(ground, group, as_int(v), 1)
    kept = group.member.copy()
    best = -1.0
    idle = 0
    while idle < _PATIENCE:
        size = as_int(group.totals[_SIZE])
        score = _score(ground, group, asked, 0)
        if size >= low and score > best * _GAIN:
            kept[:] = group.member
            best = score
            idle = 0
            weakest = _best_move(ground, group, nodes, -1, asked) if size > low else -1
            gains = weakest >= 0 and _score(ground, group, weakest, -1) > best * _GAIN
            if gains and _holds_together(ground.g, group.member, size, asked, weakest):
                _move(ground, group, weakest, -1)
                continue
        joining = _best_move(ground, group, nodes, 1, asked) if size < high else -1
        if joining < 0:
            break
        _move(ground, group, joining, 1)
        idle += size >= low
    return kept, best


@kernel
def trim(g: Arrays, member: Array, asked: int, low: int) -> Array:
    """Drop the members that hang by one link, down to `low`. Returns each node's links into the rest."""
    indptr, indices, _ = g
    members = np.flatnonzero(member)
    links = np.zeros(len(member), np.int32)
    for v in members:
        for e in range(*row(indptr, as_int(v))):
            links[indices[e]] += 1
    size = len(members)
    before = size + 1
    while size < before:
        before = size
        for v in members:
            if member[v] and links[v] == 1 and v != asked and size > low:
                member[v] = False
                size -= 1
                for e in range(*row(indptr, as_int(v))):
                    links[indices[e]] -= 1
    return links
