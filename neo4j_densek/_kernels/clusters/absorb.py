"""Clusters that lean on better ones are dissolved, and loose nodes join the cluster that they lean on.

Here the graph's own weights count, not likeness: two quiet neighbours on the fringe of a large community are
more like each other than like its core, and still belong to it.
"""

from typing import NamedTuple

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, inline, kernel, prefetch, stopped, weight_at
from ..leads.draft import Limits, Ties, is_dense
from ..surprise.figures import LEFT

NOBODY = -1
_LEANING = 3 / 4  # of the pull inside a cluster, from which the pull of better ones dissolves it
_SHARE = 1 / 4  # of a node's weight, with which a cluster must pull it to take it in
_ROUNDS = 3  # of joining
_CLEARLY = 1 + 1e-9  # so that rounding, and thus the unit of the weights, decides nothing
_WEIGHT, _LINKS, _VOLUME, _EDGES = range(4)  # the columns for each cluster: the first two are to one node


class Assignment(NamedTuple):
    """Which cluster holds each node. The last cluster stands for none."""

    owners: Array
    clusters: Array  # a row for each cluster
    sizes: Array  # of each cluster, on each side
    closed: Array  # whether each cluster takes no more nodes
    volumes: Array  # the weight of each node's links, as a share of all
    met: Array  # the cluster at the far end of each link of one node


@inline
def _weigh(g: Ties, weights: Array, state: Assignment, v: int) -> float:
    """Give each cluster its weight and its links to v. Returns the weight of all v's links."""
    first = as_u64(g.indptr[v])
    total = 0.0
    for i in range(as_u64(g.indptr[v + 1]) - first):
        other = as_u32(state.owners[as_u32(g.indices[first + i])])
        state.met[i] = other
        state.clusters[other, _WEIGHT] += weight_at(weights, first + i)
        state.clusters[other, _LINKS] += 1
        total += weight_at(weights, first + i)
    return total


@inline
def _pull(state: Assignment, cluster: int, total: float) -> float:
    """The weight from a node to the cluster, beyond what chance gives."""
    return state.clusters[cluster, _WEIGHT] - total * state.clusters[cluster, _VOLUME]


@inline
def _best_host(
    g: Ties, limits: Limits, state: Assignment, v: int, total: float, below: int, least: int, many: int
) -> tuple[int, float, int]:
    """After `_weigh`, which it undoes: the cluster that pulls v most and has room, its pull and links.

    It ranks before `below`, and has at least `least` of v's links. The room is for `many` nodes like v.
    Without such a cluster, the pull is 0.
    """
    column = g.side[v] & 1
    host = host_links = 0
    best = 0.0
    for i in range(as_u64(g.indptr[v + 1] - g.indptr[v])):
        other = state.met[i]
        links = int(state.clusters[other, _LINKS])
        pull = _pull(state, other, total)
        state.clusters[other, _WEIGHT] = state.clusters[other, _LINKS] = 0
        if (pull > best * _CLEARLY) & (other < below) & (links >= least) and not state.closed[other]:
            mine = state.sizes[other, column] + many
            theirs = state.sizes[other, 1 - column]
            edges = int(state.clusters[other, _EDGES]) + links * many
            if mine + theirs <= limits.high and is_dense(
                edges, mine, theirs, g.side[v] >= LEFT, limits.edge_density
            ):
                host = other
                best = pull
                host_links = links
    return host, best, host_links


@inline
def _enter(g: Ties, state: Assignment, v: int, cluster: int) -> None:
    state.owners[v] = cluster
    state.clusters[cluster, _VOLUME] += state.volumes[v]
    state.sizes[cluster, g.side[v] & 1] += 1


@inline
def _leans(g: Ties, weights: Array, limits: Limits, state: Assignment, nodes: Array, cluster: int) -> bool:
    """Whether better clusters pull these members nearly as hard as their own. It counts their links too."""
    inside = outside = 0.0
    for v in nodes:
        prefetch(g.indices, g.indptr[v])
    for v in nodes:
        total = _weigh(g, weights, state, v)
        inside += _pull(state, cluster, total)
        state.clusters[cluster, _EDGES] += state.clusters[cluster, _LINKS] / 2
        outside += _best_host(g, limits, state, v, total, cluster, 1, len(nodes))[1]
    return outside > max(0.0, _LEANING * _CLEARLY * inside)


@kernel
def absorb(
    g: Ties,
    weights: Array,
    volumes: Array,
    limits: Limits,
    starts: Array,
    members: Array,
    closed: Array,
    stop: Array,
) -> Array:
    """For each node, the set in which it ends up, or NOBODY. The sets are disjoint, and the best is first.

    A set that is `closed` stays as it is. The members of a dissolved set join whichever pulls them most. Any
    other node needs two links and a share of its weight.
    """
    none = len(starts) - 1
    owners = np.full(len(volumes), none, np.int32)
    met = np.empty(len(volumes), np.uint32)
    state = Assignment(
        owners, np.zeros((none + 1, 4)), np.zeros((none + 1, 2), np.int32), closed, volumes, met
    )
    for cluster in range(none):
        for v in members[starts[cluster] : starts[cluster + 1]]:
            _enter(g, state, v, cluster)
    dissolved = np.zeros(len(owners), np.bool_)
    for cluster in range(none):
        if stopped(stop):
            break
        nodes = members[starts[cluster] : starts[cluster + 1]]
        if not closed[cluster] and _leans(g, weights, limits, state, nodes, cluster):
            for v in nodes:
                owners[v] = none
                dissolved[v] = True
    waiting = owners == none
    for _ in range(_ROUNDS):
        for v in range(len(owners)):
            least = 1 if dissolved[v] else 2
            if not waiting[v] or owners[v] != none or g.indptr[v + 1] - g.indptr[v] < least or stopped(stop):
                continue
            waiting[v] = False
            total = _weigh(g, weights, state, v)
            host, pull, links = _best_host(g, limits, state, v, total, none, least, 1)
            if pull > (0 if dissolved[v] else _SHARE * _CLEARLY * total):
                _enter(g, state, v, host)
                state.clusters[host, _EDGES] += links
                for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1])):
                    waiting[as_u32(g.indices[e])] = True
    for v in range(len(owners)):
        if owners[v] == none:
            owners[v] = NOBODY
    return owners
