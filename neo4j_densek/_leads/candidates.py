"""Proposing, polishing and choosing leads in one graph, be it the real one or a shuffled copy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._graph.csr import NO_NODES, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.leads import choose, partition
from .._surprise.chance import Chance, naming_costs

_FINEST = 0.2  # the resolution of the first partition; each later one has a quarter of the one before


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


class Proposer:
    def __init__(self, chance: Chance, sizes: range) -> None:
        self.chance, self.sizes = chance, sizes
        costs = naming_costs(chance.n, sizes.stop) + math.log(max(2, len(sizes)))
        self.limits = choose.Limits(sizes.start, sizes.stop - 1, max(1, chance.m), costs)

    def develop(
        self, sets: Sets, stop: Array, taken: Array = NO_NODES, polish: bool = True, pinned: int = 0
    ) -> Scored:
        """A candidate from each set that gives one, without the `taken` nodes. The first `pinned` stay."""
        sets, csr = sets[sets.sizes < self.sizes.stop], self.chance.csr
        graph = csr.arrays, self.chance.side, mask_of(taken, csr.n), self.limits
        sizes, members, scores = choose.develop(*graph, sets.starts, sets.members, polish, pinned, stop)
        return Scored(Sets(sizes[sizes > 0], members), scores[sizes > 0])

    def propose(self, stop: Array, taken: Array = NO_NODES) -> Scored:
        """Candidates that may overlap: small components, and the parts of partitions from fine to coarse."""
        least = max(2, self.sizes.start - self.sizes.start // 5)
        parts = (_by_label(labels) for labels in self._partitions(mask_of(taken, self.chance.csr.n), stop))
        fitting = [part[(part.sizes >= least) & (part.sizes < self.sizes.stop)] for part in parts]
        return self.develop(Sets.joined(fitting), stop, taken)

    def choose(self, candidates: Scored, standing: Array, stop: Array) -> Scored:
        """Disjoint leads, best first. Candidates pick their nodes in order of score times standing."""
        sets, graph = candidates.sets, (self.chance.csr.arrays, self.chance.side, self.limits)
        sizes, members, scores = choose.choose(
            *graph, sets.starts, sets.members, candidates.scores, standing, stop
        )
        return Scored(Sets(sizes, members), scores).only(np.argsort(-scores, kind="stable"))

    def _partitions(self, taken: Array, stop: Array) -> Iterator[Array]:
        """A resolution of r joins trees of up to about 1 / r nodes. Each pass starts at the other end."""
        csr, most = self.chance.csr, self.sizes.stop - 1
        yield csr.components(csr.nodes)
        alone, order = np.arange(csr.n + 1), csr.nodes
        for level in range(max(2, math.ceil(math.log(_FINEST * self.sizes.start, 4)) + 1)):
            labels, rest = csr.nodes, (taken, _FINEST / 4**level, most, stop)
            partition.move(csr.arrays, alone, order, labels, *rest)
            starts, members = partition.by_label(labels)
            partition.move(csr.arrays, starts, members, labels, *rest)
            partition.move(csr.arrays, alone, order, labels, *rest)
            order = order[::-1].copy()
            yield labels


def _by_label(labels: Array) -> Sets:
    starts, members = partition.by_label(labels)
    return Sets(np.diff(starts), members)
