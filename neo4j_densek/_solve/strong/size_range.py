"""One relaxation for all sizes up to a limit.

Pad a smaller set with imaginary outside nodes, each worth the density to beat. Then some set is
denser than that exactly when some padded set is heavier than padding alone.
"""

from dataclasses import replace

import numpy as np

from ..._budget import Budget
from ..._graph.csr import as_nodes, largest
from ..search import Search
from .pool import Pool
from .relaxation import Relaxation
from .rounding import STARTS, search_from
from .schedule import Trend, certificates
from .threads import Mapper

_AIM = 0.9  # of the gap: the bound only approaches the padding's worth, so that must lie inside the goal
_DEPTH = 0.9  # of the level, how far down the layers are found, so that the pool can end on one
_ROUND_UP = 1 + 1e-14  # covers the subtraction of the padding


def bound_sizes(search: Search, top: int, gap: float, budget: Budget, spread: Mapper) -> bool:
    """Lower the ceilings of the sizes up to `top`. False if this cannot settle them."""
    peeled, low = search.peeled, search.problem.low
    level, include = search.density / (1 - _AIM * gap), peeled.include
    sizes = np.arange(top + 1)
    # If the pool holds fewer than `least` of a set's nodes, the cheap bounds settle that set.
    least = int(sizes[(peeled.ceilings(top) > level * sizes) & (sizes >= len(include))].min(initial=top))
    if least < low or top == len(include):
        return False
    peeled.layers.descend(_DEPTH * level, budget.stop)
    pool = Pool.above(search, include, search.csr.complement(include), level, budget)
    pool, p = replace(pool, load=max(pool.load, level)), len(pool.nodes)
    if pool.load >= search.bound:  # nodes from outside alone would reach the ceilings
        return False
    if p < 2 or least >= p + len(include) or budget.expired:
        return False
    relaxation = Relaxation(pool.model(top, np.ones(p, np.bool_), np.zeros(p, np.bool_), top - least), spread)
    trend, padding = Trend(patient=True), top - sizes[low:]
    for certified in certificates(relaxation, budget):
        padded = np.full(top + 1, pool.load * top)
        padded[: len(certified.by_outside)] = certified.by_outside
        padded = np.maximum.accumulate(padded[::-1])[::-1]  # real outside nodes come on top of the padding
        search.cap(padded[padding] * _ROUND_UP - pool.load * padding)
        search.show("Proving")
        if not (search.unsettled(gap) <= top).any() or trend.has_stalled(certified.bound, level * top):
            break
    rankings = [pool.nodes[largest(ranking, top - len(include))] for ranking in relaxation.rankings(STARTS)]
    search_from(search, [as_nodes(np.append(include, nodes)) for nodes in rankings])
    return True
