"""Slicing, weighing and walking symmetric CSR arrays.

A graph `g` is (indptr int64[n+1], indices int32[2m], weights float64[2m] or empty), with sorted
rows, no loops and no repeats. Node lists are int32.
"""

import numpy as np

from ..jit import Array, as_int, inline, kernel, prefetch, weight_at
from .unsigned import as_u32, as_u64

Arrays = tuple[Array, Array, Array]

_BATCH = 512  # arcs


@kernel
def is_simple(g: Arrays) -> bool:
    """Whether sorted rows are symmetric, weights included, and free of loops."""
    indptr, indices, weights = g
    cursor = indptr.copy()
    for v in range(len(indptr) - 1):
        for e in range(cursor[v], indptr[v + 1]):
            u = indices[e]
            back = cursor[u]
            if u <= v or back == indptr[u + 1] or indices[back] != v:
                return False
            if len(weights) and weights[e] != weights[back]:
                return False
            cursor[u] += 1
    return True


@inline
def row(indptr: Array, v: int) -> tuple[int, int]:
    """The range of v's arcs."""
    return as_u64(indptr[as_u32(v)]), as_u64(indptr[as_u32(v + 1)])


@inline
def fetch_rows(g: Arrays, nodes: Array, i: int) -> None:
    """Start loading the rows of the nodes that come a little after nodes[i]."""
    indptr, indices, _ = g
    prefetch(indptr, nodes[min(i + 16, len(nodes) - 1)])
    start = indptr[nodes[min(i + 8, len(nodes) - 1)]]
    prefetch(indices, start)
    prefetch(indices, start + 15)


@kernel
def induced_degrees(g: Arrays, nodes: Array, member: Array) -> Array:
    """The indptr of the subgraph on `nodes`, which `member` marks."""
    indptr, indices, _ = g
    out = np.zeros(len(nodes) + 1, np.int64)
    for i, v in enumerate(nodes):
        fetch_rows(g, nodes, i)
        degree = 0
        for e in range(*row(indptr, v)):
            degree += member[as_u32(indices[e])]
        out[i + 1] = out[i] + degree
    return out


