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

Solve = Callable[
    [PeeledGraph, Problem, float], Found
]  # the full search, with its share of the time for proofs


class Rounds:
    """The first round is always a full search. In a long list, the others are quick where they can be."""

    def __init__(
        self, peeled: PeeledGraph, problem: Problem, long: bool, solve: Solve, budget: Budget
    ) -> None:
        self._problem = problem = replace(problem, high=min(problem.high, max(peeled.csr.n, problem.low)))
        self._long, self._solve, self._budget = long, solve, budget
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
        if self._long and self._last and problem.low == 1:
            return self._in_head(found or self._last, found, share)
        return self._in_full(remainder.whole(self._budget.stop), found, share)

    def remove(self, found: Found) -> None:
        problem, remainder = self._problem, self._remainder
        if self._long and self._last is None:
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
        if problem.high <= quick.LARGEST and (problem.connected or problem.low == 1):
            self._quick = quick.Quick(
                remainder, replace(problem, include=NO_NODES), self._earlier, self._budget
            )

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
