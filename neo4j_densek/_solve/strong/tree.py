"""Best-first branch and bound on the relaxation, for one size."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..._budget import Budget
from ..._graph.csr import TOLERANCE, as_nodes, largest
from ..._kernels.jit import Array
from ..._kernels.solve.branch import CANDIDATE, CHOSEN, OUT
from ..exact import Reduced
from .certificate import Certified
from .pool import Pool
from .relaxation import Relaxation
from .rounding import STARTS, search_from
from .schedule import Trend, certificates
from .threads import Mapper

_KEPT = 20_000_000  # matrix entries in the warm starts of open branches
_LEAF_WORK = 200_000_000  # for a branch that cannot be divided, where plain search is the last hope
_GLANCE_WORK = 500_000  # for any other: less than a few steps of the relaxation that it may save
_SETUP_WORK = 100  # what preparing a plain search costs, for each node
_STEP_WORK, _PAIR_WORK = 100_000, 10  # what a step costs in those units: in Python, and for each pair
_FIRST_ROUNDING = 100  # steps before the rankings are worth a search; the wait then doubles
_SHRUNK = 0.8  # with less than this part of its nodes still free, a smaller relaxation repays its setup


@dataclass
class _Branch:
    """The sets that agree with `status` on the pool, and take at most `spare` nodes from outside."""

    bound: float
    status: Array
    spare: int
    relaxation: Relaxation | None = None  # its own, or an ancestor's
    relaxed: Array = field(default_factory=lambda: np.zeros(0, bool))  # the nodes that were free in that


class Tree:
    """Every set that beats `reduced.beat` lies in an open branch, so their highest bound is a ceiling."""

    def __init__(self, reduced: Reduced, pool: Pool, budget: Budget, spread: Mapper) -> None:
        self._reduced, self._pool, self._budget, self._spread = reduced, pool, budget, spread
        self._search, size = reduced.search, reduced.size
        nodes = np.concatenate([pool.forced, pool.nodes])
        self._inside = replace(reduced, nodes=nodes, forced=np.arange(len(nodes)) < len(pool.forced))
        outside = np.arange(min(pool.others, size - len(pool.forced)) + 1)
        cheap = self._search.peeled.ceilings(size)[size - outside] + pool.load * outside
        spare = int(outside[cheap * (1 + TOLERANCE) > reduced.beat].max(initial=0))
        self._root = _Branch(self._search.ceiling(size), np.full(len(pool.nodes), CANDIDATE, np.int8), spare)
        self._open: list[tuple[float, int, _Branch]] = []
        self._numbers = itertools.count()
        self._stuck = -math.inf  # the highest bound of a branch that cannot be divided or searched
        self.work = 0  # in the units of `Reduced.exhaust`
        self._push(self._root)

    @property
    def alive(self) -> bool:
        """Whether more work could lower the ceiling."""
        return bool(self._open) and -self._open[0][0] > max(self._limit, self._stuck)

    @property
    def _limit(self) -> float:
        """A bound of at most this rules a branch out."""
        beat = self._inside.beat = self._reduced.raised()
        return math.nextafter(beat + 1, 0) if self._search.csr.integral else beat

    def advance(self) -> None:
        """Work on the root or, after that, for as long again as so far."""
        until, branch = 2 * self.work, None
        while self.alive and self.work <= until and not self._budget.expired:
            branch = heapq.heappop(self._open)[2]
            self._work_on(branch)
            self._record()
        if branch and self.alive and not self._budget.expired:
            self._round(branch)

    def _push(self, branch: _Branch) -> None:
        heapq.heappush(self._open, (-branch.bound, -next(self._numbers), branch))

    def _record(self, in_hand: float = -math.inf) -> None:
        waiting = -self._open[0][0] if self._open else -math.inf
        self._search.cap(max(self._reduced.raised(), waiting, in_hand, self._stuck), self._reduced.size)
        self._search.show("Proving" if len(self._open) == 0 else f"Branching ({len(self._open):,} open)")

    def _work_on(self, branch: _Branch) -> None:
        trend, stalled = Trend(patient=branch is self._root), False
        while not self._is_settled(branch):
            if stalled:
                return self._divide(branch)
            relaxation = self._relax(branch)
            p, due = relaxation.nodes, _FIRST_ROUNDING
            for certified in certificates(relaxation, self._budget):
                self._fix(branch, certified)
                self._record(branch.bound)
                if branch is self._root and branch.bound > self._limit and relaxation.steps >= due:
                    self._round(branch)
                    due = 2 * relaxation.steps
                stalled = trend.has_stalled(certified.bound, self._limit)
                if stalled or branch.bound <= self._limit or (branch.status == CANDIDATE).sum() < _SHRUNK * p:
                    break
            else:
                self._budget.stop[0] = 1  # too little time is left for another certificate
                return self._push(branch)
            self.work += relaxation.steps * (_STEP_WORK + _PAIR_WORK * p * p)

    def _is_settled(self, branch: _Branch) -> bool:
        """Whether the bound, or a short exhaustive search, leaves nothing for the relaxation to do."""
        free = int((branch.status == CANDIDATE).sum())
        left = self._reduced.size - len(self._pool.forced) - int((branch.status == CHOSEN).sum())
        if branch.bound <= self._limit or not 0 <= left <= free + branch.spare:
            return True
        is_leaf = left in (0, free + branch.spare) or free < 2
        if branch.spare and left:
            if not is_leaf:
                return False
            reduced, status = self._reduced, self._reduced.status.copy()
            order = np.argsort(reduced.nodes)
            status[order[np.searchsorted(reduced.nodes, self._pool.nodes, sorter=order)]] = branch.status
        else:
            reduced, status = self._inside, np.append(np.full(len(self._pool.forced), CHOSEN), branch.status)
        work = _LEAF_WORK if is_leaf else _GLANCE_WORK
        self.work += min(work, _SETUP_WORK * len(status) + _GLANCE_WORK)
        if reduced.exhaust(status.astype(np.int8), work, self._budget.stop):
            return True
        if is_leaf:
            self._stuck = max(self._stuck, branch.bound)
        return is_leaf

    def _relax(self, branch: _Branch) -> Relaxation:
        free, taken = branch.status == CANDIDATE, branch.status == CHOSEN
        model = self._pool.model(self._reduced.size, free, taken, branch.spare)
        if branch.relaxation is None:
            branch.relaxation = Relaxation(model, self._spread)
        else:
            branch.relaxation = branch.relaxation.fixed(model, free[branch.relaxed], taken[branch.relaxed])
        branch.relaxed = free
        return branch.relaxation

    def _fix(self, branch: _Branch, certified: Certified) -> None:
        """Take what the certificate proves: a lower bound, and nodes that a better set has or lacks."""
        limit, nodes = self._limit, np.flatnonzero(branch.relaxed)
        status = branch.status[nodes]
        needed = (certified.without_node <= limit) | (status == CHOSEN)
        barred = (certified.with_node <= limit) | (status == OUT)
        branch.bound = min(branch.bound, limit if (needed & barred).any() else certified.bound)
        branch.status[nodes[needed]], branch.status[nodes[barred]] = CHOSEN, OUT
        branch.spare = min(branch.spare, int(np.flatnonzero(certified.by_outside > limit).max(initial=0)))

    def _divide(self, branch: _Branch) -> None:
        assert branch.relaxation is not None
        self._round(branch, thorough=False)
        nodes, x = np.flatnonzero(branch.relaxed), branch.relaxation.rankings(1)[0]
        node = nodes[np.argmin(np.where(branch.status[nodes] == CANDIDATE, np.abs(x - 0.5), 2))]
        parent = branch if len(self._open) * len(nodes) ** 2 < _KEPT else self._root
        for choice in (OUT, CHOSEN):
            child = replace(parent, bound=branch.bound, status=branch.status.copy(), spare=branch.spare)
            child.status[node] = choice
            self._push(child)

    def _round(self, branch: _Branch, thorough: bool = True) -> None:
        if branch.relaxation is None:
            return
        pool = self._pool
        fixed = np.concatenate([pool.forced, pool.nodes[(branch.status == CHOSEN) & ~branch.relaxed]])
        count, nodes = self._reduced.size - len(fixed), pool.nodes[branch.relaxed]
        rankings = branch.relaxation.rankings(STARTS if thorough else 1)
        sets = [as_nodes(np.append(fixed, nodes[largest(ranking, count)])) for ranking in rankings]
        if thorough:
            search_from(self._search, sets)
        else:
            self._search.offer(sets[0])
