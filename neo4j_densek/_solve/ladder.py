"""Ceilings for small sizes, each proved from the one below.

If no s − 1 nodes weigh more than c, each member of an s-set of weight w has w − c inside it. When c
is tight, that leaves few nodes to search among. The ceilings hold for any set, connected or not, so
they are kept with the study, and serve every later community.
"""

import numpy as np

from .._budget import Budget
from .._graph.csr import Csr
from .._kernels.solve import plex
from .._structure.peeling import Peeling
from .._structure.problem import Problem
from . import exact
from .search import Search

_NEAR_CLIQUES = 128  # the largest size for an unweighted graph; `plex` has room for twice as many nodes
GENERAL = 24  # the largest size for which plain branch and bound is worth a step
_MOST_BRANCHING = 1_000_000_000  # work for one such step; beyond it, the relaxation does better
_IDLE = 2  # sizes in a row at which nothing was gained; the next ones are harder still
_SLACK = 1 + 4e-13  # with inexact sums, a search overlooks sets that are heavier by up to half of this


def applies(search: Search) -> bool:
    """Included nodes would make the ceilings hold only for the sets with them."""
    largest = GENERAL if search.csr.weighted else _NEAR_CLIQUES
    return search.problem.high <= largest and len(search.problem.include) == 0 and len(search.nodes) > 0


class Ladder:
    """`_reached[s]` is a weight that some s nodes have, so no ceiling can fall below it."""

    def __init__(self, search: Search, budget: Budget) -> None:
        self._search, self._peeled, self._budget = search, search.peeled, budget
        self._top = search.problem.high
        peeling = Peeling.of(search.csr.induced(search.nodes), budget.stop)
        self._best = search.nodes[peeling.order]
        self._reached = np.pad(peeling.totals, (0, self._top - len(self._best)), "edge")
        self._short = False  # of work, at some size
        self._work = 0  # for each size
        self._cores: dict[int, Csr] = {}

    def climb(self, work: int, gap: float) -> bool:
        """Lower each ceiling in turn, with `work` for each, until the gap is reached. Would more help?"""
        idle, self._short, self._work = 0, False, work
        for size in range(3, self._top + 1):
            if self._budget.expired or idle == _IDLE or self._search.loosest(gap) is None:
                break
            before = self._peeled.ceilings(size)[-2:]
            if before[1] > self._reached[size] * _SLACK**2:
                near_clique = not self._peeled.csr.weighted and 2 * (before[1] - before[0]) > size
                after = self._by_plexes(size, before[0], before[1], work) if near_clique else before[1]
                stuck = near_clique and 2 * (after - before[0]) > size
                if not stuck and after > self._reached[size] and size <= GENERAL:
                    after = min(after, self._by_branching(size, work))
                idle = 0 if after < before[1] or after <= self._reached[size] else idle + 1
                self._record(size, after)
        return self._short

    def _by_plexes(self, size: int, below: float, ceiling: float, work: int) -> float:
        """Rule out one weight after another. Each lets a member lack one more edge, and costs more."""
        peeling = self._peeled.peeling
        while ceiling > self._reached[size] and 2 * (least := int(ceiling - below)) > size:
            if least < size:
                count = min(
                    peeling.core_size(least), size + self._work // plex.SEED_WORK
                )  # all that it reaches
                if count not in self._cores:
                    self._cores[count] = peeling.csr.induced(peeling.order[:count])
                limits = (size, size - 1 - least, size * (size - 1) // 2 - int(ceiling))
                work, nodes = plex.near_clique(self._cores[count].arrays, *limits, work, self._budget.stop)
                if len(nodes):
                    self._reached[size] = ceiling
                    self._search.offer(peeling.order[nodes])
                self._short |= work <= 0
                if len(nodes) or work <= 0:
                    break
            ceiling -= 1
        return ceiling

    def _by_branching(self, size: int, work: int) -> float:
        search = Search.relaxed(self._peeled, Problem(size, size), self._budget)
        search.offer(self._best[:size])
        exact.finish_if_small(search, min(work, _MOST_BRANCHING) / exact.SHORT_WORK)
        self._short |= not search.proved and work < _MOST_BRANCHING
        self._search.offer(search.nodes)
        self._reached[size] = max(self._reached[size], search.weight)
        return search.ceiling(size) * (1 if search.csr.integral else _SLACK)

    def _record(self, size: int, ceiling: float) -> None:
        """Dropping its lightest node takes at most 2/s of an s-set's weight, which bounds larger sizes."""
        ceilings = self._peeled.ceilings(self._top)
        ceilings[size] = ceiling
        for above in range(size + 1, self._top + 1):
            whole = self._peeled.csr.integral
            scaled = ceilings[above - 1] * above
            ceilings[above] = min(
                ceilings[above], scaled // (above - 2) if whole else scaled / (above - 2) * _SLACK
            )
        self._peeled.proved = np.concatenate([ceilings, self._peeled.proved[len(ceilings) :]])
        self._search.tighten()
