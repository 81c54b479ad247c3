"""Varied starting sets for the swap search."""

import math

import numpy as np

from .._graph.csr import NO_NODES, Csr, as_nodes, largest, mask_of
from .._kernels.jit import Array
from .._kernels.structure import grow
from .._structure.connectivity import expand
from .._structure.peeling import Peeling
from .search import Search

_SPOTS = 24


def from_layers(search: Search) -> None:
    """Offer whole layers, and peel inside the layer that a size limit cuts through."""
    peeled, problem, budget = search.peeled, search.problem, search.budget
    layers = peeled.layers
    capped = problem.high < peeled.peeling.core_size(search.density) and problem.high < search.csr.n
    stop = budget.share(0.5).stop if capped else budget.stop  # the search needs time as well
    peeled.cover(problem.low, problem.high, stop)
    if len(problem.include) and len(layers.nodes) < problem.high:
        layers.descend(search.density * (1 - 1e-9), stop)
    search.tighten()
    top = layers.nodes[: np.count_nonzero(layers.level == layers.level[:1])]
    if not (search.offer(top) and search.proved):
        search.offer_prefix(layers.order(max(problem.low, min(problem.high, len(layers.nodes)))))
    for size in sorted({problem.low, problem.high}):
        begin, end = layers.around(size)
        if search.over or not begin < size < end:
            continue
        nodes = layers.nodes[:end]
        part = search.csr.induced(nodes)
        for kept in sorted({begin, len(problem.include)}):
            search.offer_prefix(nodes[Peeling.of(part, budget.stop, part.nodes[:kept]).order])


def spot_densities(head: Csr, most: int, edges: int, stop: Array) -> tuple[Array, Array]:
    """Every node as a seed, and the density of its spot. `head` is numbered in peeling order."""
    stride = next(s for s in range(int(0.618 * head.n) + 1, 2 * head.n + 2) if math.gcd(s, head.n) == 1)
    seeds = as_nodes(np.arange(head.n) * stride % max(1, head.n))  # an even sample, should the work run out
    return seeds, grow.dense_spots(head.arrays, seeds, most, 30_000_000 + 8 * edges, stop)[0]


def dense_spots(search: Search) -> list[Array]:
    """Small dense neighbourhoods that hardly overlap, densest first, each with its best nodes first.

    Peeling follows the largest dense region and can miss a small tight one; this finds those.
    """
    peeling, stop, most = search.peeled.peeling, search.budget.stop, search.problem.high
    nodes = peeling.order[: peeling.core_size(search.density)]
    if len(nodes) == 0 or most > 2000:
        return []
    head = search.csr.induced(nodes)
    seeds, density = spot_densities(head, most, search.csr.m, stop)
    covered = np.zeros(head.n, np.bool_)
    spots = []
    for seed in seeds[largest(density, 40 * _SPOTS)]:
        if not covered[seed]:
            spot = grow.dense_spots(head.arrays, as_nodes([seed]), most, 1, stop)[1]
            if 2 * covered[spot].sum() < len(spot):
                spots.append(nodes[spot])
            covered[spot] = True
        if len(spots) == _SPOTS or search.budget.expired:
            break
    return spots


def grown(search: Search, start: Array) -> None:
    """Grow a set greedily, and offer its densest allowed size."""
    problem, peeling = search.problem, search.peeled.peeling
    size = min(problem.high, max(problem.low, 2 * len(start) + 16, 2 * len(search.nodes)))
    fallback = NO_NODES if problem.connected else peeling.order
    order = grow.grow(search.csr.arrays, start[:size], size, peeling.rank, fallback, search.budget.stop)
    search.offer_prefix(order)


def from_heaviest_edge(search: Search) -> None:
    """A last resort for when time ran out before any set with weight was met. It cannot be stopped."""
    csr, problem = search.csr, search.problem
    arc = int(np.argmax(csr.weights)) if csr.weighted else int(csr.indptr[np.argmax(csr.degrees)])
    ends = [np.searchsorted(csr.indptr, arc, "right") - 1, csr.indices[arc]] if csr.m else []
    start = as_nodes(np.union1d(problem.include, ends))
    nodes = expand(csr, start, max(problem.low, len(start)))
    search.offer(np.concatenate([nodes, csr.complement(nodes)[: max(0, problem.low - len(nodes))]]))


def from_spots(search: Search, spots: list[Array]) -> None:
    include = search.problem.include
    tries = max(2, 1500 // len(search.nodes))
    for spot in [NO_NODES] * (len(include) > 0) + spots[:tries]:
        if search.over:
            return
        grown(search, np.concatenate([include, spot[~np.isin(spot, include)]]))


def from_earlier(search: Search) -> None:
    """Offer the communities of a previous run as they are, and grown."""
    include = search.problem.include
    for nodes in search.problem.earlier:
        if len(nodes) and not search.over:
            search.offer(nodes)
            grown(search, np.concatenate([include, nodes[~np.isin(nodes, include)]]))


def from_links(search: Search, loose: Array, spots: list[Array], base: Array) -> None:
    """Join the parts of `loose`, the best disconnected set, by paths through dense nodes.

    `base` is a connected set that holds the included nodes.
    """
    csr, problem, peeling, stop = search.csr, search.problem, search.peeled.peeling, search.budget.stop
    inside = mask_of(peeling.order[: 8000 + 20 * len(loose)], csr.n)
    inside[np.concatenate([loose, base, *spots])] = True
    area = csr.nodes if len(base) else as_nodes(np.flatnonzero(inside))
    part = csr if len(area) == csr.n else csr.induced(area)
    enough = max(2 * search.density, 1e-300)  # a node of this level nearly pays for its place
    cost = 1.0 - 0.8 * np.minimum(enough, search.peeled.layers.loads()[area]) / enough
    labels = csr.components(loose)
    weights = np.bincount(labels, csr.weight_into(loose, loose))
    roots = [base] if len(base) else [loose[labels == label] for label in largest(weights, 2)]
    ranked = loose[Peeling.of(csr.induced(loose), stop).order]
    goals = [ranked[: math.ceil(share * len(ranked))] for share in (1.0, 0.85, 0.6)]
    routes = [(root, goal) for goal in goals for root in roots]
    routes += [(base if len(base) else spot[:1], spot) for spot in spots[: max(2, 600 // len(loose))]]
    grown(search, base if len(base) else peeling.order[:1])
    for root, goal in routes:
        if search.over:
            return
        wanted = mask_of(np.searchsorted(area, goal), part.n)
        start = as_nodes(np.searchsorted(area, root))
        joined = grow.link(part.arrays, start, wanted, np.where(wanted, 1e-3, cost), problem.high, stop)
        grown(search, area[joined])
