"""GENERIC of Bourgeois et al.: try subsets of some nodes, and complete each from the rest. Unweighted."""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel, stopped

CONTINUES, OPENS_PATH, OPENS_CYCLE = 0, 1, 2
_NONE = -(2**30)


@kernel
def chains(g: Arrays) -> tuple[Array, Array]:
    """The nodes of a graph with degrees up to 2, along its paths and cycles, and the role of each."""
    indptr, indices, _ = g
    n = len(indptr) - 1
    order, role, seen = np.empty(n, np.int32), np.zeros(n, np.int8), np.zeros(n, np.bool_)
    count = 0
    for kind in (OPENS_PATH, OPENS_CYCLE):
        for start in range(n):
            if seen[start] or (kind == OPENS_PATH and indptr[start + 1] - indptr[start] == 2):
                continue
            role[count], v = kind, start
            while not seen[v]:
                seen[v], order[count] = True, v
                count += 1
                for u in indices[indptr[v] : indptr[v + 1]]:
                    v = v if seen[u] else as_int(u)
    return order, role


@inline
def _best_on_chains(
    rest: Array, role: Array, gain: Array, r: int, table: Array, moves: Array, out: Array, stop: Array
) -> int:
    """Proposition 1: the most that r nodes of the chains add, with those nodes in `out`. O(len(rest)·r).

    A state is 2·(the cycle's first node is taken) + (this node is taken), with the count so far.
    moves[i, j] packs, for each state, the state before it.
    """
    old, new = table[0], table[1]
    for j in range(r + 1):
        old[j, 0], old[j, 1], old[j, 2], old[j, 3] = 0 if j == 0 else _NONE, _NONE, _NONE, _NONE
    cycle = False
    for i, v in enumerate(rest):
        if stopped(stop):
            return _NONE
        cycle = role[i] == OPENS_CYCLE or (cycle and role[i] == CONTINUES)
        closes = cycle and (i + 1 == len(rest) or role[i + 1] != CONTINUES)
        for j in range(r + 1):
            new[j, 0] = new[j, 1] = new[j, 2] = new[j, 3] = _NONE
            packed = 0
            for taken in range(min(j, 1) + 1):
                for before in range(4):
                    value = old[j - taken, before] + taken * gain[v]
                    if role[i] == CONTINUES:
                        state = (before & 2) + taken
                        value += taken * ((before & 1) + (closes and before >= 2))
                    else:
                        state = taken * (3 if cycle else 1)
                    if value > new[j, state]:
                        new[j, state] = value
                        packed = packed & ~(3 << 2 * state) | before << 2 * state
            moves[i, j] = packed
        old, new = new, old
    state, j = 0, r
    for other in range(4):
        state = other if old[r, other] > old[r, state] else state
    total = old[r, state]
    for i in range(len(rest) - 1, -1, -1):
        taken, state = state & 1, as_int(moves[i, j]) >> 2 * state & 3
        if taken:
            j -= 1
            out[j] = rest[i]
    return total


@inline
def _most_attached(rest: Array, inside: Array, gain: Array, r: int, counts: Array, out: Array) -> int:
    """The r nodes outside the set with the most edges into it, and those edges. `counts` is zeros."""
    least = total = found = 0
    for v in rest:
        counts[gain[v]] += not inside[v]
        least = max(least, gain[v])
    ties = r
    while counts[least] < ties:
        ties -= counts[least]
        least -= 1
    for v in rest:
        counts[gain[v]] = 0
        if not inside[v] and (gain[v] > least or (gain[v] == least and ties > 0)):
            ties -= gain[v] == least
            out[found] = v
            found, total = found + 1, total + gain[v]
    return total


@kernel
def generic(
    g: Arrays,
    tried: Array,
    rest: Array,
    role: Array,
    k: int,
    fewest: int,
    most: int,
    overlap: bool,
    stop: Array,
) -> tuple[bool, Array]:
    """Whether it finished, and the best k nodes with fewest..most from `tried` and the others from `rest`.

    `rest` and `role` come from `chains`. With no `role`, a completion takes the best attached nodes,
    which is exact if `rest` is independent. With `overlap`, `rest` is every node.
    """
    indptr, indices, _ = g
    n = len(indptr) - 1
    gain, inside = np.zeros(n, np.int32), np.zeros(n, np.bool_)
    members, best, place = np.zeros(k, np.int32), np.zeros(k, np.int32), np.zeros(k + 1, np.int64)
    table, counts = np.zeros((2, k + 1, 4), np.int32), np.zeros(k + 1, np.int64)
    moves = np.empty((len(role), k - fewest + 1), np.uint8)
    record, edges, size, following, fresh = -1, 0, 0, 0, True
    while not stopped(stop):
        if fresh and size >= fewest:
            out, total = members[size:], edges
            if size < k and len(role):
                total += _best_on_chains(rest, role, gain, k - size, table, moves, out, stop)
            elif size < k:
                total += _most_attached(rest, inside, gain, k - size, counts, out)
            if overlap:
                for v in out:
                    for u in indices[indptr[v] : indptr[v + 1]]:
                        total += inside[u]
                    total -= gain[v]
                    inside[v] = True
                for v in out:
                    inside[v] = False
            if total > record:
                record = total
                for i in range(k):
                    best[i] = members[i]
        fresh = size < most and len(tried) - following >= max(1, fewest - size)
        if fresh:
            members[size], place[size] = tried[following], following
            size, following, step = size + 1, following + 1, 1
            v = members[size - 1]
        elif size == 0:
            return not stopped(stop), best[: k * (record >= 0)]  # the last completion may have been cut short
        else:
            size, following, step = size - 1, place[size - 1] + 1, -1
            v = members[size]
        inside[v], edges = fresh, edges + step * gain[v]
        for u in indices[indptr[v] : indptr[v + 1]]:
            gain[u] += step
    return False, best[: k * (record >= 0)]
