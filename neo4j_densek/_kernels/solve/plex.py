"""Is there a set of k nodes that lacks few edges, and few at each node? For unweighted graphs.

If each node has `least` neighbours in the set, two nodes share 2·least − k of them, and two more
if they are not adjacent. So the set lies among its highest node's lower neighbours and the nodes
that close many triangles or squares with those: a few dozen, even in a large dense core. These are
searched on bitsets, where a node's allowance of missing edges prunes far more than their total does.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, inline, kernel, lowest_bit, popcount, stopped

SEED_WORK = 20  # the least that a seed costs
_WORDS = 4  # in a bitset; the constant lets the compiler unroll
_MOST = 64 * _WORDS  # nodes around one seed; with more, the search would not finish anyway


@inline
def _shared(sets: Array, i: int, others: Array, j: int) -> int:
    total = 0
    for word in range(_WORDS):
        total += popcount(sets[i, word] & others[j, word])
    return total


@inline
def _surround(
    g: Arrays, seed: int, least: int, common: int, members: Array, tally: Array, met: Array
) -> tuple[int, int]:
    """List the seed and the lower nodes that may be in a set with it. Returns how many, and the work."""
    indptr, indices, _ = g
    count, work = 1, 0
    members[0] = seed
    for e in range(indptr[seed], indptr[seed + 1]):
        if indices[e] < seed:
            members[count] = indices[e]
            count += 1
    while count > least:
        reached = 0
        for i in range(1, count):
            for e in range(indptr[members[i]], indptr[members[i] + 1]):
                u = indices[e]
                if u >= seed:
                    break
                met[reached] = u
                reached += tally[u] == 0
                tally[u] += 1
                work += 1
        before, count = count, 1
        for i in range(1, before):
            members[count] = members[i]
            count += tally[members[i]] >= common
        for e in range(indptr[seed], indptr[seed + 1]):
            tally[indices[e]] = 0
        stable = count == before
        for i in range(reached):
            if stable and tally[met[i]] >= common + 2:
                members[count] = met[i]
                count += 1
            tally[met[i]] = 0
        if stable:
            return count, work
    return 0, work


@inline
def _prune(
    rows: Array, live: Array, chosen: Array, at: int, last: int, rules: tuple[int, int, int], table: Array
) -> int:
    """Drop what cannot join the `at` + 1 chosen nodes. Returns the nodes left, or 0 if a chosen one fails.

    Leaves in `table` each node's degree among the live, and the edges that it lacks to the chosen.
    `rules` are k, the slack, and the edges that may still be missing. live[-1] is scratch.
    """
    k, slack, spare = rules
    least, changed, count = k - 1 - slack, True, 0
    while changed:
        changed, count = False, 0
        for word in range(_WORDS):
            live[-1, word] = live[at, word] & rows[last, word]
        for word in range(_WORDS):
            bits = live[at, word]
            while bits:
                bit = lowest_bit(bits)
                bits &= bits - 1
                v, inside = 64 * word + bit, chosen[at, word] >> bit & 1
                degree, lacking = _shared(rows, v, live, at), at + 1 - inside - _shared(rows, v, chosen, at)
                needed = 2 * least - k + 2 * (v != last and rows[last, word] >> bit & 1 == 0)
                table[0, v], table[1, v] = degree, lacking
                count += 1
                if (
                    degree < least
                    or lacking > slack
                    or (lacking > spare and not inside)
                    or _shared(rows, v, live, -1) < needed
                ):
                    if inside:
                        return 0
                    live[at, word] &= ~(1 << bit)
                    changed = True
                elif inside and lacking == slack:
                    for other in range(_WORDS):
                        lost = live[at, other] & ~rows[v, other] & ~chosen[at, other]
                        live[at, other] ^= lost
                        changed |= lost != 0
    return count


@inline
def _choose(
    rows: Array, live: Array, chosen: Array, at: int, rules: tuple[int, int, int], table: Array, path: Array
) -> int:
    """The candidate to branch on, or −1 if the chosen nodes' allowances or the total cannot be kept."""
    k, slack, spare = rules
    room = 0
    for word in range(_WORDS):
        live[-1, word] = live[at, word] & ~chosen[at, word]
        room += popcount(live[-1, word])
    for i in range(at + 1):  # of a chosen node's strangers, only as many as it may still lack can join
        v, strangers = path[i], 0
        for word in range(_WORDS):
            strangers += popcount(live[-1, word] & ~rows[v, word])
        if strangers > slack - table[1, v]:
            room -= strangers - (slack - table[1, v])
            for word in range(_WORDS):
                live[-1, word] &= rows[v, word]
    if room < k - 1 - at:
        return -1
    pick, best = -1, -(2**30)
    for i in range(slack + 1):
        table[2, i] = 0
    for word in range(_WORDS):
        bits = live[at, word] & ~chosen[at, word]
        while bits:
            v = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            table[2, table[1, v]] += 1
            value = _MOST * table[1, v] - table[0, v]  # the worst fit, which fails soonest
            if value > best:
                pick, best = v, value
    wanted = k - 1 - at
    for i in range(slack + 1):
        spare -= i * min(wanted, table[2, i])
        wanted -= min(wanted, table[2, i])
    return pick if spare >= 0 else -1


