"""Marking what groups have used up: their links while searching, and their nodes when choosing."""

import numpy as np

from ..graph.lookup import arcs_among
from ..graph.sparse import Arrays
from ..jit import Array, kernel


@kernel
def spend(g: Arrays, starts: Array, members: Array, inside: Array, spent: Array) -> None:
    """Mark the links within each set as spent. `inside` is all 0, before and after."""
    arcs = np.empty(len(members) + 1, np.int64)
    for i in range(len(starts) - 1):
        nodes = members[starts[i] : starts[i + 1]]
        for v in nodes:
            inside[v] = 1
        for v in nodes:
            for e in arcs[: arcs_among(g, v, nodes, inside, arcs)]:
                spent[e] = True
        for v in nodes:
            inside[v] = 0


@kernel
def take(starts: Array, members: Array, yielded: Array, taken: Array) -> Array:
    """Each set in turn takes its free nodes, if at least half are free. Returns which entries it got.

    It leaves the entries that are marked in `yielded` to later sets.
    """
    got = np.zeros(len(members), np.bool_)
    for i in range(len(starts) - 1):
        lost = 0
        for at in range(starts[i], starts[i + 1]):
            lost += taken[members[at]]
        if 2 * lost <= starts[i + 1] - starts[i]:
            for at in range(starts[i], starts[i + 1]):
                if not (yielded[at] or taken[members[at]]):
                    got[at] = taken[members[at]] = True
    return got
