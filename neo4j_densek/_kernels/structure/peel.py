"""Remove the lightest node, again and again: O(m) with buckets, O(m log n) with weights.

The kernels fill `order` and `load` from the back, so order[:s] is what is left at size s and
load[i] is the weight from order[i] to order[:i]. The nodes already in order[:kept] are never
removed. When stopped, the rest are listed as they stand, and their loads are only upper bounds.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..heap import lower, new_heap, pop
from ..jit import Array, kernel, prefetch, stopped


@kernel
def peel_unweighted(g: Arrays, kept: int, order: Array, load: Array, state: Array, stop: Array) -> None:
    """`state` is zeros, n × 2: a node's degree and position share a cache line."""
    indptr, indices, _ = g
    n = len(order)
    for v in order[:kept]:
        state[v, 1] = -1
    end = np.zeros(n + 1, np.int32)  # order is sorted by falling degree; end[d] closes bucket d
    for v in range(n):
        if state[v, 1] == 0:
            state[v, 0] = indptr[v + 1] - indptr[v]
            end[state[v, 0]] += 1
    start = kept
    for d in range(n, -1, -1):
        start, end[d] = start + end[d], start
    for v in range(n):
        if state[v, 1] == 0:
            state[v, 1] = end[state[v, 0]]
            order[state[v, 1]] = v
            end[state[v, 0]] += 1
    flat = state.reshape(-1)
    for i in range(n - 1, kept - 1, -1):
        v = order[i]
        load[i] = state[v, 0]
        if stopped(stop):
            continue
        if i >= kept + 12:
            prefetch(indptr, order[i - 12])
            prefetch(indices, indptr[order[i - 6]])
            for e in range(indptr[order[i - 2]], min(indptr[order[i - 2] + 1], indptr[order[i - 2]] + 64)):
                prefetch(flat, 2 * np.int64(indices[e]))
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            d, at = state[u, 0], state[u, 1]
            if 0 <= at < i:
                last = min(end[d], i) - 1
                other = order[last]
                order[at], order[last] = other, u
                state[other, 1] = at
                state[u, 0], state[u, 1] = d - 1, last
                end[d] = last


@kernel
def peel_shells(g: Arrays, order: Array, load: Array, degree: Array, stop: Array) -> None:
    """Peel an unweighted graph one core at a time, in no particular order within a shell.

    An edge costs one byte read at random, where buckets take four words: `degree` comes in as the
    degrees, and hands its lowest byte to a smaller array.
    """
    indptr, indices, _ = g
    left, units = np.empty(len(order), np.int32), np.empty(len(order), np.uint8)
    for v in range(len(order)):
        left[v], units[v], degree[v] = v, degree[v] & 255, degree[v] & ~255
    count = head = tail = len(order)  # order[tail:head] is queued
    level = 0
    while count:
        before, count, least = count, 0, 2**31
        for v in left[:before]:
            now = degree[v] + units[v]
            if now == level or (now > level and stopped(stop)):
                tail -= 1
                order[tail] = v
            elif now > level:
                left[count], least = v, min(least, now)
                count += 1
        if head == tail:
            level = least
            continue
        while head > tail:
            head -= 1
            v = order[head]
            load[head] = degree[v] + units[v]
            if stopped(stop):
                continue
            if head - 24 >= tail:
                prefetch(indptr, order[head - 24])
                prefetch(indices, indptr[order[head - 12]])
                prefetch(indices, indptr[order[head - 12]] + 15)
            for e in range(indptr[v], indptr[v + 1]):
                u = np.uint32(indices[e])
                byte = (np.int64(units[u]) - 1) & 255
                units[u] = byte
                if byte == 255:
                    degree[u] -= 256
                if byte == level & 255 and degree[u] == level & ~255:
                    tail -= 1
                    order[tail] = u
        level += 1


@kernel
def peel_weighted(g: Arrays, kept: int, order: Array, load: Array, stop: Array) -> None:
    """Each load is summed afresh, so rounding in the running degrees never reaches a bound."""
    indptr, indices, weights = g
    n = len(order)
    heap = new_heap(n)
    keys, nodes, slots, _ = heap
    fixed = np.zeros(n, np.bool_)
    degree = np.zeros(n)
    for v in order[:kept]:
        fixed[v] = True
    for v in range(n):
        if not fixed[v]:
            for e in range(indptr[v], indptr[v + 1]):
                degree[v] += weights[e]
            lower(heap, v, degree[v])
    for i in range(n - 1, kept - 1, -1):
        if stopped(stop):
            order[i] = nodes[i - kept + 1]
            load[i] = degree[order[i]]
            continue
        v = pop(heap)
        total = 0.0
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            if slots[u]:
                lower(heap, u, keys[slots[u]] - weights[e])
            if slots[u] or fixed[u]:
                total += weights[e]
        order[i], load[i] = v, total


@kernel
def hull_slope(total: Array, size: int) -> float:
    """The slope of the concave envelope of `total` between size − 1 and size."""
    low, high = size - 1, size
    while True:
        before = (low, high)
        for j in range(size, len(total)):
            if (total[j] - total[low]) / (j - low) > (total[high] - total[low]) / (high - low):
                high = j
        slope = (total[high] - total[low]) / (high - low)
        for j in range(size):
            if (total[high] - total[j]) / (high - j) < slope * (1 - 1e-6):
                low, slope = j, (total[high] - total[j]) / (high - j)
        if before[0] == low or before[1] == high:
            return slope
