"""Growing and polishing groups for the surprise search."""

import math

import numpy as np

from ..jit import Array, as_int, inline, kernel, stopped
from .figures import LEFT
from .group import (
    INSIDE,
    NEAR,
    NODE,
    PINNED,
    SIZE,
    STATE,
    TWO_SIDED,
    USED,
    Group,
    SearchGraph,
    bring_near,
    clear,
    enter_near,
    move,
    new_group,
)
from .scoring import (
    FIRST,
    JOIN,
    LEAVE,
    NONE,
    STAY,
    GrowthRules,
    best_move,
    closure,
    headcount,
    keenest,
    worth_after,
)

# What may be done to a group. POLISH also drops nodes, which can cut it in two. EXPLORE also grows at a loss.
ADD, POLISH, EXPLORE = range(3)
WORTH, ABOVE_BAR, LINKS_INSIDE, CLOSURE = range(4)  # the columns of what `develop` learns
_PATIENCE, _MORE_PATIENCE = 4, 1.25  # exploring ends this far past the best size, as a sum and as a factor
_HOPELESS = -1.5  # polishing does not lift an explored group from this worth to above 0


@inline
def _grow(graph: SearchGraph, group: Group, rules: GrowthRules, stop: Array) -> None:
    """Add the keenest node until that has not paid for a while, and go back to the best size."""
    counters, best, best_size = group.counters, -np.inf, group.counters[SIZE]
    total, record, hope = np.inf, -np.inf, best_size
    while not stopped(stop):
        size = counters[SIZE]
        if size >= rules.low:
            worth = worth_after(group, rules, FIRST, STAY)
            if worth > best:
                best, best_size = worth, size
            # While it is negative, worth rises with size alone. Hope lies in a total that falls less
            # than ever, or that would rise in a group of full size, where a member costs less.
            total, before = worth * headcount(group, FIRST, STAY), total
            if total - before > min(math.log(size / rules.high), record):
                record, hope = max(record, total - before), size
            enough = min(best_size * _MORE_PATIENCE, hope) + _PATIENCE
            if size >= rules.high or size >= enough or rules.freedom != EXPLORE:
                break
        else:  # one link will have to do
            for slot in group.used[: counters[USED]]:
                bring_near(graph, group, slot)
        row = keenest(group, rules.m, size >= rules.low)
        if row < 0:
            break
        move(graph, group, row, JOIN)
    while counters[SIZE] > max(best_size, rules.low):
        move(graph, group, as_int(group.members[counters[SIZE] - 1]), LEAVE)


@inline
def _polish(graph: SearchGraph, group: Group, rules: GrowthRules, stop: Array) -> float:
    """Drop, add and, at a size limit, swap single nodes while that gains. Returns the worth."""
    worth, shrinks, guest = worth_after(group, rules, FIRST, STAY), rules.freedom >= POLISH, NONE
    if worth < _HOPELESS and rules.freedom == EXPLORE:
        return worth
    while guest >= 0 or not stopped(stop):
        size, row, step, better = group.counters[SIZE], NONE, LEAVE, worth + rules.gain
        if size > rules.low and shrinks:
            row, better = best_move(group, rules, LEAVE, better)
        if row < 0 and guest >= 0:  # no swap gains
            move(graph, group, guest, LEAVE)
            break
        if row < 0:
            swaps = shrinks and (size == rules.low or size == rules.high)
            step = JOIN
            row, better = best_move(group, rules, JOIN, -np.inf if swaps else better)
            if row < 0 or (size == rules.high and not swaps):
                break
        move(graph, group, row, step)
        if group.counters[SIZE] > rules.high or better <= worth + rules.gain:
            guest = row
        else:
            worth, guest = better, NONE
    return worth


@kernel
def develop(
    graph: SearchGraph, rules: GrowthRules, starts: Array, members: Array, stop: Array
) -> tuple[Array, ...]:
    """Make the best group of each set. Of the nodes that are taken, only its own can be members.

    Returns their sizes, their members and a row of figures for each. One that cannot reach the least size
    is empty, with a worth of −∞.
    """
    group, count = new_group(rules.bits, rules.high), len(starts) - 1
    sizes, figures = np.zeros(count, np.int64), np.full((count, 4), -np.inf)
    out, end = np.empty(len(members) + rules.high, np.int32), 0
    for i in range(count):
        clear(group)
        for v in members[starts[i] : starts[i + 1]]:
            if group.counters[NEAR] < rules.high:
                group.counters[TWO_SIDED] = graph.side[v] >= LEFT
                enter_near(graph, group, v)
        for row in range(group.counters[NEAR]):
            move(graph, group, row, JOIN)
            if row < rules.pinned:
                group.near[row, STATE] = PINNED
        _grow(graph, group, rules, stop)
        if group.counters[SIZE] >= rules.low:
            figures[i, WORTH] = _polish(graph, group, rules, stop)
            figures[i, ABOVE_BAR] = figures[i, WORTH] * headcount(group, FIRST, STAY)
            figures[i, LINKS_INSIDE], figures[i, CLOSURE] = group.totals[INSIDE], closure(group)
            sizes[i] = group.counters[SIZE]
            if end + sizes[i] > len(out):
                out = _doubled(out)
            for row in group.members[: sizes[i]]:
                out[end] = group.near[row, NODE]
                end += 1
        if stopped(stop):
            break
    return sizes, out[:end], figures


@kernel
def _doubled(values: Array) -> Array:
    out = np.empty(2 * len(values), values.dtype)
    for i in range(len(values)):
        out[i] = values[i]
    return out
