"""Tarjan and Yannakakis's test for chordality, in O(n + m)."""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, kernel


@kernel
def maximum_cardinality_order(g: Arrays) -> Array:
    """Visit next a node with the most visited neighbours. Buckets keep stale entries, skipped when met."""
    indptr, indices, _ = g
    n = len(indptr) - 1
    count, order = np.zeros(n, np.int32), np.empty(n, np.int32)
    first = np.full(n + 1, -1, np.int64)
    node, following = np.empty(n + len(indices) // 2, np.int32), np.empty(n + len(indices) // 2, np.int64)
    for v in range(n):
        node[v], following[v], first[0] = n - 1 - v, first[0], v
    top, used, done = 0, n, 0
    while done < n:
        if first[top] < 0:
            top -= 1
            continue
        v = node[first[top]]
        first[top] = following[first[top]]
        if count[v] == top:
            order[done], count[v] = v, -1
            done += 1
            for u in indices[indptr[v] : indptr[v + 1]]:
                if count[u] >= 0:
                    count[u] += 1
                    node[used], following[used], first[count[u]] = u, first[count[u]], used
                    used += 1
            top += 1
    return order


@kernel
def first_violation(g: Arrays) -> int:
    """The lowest node whose lower neighbours are no clique, or −1.

    It is enough that each node's highest lower neighbour, its parent, is joined to the others.
    """
    indptr, indices, _ = g
    n = len(indptr) - 1
    parent, near = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    for v in range(n):
        for u in indices[indptr[v] : indptr[v + 1]]:
            if u < v:
                parent[v] = u
    lowest = n
    for u in range(n):
        for v in indices[indptr[u] : indptr[u + 1]]:
            near[v] = u
        for v in indices[indptr[u] : indptr[u + 1]]:
            if v > u and parent[v] != u and near[parent[v]] != u:
                lowest = min(lowest, v)
    return lowest if lowest < n else -1
