"""The `auto` portfolio: peel, bound, start from many places, swap, and stop once a bound is met."""

from dataclasses import replace

from .._budget import Budget
from .._graph.csr import NO_NODES, mask_of, positions
from .._kernels.jit import Array
from .._structure import connectivity
from .._structure.peeled_graph import PeeledGraph
from .._structure.problem import Problem
from . import exact, ladder, starts, swaps
from .result import Found
from .search import Search

_GLANCE = 0.1  # of a short branch and bound: enough for a tiny graph, which then needs no ladder
_RUNGS = 32  # sizes that the ladder may climb with so little work
_RUNG_WORK = 6_000_000  # array reads for each size of the ladder, when no proof was asked for


def solve(peeled: PeeledGraph, problem: Problem, budget: Budget, exhaustive: bool, share: float) -> Found:
    """The best set found. An exhaustive proof, or one for `max_gap`, gets `share` of the time left."""
    search = Search.relaxed(peeled, problem, budget)
    region = None
    if not problem.connected:
        _search_anywhere(search)
    elif not (search.proved and peeled.csr.is_connected(search.nodes)):
        region = _region(search, problem)
        if region is not None:
            peeled = peeled.part(region, budget.stop)
            earlier = tuple(positions(region, nodes) for nodes in problem.earlier)
            high = min(problem.high, len(region))
            problem = replace(problem, include=peeled.include, high=high, earlier=earlier)
        search = _search_connected(peeled, problem, budget)
    if search.weight == 0 and not search.proved:
        starts.from_heaviest_edge(search)
    search.cap_density(problem.bound)
    wanted = (exhaustive or problem.max_gap is not None) and search.bound >= problem.min_density
    if wanted and not search.over:
        from .proof import prove

        prove(search, budget.share(share), exhaustive)
    return Found(search.nodes if region is None else region[search.nodes], search.weight, search.bound)


def _region(loose: Search, problem: Problem) -> Array | None:
    """The nodes that a connected answer is confined to, if that rules out any that are dense."""
    csr, peeling = loose.csr, loose.peeled.peeling
    dense = peeling.order[: max(problem.low, peeling.core_size(loose.density))]
    if not len(problem.include) and (problem.low == 1 or connectivity.all_fit(csr, dense, problem.low)):
        return None
    region = connectivity.feasible_region(csr, problem)
    return None if mask_of(region, csr.n)[dense].all() else region


def _search_anywhere(search: Search, waves: int = 8) -> list[Array]:
    """Search without regard to connectivity. Returns the dense spots that it met."""
    spots: list[Array] = []
    # A clique would end the search before any cut is computed.
    spots_first = not search.csr.weighted and search.problem.high <= search.peeled.peeling.core[0] / 2
    if not search.over and not spots_first:
        starts.from_layers(search)
    if not search.over:
        spots = starts.dense_spots(search)
        starts.from_spots(search, spots)
    if not search.over and spots_first:
        starts.from_layers(search)
    starts.from_earlier(search)
    swaps.improve(search, spots, waves)
    if not search.over and search.problem.high <= _RUNGS and ladder.applies(search):
        exact.finish_if_small(search, _GLANCE)
        if not search.over:
            ladder.Ladder(search, search.budget).climb(_RUNG_WORK, 0.0)
    exact.finish_if_small(search)
    return spots


def _search_connected(peeled: PeeledGraph, problem: Problem, budget: Budget) -> Search:
    csr = peeled.csr
    base = connectivity.join(csr, problem.include, problem.high) if len(problem.include) else NO_NODES
    loose = Search.relaxed(peeled, problem, budget.share(0.6))
    spots = _search_anywhere(loose, waves=3)
    if loose.proved and csr.is_connected(loose.nodes):
        return loose
    search = Search(peeled, problem, budget)
    search.cap(loose.ceilings)
    search.cap_density(loose.bound)
    search.offer(connectivity.expand(csr, base if len(base) else peeled.peeling.order[:1], problem.low))
    search.offer(connectivity.densest_component(csr, loose.nodes, problem.low))
    for _, nodes in loose.starts:
        search.offer(nodes)
    if search.density < loose.density:
        starts.from_earlier(search)
        starts.from_links(search, loose.nodes, spots, base)
        swaps.improve(search, [*spots, loose.nodes[:5000]])
        exact.finish_if_small(search)
    return search