@kernel
def fill_induced(g: Arrays, nodes: Array, member: Array, local: Array, ascending: bool, out: Arrays) -> None:
    """Copy the edges among `nodes`. Unless they ascend, transposing is what sorts the rows.

    Arcs are picked without a branch, and placed in batches, so that their cache misses overlap.
    """
    indptr, indices, weights = g
    starts, out_indices, out_weights = out
    cursor = starts[: 0 if ascending else len(starts)].copy()
    arcs, tails = np.empty(_BATCH, np.uint64), np.empty(_BATCH, np.int32)
    places = np.empty(_BATCH, np.uint64)
    i = done = 0
    begin = end = as_u64(0)
    while done < len(out_indices):
        count = as_u64(0)
        while count < _BATCH // 2 and (begin < end or i < len(nodes)):
            if begin == end:
                fetch_rows(g, nodes, i)
                begin, end = row(indptr, nodes[i])
                i += 1
            last = min(end, begin + as_u64(_BATCH // 2))
            for e in range(begin, last):
                arcs[count], tails[count] = e, i - 1
                count += as_u64(member[as_u32(indices[e])])
            begin = last
        if ascending:
            for j in range(count):
                places[j], tails[j] = as_u64(done) + j, local[as_u32(indices[arcs[j]])]
        else:
            for j in range(count):
                places[j] = local[as_u32(indices[arcs[j]])]
                prefetch(cursor, places[j])
            for j in range(count):
                head = places[j]
                places[j] = cursor[head]
                cursor[head] += 1
                prefetch(out_indices, places[j])
        for j in range(count):
            out_indices[places[j]] = tails[j]
        for j in range(count if len(weights) else as_u64(0)):
            out_weights[places[j]] = weights[arcs[j]]
        done += as_int(count)


@kernel
def weight_into(g: Arrays, nodes: Array, member: Array) -> Array:
    """For each of `nodes`, the weight of its edges to members."""
    indptr, indices, weights = g
    out = np.zeros(len(nodes))
    for i, v in enumerate(nodes):
        fetch_rows(g, nodes, i)
        if len(weights) == 0:
            count = 0
            for e in range(*row(indptr, v)):
                count += member[as_u32(indices[e])]
            out[i] = count
            continue
        total = error = 0.0
        for e in range(*row(indptr, v)):
            if member[as_u32(indices[e])]:
                term = weights[e] - error  # Kahan: a hub may have millions of terms
                error = (total + term - total) - term
                total += term
        out[i] = total
    return out


@kernel
def attachment(g: Arrays, nodes: Array) -> Array:
    """For every node of the graph, the weight of its edges to `nodes`."""
    indptr, indices, weights = g
    out = np.zeros(len(indptr) - 1)
    for v in nodes:
        for e in range(indptr[v], indptr[v + 1]):
            out[indices[e]] += weight_at(weights, e)
    return out


@kernel
def marginal_weights(g: Arrays, order: Array) -> Array:
    """The weight that each node of `order` adds to those before it."""
    indptr, indices, weights = g
    seen = np.zeros(len(indptr) - 1, np.bool_)
    out = np.zeros(len(order))
    for i, v in enumerate(order):
        fetch_rows(g, order, i)
        total = 0.0
        for e in range(*row(indptr, v)):
            total += weight_at(weights, e) * seen[as_u32(indices[e])]
        out[i], seen[v] = total, True
    return out


@kernel
def running_sum(values: Array) -> Array:
    """out[j] = the sum of the first j values, compensated so that the error does not grow with j."""
    out = np.zeros(len(values) + 1)
    error = 0.0
    for j in range(len(values)):
        term = values[j] - error
        out[j + 1] = out[j] + term
        error = (out[j + 1] - out[j]) - term
    return out


@kernel
def component_labels(g: Arrays, nodes: Array) -> Array:
    """For each of `nodes`, its component in the subgraph on them, numbered by first appearance."""
    indptr, indices, _ = g
    waiting = np.zeros(len(indptr) - 1, np.bool_)
    label = np.empty(len(indptr) - 1, np.int32)
    queue = np.empty(len(nodes), np.int32)
    out = np.empty(len(nodes), np.int32)
    for v in nodes:
        waiting[v] = True
    head = tail = count = 0
    for i, root in enumerate(nodes):
        if waiting[root]:
            waiting[root], queue[tail] = False, root
            tail += 1
            while head < tail:
                v = queue[head]
                prefetch(indptr, queue[min(head + 8, tail - 1)])
                prefetch(indices, indptr[queue[min(head + 4, tail - 1)]])
                head += 1
                label[v] = count
                for e in range(indptr[v], indptr[v + 1]):
                    if waiting[indices[e]]:
                        waiting[indices[e]], queue[tail] = False, indices[e]
                        tail += 1
            count += 1
        out[i] = label[root]
    return out


@kernel
def breadth_first(g: Arrays, roots: Array, limit: int) -> tuple[Array, Array]:
    """Up to `limit` nodes in order of distance from the roots, and those distances."""
    indptr, indices, _ = g
    seen = np.zeros(len(indptr) - 1, np.bool_)
    queue = np.empty(max(limit, len(roots)), np.int32)
    distance = np.zeros(len(queue), np.int32)
    head, tail = 0, len(roots)
    for i, v in enumerate(roots):
        seen[v], queue[i] = True, v
    while head < tail < limit:
        for e in range(indptr[queue[head]], indptr[queue[head] + 1]):
            if tail < limit and not seen[indices[e]]:
                seen[indices[e]] = True
                queue[tail], distance[tail] = indices[e], distance[head] + 1
                tail += 1
        head += 1
    return queue[:tail], distance[:tail]
