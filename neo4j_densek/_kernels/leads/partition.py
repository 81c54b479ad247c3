"""Partitions by the constant Potts model: a group gains its links' weight, and pays for each pair in it.

These are the moves of Blondel, Guillaume, Lambiotte and Lefebvre, "Fast unfolding of communities in large
networks". Whole groups move as single nodes do, so no smaller graph is built and a pass needs O(n) memory.
"""

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, kernel, prefetch, stopped
from .draft import Ties, tie_at

_SIZE, _WEIGHT = range(2)  # the columns for each group, side by side since they are read together
_AHEAD = 8  # members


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
    groups = np.zeros((len(labels), 2), np.float32)
    for v, label in enumerate(labels):
        groups[label, _SIZE] += np.inf if taken[v] else 1
    met = np.empty(len(g.indices), np.uint32)  # the group at the far end of each of the unit's links
    last = len(members) - 1
    for unit in range(len(starts) - 1):
        begin, end = starts[unit], starts[unit + 1]
        if begin == end or taken[members[begin]]:
            continue
        if stopped(stop):
            break
        count = as_u64(0)
        for at in range(begin, end):
            prefetch(g.indptr, members[as_u64(min(at + 2 * _AHEAD, last))])
            ahead = g.indptr[as_u32(members[as_u64(min(at + _AHEAD, last))])]
            prefetch(g.indices, ahead)
            prefetch(g.weights, ahead)
            v = as_u32(members[as_u64(at)])
            first = as_u64(g.indptr[v])
            degree = as_u64(g.indptr[v + 1]) - first
            for i in range(degree):
                label = as_u32(labels[as_u32(g.indices[first + i])])
                met[count + i] = label
                prefetch(groups, 2 * np.int64(label))
            for i in range(degree):
                groups[met[count + i], _WEIGHT] += np.float32(tie_at(g, first + i))
            count += degree
        own = as_u32(labels[members[begin]])
        size = np.float32(end - begin)
        price = np.float32(resolution) * size
        room = np.float32(most) - size
        groups[own, _SIZE] -= size
        best = (groups[own, _WEIGHT] if size == 1 else np.float32(0)) - price * groups[own, _SIZE]
        chosen = own
        groups[own, _WEIGHT] = 0
        if size > 1 and groups[own, _SIZE]:  # others have joined it, for links that it would take away
            best = np.float32(np.inf)
        for i in range(count):
            other = met[i]
            gain = groups[other, _WEIGHT] - price * groups[other, _SIZE]
            better = (gain > best) & (groups[other, _SIZE] <= room)
            best = gain if better else best
            chosen = other if better else chosen
            groups[other, _WEIGHT] = 0
        groups[chosen, _SIZE] += size
        for at in range(begin, end):
            labels[as_u32(members[at])] = chosen
