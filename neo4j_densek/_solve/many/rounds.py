"""Take the best set, remove it and repeat: which kind of round finds each one, and what it passes on."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._budget import Budget
from ..._graph.csr import NO_NODES, TOLERANCE, positions
from ..._structure.peeled_graph import PeeledGraph
from ..._structure.problem import Problem
from ..earlier import Earlier
from ..result import Found
from . import quick
from .remainder import Head, Remainder

FEW = 5  # communities; so few can each have the full search, which then takes about a second in all
_FALL = 0.8  # a head for a full search reaches down to this part of the last density
_CLOSE = 0.97  # with no size limit, it reaches down to this part of the highest score
_CROWD, _AHEAD = 50, 0.9  # in a core so many times larger than the set, scores are found this far down

Solve = Callable[
    [PeeledGraph, Problem, float], Found
]  # the full search, with its share of the time for proofs


class Rounds:
    """The first round is always a full search. In a long list, the others are quick where they can be."""

    def __init__(
        self, peeled: PeeledGraph, problem: Problem, auto: bool, count: int, solve: Solve, budget: Budget
    ) -> None:
        self._problem = problem = replace(problem, high=min(problem.high, max(peeled.csr.n, problem.low)))
        self.long, self._solve, self._budget = auto and count > FEW, solve, budget
        self._any_size = auto and problem.low == 1 and problem.high >= peeled.csr.n
        self._remainder = Remainder(peeled, problem.low, problem.high)
        self._earlier = Earlier(peeled.csr, problem)
        self._quick: quick.Quick | None = None
        self._last: Found | None = None

    @property
    def exhausted(self) -> bool:
        return self._remainder.count < self._problem.low

    def find(self, share: float) -> Found:
        """The next community. Raises InfeasibleError if there is none."""
        problem, remainder = self._problem, self._remainder
        found = self._quick.find() if self._quick else None
        if found and (problem.max_gap is None or found.density >= (1 - problem.max_gap) * found.bound):
            return found
        if self._any_size and self._last and not found:
            return self._by_layers(share)
        if self.long and self._last and problem.low == 1:
            return self._in_head(found or self._last, found, share)
        return self._in_full(remainder.whole(self._budget.stop), found, share)

    def remove(self, found: Found) -> None:
        problem, remainder = self._problem, self._remainder
        if (self.long or self._any_size) and self._last is None:
            self._begin()
        if self._quick:
            self._quick.note(found)
        remainder.remove(found.nodes)
        self._earlier.remove(found.nodes)
        self._problem, self._last = replace(problem, include=NO_NODES), found

    def _begin(self) -> None:
        """Keep what the first round has learnt, unless included nodes have bent it."""
        problem, remainder = self._problem, self._remainder
        if not len(problem.include):
            remainder.learn(remainder.whole(self._budget.stop))
        if self.long and problem.high <= quick.LARGEST and (problem.connected or problem.low == 1):
            self._quick = quick.Quick(
                remainder, replace(problem, include=NO_NODES), self._earlier, self._budget
            )

    def _by_layers(self, share: float) -> Found:
        """With no size limit the next set is the top layer, so it lies among the highest carried scores.

        If it has sunk below those, it still gives a floor above which the true one must lie.
        """
        remainder, stop = self._remainder, self._budget.stop
        floor = _CLOSE * float(remainder.level.max())
        while True:
            nodes = remainder.above(floor)
            head = (
                remainder.head(nodes, floor, stop)
                if 2 * len(nodes) < remainder.count
                else remainder.whole(stop)
            )
            found = self._in_full(head, None, share)
            settled = found.density > head.floor or head.floor == 0
            if settled and head.peeled.peeling.core_size(found.density) > _CROWD * len(found.nodes):
                head.peeled.layers.descend(max(head.floor, _AHEAD * found.density), stop)
            remainder.learn(head)
            if settled:
                return found
            floor = 0.0 if stop[0] else _CLOSE * found.density

    def _in_head(self, guide: Found, start: Found | None, share: float) -> Found:
        """With no least size, a set that is denser than a head's floor is best sought in that head."""
        remainder, stop = self._remainder, self._budget.stop
        floor = _FALL * guide.density
        nodes = remainder.above(floor)
        if len(nodes):
            head = remainder.head(nodes if start is None else np.union1d(nodes, start.nodes), floor, stop)
            found = self._in_full(head, start, share)
            remainder.learn(head)
            if found.density > floor:
                return found
        head = remainder.whole(stop)
        found = self._in_full(head, start, share)
        remainder.learn(head)
        return found

    def _in_full(self, head: Head, start: Found | None, share: float) -> Found:
        """The full search. Its bound holds for every later round, unless it had nodes to include."""
        problem, remainder = self._problem, self._remainder
        starts = self._earlier.starts(head.nodes) + ((positions(head.nodes, start.nodes),) if start else ())
        slack = 1.0 if remainder.csr.integral else 1 + TOLERANCE  # a proof may be short by that much
        found = self._solve(
            head.peeled, replace(problem, earlier=starts, bound=remainder.bound * slack), share
        )
        found = self._earlier.or_better(found._replace(nodes=head.nodes[found.nodes]))
        if start and start.density > found.density:
            found = start._replace(bound=max(found.bound, start.density))
        if not len(problem.include):
            remainder.bound = min(remainder.bound, max(found.bound * slack, head.floor))
        return found
