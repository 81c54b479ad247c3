"""What a group is worth, and which single node would raise that most.

A group's worth is its surprise per member, less the bar that makes it significant. Total surprise would
reward hangers-on and join neighbouring groups; per member, a node stays if it has about half the links of
the average one. Between two sides each is held to its own average, so narrow rings keep their many.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import Array, as_int, inline
from .figures import excess
from .group import (
    DEGREE,
    FREE,
    INSIDE,
    LINKS,
    MEMBER,
    NEAR,
    SIDE,
    SIZE,
    SIZES,
    SQUARES,
    STATE,
    TWO_SIDED,
    VOLUMES,
    Group,
)

JOIN, STAY, LEAVE = map(as_int, (1, 0, -1))  # for each literal, numba would compile a callee anew
FIRST, _SECOND, NONE = map(as_int, (0, 1, -1))  # the two sides or rows, and no row


class GrowthRules(NamedTuple):
    low: int
    high: int
    m: int
    costs: Array  # for each size up to high + 1, the surprise that chance explains, and the bar
    pinned: int  # how many of a start's first nodes must stay
    freedom: int  # one of those in `rings`
    bits: int  # of a group's hash table
    gain: float = 1e-9  # the least rise in worth for which polishing moves a node


@inline
def _expected(group: Group, m: int, degree: float, side: int, step: int) -> float:
    totals = group.totals
    own, other = totals[VOLUMES + side] + step * degree, totals[VOLUMES + 1 - side]
    if group.counters[TWO_SIDED]:
        return own * other / m
    return (own * own - totals[SQUARES] - step * degree * degree) / (4 * m)


@inline
def headcount(group: Group, side: int, step: int) -> float:
    """What surprise is divided by: the size or, for two sides, twice the geometric mean of theirs."""
    own, other = group.totals[SIZES + side] + step, group.totals[SIZES + 1 - side]
    return 2 * math.sqrt(max(own, 1) * max(other, 1)) if group.counters[TWO_SIDED] else own


@inline
def worth_after(group: Group, rules: GrowthRules, row: int, step: int) -> float:
    """After this node has joined (`step` 1) or left (−1), or as the group is (0)."""
    near, side = group.near, as_int(group.near[row, SIDE])
    expected = _expected(group, rules.m, np.float64(near[row, DEGREE]), side, step)
    links = group.totals[INSIDE] + step * near[row, LINKS]
    cost = rules.costs[group.counters[SIZE] + step]
    return (excess(links, expected) - cost) / headcount(group, side, step)


@inline
def _rough_log(x: float) -> float:
    """Within 0.005, from a float's bits: its exponent, and a parabola through its mantissa."""
    bits = as_int(np.float32(x).view(np.int32))
    rest = (bits & 0x7FFFFF) / 2**23
    return ((bits >> 23) - 127 + rest + 0.346 * rest * (1 - rest)) * math.log(2)


@inline
def keenest(group: Group, m: int, choosy: bool) -> int:
    """The free node whose links into the group are the most surprising, or −1.

    A `choosy` group asks for two links, and a third of what members on that side have.
    """
    near, two, best, chosen = group.near, group.counters[TWO_SIDED], -np.inf, NONE
    rates = (group.totals[VOLUMES + two] / ((2 - two) * m), group.totals[VOLUMES] / m)
    ends = (2 - two) * group.totals[INSIDE] / 3
    first, second = ends / max(1, group.totals[SIZES]), ends / max(1, group.totals[SIZES + two])
    fewest = (max(2, int(first)), max(2, int(second))) if choosy else (1, 1)
    for row in range(group.counters[NEAR]):
        links = near[row, LINKS]
        if links >= fewest[near[row, SIDE]] and near[row, STATE] == FREE:
            expected = near[row, DEGREE] * rates[near[row, SIDE]]
            value = links - expected
            if value > 0:
                value = links * _rough_log(links / expected) - value
            if value > best:
                best, chosen = value, row
    return chosen


@inline
def best_move(group: Group, rules: GrowthRules, step: int, floor: float) -> tuple[int, float]:
    """The node whose joining or leaving gives the most worth above `floor`, or −1; and that worth."""
    near, size, chosen = group.near, group.counters[SIZE], NONE
    links = max(group.totals[INSIDE], 1.0)
    expected = max(_expected(group, rules.m, 0.0, FIRST, STAY), 1e-300)
    level, cost = math.log(links / expected), rules.costs[size + step]
    members = (headcount(group, FIRST, step), headcount(group, _SECOND, step))
    rises = (_expected(group, rules.m, 1.0, FIRST, JOIN), _expected(group, rules.m, 1.0, _SECOND, JOIN))
    lacking = min(floor * members[0], floor * members[1]) + cost - excess(links, expected)
    fewest = max(1.0, lacking / (max(level, 0.0) + size / links))  # links, even if they raised no expectation
    for i in range(group.counters[NEAR] if step > 0 else size):
        row = i if step > 0 else as_int(group.members[i])
        if step > 0:  # most nodes fail a bound that needs no logarithm: 2x / (2 + x) ≤ ln(1 + x) ≤ x
            if near[row, LINKS] < fewest or near[row, STATE] != FREE:
                continue
            k, side = near[row, LINKS], near[row, SIDE]
            more = near[row, DEGREE] * (rises[side] - expected)
            most = (links + k) * (level + k / links - 2 * more / (2 * expected + more) - 1) + expected + more
            if most - cost <= floor * members[side]:
                continue
        if near[row, STATE] == (FREE if step > 0 else MEMBER):
            worth = worth_after(group, rules, row, step)
            if worth > floor:
                chosen, floor = row, worth
    return chosen, floor


@inline
def closure(group: Group) -> float:
    """The links that the group would have if each outside neighbour joined up its own links at random.

    By chance this is about the expected links. It is far more in a slice of a larger community.
    """
    near, total = group.near, 0.0
    for row in range(group.counters[NEAR]):
        if near[row, STATE] < MEMBER:
            total += near[row, LINKS] * (near[row, LINKS] - 1) / (2 * near[row, DEGREE])
    return total
