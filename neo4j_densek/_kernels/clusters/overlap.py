"""The further clusters of each node: those in which it is nearly as much at home as their own members."""

import numpy as np

from ..jit import Array, kernel, stopped, weight_at
from ..leads.choose import with_room
from ..leads.draft import Limits, Ties, is_dense
from ..surprise.figures import LEFT
from .absorb import NOBODY

_WEIGHT_SHARE = 0.75 - 1e-9  # of what the mean member has inside
_LIKENESS_SHARE = 0.2  # of all that the guest has
_COMPLETE = 4  # links
_LINKS, _WEIGHT, _LIKENESS = range(3)


@kernel
def _inside(g: Ties, weights: Array, owners: Array, count: int) -> tuple[Array, Array]:
    """For each side of each cluster: its members, and their links and weight inside."""
    sizes = np.zeros((count, 2), np.int64)
    inside = np.zeros((count, 2, 2))
    for v, own in enumerate(owners):
        if own == NOBODY:
            continue
        column = g.side[v] & 1
        sizes[own, column] += 1
        for e in range(g.indptr[v], g.indptr[v + 1]):
            if owners[g.indices[e]] == own:
                inside[own, column, _LINKS] += 1
                inside[own, column, _WEIGHT] += weight_at(weights, e)
    return sizes, inside


@kernel
def guests(
    g: Ties, weights: Array, limits: Limits, owners: Array, count: int, stop: Array
) -> tuple[Array, Array]:
    """Pairs of a cluster and a node that also belongs to it. `owners` has each node's main cluster.

    A guest has two links into the cluster, and a share of the weight that the mean member of its side has
    there. It has a share of its own likeness there too, which keeps hubs out, or else is linked to every
    member that it can be: an author of many teams has little in each.
    """
    sizes, inside = _inside(g, weights, owners, count)
    admitted = np.zeros((count, 3), np.int64)  # guests on each side, and their links
    towards = np.zeros((count, 3))
    met = np.empty(count + 1, np.int32)
    hosts = np.empty(16, np.int32)
    nodes = np.empty(16, np.int32)
    found = 0
    for v, own in enumerate(owners):
        if stopped(stop):
            break
        reached = 0
        for e in range(g.indptr[v], g.indptr[v + 1]):
            host = owners[g.indices[e]]
            if host != NOBODY and host != own:
                met[reached] = host
                reached += towards[host, _LINKS] == 0
                towards[host, _LINKS] += 1
                towards[host, _WEIGHT] += weight_at(weights, e)
                towards[host, _LIKENESS] += g.weights[e]
        column = g.side[v] & 1
        two_sided = g.side[v] >= LEFT
        for host in met[:reached]:
            links = int(towards[host, _LINKS])
            weight = towards[host, _WEIGHT]
            likeness = towards[host, _LIKENESS]
            towards[host, _LINKS] = towards[host, _WEIGHT] = towards[host, _LIKENESS] = 0
            if links < 2:
                continue
            mean = inside[host, column, _WEIGHT] / max(1, sizes[host, column])
            complete = links >= _COMPLETE and links == sizes[host, column ^ two_sided]
            if weight < _WEIGHT_SHARE * mean or not (complete or likeness >= _LIKENESS_SHARE * g.degrees[v]):
                continue
            mine = sizes[host, column] + admitted[host, column] + 1
            theirs = sizes[host, 1 - column] + admitted[host, 1 - column]
            edges = int(inside[host, 0, _LINKS] + inside[host, 1, _LINKS]) // 2 + admitted[host, 2] + links
            if mine + theirs <= limits.high and is_dense(edges, mine, theirs, two_sided, limits.edge_density):
                admitted[host, column] += 1
                admitted[host, 2] += links
                hosts = with_room(hosts, found + 1)
                nodes = with_room(nodes, found + 1)
                hosts[found] = host
                nodes[found] = v
                found += 1
    return hosts[:found], nodes[:found]
