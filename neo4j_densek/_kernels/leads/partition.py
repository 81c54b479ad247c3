"""Partitions by the constant Potts model: a group gains its links' weight, and pays for each pair in it.

These are the moves of Blondel, Guillaume, Lambiotte and Lefebvre, "Fast unfolding of communities in large
networks". Whole groups move as single nodes do, so no smaller graph is built and a pass needs O(n) memory.
"""

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, kernel, prefetch, stopped
from .draft import Ties, tie_at

_SIZE, _WEIGHT = range(2)  # the columns for each group, side by side since they are read together
_AHEAD = 12  # entries of a row


@kernel
def by_label(labels: Array) -> tuple[Array, Array]:
    """The nodes with label c are members[starts[c]:starts[c + 1]]. Labels are below their number."""
    starts, members = np.zeros(len(labels) + 2, np.int64), np.empty(len(labels), np.int32)
    for label in labels:
        starts[label + 2] += 1
    for label in range(len(labels)):
        starts[label + 2] += starts[label + 1]
    for v, label in enumerate(labels):
        members[starts[label + 1]] = v
        starts[label + 1] += 1
    return starts[:-1], members


@kernel
def move(
    g: Ties,
    starts: Array,
    members: Array,
    labels: Array,
    taken: Array,
    resolution: float,
    most: int,
    stop: Array,
) -> None:
    """Move each unit in turn to the neighbouring group where it gains most.

    Unit i is members[starts[i]:starts[i + 1]]: one node, or a group as it was before this pass. A pair costs
    `resolution`, and no group grows beyond `most` nodes. Nodes that are `taken` stay alone.
    """
    indptr, indices = g.indptr, g.indices
    groups = np.zeros((len(labels), 2), np.float32)
    met = np.empty(len(labels) + 1, np.int32)
    for v, label in enumerate(labels):
        groups[label, _SIZE] += np.inf if taken[v] else 1
    last = max(0, len(indices) - 1)
    for unit in range(len(starts) - 1):
        begin, end = starts[unit], starts[unit + 1]
        if begin == end or taken[members[begin]]:
            continue
        if stopped(stop):
            break
        own = labels[members[begin]]
        size = end - begin
        count = 0
        for at in range(begin, end):
            v = members[at]
            prefetch(indptr, members[min(at + 4, len(members) - 1)])
            prefetch(indices, indptr[members[min(at + 2, len(members) - 1)]])
            prefetch(g.weights, indptr[members[min(at + 2, len(members) - 1)]])
            for e in range(indptr[v], indptr[v + 1]):
                prefetch(labels, indices[as_u64(min(e + _AHEAD, last))])
                label = as_u32(labels[as_u32(indices[as_u64(e)])])
                met[as_u32(count)] = label
                count += groups[label, _WEIGHT] == 0
                groups[label, _WEIGHT] += np.float32(tie_at(g, as_u64(e)))
        groups[own, _SIZE] -= size
        best = (groups[own, _WEIGHT] if size == 1 else 0) - resolution * size * groups[own, _SIZE]
        chosen = own
        groups[own, _WEIGHT] = 0
        if size > 1 and groups[own, _SIZE]:  # others have joined it, for links that it would take away
            best = np.inf
        for i in range(count):
            other = as_u32(met[i])
            gain = groups[other, _WEIGHT] - resolution * size * groups[other, _SIZE]
            if gain > best and groups[other, _SIZE] + size <= most:
                best = gain
                chosen = other
            groups[other, _WEIGHT] = 0
        groups[chosen, _SIZE] += size
        for at in range(begin, end):
            labels[members[at]] = chosen
