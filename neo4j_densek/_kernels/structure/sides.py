"""How much of a graph is two-sided, by union-find in which each node knows its side of its parent."""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel

_ABSENT, _ROOT, _ALONG, _ACROSS = range(4)  # a node is on its parent's side, or on the other


@inline
def _find(parent: Array, state: Array, v: int) -> tuple[int, bool]:
    """The root of v, and whether v lies across from it. Halves the path."""
    across = False
    while state[v] != _ROOT:
        above = parent[v]
        if state[above] != _ROOT:
            state[v] = _ALONG if state[v] == state[above] else _ACROSS
            parent[v] = parent[above]
        across ^= state[v] == _ACROSS
        v = as_int(parent[v])
    return v, across


@kernel
def two_sided_prefix(g: Arrays, order: Array, work: int) -> int:
    """How many of the first nodes of `order` hold no odd cycle. It stops after about `work` arcs."""
    indptr, indices, _ = g
    parent = np.empty(len(order), np.int32)
    state = np.zeros(len(order), np.int8)
    rank = np.empty(len(order), np.int32)
    for count, v in enumerate(order):
        if work < 0:
            return count
        work -= indptr[v + 1] - indptr[v]
        state[v] = _ROOT
        rank[v] = count
        for u in indices[indptr[v] : indptr[v + 1]]:
            if state[u] == _ABSENT:
                continue
            mine, my_side = _find(parent, state, as_int(v))
            theirs, their_side = _find(parent, state, as_int(u))
            if mine != theirs:
                later = mine if rank[mine] > rank[theirs] else theirs
                parent[later] = mine + theirs - later
                state[later] = _ACROSS if my_side == their_side else _ALONG
            elif my_side == their_side:
                return count
    return len(order)
