"""Starting sets: dense neighbourhoods, greedy growth, and paths that join dense spots."""

import numpy as np

from ..graph.sparse import Arrays, fetch_rows
from ..heap import lower, new_heap, pop
from ..jit import Array, kernel, prefetch, stopped, weight_at

SPOT = 128  # the most neighbours of one seed that are looked at


@kernel
def grow(g: Arrays, start: Array, size: int, rank: Array, fallback: Array, stop: Array) -> Array:
    """Extend `start` to `size` nodes by adding the best attached neighbour, low `rank` first on ties.

    With no neighbour left it goes on from the next node of `fallback`, or else returns fewer.
    """
    indptr, indices, weights = g
    n = len(rank)
    heap = new_heap(n)
    gain, inside = np.zeros(n), np.zeros(n, np.bool_)
    out = np.empty(size, np.int32)
    spare = 0
    for v in start:
        inside[v] = True
    for i in range(size):
        while spare < len(fallback) and inside[fallback[spare]]:
            spare += 1
        if i < len(start):
            v = start[i]
        elif heap[3][0] and not stopped(stop):
            v = pop(heap)
        elif spare < len(fallback):
            v = fallback[spare]
        else:
            return out[:i]
        inside[v], out[i] = True, v
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            if not inside[u]:
                gain[u] += weight_at(weights, e)
                lower(heap, u, -gain[u] * (1 - 1e-7 * rank[u] / n))
    return out


@kernel
def dense_spots(g: Arrays, seeds: Array, most: int, work: int, stop: Array) -> tuple[Array, Array]:
    """For each seed, the best density with at most `most` nodes among it and its lower neighbours.

    Nodes are numbered in peeling order, last removed first, so a seed has few lower neighbours and
    a clique lies within those of its highest node. Also returns the last seed's set. Seeds that
    `work` does not reach get density 0.
    """
    indptr, indices, weights = g
    slot = np.zeros(len(indptr) - 1, np.int32)
    matrix, degree = np.zeros((SPOT + 1, SPOT + 1), np.float32), np.zeros(SPOT + 1, np.float32)
    members, peeled = np.empty(SPOT + 1, np.int32), np.empty(SPOT + 1, np.int32)
    density = np.zeros(len(seeds))
    best_size = 0
    for s, seed in enumerate(seeds):
        if work < 0 or stopped(stop):
            break
        fetch_rows(g, seeds, s)
        for ahead in (4, 2):  # the rows of a later seed's members, in two steps
            later = seeds[min(s + ahead, len(seeds) - 1)]
            for e in range(indptr[later], min(indptr[later + 1], indptr[later] + 8)):
                if indices[e] > later:
                    break
                prefetch(slot, indices[e])
                prefetch(indptr, indices[e]) if ahead == 4 else prefetch(indices, indptr[indices[e]])
        count, unit = 0, 1e-300
        for e in range(indptr[seed], indptr[seed + 1]):
            if indices[e] > seed or count == SPOT:
                break
            members[count] = indices[e]
            unit = max(unit, weight_at(weights, e))
            count += 1
        members[count] = seed
        count += 1
        for i in range(count):
            slot[members[i]], degree[i] = i + 1, 0
            for j in range(count):
                matrix[i, j] = 0
        total = 0.0
        for i in range(count):
            for e in range(indptr[members[i]], indptr[members[i] + 1]):
                if indices[e] > members[i]:
                    break
                work -= 1
                j = slot[indices[e]] - 1
                if j >= 0:
                    w = min(weight_at(weights, e) / unit, 1e30)
                    matrix[i, j] = matrix[j, i] = w
                    degree[i] += w
                    degree[j] += w
                    total += w
        work -= count * count + 20
        best_size = 1
        for size in range(count, 0, -1):
            if size <= most and total * unit / size > density[s]:
                density[s], best_size = total * unit / size, size
            light = 0
            for i in range(count):
                if degree[i] <= degree[light]:
                    light = i
            total -= degree[light]
            for i in range(count):
                degree[i] -= matrix[light, i]
            degree[light], peeled[size - 1], slot[members[light]] = np.inf, members[light], 0
    return density, peeled[:best_size]


@kernel
def link(g: Arrays, start: Array, wanted: Array, cost: Array, size: int, stop: Array) -> Array:
    """Join wanted nodes to a connected `start`, cheapest path first, while there are at most `size`.

    A path pays the positive `cost` of each node on it. This is Takahashi and Matsuyama's Steiner
    tree heuristic, in one Dijkstra run that resets each node it takes to distance 0.
    """
    indptr, indices, _ = g
    n = len(wanted)
    heap = new_heap(n)
    distance, parent = np.full(n, np.inf), np.empty(n, np.int32)
    out = np.empty(max(size, len(start)), np.int32)
    missing, count = 0, len(start)
    for v in range(n):
        missing += wanted[v]
    for i, v in enumerate(start):
        out[i], distance[v] = v, 0.0
        missing -= wanted[v]
        lower(heap, v, 0.0)
    while heap[3][0] and missing and count < size and not stopped(stop):
        v = pop(heap)
        if wanted[v] and distance[v] > 0:
            length, u = 0, v
            while distance[u] > 0:
                length, u = length + 1, parent[u]
            if count + length > size:
                break
            count += length
            for i in range(length):
                out[count - 1 - i], distance[v] = v, 0.0
                missing -= wanted[v]
                lower(heap, v, 0.0)
                v = parent[v]
            continue
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            if distance[v] + cost[u] < distance[u]:
                distance[u], parent[u] = distance[v] + cost[u], v
                lower(heap, u, distance[u])
    return out[:count]


@kernel
def spread(g: Arrays, cost: Array, distance: Array, parent: Array) -> None:
    """Lower each `distance` to a neighbour's plus the node's `cost`, noting that neighbour."""
    indptr, indices, _ = g
    heap = new_heap(len(cost))
    for v in range(len(cost)):
        if distance[v] < np.inf:
            lower(heap, v, distance[v])
    while heap[3][0]:
        v = pop(heap)
        for u in indices[indptr[v] : indptr[v + 1]]:
            if distance[v] + cost[u] < distance[u]:
                distance[u], parent[u] = distance[v] + cost[u], v
                lower(heap, u, distance[u])
