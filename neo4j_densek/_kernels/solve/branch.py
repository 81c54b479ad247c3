"""Branch and bound for the heaviest set of exactly k nodes.

A subproblem has chosen nodes and candidates, of which r are to be taken and q left. With a(v) the
weight from a candidate to the chosen, four bounds prune it and its candidates:

- taking: each taken node brings a(v) and half of its r − 1 heaviest edges to candidates;
- leaving: each left node costs a(v) and its edges, less half of its q − 1 heaviest;
- colouring (unweighted): the j-th node taken from an independent set misses j − 1 edges;
- load: each taken node brings a(v) and its part of any split of the edges among candidates.

Sums are made afresh for each subproblem, from bit rows or weighted rows, so rounding cannot drift.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, inline, kernel, lowest_bit, popcount, stopped, weight_at

OUT, CANDIDATE, CHOSEN = 0, 1, 2
Edges = tuple[Array, Array, Array]  # both ends, the weight, and the part of it that the first end holds


@inline
def _top_sum(values: Array, count: int, r: int, spare: Array) -> tuple[float, float]:
    """The sum of the r largest of values[:count], and the least of them (quickselect)."""
    for i in range(count):
        spare[i] = values[i]
    low, high = 0, count - 1
    while low < high:
        pivot, i, j = spare[r - 1], low, high
        while i <= j:
            while spare[i] > pivot:
                i += 1
            while spare[j] < pivot:
                j -= 1
            if i <= j:
                spare[i], spare[j] = spare[j], spare[i]
                i, j = i + 1, j - 1
        if j < r - 1:
            low = i
        if r - 1 < i:
            high = j
    total = 0.0
    for i in range(r):
        total += spare[i]
    return total, spare[r - 1]


@inline
def _measure(g: Arrays, rows: Array, masks: Array, status: Array, pool: Array, r: int, table: Array) -> int:
    """Fill, for each candidate: a(v), its weight to candidates, its r − 1 and q − 1 heaviest."""
    indptr, indices, weights = g
    q, work = len(pool) - r, 0
    for i, v in enumerate(pool):
        attached = degree = taking = leaving = 0.0
        if len(rows):
            a = d = 0
            for word in range(rows.shape[1]):
                a += popcount(rows[v, word] & masks[CHOSEN, word])
                d += popcount(rows[v, word] & masks[CANDIDATE, word])
            attached, degree, taking, leaving = a, d, min(d, r - 1), min(d, max(q - 1, 0))
            work += 12 + rows.shape[1]
        else:
            seen = 0
            for e in range(indptr[v], indptr[v + 1]):
                if status[indices[e]] == CHOSEN:
                    attached += weight_at(weights, e)
                elif status[indices[e]] == CANDIDATE:
                    degree += weight_at(weights, e)
                    seen += 1
                    taking = degree if seen < r else taking
                    leaving = degree if seen < q else leaving
            work += 12 + indptr[v + 1] - indptr[v]
        table[0, i], table[1, i], table[2, i], table[3, i] = attached, degree, taking, leaving
    return work


@inline
def _colour(rows: Array, masks: Array, seat: Array, attached: Array, values: Array) -> int:
    """Fill `values` with a(v) less its place in its colour class. Returns the last node coloured."""
    left, free = masks[3], masks[4]
    count, last = 0, -1
    for word in range(len(left)):
        left[word] = masks[CANDIDATE, word]
    for first in range(len(left)):
        while left[first]:
            begin = count
            for word in range(first, len(left)):
                free[word] = left[word]
            for word in range(first, len(left)):
                while free[word]:
                    bit = lowest_bit(free[word])
                    last = 64 * word + bit
                    left[word] ^= 1 << bit
                    free[word] ^= 1 << bit
                    for later in range(word, len(left)):
                        free[later] &= ~rows[last, later]
                    i = count
                    while i > begin and values[i - 1] < attached[seat[last]]:
                        values[i] = values[i - 1]
                        i -= 1
                    values[i] = attached[seat[last]]
                    count += 1
            for i in range(begin, count):
                values[i] -= i - begin
    return last


@inline
def _level(edges: Edges, status: Array, seat: Array, attached: Array, load: Array, count: int) -> None:
    """Fill `load` after evening it out along each edge once. Any split is valid, so none is undone."""
    ends, weights, held = edges
    for again in range(2):
        for i in range(count):
            load[i] = attached[i]
        for e in range(len(held)):
            if status[ends[e, 0]] == CANDIDATE and status[ends[e, 1]] == CANDIDATE:
                load[seat[ends[e, 0]]] += held[e]
                load[seat[ends[e, 1]]] += weights[e] - held[e]
        for e in range(0 if again else len(held)):
            if status[ends[e, 0]] == CANDIDATE and status[ends[e, 1]] == CANDIDATE:
                i, j = seat[ends[e, 0]], seat[ends[e, 1]]
                moved = min(weights[e], max(0.0, held[e] + 0.75 * (load[j] - load[i]))) - held[e]
                held[e] = min(weights[e], max(0.0, held[e] + moved))
                load[i] += moved
                load[j] -= moved


@inline
def _reach(g: Arrays, status: Array, chosen: Array, r: int, hops: Array, queue: Array) -> bool:
    """Set hops[v] to the fewest candidates on a path from chosen[0] to v, up to r.

    False when a chosen node is out of reach. `hops` comes in as −1 for every live node.
    """
    indptr, indices, _ = g
    n = len(queue)  # a deque: chosen nodes cost nothing and go to the front
    queue[0], hops[chosen[0]] = chosen[0], 0
    head, size, missing = 0, 1, len(chosen) - 1
    while size:
        v = queue[head]
        head, size = (head + 1) % n, size - 1
        for e in range(indptr[v], indptr[v + 1]):
            u = indices[e]
            if status[u] == CHOSEN and hops[u] < 0:
                head, size, missing = (head + n - 1) % n, size + 1, missing - 1
                queue[head], hops[u] = u, hops[v]
            elif status[u] == CANDIDATE and hops[u] < 0 and hops[v] < r:
                queue[(head + size) % n], hops[u] = u, hops[v] + 1
                size += 1
    return missing == 0


@inline
def _set(status: Array, masks: Array, v: int, value: int) -> None:
    masks[status[v], v >> 6] &= ~(1 << (v & 63))
    masks[value, v >> 6] |= 1 << (v & 63)
    status[v] = value


@inline
def _withdraw(pool: Array, count: int, i: int, status: Array, masks: Array) -> int:
    """Move pool[i] just past the live candidates, where backtracking will find it."""
    _set(status, masks, pool[i], OUT)
    pool[i], pool[count - 1] = pool[count - 1], pool[i]
    return count - 1


@kernel
def branch(
    g: Arrays, rows: Array, edges: Edges, initial: Array, base: float, k: int, connected: bool, beat: float,
    least_degree: float, integral: bool, work: int, stop: Array,
) -> tuple[bool, Array]:  # fmt: skip
    """Whether the search finished, and the heaviest set found that weighs more than `beat`.

    Rows of `g` are sorted by falling weight. `rows` holds them as int64 bitsets, or is empty.
    `edges` is empty unless the load bound is wanted.
    `initial` is each node's status, and `base` the weight among the chosen. Every candidate in a
    set that beats `beat` is known to have at least `least_degree` inside it.
    """
    n = len(initial)
    status, masks = np.zeros(n, np.int8), np.zeros((5, (n + 63) // 64), np.int64)
    pool, seat, hops = np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    chosen, best, queue = np.zeros(n, np.int32), np.zeros(k, np.int32), np.zeros(n + 1, np.int32)
    saved, weight, table = np.zeros(n + 1, np.int64), np.zeros(n + 1), np.zeros((8, n))
    attached, degree, taking, leaving = table[0], table[1], table[2], table[3]
    values, other, spare, load = table[4], table[5], table[6], table[7]
    count = size = found = 0
    for v in range(n):
        _set(status, masks, v, initial[v])
        if initial[v] == CANDIDATE:
            pool[count] = v
            count += 1
        elif initial[v] == CHOSEN:
            chosen[size] = v
            size += 1
    root, weight[size] = size, base
    while work > 0 and not stopped(stop):
        r, pick = k - size, -1
        need = beat + 1.0 if integral else beat * (1 + 2e-13) + 5e-324
        alive = 0 <= r <= count
        if alive and connected and size:
            for v in pool[:count]:
                hops[v] = -1
            for v in chosen[:size]:
                hops[v] = -1
            alive = _reach(g, status, chosen[:size], r, hops, queue)
            for i in range(count - 1, -1, -1):
                work -= 4 + (g[0][pool[i] + 1] - g[0][pool[i]]) * (hops[pool[i]] >= 0)
                if hops[pool[i]] < 0:
                    count = _withdraw(pool, count, i, status, masks)
            alive = alive and r <= count
        if alive and r == 0 and weight[size] >= need:
            beat, found = weight[size], k
            for i in range(k):
                best[i] = chosen[i]
        if alive and r > 0:
            work -= _measure(g, rows, masks, status, pool[:count], r, table)
            everything = weight[size]
            for i in range(count):
                values[i] = attached[i] + taking[i] / 2
                other[i] = leaving[i] / 2 - degree[i] - attached[i]
                everything += attached[i] + degree[i] / 2
                seat[pool[i]] = i
                if not (connected and size and hops[pool[i]] > 1) and (pick < 0 or values[i] > values[pick]):
                    pick = i
            total, least = _top_sum(values, count, r, spare)
            bound, others = weight[size] + total, weight[size] + (total - least)
            margin = 0.0 if integral else 1e-15 * count  # differences of sums lose digits
            if bound >= need and r < count:
                loss = _top_sum(other, count, count - r, spare)[0]
                bound = min(bound, everything + loss + margin * everything)
            coloured = np.inf
            if bound >= need and len(rows) and k * (k - 1) / 2 - need <= 2 * k:  # pays near cliques
                last = _colour(rows, masks, seat, attached, other)
                work -= count * (4 + rows.shape[1])
                top, least = _top_sum(other, count, r, spare)
                coloured = weight[size] + r * (r - 1) / 2 + top - least
                if coloured + least <= bound and not connected and least == size:
                    pick = seat[last]  # hunting a clique: leaving this node out removes a colour
                bound = min(bound, coloured + least)
            loaded = previous = np.inf
            while bound >= need and len(edges[2]) and not stopped(stop):
                _level(edges, status, seat, attached, load, count)
                work -= 3 * len(edges[2]) + 8 * count
                top, least = _top_sum(load, count, r, spare)
                top += 1e-15 * count * (top + weight[size])
                bound, loaded = min(bound, weight[size] + top), weight[size] + top - least
                if previous - top <= 0.03 * (weight[size] + top - need):
                    break
                previous = top
            alive = bound >= need and pick >= 0
            if alive:
                before = count
                for i in range(count - 1, -1, -1):
                    with_it = min(
                        others + values[i] + margin * total, coloured + attached[i], loaded + load[i]
                    )
                    if with_it < need or attached[i] + taking[i] < least_degree:
                        count = _withdraw(pool, count, i, status, masks)
                if count == before:
                    chosen[size], weight[size + 1] = pool[pick], weight[size] + attached[pick]
                    count = _withdraw(pool, count, pick, status, masks)
                    _set(status, masks, chosen[size], CHOSEN)
                    saved[size] = count
                    size += 1
                continue
        if size == root:
            return True, best[:found]
        size -= 1
        work -= 8
        _set(status, masks, chosen[size], OUT)
        for i in range(count, saved[size]):
            _set(status, masks, pool[i], CANDIDATE)
        count = saved[size]
    return False, best[:found]
