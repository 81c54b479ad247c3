"""The work after the search, for `max_gap` and `method="exact"`."""

from .._budget import Budget
from .._kernels.jit import Array
from .exact import UNLIMITED, reduce
from .search import Search
from .strong import window
from .strong.pool import Pool
from .strong.threads import Mapper, spreading
from .strong.tree import Tree

FIRST_WORK = 30_000_000  # of plain branch and bound, before any relaxation


def prove(search: Search, budget: Budget, exact: bool) -> None:
    """Go on until the gap is small enough or the time is up. If neither must happen, until bounds stall."""
    gap, tried = search.problem.max_gap or 0.0, set()
    with spreading(budget.threads) as spread:
        _thin_out_sizes(search, gap, budget, spread)
        while not budget.expired and (size := search.loosest(gap)) is not None:
            if size in tried and not (exact or budget.timed):
                return
            # The other sizes hold up the gap too, so each has a turn before one may take all the time.
            last = size in tried or len(search.unsettled(gap)) == 1
            persist = last and (exact or budget.timed)
            _settle(search, size, gap, budget.share(1.0 if last else 0.3), spread, persist)
            tried.add(size)
            if last and budget.timed and search.loosest(gap) == size:
                return


def _thin_out_sizes(search: Search, gap: float, budget: Budget, spread: Mapper) -> None:
    """Bound a range as a whole, lowering its top until the sizes that are left below it are few."""
    sizes = search.unsettled(gap)
    while len(sizes) > 2 and not budget.expired:
        top = int(sizes[-1])
        if not window.bound_sizes(search, top, gap, budget.share(0.8), spread):
            return
        sizes = search.unsettled(gap)
        sizes = sizes[sizes < top - top // 10]


def _settle(search: Search, size: int, gap: float, budget: Budget, spread: Mapper, persist: bool) -> None:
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
    tree = Tree(reduced, pool, budget, spread) if len(pool.nodes) else None
    while tree and tree.alive and not budget.expired:
        excess = search.ceiling(size) - reduced.raised()
        branching = tree.work > 0
        tree.advance()
        left = search.ceiling(size) - reduced.raised()
        if left <= 0:
            return
        if reduced.exhaust(reduced.status, tree.work // 8, stop):
            return reduced.close()
        if branching and left > 0.8 * excess and not persist:
            return
    if persist and search.ceiling(size) > reduced.raised():
        search.show("Branching")
        if reduced.exhaust(reduced.status, UNLIMITED, stop):
            reduced.close()


def _pool_level(search: Search, size: int, beat: float, stop: Array) -> float:
    """A level below which a node is worth less than any that a good set would give up for it."""
    layers = search.study.layers
    layers.cover(size, stop)
    level = min(beat / size, float(layers.loads()[layers.order(size)[-1]]))
    weakest = float(search.csr.weight_into(search.nodes, search.nodes).min())
    level = min(level, max(weakest, 0.85 * level)) * (1 - 1e-6)
    layers.descend((0.5 if search.study.peeling.core_size(level) < 2000 else 0.9) * level, stop)
    return level
