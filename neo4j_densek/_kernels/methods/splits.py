"""Ways to choose the nodes whose subsets GENERIC tries."""

import numpy as np

from ..graph.sparse import Arrays
from ..heap import lower, new_heap, pop
from ..jit import Array, as_int, kernel, stopped


@kernel
def by_highest_degree(g: Arrays) -> tuple[Array, Array]:
    """Remove a node of highest degree until none is left: the order, and each one's degree at the time."""
    indptr, indices, _ = g
    n = len(indptr) - 1
    heap, degree = new_heap(n), np.empty(n, np.int64)
    order, then = np.empty(n, np.int32), np.empty(n, np.int64)
    for v in range(n):
        degree[v] = indptr[v + 1] - indptr[v]
        lower(heap, v, -np.float64(degree[v]))
    done = 0
    while done < n:
        key, v = heap[0][1], pop(heap)
        if -key > degree[v]:  # a stale key: queue it again
            lower(heap, v, -np.float64(degree[v]))
            continue
        order[done], then[done] = v, degree[v]
        done += 1
        for u in indices[indptr[v] : indptr[v + 1]]:
            degree[u] -= 1
    return order, then


@kernel
def maximal_independent(g: Arrays, order: Array) -> Array:
    """A mask that takes each node in turn unless it has a neighbour already."""
    indptr, indices, _ = g
    taken, barred = np.zeros(len(order), np.bool_), np.zeros(len(order), np.bool_)
    for v in order:
        if not barred[v]:
            taken[v] = True
            for u in indices[indptr[v] : indptr[v + 1]]:
                barred[u] = True
    return taken


@kernel
def farthest_root(g: Arrays, stop: Array) -> int:
    """A node from which a breadth-first tree is deepest. O(nm)."""
    indptr, indices, _ = g
    n = len(indptr) - 1
    seen, depth, queue = np.full(n, -1, np.int32), np.zeros(n, np.int32), np.empty(n, np.int32)
    best = record = 0
    for root in range(n):
        if stopped(stop):
            break
        queue[0], seen[root], depth[root] = root, root, 0
        at, tail = 0, 1
        while at < tail:
            for u in indices[indptr[queue[at]] : indptr[queue[at] + 1]]:
                if seen[u] != root:
                    seen[u], depth[u], queue[tail] = root, depth[queue[at]] + 1, u
                    tail += 1
            at += 1
        if depth[queue[tail - 1]] > record:
            best, record = root, depth[queue[tail - 1]]
    return best


@kernel
def smallest_hitting_set(
    starts: Array, items: Array, g: Arrays, independent: bool, best: Array, work: int, stop: Array
) -> int:
    """Shrink the mask `best` to the fewest nodes that meet each list items[starts[i]:starts[i+1]].

    Branches on the busiest node of a shortest open list, and prunes by counting disjoint open lists.
    Returns the work left, which is negative if the search did not finish.
    """
    indptr, indices, _ = g
    n = len(best)
    taken, barred = np.zeros(n, np.bool_), np.zeros(n, np.int32)
    busy, claimed, trail = np.zeros(n, np.int32), np.zeros(n, np.bool_), np.empty(n, np.int32)
    record = size = depth = 0
    for v in range(n):
        record += best[v]
    while work >= 0 and not stopped(stop):
        work -= 2 * len(items) + n
        for v in range(n):
            busy[v], claimed[v] = 0, False
        shortest, least, disjoint = -1, n + 1, 0
        for i in range(len(starts) - 1):
            met, free, overlaps = False, 0, False
            for v in items[starts[i] : starts[i + 1]]:
                met, free, overlaps = met or taken[v], free + (barred[v] == 0), overlaps or claimed[v]
            if not met:
                disjoint += not overlaps
                for v in items[starts[i] : starts[i + 1]]:
                    busy[v] += 1
                    claimed[v] |= not overlaps and barred[v] == 0
                if free < least:
                    shortest, least = i, free
        if shortest < 0 and size < record:
            record = size
            for v in range(n):
                best[v] = taken[v]
        if shortest >= 0 and least > 0 and size + disjoint < record:
            pick, step = -1, 1
            for v in items[starts[shortest] : starts[shortest + 1]]:
                if barred[v] == 0 and (pick < 0 or busy[v] > busy[pick]):
                    pick = as_int(v)
            trail[depth] = pick
            depth += 1
        else:
            while depth and not taken[trail[depth - 1]]:
                depth -= 1
                barred[trail[depth]] -= 1
            if depth == 0:
                return max(work, 0)
            pick, step = as_int(trail[depth - 1]), -1
            barred[pick] += 1
        taken[pick], size = step > 0, size + step
        for u in indices[indptr[pick] : indptr[pick + 1]]:
            barred[u] += step * independent
    return -1