@kernel
def near_clique(g: Arrays, k: int, slack: int, missing: int, work: int, stop: Array) -> tuple[int, Array]:
    """A set of k nodes that lacks at most `missing` edges, and at most `slack` at each node.

    Nodes are numbered in peeling order, last removed first, and 2·slack < k. Returns the work that
    is left, and the set. No set and work above 0 prove that there is none.
    """
    indptr, indices, _ = g
    n, least = len(indptr) - 1, k - 1 - slack
    members, tally, met = np.zeros(n + 1, np.int32), np.zeros(n + 1, np.int32), np.zeros(n + 1, np.int32)
    rows, table = np.zeros((_MOST, _WORDS), np.int64), np.zeros((3, _MOST), np.int64)
    live, chosen = np.zeros((k + 1, _WORDS), np.int64), np.zeros((k + 1, _WORDS), np.int64)
    path, spare = np.zeros(k, np.int64), np.zeros(k, np.int64)
    for seed in range(k - 1, n):
        count, spent = _surround(g, seed, least, 2 * least - k, members, tally, met)
        work -= spent + SEED_WORK
        if work <= 0 or count > _MOST or stopped(stop):
            return 0, members[:0]
        if count < k:
            continue
        for word in range(_WORDS):
            live[0, word] = chosen[0, word] = 0
        for i in range(count):
            tally[members[i]] = i + 1
            live[0, i >> 6] |= 1 << (i & 63)
            for word in range(_WORDS):
                rows[i, word] = 0
        for i in range(count):
            for e in range(indptr[members[i]], indptr[members[i] + 1]):
                if indices[e] > members[i]:
                    break
                j, work = tally[indices[e]] - 1, work - 1
                if j >= 0:
                    rows[i, j >> 6] |= 1 << (j & 63)
                    rows[j, i >> 6] |= 1 << (i & 63)
        for i in range(count):
            tally[members[i]] = 0
        at, chosen[0, 0], spare[0] = 0, 1, missing
        while 0 <= at < k - 1:
            rules = (k, slack, spare[at])
            left = _prune(rows, live, chosen, at, path[at], rules, table)
            work -= 100 + 16 * max(left, k)
            if work <= 0 or stopped(stop):
                return 0, members[:0]
            v = _choose(rows, live, chosen, at, rules, table, path) if left >= k else -1
            if v < 0:
                at -= 1
                continue
            for word in range(_WORDS):
                live[at + 1, word], chosen[at + 1, word] = live[at, word], chosen[at, word]
            live[at, v >> 6] ^= 1 << (v & 63)  # on coming back, go on without it
            at += 1
            chosen[at, v >> 6] |= 1 << (v & 63)
            path[at], spare[at] = v, spare[at - 1] - table[1, v]
        if at >= 0:
            for i in range(k):
                met[i] = members[path[i]]
            return work, met[:k]
    return work, members[:0]
