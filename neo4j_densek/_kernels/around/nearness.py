"""How alike the ends of each link are, and how near each node is to the asked one.

The graph holds the whole rows of the nodes marked `read`. Other nodes have only their links to those.
"""

import numpy as np

from ..graph.lookup import arc_to
from ..graph.sparse import Arrays, row
from ..graph.unsigned import as_u32
from ..jit import Array, as_int, kernel

_ONWARD = 0.85  # the part of a walk that takes another step
_STEPS = 8


@kernel
def cosines(g: Arrays, read: Array) -> Array:
    """For each arc, the cosine of its ends' rows. A node is its own neighbour, by its heaviest weight.

    Weights must be positive. Each link costs the shorter of its rows, if both ends are read.
    """
    indptr, indices, weights = g
    heaviest = np.zeros(len(read))
    length = np.zeros(len(read))
    for v in range(len(read)):
        for e in range(*row(indptr, v)):
            heaviest[v] = max(heaviest[v], weights[e])
            length[v] += weights[e] * weights[e]
        length[v] = np.sqrt(length[v] + heaviest[v] * heaviest[v])
    out = np.empty(len(indices))
    spread = np.zeros(len(read))  # the row of v
    for v in range(len(read)):
        if not read[v]:
            continue
        for e in range(*row(indptr, v)):
            spread[as_u32(indices[e])] = weights[e]
        for e in range(*row(indptr, v)):
            u = as_int(indices[e])
            if read[u] and (indptr[u + 1] - indptr[u], u) > (indptr[v + 1] - indptr[v], v):
                continue
            product = weights[e] * (heaviest[v] + heaviest[u])
            for f in range(*row(indptr, u)):
                product += spread[as_u32(indices[f])] * weights[f]
            out[e] = product / (length[v] * length[u])
            out[arc_to(g, u, v)] = out[e]
        for e in range(*row(indptr, v)):
            spread[as_u32(indices[e])] = 0
    return out


@kernel
def visits(g: Arrays, read: Array, start: int) -> Array:
    """How often a short random walk from `start` is at each node. It ends at a node that is not read."""
    indptr, indices, weights = g
    walkable = np.flatnonzero(read)
    onward = np.zeros(len(read))
    for v in walkable:
        onward[v] = _ONWARD / weights[indptr[v] : indptr[v + 1]].sum()
    total = np.zeros(len(read))
    now = np.zeros(len(read))
    now[start] = 1
    leaving = np.empty(len(walkable))
    for _ in range(_STEPS):
        for i, v in enumerate(walkable):
            leaving[i] = now[v] * onward[v]
            total[v] += now[v]
            now[v] = 0
        for i, v in enumerate(walkable):
            for e in range(*row(indptr, as_int(v))):
                now[as_u32(indices[e])] += leaving[i] * weights[e]
    return total + now
