"""Running the kernels that grow groups, on threads. The work is cut up so that threads change no result."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._budget import Budget
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import rings
from .._kernels.surprise.group import SearchGraph
from .._kernels.surprise.scoring import GrowthRules
from .chance import Chance, naming_costs

T = TypeVar("T")
_LEAST_TASK = 20_000  # links; less is done sooner than it is handed to a thread
_TASKS_PER_THREAD = 4
_NEIGHBOURS_PER_MEMBER = 128  # room in a group's hash table, which should stay in the cache


class Rated(NamedTuple):
    """Groups, each with its worth (see `_kernels.surprise.scoring`) and its suspicion."""

    sets: Sets
    worth: Array
    suspicion: Array

    @classmethod
    def joined(cls, parts: Sequence[Rated]) -> Rated:
        worth = np.concatenate([[], *(part.worth for part in parts)])
        suspicion = np.concatenate([[], *(part.suspicion for part in parts)])
        return cls(Sets.joined([part.sets for part in parts]), worth, suspicion)

    def only(self, chosen: Array) -> Rated:
        return Rated(self.sets[chosen], self.worth[chosen], self.suspicion[chosen])


def suspicion(sizes: Array, links: Array, closure: Array, surprise: Array) -> Array:
    """Its links over those that its surroundings explain, times its surprise per member, over √size.

    Surprise alone puts slices of large natural communities first. Their closure is high, since the members
    share their other neighbours too. A ring of strangers has almost none, and nor has one that stands apart.
    Half a link is added to it, since a small group may share no neighbour by luck.
    """
    return links / (closure + 0.5) * np.maximum(surprise, 0) / sizes**1.5


@dataclass(frozen=True)
class Grower:
    chance: Chance
    graph: SearchGraph
    rules: GrowthRules
    budget: Budget
    pool: Executor

    @classmethod
    def of(cls, chance: Chance, low: int, high: int, bar: float, budget: Budget, pool: Executor) -> Grower:
        """For groups of `low` to `high` nodes, whose worth is above 0 when their surprise is above `bar`."""
        csr, costs = chance.csr, naming_costs(chance.n, high + 1) + bar
        around = min(csr.n, _NEIGHBOURS_PER_MEMBER * max(high, 100))
        bits = 1 + math.ceil(math.log2(max(around, high) + 2))
        rules = GrowthRules(low, high, max(1, chance.m), costs, 0, rings.EXPLORE, bits)
        spent, taken = np.zeros(len(csr.indices), np.bool_), np.zeros(csr.n, np.bool_)
        return cls(
            chance, SearchGraph(csr.arrays, chance.degrees, chance.side, spent, taken), rules, budget, pool
        )

    @property
    def bar(self) -> float:
        return float(self.rules.costs[0])

    def with_rules(self, **changes: Any) -> Grower:
        return replace(self, rules=self.rules._replace(**changes))

    def spread(self, task: Callable[[slice], T], count: int, nodes: Array) -> list[T]:
        """Do the task on slices of `count` items, whose work is that of reading the rows of `nodes`."""
        most = _TASKS_PER_THREAD * self.budget.threads if self.budget.threads > 1 else 1
        ways = max(1, min(most, count, int(self.chance.degrees[nodes].sum()) // _LEAST_TASK))
        slices = [slice(count * i // ways, count * (i + 1) // ways) for i in range(ways)]
        return list(self.pool.map(task, slices)) if ways > 1 else [task(slices[0])]

    def develop(self, starts: Sets) -> Rated:
        """On this thread, the group that each start leads to. It may be empty, or in parts."""
        sizes, members, figures = rings.develop(
            self.graph, self.rules, starts.starts, starts.members, self.budget.stop
        )
        worth, above_bar, links, closure = figures[sizes > 0].T
        sizes = sizes[sizes > 0]
        return Rated(Sets(sizes, members), worth, suspicion(sizes, links, closure, above_bar + self.bar))

    def rate(self, starts: Sets, freedom: int, least: float = 0.0) -> Rated:
        """The groups worth more than `least` that the starts lead to. They may be in parts."""
        grower = self.with_rules(freedom=freedom)
        found = Rated.joined(
            self.spread(lambda part: grower.develop(starts[part]), len(starts), starts.members)
        )
        return found.only(found.worth > least)

    def finish(self, starts: Sets, least: float = 0.0) -> Rated:
        """As `rate`, but polished and connected. The parts of one that falls apart are grown one by one."""
        found = self.rate(starts, rings.POLISH, least)
        figures = self.chance.measure(found.sets)
        if figures.connected.all():
            return found
        parts = found.sets[~figures.connected].split(
            figures.member_parts[~figures.connected[found.sets.owners]]
        )
        return Rated.joined(
            [found.only(figures.connected), self.rate(parts[parts.sizes > 1], rings.ADD, least)]
        )
