"""The loops of Chen, Hu and Wang's Algorithm 1. Graphs here are connected.

A node is removable when its degree is below the graph's weight over its size.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..heap import lower, new_heap, pop
from ..jit import Array, kernel, weight_at


@kernel
def delete_removable(g: Arrays, degree: Array, total: float, k: int) -> Array:
    """Delete removable nodes that are not cut nodes, one at a time, down to k. Returns who is left.

    Testing each would cost O(m). But a leaf of a spanning tree is never a cut node, and a tree
    grown from high degrees outwards has the light nodes as leaves.
    """
    indptr, indices, weights = g
    n = len(degree)
    heap = new_heap(n)
    parent, children = np.full(n, -1, np.int32), np.zeros(n, np.int32)
    root = 0
    for v in range(n):
        root = v if degree[v] > degree[root] else root
    parent[root], children[root] = root, 1
    lower(heap, root, 0.0)
    while heap[3][0]:
        v = pop(heap)
        for u in indices[indptr[v] : indptr[v + 1]]:
            if parent[u] < 0:
                parent[u] = v
                children[v] += 1
                lower(heap, u, -degree[u])
    for v in range(n):
        if children[v] == 0:
            lower(heap, v, degree[v])
    alive, size = np.ones(n, np.bool_), n
    while heap[3][0] and size > k:
        v = pop(heap)
        if degree[v] * size >= total:
            break
        alive[v], size, total = False, size - 1, total - degree[v]
        children[parent[v]] -= 1
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            degree[u] -= weight_at(weights, e)
            if alive[u] and children[u] == 0:
                lower(heap, u, degree[u])
    return alive


@kernel
def densest_sides(g: Arrays, degree: Array, total: float) -> tuple[Array, Array, Array]:
    """For each node v, the densest component without v: a neighbour of v in it, its size, its density.

    The size is n − 1 exactly when v is no cut node. One depth-first search does it all.
    """
    indptr, indices, weights = g
    n = len(degree)
    gate, size, density = np.zeros(n, np.int32), np.zeros(n, np.int64), np.full(n, -1.0)
    stack, cursor = np.zeros(n, np.int32), np.zeros(n, np.int64)
    depth, low = np.full(n, -1, np.int32), np.zeros(n, np.int32)
    below, split_size = np.ones(n, np.int64), np.zeros(n, np.int64)  # in v's subtree; cut off by v
    upward, to_parent, split_weight = np.zeros(n), np.zeros(n), np.zeros(n)
    depth[0] = top = 0
    while top >= 0:
        v = stack[top]
        e = indptr[v] + cursor[v]
        if e < indptr[v + 1]:
            cursor[v] += 1
            u = indices[e]
            if depth[u] < 0:
                top += 1
                stack[top], depth[u], low[u] = u, top, top
            elif depth[u] < top:
                low[v] = min(low[v], depth[u])
                upward[v] += weight_at(weights, e)
                to_parent[stack[depth[u] + 1]] += weight_at(weights, e)
            continue
        top -= 1
        if top >= 0:
            p = stack[top]
            rest = n - 1 - split_size[v]
            if max(0.0, total - degree[v] - split_weight[v]) / rest > density[v]:
                gate[v], size[v], density[v] = p, rest, max(0.0, total - degree[v] - split_weight[v]) / rest
            low[p], below[p], upward[p] = min(low[p], low[v]), below[p] + below[v], upward[p] + upward[v]
            if low[v] >= top:
                inner = max(0.0, upward[v] - to_parent[v])
                split_size[p] += below[v]
                split_weight[p] += inner
                if inner / below[v] > density[p]:
                    gate[p], size[p], density[p] = v, below[v], inner / below[v]
    return gate, size, density


@kernel
def absorb_sides(g: Arrays, cuts: Array, gate: Array) -> Array:
    """owner[v] is the cut node whose densest side holds v, or v. `cuts` go from large sides to small."""
    indptr, indices, _ = g
    owner, queue = np.empty(len(gate), np.int32), np.empty(len(gate), np.int32)
    for v in range(len(gate)):
        owner[v] = v
    for r in cuts:
        if owner[r] != r:
            continue
        queue[0], owner[gate[r]] = gate[r], r
        at, tail = 0, 1
        while at < tail:
            for u in indices[indptr[queue[at]] : indptr[queue[at] + 1]]:
                if owner[u] != r:
                    owner[u], queue[tail] = r, u
                    tail += 1
            at += 1
    return owner
