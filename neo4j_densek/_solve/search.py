"""The state of one solve: the best set so far, and a proved ceiling on the weight at each size."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._budget import Budget
from .._graph.csr import NO_NODES, TOLERANCE
from .._kernels.jit import Array
from .._structure.peeled_graph import PeeledGraph
from .._structure.peeling import best_size
from .._structure.problem import Problem


class Search:
    """Heuristics only `offer` sets, which are checked and weighed here; proofs only lower ceilings."""

    def __init__(self, peeled: PeeledGraph, problem: Problem, budget: Budget) -> None:
        self.peeled, self.csr, self.problem, self.budget = peeled, peeled.csr, problem, budget
        self.nodes, self.weight = NO_NODES, 0.0
        self.starts: list[tuple[float, Array]] = []  # feasible sets met so far, with their densities
        self.sizes = np.arange(problem.low, problem.high + 1)
        self.ceilings = np.full(len(self.sizes), np.inf)
        self.highest = math.inf  # of the ceilings, as a density
        self.tighten()

    @classmethod
    def relaxed(cls, peeled: PeeledGraph, problem: Problem, budget: Budget) -> Search:
        """The search without connectivity, started from the peeling.

        A best set above the least size has no node lighter than its density, so it fits in that core.
        """
        peeling, low, high = peeled.peeling, problem.low, problem.high
        start = peeling.order[: best_size(peeling.totals, low, high)]
        reach = peeling.core_size(peeled.csr.weight_of(start) / len(start))
        high = max(len(start), min(high, reach))
        search = cls(peeled, replace(problem, high=high, connected=False), budget)
        search.offer(start)
        return search

    @property
    def density(self) -> float:
        return self.weight / len(self.nodes) if len(self.nodes) else -1.0

    @property
    def bound(self) -> float:
        return proved_bound(self.density, self.highest, self.csr.integral)

    @property
    def gap(self) -> float:
        return 1 - self.density / self.bound if self.bound else 0.0

    @property
    def proved(self) -> bool:
        return self.bound == self.density

    @property
    def over(self) -> bool:
        return self.proved or self.budget.expired

    def offer(self, nodes: Array) -> bool:
        """Keep the set if it is feasible and the densest so far; on a tie, if it is larger."""
        problem = self.problem
        if not problem.low <= len(nodes) <= problem.high:
            return False
        if len(problem.include) and not np.isin(problem.include, nodes).all():
            return False
        if problem.connected and not self.csr.is_connected(nodes):
            return False
        weight = self.csr.weight_of(nodes)
        density = weight / len(nodes)
        if all(density != other for other, _ in self.starts):
            self.starts.append((density, nodes))
        better = density > self.density
        if better or (density == self.density > 0 and len(nodes) > len(self.nodes)):
            self.nodes, self.weight = nodes, weight
        return better

    def offer_prefix(self, order: Array) -> None:
        """Offer the densest beginning of `order` that has an allowed size."""
        low, high = self.problem.low, min(self.problem.high, len(order))
        if low < high:
            high = best_size(self.csr.prefix_weights(order[:high]), low, high)
        self.offer(order[:high])

    def tighten(self) -> None:
        """Take up what the study has learnt."""
        self.cap(self.peeled.ceilings(self.problem.high)[self.problem.low :])

    def cap(self, ceilings: Array | float, first: int | None = None) -> None:
        """Record proved ceilings for consecutive sizes, from `first` or else the least."""
        values = np.atleast_1d(np.floor(ceilings) if self.csr.integral else ceilings)
        part = self.ceilings[0 if first is None else first - self.problem.low :][: len(values)]
        np.minimum(part, values[: len(part)], out=part)
        self.highest = float((self.ceilings / self.sizes).max())

    def cap_density(self, bound: float) -> None:
        """Record that no allowed set is denser than this."""
        self.cap(np.nextafter(bound * self.sizes, np.inf))

    def ceiling(self, size: int) -> float:
        return float(self.ceilings[size - self.problem.low])

    def to_beat(self, size: int, gap: float = 0.0) -> float:
        """Once no set of this size weighs more than this, the size is settled to within `gap`."""
        if not self.csr.integral:
            return self.density * size * max(1.0, (1 - 2 * TOLERANCE) / (1 - gap))
        level = int(self.weight) * size // len(self.nodes)
        return float(max(level, math.floor(self.density * size * (1 - TOLERANCE) / (1 - gap))))

    def loosest(self, gap: float = 0.0) -> int | None:
        """The size that most holds up the proof, or None when the gap is small enough."""
        size = int(self.sizes[np.argmax(self.ceilings / self.sizes)])
        return None if self.proved or self.ceiling(size) <= self.to_beat(size, gap) else size

    def unsettled(self, gap: float) -> Array:
        """The sizes whose ceiling leaves more than this gap."""
        return self.sizes[self.ceilings / self.sizes > self.density / (1 - gap) * (1 + 1e-15)]

    def show(self, stage: str) -> None:
        self.budget.progress(f"{stage}: density {self.density:.6g}, gap {self.gap:.2%}")


def proved_bound(density: float, ceiling: float, exact: bool) -> float:
    """The bound to report: the density itself once it meets the ceiling, else safely above that."""
    slack = 1.0 if exact else 1 + TOLERANCE
    return density if ceiling <= density * slack else ceiling * slack
