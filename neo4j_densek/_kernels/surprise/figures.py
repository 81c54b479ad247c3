"""The sides of two-sided components, and what sets of nodes hold against what chance would give them."""

import math

import numpy as np

from ..graph.lookup import arcs_among
from ..graph.sparse import Arrays
from ..jit import Array, inline, kernel, weight_at

UNSEEN, ONE_SIDED, LEFT, RIGHT = 0, 1, 2, 3  # `side ^ 1` is the other side, and `side & 1` its column
LINKS, WEIGHT, VOLUME, EXPECTED, SURPRISE, STRENGTH = range(6)  # the columns of a tally


@kernel
def colour(g: Arrays, roots: Array, side: Array, component: Array) -> None:
    """Fill `side`, which starts UNSEEN, for the roots. Two-sided components are numbered from 0.

    A walk ends at its first odd cycle, so a dense set in a large graph costs little. O(n + m) at most.
    """
    indptr, indices, _ = g
    queue, count = np.empty(len(side), np.int32), 0
    for root in roots:
        if side[root] != UNSEEN:
            continue
        side[root], queue[0] = LEFT, root
        head, tail, odd = 0, 1, False
        while head < tail and not odd:
            v = queue[head]
            head += 1
            for e in range(indptr[v], indptr[v + 1]):
                u = indices[e]
                if side[u] == UNSEEN:
                    side[u], queue[tail] = side[v] ^ 1, u
                    tail += 1
                elif side[u] != side[v] ^ 1:
                    odd = True
                    break
        for i in range(tail):
            component[queue[i]] = count
            if odd:
                side[queue[i]] = ONE_SIDED
        count += not odd


@inline
def excess(links: float, expected: float) -> float:
    """−ln of Chernoff's bound on the chance of so many links, where so few are expected."""
    return links * math.log(links / expected) - links + expected if links > expected else 0.0


@kernel
def tally(
    g: Arrays, starts: Array, members: Array, degrees: Array, side: Array, component: Array, n: int, m: int
) -> tuple[Array, Array, Array]:
    """A row of figures for each set members[starts[i]:starts[i + 1]]; then each member's links and part.

    Connected parts are numbered from 0 in each set. It takes the time of reading the members' rows, and O(n).
    `degrees`, `n` and `m` are those of the whole graph, of which `g` may be a part.
    """
    _, indices, weights = g
    out = np.zeros((len(starts) - 1, 6))
    links, parts = np.empty(len(members), np.int32), np.empty(len(members), np.int32)
    state = np.zeros(len(side), np.int8)  # 1 for a member, and 2 once the walk has met it
    inside, part = np.empty(len(side), np.int32), np.empty(len(side), np.int32)
    queue, arcs = np.empty(len(members), np.int32), np.empty(len(members) + 1, np.int64)
    most = 0
    for v in members:
        most = max(most, component[v] + 1 if side[v] >= LEFT else 0)
    volumes = np.zeros((most, 2))  # of the members so far, on each side of each two-sided component
    counts = np.zeros((most, 2))  # and how many those are
    for i in range(len(out)):
        nodes, row = members[starts[i] : starts[i + 1]], out[i]
        products = possible = choices = 0.0
        for j, v in enumerate(nodes):
            state[v] = 1
            partners = row[VOLUME]
            possible += j
            if side[v] >= LEFT:  # the other side counts twice, and its own not at all
                own = side[v] & 1
                partners += volumes[component[v], 1 - own] - volumes[component[v], own]
                possible -= counts[component[v], own]
                volumes[component[v], own] += degrees[v]
                counts[component[v], own] += 1
            products += degrees[v] * partners
            row[VOLUME] += degrees[v]
            choices += math.log((n - j) / (j + 1))
        head = tail = count = 0
        for j, root in enumerate(nodes):
            if state[root] == 1:
                state[root], queue[tail] = 2, root
                tail, count = tail + 1, count + 1
            while head < tail:
                v = queue[head]
                head, part[v] = head + 1, count - 1
                inside[v] = arcs_among(g, v, nodes, state, arcs)
                for e in arcs[: inside[v]]:
                    row[LINKS] += 0.5
                    row[WEIGHT] += 0.5 * weight_at(weights, e)
                    if state[indices[e]] == 1:
                        state[indices[e]], queue[tail] = 2, indices[e]
                        tail += 1
            links[starts[i] + j], parts[starts[i] + j] = inside[root], part[root]
        for v in nodes:
            state[v] = 0
            if side[v] >= LEFT:
                volumes[component[v], side[v] & 1] = 0
                counts[component[v], side[v] & 1] = 0
        # Between hubs, the products promise more than one link to a pair. No set has more links than
        # are possible, so the cap changes no evidence.
        row[EXPECTED] = min(products / max(1, 2 * m), possible)
        evidence = excess(row[LINKS], row[EXPECTED])
        row[SURPRISE], row[STRENGTH] = evidence - choices, evidence / choices if choices > 1e-6 else 0.0
    return out, links, parts
