"""One group of nodes as it gains and loses members, with each nearby node's links into it.

Its memory does not grow with the graph, so every thread has its own. Nodes with one link into the group
stay in a hash table; from their second they have a row in `near`. A hub's links are never read in full:
the few nodes in the table are looked up among them instead.
"""

from typing import NamedTuple

import numpy as np

from ..graph.lookup import LINKS_PER_LOOKUP, linked, slot_of
from ..graph.sparse import Arrays
from ..jit import Array, inline, kernel, prefetch

NODE, LINKS, DEGREE, SIDE, STATE = range(5)  # the columns of `near`; SIDE is 0 in a one-sided component
FREE, BARRED, MEMBER, PINNED = range(4)  # the states
USED, NEAR, SIZE, HUBS, BITS, TWO_SIDED = range(6)  # the counters
INSIDE, SQUARES, VOLUMES, SIZES = 0, 1, 2, 4  # the totals; the last two have an entry for each side
_HUB_LINKS = 1024  # a shorter row is always read, since only that meets new nodes


class SearchGraph(NamedTuple):
    """What all groups share. `spent` marks the entries of g's rows to ignore, and `taken` the nodes."""

    g: Arrays
    degrees: Array
    side: Array
    spent: Array
    taken: Array


class Group(NamedTuple):
    keys: Array  # the hash table
    values: Array  # minus the node's links, or 1 + its row in `near`
    used: Array  # the slots in use
    near: Array
    members: Array  # rows of `near`, in the order of joining
    hubs: Array  # the members whose rows were not read
    counters: Array
    totals: Array


@kernel
def new_group(bits: int, most: int) -> Group:
    """For up to `most` members, and about 2^(bits − 1) nodes around them."""
    counters = np.zeros(6, np.int64)
    counters[BITS] = bits
    room = (1 << (bits - 1)) + most + 1
    keys, values = np.zeros(1 << bits, np.int32), np.empty(1 << bits, np.int32)
    members, hubs = np.empty(most + 1, np.int32), np.empty(most + 1, np.int32)
    near = np.empty((room, 5), np.int32)
    return Group(keys, values, np.empty(room, np.uint32), near, members, hubs, counters, np.zeros(6))


@inline
def clear(group: Group) -> None:
    for slot in group.used[: group.counters[USED]]:
        group.keys[slot] = 0
    for i in range(BITS):
        group.counters[i] = 0
    for i in range(len(group.totals)):
        group.totals[i] = 0


@inline
def _enter(graph: SearchGraph, group: Group, slot: int, v: int) -> None:
    group.keys[slot], group.values[slot] = v + 1, 0
    group.used[group.counters[USED]] = slot
    group.counters[USED] += 1
    for i in range(group.counters[HUBS]):
        group.values[slot] -= linked(graph.g, graph.spent, v, group.hubs[i])


@inline
def bring_near(graph: SearchGraph, group: Group, slot: int) -> None:
    """Give the node in this slot a row of `near`, if it has none."""
    if group.values[slot] <= 0:
        row, v, near = group.counters[NEAR], group.keys[slot] - 1, group.near
        near[row, NODE], near[row, LINKS], near[row, DEGREE] = v, -group.values[slot], graph.degrees[v]
        near[row, SIDE] = graph.side[v] & group.counters[TWO_SIDED]
        near[row, STATE] = BARRED if graph.taken[v] else FREE
        group.values[slot] = group.counters[NEAR] = row + 1
        prefetch(graph.g[0], v)


@inline
def enter_near(graph: SearchGraph, group: Group, v: int) -> None:
    """Give a new node the next row of `near`, before the group has any member."""
    slot = slot_of(group.keys, v, group.counters[BITS])
    _enter(graph, group, slot, v)
    bring_near(graph, group, slot)


@inline
def _count(graph: SearchGraph, group: Group, slot: int, step: int) -> None:
    value = group.values[slot]
    if value > 0:
        group.near[np.uint32(value - 1), LINKS] += step
    else:
        group.values[slot] = value - step
        if value - step <= -2:
            bring_near(graph, group, slot)


@inline
def move(graph: SearchGraph, group: Group, row: int, step: int) -> None:
    """With `step` 1, the node in this row of `near` joins. With −1 it leaves."""
    indptr, indices, _ = graph.g
    near, counters, totals, keys, spent = group.near, group.counters, group.totals, group.keys, graph.spent
    v, degree, side = near[row, NODE], np.float64(near[row, DEGREE]), near[row, SIDE]
    totals[INSIDE] += step * near[row, LINKS]
    totals[SQUARES] += step * degree * degree
    totals[VOLUMES + side] += step * degree
    totals[SIZES + side] += step
    if step > 0:
        near[row, STATE], group.members[counters[SIZE]] = MEMBER, row
        hub = indptr[v + 1] - indptr[v] > _HUB_LINKS + LINKS_PER_LOOKUP * counters[USED]
        group.hubs[counters[HUBS]] = v
    else:
        near[row, STATE] = FREE
        _remove(group.members, counters[SIZE], row)
        hub = _remove(group.hubs, counters[HUBS], v)
    counters[SIZE] += step
    if hub:
        counters[HUBS] += step
        for slot in group.used[: counters[USED]]:
            if linked(graph.g, spent, keys[slot] - 1, v):
                _count(graph, group, slot, step)
        return
    bits = counters[BITS]
    for e in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
        if not spent[e]:
            slot = slot_of(keys, indices[e], bits)
            if keys[slot] == 0:
                if counters[USED] >> (bits - 1):  # full: the node stays unknown, so no count is wrong
                    continue
                _enter(graph, group, slot, indices[e])
            _count(graph, group, slot, step)


@inline
def _remove(values: Array, count: int, value: int) -> bool:
    for i in range(count - 1, -1, -1):
        if values[i] == value:
            values[i] = values[count - 1]
            return True
    return False
