"""A round that costs milliseconds: take the best candidate, improve it, and renew the bound if that may pay.

All effort is counted, never timed, and depends on a round's number but not on how many are to follow.
"""

from dataclasses import replace

import numpy as np

from ..._budget import Budget
from ..._graph.csr import positions
from ..._structure.connectivity import densest_component
from ..._structure.problem import Problem
from .. import exact, starts
from ..earlier import Earlier
from ..result import Found
from ..search import Search
from .candidates import Candidate, CandidateQueue
from .local import Local
from .remainder import Remainder

LARGEST = 200  # nodes in a community; growth and swaps alone lose too much on larger ones

_FALL = 0.8  # a sweep serves until the density has fallen to this part of what it was
_SPOTS = 60  # grown by the first sweep; later ones add two for each round so far, so sweeps become rare
_EMPTY_SWEEPS = 3  # each goes to half the floor of the last, and then one takes the whole remainder
_WORTH_LAYERS = 1.5  # with scores further above the density, the lower layers will prove nothing
_LAYERED = 200_000  # edges; in a larger head they cost more than all the rounds that they serve

_NEAR = 200  # outsiders in the search around a round's answer
_WORK = 60_000  # array reads in it, at an effort of 1 and no gap
_LOOSE = 4  # times the gap, that much more again: a loose bound marks a region where swaps find more
_PADDED = 3  # times the work when there is a least size, as sets must then be joined by paths
_LEADERS = 15  # candidates that such a set may be joined with

_CREDIT = 25_000  # arcs of heads that a round may spend on bounds, at an effort of 1
_OVERHEAD = 5000  # what the smallest head costs, in arcs
_REACH = 0.8  # far above the density, one renewal lowers the bound to no less than this part of it
_PADDING = 0.6  # the floor for a least size, against the weakest member: far below any useful node
_IN_THE_WAY = 0.97  # only the loss of a node whose level is this near the bound can lower it
_BRANCH_GAP = 0.1  # a short branch and bound closes no larger gap
_BRANCH_EFFORT = (0.02, 0.2)  # it gets more while it succeeds, and less while it fails
_SETTLED = 0.1  # its part of that for an earlier set, on which a previous run has spent the whole


class Quick:
    """Rounds for sets of at most `LARGEST` nodes that are connected, or have no least size."""

    def __init__(self, remainder: Remainder, problem: Problem, earlier: Earlier, budget: Budget) -> None:
        self._remainder, self._problem, self._earlier, self._budget = remainder, problem, earlier, budget
        self._local = Local(remainder, problem, budget.stop)
        self._queue = CandidateQueue(remainder, self._local, budget.stop)
        self._degrees = remainder.csr.degrees
        self._rounds = self._sweep_at = 0
        self._last = self._floor = np.inf
        self._credit, self._branching, self._stale = 0.0, _BRANCH_EFFORT[1], True
        for nodes, density in earlier.each():
            if density is None:
                self._queue.grow(nodes)
            else:
                self._queue.add(Candidate(nodes, density, earlier=True))

    def note(self, found: Found) -> None:
        """Call this with each community, before the remainder loses it."""
        highest = self._remainder.level[found.nodes].max()
        self._stale |= found.bound == found.density or highest >= _IN_THE_WAY * self._remainder.bound
        self._local.remove(found.nodes)
        self._rounds += 1
        self._last = found.density

    def find(self) -> Found | None:
        """The next community, or None if no candidate is left, which does not prove that none exists."""
        top = self._best()
        if top is None:
            return None
        effort = min(4.0, 10 / (self._rounds + 1) ** 0.5)  # 1 at the hundredth, as leaders matter most
        self._credit += _CREDIT * effort
        found = self._remainder.found(top.nodes)
        if not top.earlier:
            found = self._improved(found, effort)
        if found.bound > found.density and self._stale and self._credit > 0:
            found = self._bounded(found, effort * (_SETTLED if top.earlier else 1))
        kept = self._earlier.or_better(found)
        if kept is not found:
            return kept
        thrifty = self._remainder.found(self._local.thrifty(found.nodes, found.weight))
        return thrifty if thrifty.density >= found.density else found

    def _best(self) -> Candidate | None:
        top, empty = self._queue.best(), 0
        while top is None or top.density < self._floor or self._rounds >= self._sweep_at:
            if empty > _EMPTY_SWEEPS or self._budget.expired:
                break
            self._sweep(top.density if top else 0.0 if empty == _EMPTY_SWEEPS else self._last / 2**empty)
            top = self._queue.best()
            empty += top is None
        return top

    def _sweep(self, density: float) -> None:
        """Study all that can matter until the density has fallen a little, and find candidates in it."""
        remainder, stop = self._remainder, self._budget.stop
        self._floor, self._sweep_at = _FALL * density, _SPOTS // 2 + 2 * self._rounds
        nodes = remainder.above(self._floor)
        if len(nodes) == 0:
            return
        head = remainder.head(nodes, self._floor, stop)
        head.peeled.cover(1, self._problem.high, stop)
        if head.peeled.layers.floor < _WORTH_LAYERS * density and head.peeled.csr.m <= _LAYERED:
            head.peeled.layers.descend(self._floor, stop)
        remainder.learn(head)
        self._queue.sweep(head, self._problem.high, _SPOTS + 2 * self._rounds)

    def _improved(self, found: Found, effort: float) -> Found:
        """Search around the set, and around each better one."""
        padded, before = self._problem.low > 1, 0.0
        extra = self._queue.leaders(_LEADERS if padded else 0)
        while found.bound > found.density > before * (1 + 1e-9):
            before = found.density
            work = _WORK * effort * (1 + _LOOSE * (1 - before / found.bound)) * (_PADDED if padded else 1)
            found = self._remainder.found(self._local.improved(found.nodes, _NEAR, int(work), extra)[0])
        return found

    def _bounded(self, found: Found, effort: float) -> Found:
        """Renew the bound on the smallest head that can lower it. A better set may turn up there."""
        remainder, problem = self._remainder, self._problem
        floor = min(found.density, float(remainder.csr.weight_into(found.nodes, found.nodes).min()))
        if problem.low > 1:
            floor *= _PADDING
        elif floor < _REACH**2 * remainder.bound:
            floor = _REACH * remainder.bound
        nodes = np.union1d(remainder.above(floor), found.nodes)
        self._credit -= self._degrees[nodes].sum() + _OVERHEAD
        head, self._stale = remainder.head(nodes, floor, self._budget.stop), False
        search = Search.relaxed(
            head.peeled, replace(problem, high=min(problem.high, len(nodes))), self._budget
        )
        search.offer(positions(nodes, found.nodes))
        if not search.over:
            starts.from_layers(search)
        if not search.over and search.gap < _BRANCH_GAP:
            exact.finish_if_small(search, self._branching * effort)
            self._branching = float(np.clip(self._branching * (4 if search.proved else 0.5), *_BRANCH_EFFORT))
        remainder.learn(head, search)
        found = remainder.found(found.nodes)
        if search.density <= found.density:
            return found
        other = remainder.found(nodes[densest_component(search.csr, search.nodes, problem.low)])
        return other if len(other.nodes) >= problem.low and other.density > found.density else found
