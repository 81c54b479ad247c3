"""A cluster or a single node that leans on a better cluster becomes part of it."""

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, kernel, prefetch, stopped
from ..leads.draft import Limits, Ties, is_dense
from ..surprise.figures import LEFT

NOBODY = -1
_WEIGHT, _LINKS = range(2)  # from the set in hand to each cluster
_VOLUME, _EDGES, _SIDES = range(3)  # of each cluster; the last has an entry for each side


@kernel
def absorb(g: Ties, limits: Limits, starts: Array, members: Array, closed: Array, stop: Array) -> Array:
    """For each node, the set in which it ends up, or NOBODY. The sets are disjoint, and the best is first.

    Weights count beyond what chance gives. A set joins the better one to which it has the most, if that is
    more than it has inside. Then a node in no set joins the one that has two of its links and half of its
    weight. A set that is `closed` stays as it is.
    """
    count = len(starts) - 1
    owners = np.full(len(g.side), count, np.int32)  # `count` stands for none
    for i in range(count):
        for v in members[starts[i] : starts[i + 1]]:
            owners[v] = i
    loose = np.flatnonzero(owners == count).astype(np.int32)
    towards = np.zeros((count + 1, 2), np.int64)
    clusters = np.zeros((count + 1, 4), np.int64)
    met = np.empty(count + 2, np.int32)
    for i in range(count + len(loose)):
        if stopped(stop):
            break
        nodes = members[starts[i] : starts[i + 1]] if i < count else loose[i - count : i - count + 1]
        volume = right = reached = 0
        for v in nodes:
            prefetch(g.indices, g.indptr[v])
            prefetch(g.weights, g.indptr[v])
            volume += g.degrees[v]
            right += g.side[v] & 1
        for v in nodes:
            for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1])):
                other = as_u32(owners[as_u32(g.indices[e])])
                met[as_u32(reached)] = other
                reached += towards[other, _LINKS] == 0
                towards[other, _WEIGHT] += g.weights[e]
                towards[other, _LINKS] += 1
        left = len(nodes) - right
        share = volume / (2 * limits.m)
        edges = towards[i, _LINKS] // 2 if i < count else 0
        best = (towards[i, _WEIGHT] - share * volume) / 2 if i < count else volume * (1 - share) / 2
        host = min(i, count)
        links = 0
        for other in met[:reached]:
            pull = towards[other, _WEIGHT] - share * clusters[other, _VOLUME]
            between = towards[other, _LINKS]
            towards[other, _WEIGHT] = towards[other, _LINKS] = 0
            if (
                pull <= best
                or between < 2
                or other >= min(i, count)
                or closed[other]
                or (i < count and closed[i])
            ):
                continue
            all_left = left + clusters[other, _SIDES]
            all_right = right + clusters[other, _SIDES + 1]
            all_edges = edges + between + clusters[other, _EDGES]
            dense = is_dense(all_edges, all_left, all_right, g.side[nodes[0]] >= LEFT, limits.edge_density)
            if dense and all_left + all_right <= limits.high:
                best = pull
                host = other
                links = between
        clusters[host, _VOLUME] += volume
        clusters[host, _EDGES] += edges + links
        clusters[host, _SIDES] += left
        clusters[host, _SIDES + 1] += right
        for v in nodes:
            owners[v] = host
    for v in range(len(owners)):
        if owners[v] == count:
            owners[v] = NOBODY
    return owners
