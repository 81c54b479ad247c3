"""Proposing, polishing and choosing groups in one graph. The search for clusters shares it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._graph.csr import NO_NODES, Csr, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.leads import choose, partition
from .._kernels.leads.draft import Limits, Ties
from .._kernels.leads.polish import ROUNDS
from .._structure.connectivity import NEVER
from .._surprise.chance import Chance, naming_costs
from .._surprise.search import Question

_FINEST = 0.2  # the resolution of the first partition; each later one has a quarter of the one before
# Standing, by which a candidate's score is multiplied when nodes are shared out. The first three are ranks.
INCLUDED, SIGNIFICANT, STEADY = 1e36, 1e24, 1e12
_EARLIER = 1.1  # so that a tracked group does not trade members with a rival that is about as good


class Scored(NamedTuple):
    """Connected sets. A score is the strength, less what the set's surroundings explain."""

    sets: Sets
    scores: Array

    @classmethod
    def joined(cls, parts: Sequence[Scored]) -> Scored:
        return cls(
            Sets.joined([part.sets for part in parts]), np.concatenate([part.scores for part in parts])
        )

    def only(self, chosen: Array) -> Scored:
        return Scored(self.sets[chosen], self.scores[chosen])


NOTHING = Scored(Sets.of([]), np.zeros(0))
Ranked = tuple[Scored, float]  # candidates of one kind, and their standing


class Proposer(NamedTuple):
    """Develops sets of a graph into candidates, and chooses among them."""

    ties: Ties
    limits: Limits

    @property
    def n(self) -> int:
        return len(self.ties.side)

    def develop(
        self, sets: Sets, stop: Array, taken: Array = NO_NODES, polish: bool = True, pinned: int = 0
    ) -> Scored:
        """A candidate from each set that gives one, without the `taken` nodes. The first `pinned` stay."""
        sets = sets[sets.sizes <= self.limits.high]
        if not len(sets):
            return NOTHING
        sizes, members, scores = choose.develop(
            self.ties, mask_of(taken, self.n), self.limits, sets.starts, sets.members, polish, pinned, stop
        )
        return Scored(Sets(sizes[sizes > 0], members), scores[sizes > 0])

    def carry_over(self, question: Question, stop: Array) -> list[Ranked]:
        """A previous run's groups as candidates. Those whose links are as they were stay as they are."""
        earlier = Sets.of(question.earlier)
        steady = earlier.count(mask_of(question.steady, self.n)[earlier.members]) > 0
        return [
            (self.develop(earlier[steady], NEVER, polish=False), STEADY),
            (self.develop(earlier[~steady], stop), _EARLIER),
        ]

    def choose(self, kinds: Sequence[Ranked], stop: Array) -> Scored:
        """Disjoint groups, best first. Candidates pick their nodes in order of score times standing."""
        if stop[0]:  # those that stand above the rest are still quick to choose among
            kinds = [(kind, standing) for kind, standing in kinds if standing >= STEADY]
            stop = NEVER
        sets, scores = Scored.joined([NOTHING, *(kind for kind, _ in kinds)])
        standing = np.repeat([float(value) for _, value in kinds], [len(kind.sets) for kind, _ in kinds])
        ranks = (scores + 1e-9) * standing
        order = np.argsort(-ranks, kind="stable")
        sizes, members, scores = choose.choose(
            self.ties, self.limits, sets.starts, sets.members, scores, order, ranks, stop
        )
        return Scored(Sets(sizes, members), scores).only(np.argsort(-scores, kind="stable"))

    def move_nodes(self, labels: Array, order: Array, resolution: float, alone: Array, stop: Array) -> None:
        """Improve a partition by moving single nodes, in this order. Those marked `alone` stay so."""
        starts = np.arange(self.n + 1)
        partition.move(self.ties, starts, order, labels, alone, resolution, self.limits.high, stop)

    def move_groups(self, labels: Array, resolution: float, alone: Array, stop: Array) -> None:
        starts, members = partition.by_label(labels)
        partition.move(self.ties, starts, members, labels, alone, resolution, self.limits.high, stop)

    def parts(self, labels: Array) -> Sets:
        """The parts of a partition that are near enough to the allowed sizes."""
        starts, members = partition.by_label(labels)
        sizes = np.diff(starts)
        least = max(2, self.limits.low - self.limits.low // 5)
        fits = (sizes >= least) & (sizes <= self.limits.high)
        return Sets(sizes[fits], members[np.repeat(fits, sizes)])


def holds(sets: Sets, include: Array, n: int) -> Array:
    """For each set, whether it holds all of `include`, which is not empty."""
    return sets.count(mask_of(include, n)[sets.members]) >= max(1, len(include))


def for_leads(chance: Chance, sizes: range) -> Proposer:
    """Every link counts 1. Naming a set costs ln C(n, s), and ln of the number of sizes."""
    ties = Ties(chance.csr.indptr, chance.csr.indices, np.empty(0, np.uint16), chance.degrees, chance.side)
    limits = Limits(
        low=sizes.start,
        high=sizes.stop - 1,
        m=float(max(1, chance.m)),
        costs=naming_costs(chance.n, sizes.stop) + math.log(max(2, len(sizes))),
        one_sided_closure=15.0,
        two_sided_closure=2.0,  # there it is about pairs on one side, which cannot be linked
        edge_density=0.0,
        rounds_again=ROUNDS,
        stars=True,
        joining_links=1,
    )
    return Proposer(ties, limits)


def propose(proposer: Proposer, csr: Csr, stop: Array, taken: Array = NO_NODES) -> Scored:
    """Candidates that may overlap: small components, and the parts of partitions from fine to coarse."""
    partitions = _partitions(proposer, csr, mask_of(taken, csr.n), stop)
    return proposer.develop(Sets.joined([proposer.parts(labels) for labels in partitions]), stop, taken)


def _partitions(proposer: Proposer, csr: Csr, taken: Array, stop: Array) -> Iterator[Array]:
    """A resolution of r joins trees of up to about 1 / r nodes. Each pass starts at the other end."""
    yield csr.components(csr.nodes)
    order = csr.nodes
    for level in range(max(2, math.ceil(math.log(_FINEST * proposer.limits.low, 4)) + 1)):
        labels = csr.nodes
        resolution = _FINEST / 4**level
        proposer.move_nodes(labels, order, resolution, taken, stop)
        proposer.move_groups(labels, resolution, taken, stop)
        proposer.move_nodes(labels, order, resolution, taken, stop)
        order = order[::-1].copy()
        yield labels
