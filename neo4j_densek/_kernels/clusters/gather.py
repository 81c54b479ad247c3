"""Dense groups among the nodes that are left over, each found in the neighbourhood of one node."""

import numpy as np

from ..jit import Array, as_int, inline, kernel, stopped
from ..leads.draft import FREE, STATE, TAKEN, Draft, Limits, Ties, new_draft
from ..leads.polish import ROUNDS, best_part
from ..surprise.figures import LEFT

_NEIGHBOURS = 32  # the most alike, of which a group starts; or twice the least size
_BUSIER = 4  # a node with so many times the links is left out, and has a turn of its own


@inline
def _add_closest(g: Ties, draft: Draft, v: int, most_links: int, nodes: Array, ties: Array, size: int) -> int:
    """Add v's free neighbours to nodes[:size], the most alike if not all fit. Returns the new size."""
    first = size
    for e in range(g.indptr[v], g.indptr[v + 1]):
        u = g.indices[e]
        if size == len(nodes) and g.weights[e] <= ties[size - 1]:
            continue
        if u == nodes[0] or draft.nodes[u, STATE] != FREE or g.indptr[u + 1] - g.indptr[u] > most_links:
            continue
        size = min(size + 1, len(nodes))
        at = size - 1
        while at > first and ties[at - 1] < g.weights[e]:
            nodes[at] = nodes[at - 1]
            ties[at] = ties[at - 1]
            at -= 1
        nodes[at] = u
        ties[at] = g.weights[e]
    return size


@kernel
def gather(g: Ties, limits: Limits, taken: Array, order: Array, stop: Array) -> tuple[Array, Array, Array]:
    """Disjoint groups without the `taken` nodes: their sizes, members and scores.

    Each free node in turn starts one with its neighbours, and between two sides with those of the closest.
    """
    draft = new_draft(g)
    for v in taken:
        draft.nodes[v, STATE] = TAKEN
    room = max(_NEIGHBOURS, 2 * limits.low)
    nodes = np.empty(2 * room, np.int32)
    ties = np.empty(2 * room, np.int32)
    spare = np.empty(2 * limits.high, np.int32)
    members = np.empty(len(g.side), np.int32)
    sizes = np.empty(len(g.side), np.int32)
    scores = np.empty(len(g.side))
    count = filled = 0
    for v in order:
        if stopped(stop):
            break
        if draft.nodes[v, STATE] != FREE:
            continue
        most_links = _BUSIER * (g.indptr[v + 1] - g.indptr[v])
        two_sided = g.side[v] >= LEFT
        nodes[0] = v
        first_ring = min(room, limits.high // 2 + 1 if two_sided else limits.high)
        size = _add_closest(g, draft, v, most_links, nodes[:first_ring], ties, 1)
        if two_sided and 1 < size < limits.high:
            both_rings = min(size + room, limits.high)
            size = _add_closest(g, draft, nodes[1], most_links, nodes[:both_rings], ties, size)
        if size < limits.low - 1:
            continue
        size, scores[count] = best_part(
            g, draft, limits, nodes[:size], limits.low - 1, as_int(ROUNDS), as_int(0), spare
        )
        for u in spare[:size]:
            draft.nodes[u, STATE] = TAKEN
            members[filled] = u
            filled += 1
        sizes[count] = size
        count += size > 0
    return sizes[:count], members[:filled], scores[:count]
