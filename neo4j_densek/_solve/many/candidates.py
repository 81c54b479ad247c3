"""Candidate communities, best first. One is repaired or improved only when it comes to the top."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from ..._kernels.jit import Array
from ..._kernels.structure import grow
from .. import starts
from .local import Local
from .remainder import Head, Remainder

_PROMISE = 1.1  # what swaps may add to a set that is only grown; it waits its turn as if they had
_GROWTH = 1.3  # what growing may add to a spot; it may use the nodes of candidates that it would then beat
_NEAR = 90  # outsiders in the short search that ranks a candidate
_WORK = 20_000  # array reads in that search
_GLANCE = (20, 2000)  # the same two for an earlier set: enough for plain gains, and too few for lucky ones
_MERGER = 1.02  # the gain from growing through other earlier sets that marks a change, and not luck


class Candidate(NamedTuple):
    nodes: Array
    density: float
    swapped: bool = False
    earlier: bool = False  # a previous run has searched around this very set


class CandidateQueue:
    """Candidates may overlap. Each claims its nodes, so that a sweep does not find the same one again."""

    def __init__(self, remainder: Remainder, local: Local, stop: Array) -> None:
        self._remainder, self._local, self._stop = remainder, local, stop
        self._heap: list[tuple[float, bool, int, Candidate]] = []
        self._numbers = itertools.count()

    def add(self, one: Candidate) -> None:
        key = min(one.density * (1 if one.swapped else _PROMISE), self._remainder.bound)
        heapq.heappush(self._heap, (-key, not one.swapped, next(self._numbers), one))
        self._local.claim[one.nodes] = np.maximum(self._local.claim[one.nodes], one.density)
        if one.earlier:
            self._local.barred[one.nodes] = np.inf

    def grow(self, start: Array, limit: float | None = None) -> None:
        if grown := self._local.grown(start, limit):
            self.add(Candidate(*grown))

    def sweep(self, head: Head, most: int, wanted: int) -> None:
        """Grow the `wanted` densest spots of up to `most` nodes that no better candidate covers."""
        claim, old = self._local.claim, [entry[-1] for entry in sorted(self._heap)]
        self._heap = []
        claim[claim < np.inf] = 0
        for one in old:
            if self._local.is_whole(one.nodes):
                self.add(one)
            elif one.earlier:
                self._revisit(one, False)
        peeling = head.peeled.peeling
        order = peeling.order[: peeling.core_size(max(head.floor, 1e-300))]
        part, nodes = head.peeled.csr.induced(order), head.nodes[order]
        seeds, density = starts.spot_densities(part, most, part.m, self._stop)
        ranked = np.argsort(-density, kind="stable")
        for at in ranked[density[ranked] > claim[nodes[seeds[ranked]]]]:
            if wanted == 0 or self._stop[0]:
                return
            if claim[nodes[seeds[at]]] < density[at]:
                spot = grow.dense_spots(part.arrays, seeds[at : at + 1], most, 1, self._stop)[1]
                self.grow(nodes[spot], _GROWTH * density[at])
                wanted -= 1

    def best(self) -> Candidate | None:
        """The densest candidate that has lost no node. It stays in the pile."""
        while self._heap:
            top = self._heap[0][-1]
            whole = self._local.is_whole(top.nodes)
            if whole and (top.swapped or self._stop[0]):
                return top
            heapq.heappop(self._heap)
            if top.earlier:
                self._revisit(top, whole)
            elif whole:
                self.add(Candidate(*self._local.improved(top.nodes, _NEAR, _WORK, []), swapped=True))
            else:
                self.grow(top.nodes)
        return None

    def leaders(self, count: int) -> list[Array]:
        """The nodes of about the best `count` candidates."""
        return [entry[-1].nodes for entry in self._heap[:count]]

    def _revisit(self, one: Candidate, whole: bool) -> None:
        """Look for what has changed around an earlier set: a merger, or members to gain or lose."""
        nodes, density = one.nodes, 0.0
        if whole:
            grown = self._local.grown(nodes, np.inf)
            merged = grown is not None and grown[1] >= _MERGER * one.density
            nodes, density = grown if grown and merged else self._local.improved(nodes, *_GLANCE, [])
        if nodes is one.nodes and whole:
            return self.add(one._replace(swapped=True))
        self._local.release(one.nodes)
        return self.add(Candidate(nodes, density)) if whole else self.grow(nodes)
