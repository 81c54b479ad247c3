"""Chen, Hu and Wang's Algorithms 4 and 5: build a set around every node, and keep the heaviest."""

import numpy as np

from ..graph.sparse import Arrays
from ..heap import Heap, lower, new_heap, pop
from ..jit import Array, inline, kernel, stopped, weight_at


@inline
def _take(heap: Heap, count: int, out: Array, at: int) -> int:
    """Move the `count` least nodes to out[at:], and empty the heap. Returns the new end."""
    _, nodes, slots, size = heap
    for _ in range(min(count, size[0])):
        out[at] = pop(heap)
        at += 1
    for v in nodes[1 : size[0] + 1]:
        slots[v] = 0
    size[0] = 0
    return at


@inline
def _spread(g: Arrays, members: Array, size: int, inside: Array, allowed: Array, stamp: int) -> int:
    """Add neighbours, nearest first, until `members` is full; given any `allowed`, only stamped ones."""
    indptr, indices, _ = g
    at = 0
    while at < size < len(members):
        for u in indices[indptr[members[at]] : indptr[members[at] + 1]]:
            if size == len(members):
                break
            if not inside[u] and (len(allowed) == 0 or allowed[u] == stamp):
                inside[u], members[size] = True, u
                size += 1
        at += 1
    return size


@inline
def _keep_if_heavier(g: Arrays, members: Array, inside: Array, best: Array, record: float) -> float:
    """Weigh the members and unmark them. Returns the new record."""
    indptr, indices, weights = g
    total = 0.0
    for v in members:
        inside[v] = False
        for e in range(indptr[v], indptr[v + 1]):
            total += weight_at(weights, e) * inside[np.uint32(indices[e])]
    if total > record:
        for i in range(len(members)):
            best[i] = members[i]
    return max(total, record)


@kernel
def best_star(g: Arrays, centres: Array, k: int, stop: Array) -> Array:
    """Algorithm 5: a centre with its k − 1 heaviest edges."""
    indptr, indices, weights = g
    heap, inside = new_heap(len(indptr) - 1), np.zeros(len(indptr) - 1, np.bool_)
    members, best, record = np.empty(k, np.int32), np.empty(k, np.int32), -1.0
    for v in centres:
        for e in range(indptr[v], indptr[v + 1]):
            lower(heap, indices[e], -weight_at(weights, e))
        members[0] = v
        size = _take(heap, k - 1, members, 1)
        for u in members[:size]:
            inside[u] = True
        _spread(g, members, size, inside, members[:0], 0)
        record = _keep_if_heavier(g, members, inside, best, record)
        if stopped(stop):
            break
    return best


@kernel
def best_hub(g: Arrays, low: Arrays, hubs: Array, k: int, stop: Array) -> Array:
    """Algorithm 4. `low` is the graph without the edges of the high nodes. Walks are counted hub by hub."""
    indptr, indices, _ = low
    n = len(indptr) - 1
    heap, inside = new_heap(n), np.zeros(n, np.bool_)
    walks, reached, stamp = np.zeros(n, np.int32), np.empty(n, np.int32), np.full(n, -1, np.int32)
    picked, members, best, record = np.empty(k, np.int32), np.empty(k, np.int32), np.empty(k, np.int32), -1.0
    for v in hubs:
        count = 0
        for middle in indices[indptr[v] : indptr[v + 1]]:
            for u in indices[indptr[middle] : indptr[middle + 1]]:
                if u != v:
                    reached[count] = u
                    count += walks[u] == 0
                    walks[u] += 1
        for u in reached[:count]:
            lower(heap, u, -np.float64(walks[u]))
            walks[u] = 0
        far = _take(heap, k - k // 2 - 1, picked, 0)  # the paper's P
        for u in picked[:far]:
            stamp[u] = v
        for middle in indices[indptr[v] : indptr[v + 1]]:
            edges = 0.0
            for u in indices[indptr[middle] : indptr[middle + 1]]:
                edges += stamp[u] == v
            lower(heap, middle, -edges)
        for u in picked[far : _take(heap, k // 2, picked, far)]:  # and its B
            stamp[u] = v
        members[0], inside[v] = v, True
        size = _spread(low, members, 1, inside, stamp, v)
        _spread(g, members, size, inside, stamp[:0], v)
        record = _keep_if_heavier(g, members, inside, best, record)
        if stopped(stop):
            break
    return best
