"""How well found groups match known ones, and how many disjoint cliques a graph gives."""

import heapq
from collections.abc import Collection, Sequence

import igraph
import numpy as np
from scipy import sparse

from neo4j_densek._kernels.jit import Array

Groups = Sequence[Collection[int]]


def f_measure(found: Groups, known: Groups) -> float:
    """The harmonic mean of two averages: each known group's best F1, and each found group's.

    Found groups of under three nodes are left out. The truth is incomplete, so the second average takes only
    those with at least half of their members in some known group.
    """
    found = [group for group in found if len(group) >= 3]
    if not found:
        return 0.0
    n = 1 + max(map(max, [*found, *known]))
    ours = _incidence(found, n)
    theirs = _incidence(known, n)
    shared = (ours @ theirs.T).tocoo()
    shared.data = 2 * shared.data / (ours.sum(axis=1)[shared.row] + theirs.sum(axis=1)[shared.col])
    judged = ours @ (theirs.sum(axis=0) > 0) >= ours.sum(axis=1) / 2
    recall = shared.max(axis=0).toarray().mean()
    precision = shared.max(axis=1).toarray().ravel()[judged].sum() / max(1, judged.sum())
    return float(2 * recall * precision / ((recall + precision) or 1))


def _incidence(groups: Groups, n: int) -> sparse.csr_array:
    members = np.concatenate([list(group) for group in groups])
    starts = np.cumsum([0, *map(len, groups)])
    return sparse.csr_array((np.ones(len(members)), members, starts), shape=(len(groups), n))


def greedy_cliques(links: Array, least: int) -> int:
    """How many cliques of at least that size there are, if a largest one is taken away again and again.

    Cliques are grown greedily from each node, since a social network has too many maximal ones to list.
    """
    neighbours = list(map(set, igraph.Graph(edges=links.tolist()).get_adjlist()))
    waiting = [(-len(near) - 1, v) for v, near in enumerate(neighbours)]
    heapq.heapify(waiting)
    count = 0
    while waiting:
        promised, v = heapq.heappop(waiting)
        clique = _clique_around(neighbours, v)
        if len(clique) < least:
            continue
        if len(clique) < -promised:
            heapq.heappush(waiting, (-len(clique), v))
            continue
        count += 1
        for member in clique:
            while neighbours[member]:
                neighbours[neighbours[member].pop()].discard(member)
    return count


def _clique_around(neighbours: list[set[int]], v: int) -> list[int]:
    clique = [v]
    near = neighbours[v]
    for u in sorted(near, key=lambda u: -len(neighbours[u] & neighbours[v])):
        if u in near:
            clique.append(u)
            near = near & neighbours[u]
    return clique
