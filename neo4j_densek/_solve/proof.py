"""The work after the search, for `max_gap` and `method="exact"`."""

from .._budget import Budget
from .._kernels.jit import Array
from . import ladder
from .exact import UNLIMITED, reduce
from .search import Search
from .strong import size_range
from .strong.pool import Pool, room
from .strong.threads import Mapper, spreading
from .strong.tree import Tree

FIRST_WORK = 30_000_000  # of plain branch and bound, before any relaxation; and of the ladder's first pass
_STALLED = 0.8  # more work that leaves this part of the excess has stopped paying

_NEAR_CLIQUE = 0.7  # of all pairs; in a sparser set, members lack too many edges for the ladder
_PASS = 5  # times the work of the ladder's last pass: about what one more missing edge at a node costs
_COSTLY_POOL = 500  # nodes; a smaller relaxation takes seconds, so the ladder must pay at once
_PATIENCE = 500_000_000  # otherwise it may gain nothing up to this work, as it must first pass the cliques

_RANGE_SHARE = 0.8  # of the time, for a range as a whole; the rest is for the sizes that stay open
_FEW_SIZES = 2  # are cheaper one by one than as a range
_TOP_SIZES = 10  # a range's relaxation is tight for its top tenth, so the next one begins below that
_FIRST_TURN = 0.3  # of the time, for a size while others wait
_PLAIN_SHARE = 8  # the relaxation does this many times the work of plain branching, which seldom wins

_LOWEST_LEVEL = 0.85  # of the density: one weak member must not pull thousands of nodes into the pool
_SMALL_CORE = 2000  # nodes whose layers cost nothing; there we go deep, to lower the load outside the pool
_DEEP, _SHALLOW = 0.5, 0.9  # of the pool's level, how far down the layers are found
_BELOW = 1 - 1e-6  # keeps a layer that lies exactly at the level in the pool


def prove(search: Search, budget: Budget, exact: bool) -> None:
    """Go on until the gap is small enough or the time is up. If neither must happen, until bounds stall."""
    gap, tried = search.problem.max_gap or 0.0, set()
    _climb(search, gap, budget)
    with spreading(budget.threads) as spread:
        _thin_out_sizes(search, gap, budget, spread)
        while not budget.expired and (size := search.loosest(gap)) is not None:
            if size in tried and not (exact or budget.timed):
                return
            # The other sizes hold up the gap too, so each has a turn before one may take all the time.
            last = size in tried or len(search.unsettled(gap)) == 1
            persist = last and (exact or budget.timed)
            _settle(search, size, gap, budget.share(1.0 if last else _FIRST_TURN), spread, persist, exact)
            tried.add(size)
            if last and budget.timed and search.loosest(gap) == size:
                return


def _climb(search: Search, gap: float, budget: Budget) -> None:
    """Passes of the ladder with ever more work, while they pay or the relaxation has no time to."""
    size = len(search.nodes)
    sparse = search.problem.high > ladder.GENERAL and search.weight < _NEAR_CLIQUE * size * (size - 1) / 2
    if not ladder.applies(search) or sparse or search.loosest(gap) is None:
        return
    search.peeled.layers.descend(search.density, budget.stop)
    pool = int((search.peeled.layers.level > search.density).sum())
    steps, work = ladder.Ladder(search, budget), FIRST_WORK
    while not budget.expired and search.loosest(gap) is not None:
        search.show("Proving")
        before, goal = search.bound, search.density / (1 - gap)
        if not steps.climb(work, gap):
            return
        paid = search.bound - search.density / (1 - gap) <= _STALLED * (before - goal)
        waiting = search.bound == before and pool > _COSTLY_POOL and work < _PATIENCE
        alone = budget.timed and pool > room(budget)[0]
        if not (paid or alone or waiting):
            return
        work = min(UNLIMITED, _PASS * max(work, 1))


def _thin_out_sizes(search: Search, gap: float, budget: Budget, spread: Mapper) -> None:
    """Bound a range as a whole, lowering its top until the sizes that are left below it are few."""
    sizes = search.unsettled(gap)
    while len(sizes) > _FEW_SIZES and not budget.expired:
        top = int(sizes[-1])
        if not size_range.bound_sizes(search, top, gap, budget.share(_RANGE_SHARE), spread):
            return
        sizes = search.unsettled(gap)
        sizes = sizes[sizes < top - top // _TOP_SIZES]


def _settle(
    search: Search, size: int, gap: float, budget: Budget, spread: Mapper, persist: bool, exact: bool
) -> None:
    """Plain branch and bound is best near cliques and the relaxation elsewhere, so they take turns."""
    stop = budget.stop
    search.show("Proving")
    reduced = reduce(search, size, gap, stop, deep=True)
    if reduced.exhaust(reduced.status, FIRST_WORK, stop):
        return reduced.close()
    level = _pool_level(search, size, reduced.beat, stop)
    if budget.expired:
        return
    search.tighten()
    reduced = reduce(search, size, gap, stop, deep=False)
    pool = Pool.above(search, reduced.nodes[reduced.forced], reduced.nodes[~reduced.forced], level, budget)
    if pool.cut_short and pool.load * size >= search.ceiling(size) and not exact:
        return  # the nodes outside alone would reach the ceiling, so the time is better spent elsewhere
    tree = Tree(reduced, pool, budget, spread) if len(pool.nodes) else None
    while tree and tree.alive and not budget.expired:
        excess = search.ceiling(size) - reduced.raised()
        branching = tree.work > 0
        tree.advance()
        left = search.ceiling(size) - reduced.raised()
        if left <= 0:
            return
        if reduced.exhaust(reduced.status, tree.work // _PLAIN_SHARE, stop):
            return reduced.close()
        if branching and left > _STALLED * excess and not persist:
            return
    if persist and search.ceiling(size) > reduced.raised():
        search.show("Branching")
        if reduced.exhaust(reduced.status, UNLIMITED, stop):
            reduced.close()


def _pool_level(search: Search, size: int, beat: float, stop: Array) -> float:
    """A level below which a node is worth less than any that a good set would give up for it."""
    layers = search.peeled.layers
    layers.cover(size, stop)
    level = min(beat / size, float(layers.loads()[layers.order(size)[-1]]))
    weakest = float(search.csr.weight_into(search.nodes, search.nodes).min())
    level = min(level, max(weakest, _LOWEST_LEVEL * level)) * _BELOW
    layers.descend(
        (_DEEP if search.peeled.peeling.core_size(level) < _SMALL_CORE else _SHALLOW) * level, stop
    )
    return level
