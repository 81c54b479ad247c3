"""Seeds for the surprise search: a node, its most similar mate, and the neighbours that they share.

Two members of a ring share neighbours whether or not the graph has triangles. A node looks through its
quietest neighbours first and stops at a multiple of its own degree, so hubs cost nothing.
"""

import math

import numpy as np

from ..graph.lookup import linked, slot_of
from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel, prefetch, stopped

_STEPS_PER_LINK, _FREE_STEPS = 12, 128  # the two-step paths that a node may follow
_MOST_STEPS = 2**14
_MOST_SHARED = 6  # in a seed; more would tie it to one side of a two-sided ring
SEED = 2 + _MOST_SHARED


@inline
def _quietest(
    g: Arrays, degrees: Array, spent: Array, taken: Array, v: int, tiers: Array, out: Array
) -> tuple[int, int]:
    """Put the neighbours that v can afford in `out`, quiet ones first. Returns their number and cost."""
    indptr, indices, _ = g
    for tier in range(len(tiers)):
        tiers[tier] = 0
    fresh = 0
    for e in range(indptr[v], indptr[v + 1]):
        if not spent[e]:
            fresh += 1
            tiers[_tier(degrees[indices[e]]) + 1] += degrees[indices[e]] > 1
    allowed = min(_MOST_STEPS, _FREE_STEPS + _STEPS_PER_LINK * fresh)
    for tier in range(len(tiers) - 1):
        tiers[tier + 1] += tiers[tier]
    total = min(tiers[-1], len(out))
    for e in range(indptr[v], indptr[v + 1]):
        u = indices[e]
        if not spent[e] and degrees[u] > 1:
            tier = _tier(degrees[u])
            if tiers[tier] < total:
                out[tiers[tier]] = u
                prefetch(indptr, u)
            tiers[tier] += 1
    count = steps = 0
    for i in range(total):
        u = out[i]
        if steps + degrees[u] > allowed:
            break
        if not taken[u]:
            prefetch(indices, indptr[u])
            prefetch(indices, indptr[u + 1] - 1)
            prefetch(spent, indptr[u])
            out[count], count, steps = u, count + 1, steps + degrees[u]
    return count, steps


@inline
def _tier(degree: int) -> int:
    """About twice the binary logarithm: a float's exponent, and the first bit after it."""
    return min(as_int(np.float32(degree).view(np.int32) >> 22) - 254, 31)


@kernel
def seeds(
    g: Arrays, degrees: Array, spent: Array, taken: Array, nodes: Array, m: int, least: float, stop: Array
) -> tuple[Array, Array]:
    """A seed for each of `nodes` whose best mate has the evidence `least`: their sizes, and their members.

    Evidence is −ln of about the chance that a node of the mate's degree shares so many of those neighbours.
    Links that are `spent` and nodes that are `taken` do not count.
    """
    indptr, indices, _ = g
    keys, shared = np.empty(4 * _MOST_STEPS, np.int32), np.empty(4 * _MOST_STEPS, np.int32)
    evidence, twice = np.empty(4 * _MOST_STEPS, np.float32), np.empty(_MOST_STEPS, np.uint32)
    via, tiers = np.empty(_MOST_STEPS // 2, np.int32), np.empty(33, np.int64)
    sizes, members = np.zeros(len(nodes), np.int64), np.empty(SEED * len(nodes), np.int32)
    factorials, known = np.empty(len(via) + 1), 0  # their logarithms, as far as they are needed
    factorials[0] = 0
    made = end = 0
    for v in nodes:
        if stopped(stop):
            break
        count, steps = _quietest(g, degrees, spent, taken, v, tiers, via)
        if count < 2:
            continue
        while known < count:
            known += 1
            factorials[known] = factorials[known - 1] + math.log(known)
        bits, met = as_int(4), 0
        while 1 << bits < 3 * steps:
            bits += 1
        for i in range(1 << bits):
            keys[i], shared[i], evidence[i] = 0, 0, 0
        for w in via[:count]:
            rarity = np.float32(math.log(2 * m / degrees[w]))
            for e in range(np.uint64(indptr[w]), np.uint64(indptr[w + 1])):
                if not spent[e]:
                    slot = slot_of(keys, indices[e], bits)
                    keys[slot] = indices[e] + 1
                    shared[slot] += 1
                    evidence[slot] += rarity
                    twice[np.uint32(met)] = slot
                    met += shared[slot] == 2
        best, mate = least, as_int(-1)
        for slot in twice[:met]:
            u, c = keys[slot] - 1, shared[slot]
            value = evidence[slot] - (factorials[count] - factorials[c] - factorials[count - c])
            if value - factorials[c] > best and u != v:  # a mate has at least c links, and cᶜ ≥ c!
                value -= c * math.log(degrees[u])
                if value > best and not taken[u]:
                    best, mate = value, u
        if mate >= 0:
            members[end], members[end + 1], size = v, mate, 2
            for w in via[:count]:
                if size < SEED and linked(g, spent, w, mate):
                    members[end + size] = w
                    size += 1
            sizes[made] = size
            made, end = made + 1, end + size
    return sizes[:made], members[:end]
