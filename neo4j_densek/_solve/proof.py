"""The work after the search, for `method="exact"`."""

from .._budget import Budget
from .exact import UNLIMITED, reduce
from .search import Search


def prove(search: Search, budget: Budget, exact: bool) -> None:
    gap = search.problem.max_gap or 0.0
    while exact and not budget.expired and (size := search.loosest(gap)) is not None:
        search.show("Branching")
        reduced = reduce(search, size, gap, budget.stop, deep=True)
        if reduced.exhaust(reduced.status, UNLIMITED, budget.stop):
            reduced.close()
