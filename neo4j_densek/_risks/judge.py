"""From rankings that did not see some flags to a `Backtest`.

The counts come from rounds that each see all the other quarters. Those rounds depend on each other: two
flags that are neighbours find each other. So the p-value comes from rounds that see only the quarters before
their own. If flags are random, each one's rank is then uniform whatever the ranks before it were.
"""

import math
from typing import NamedTuple

import numpy as np

from .._graph.csr import largest, mask_of
from .._kernels.jit import Array
from .backtest import LEVEL, SUSPECTS, Backtest
from .flags import Flags
from .kinds import OTHER

_TOP = 0.25  # a flag that ranks below this share of its peers is no evidence, and only dilutes the rest


class Round(NamedTuple):
    """Three values for each node, and the flags. `kinds` is OTHER for nodes that are no candidates."""

    risks: Array
    pagerank: Array
    kinds: Array
    shown: Array
    hidden: Array


class _Curves(NamedTuple):
    """The hidden flags at each place of a ranking."""

    risk: Array
    pagerank: Array
    busiest: Array
    usual_degree: Array
    chance: Array


class Judge:
    """Ties fall as in `shuffled`, since the order of ids may know who is bad."""

    def __init__(self, degrees: Array, flags: Flags, shuffled: Array) -> None:
        self._flagged = len(flags.nodes)
        self._shuffled = shuffled
        self._degrees = degrees
        # Without labels, clients and their details may pass for one kind. Most details have only one link.
        self._set_apart = (degrees <= 1) & (flags.kinds is None)
        self._curves: list[_Curves] = []
        self._candidates: list[int] = []
        self._ranks: list[Array] = []

    def count(self, one: Round) -> None:
        """Note where its hidden flags stand among the first suspects."""
        candidates = self._shuffled[one.kinds[self._shuffled] != OTHER]
        is_hidden = mask_of(one.hidden, len(one.kinds))[candidates]
        depth = min(SUSPECTS, math.ceil(len(candidates) / 10))
        from_usual = np.abs(self._degrees - np.median(self._degrees[one.shown]))
        rankings = (one.risks, one.pagerank, self._degrees, -from_usual)
        firsts = [largest(values[candidates], depth) for values in rankings]
        peers = self._peers(one)[candidates]
        rates = np.bincount(peers, is_hidden) / np.maximum(1, np.bincount(peers))
        by_risk, by_pagerank, busiest, usual = (is_hidden[first] for first in firsts)
        self._curves.append(_Curves(by_risk, by_pagerank, busiest, usual, rates[peers[firsts[0]]]))
        self._candidates.append(len(candidates))

    def weigh(self, one: Round) -> None:
        """Note its hidden flags' ranks. It must have seen no flag that a later round hides."""
        self._ranks.append(_ranks(one, self._peers(one)))

    def _peers(self, one: Round) -> Array:
        """A number for each node, which those share that chance cannot tell apart. Negative for OTHER."""
        return 2 * one.kinds.astype(np.int64) + self._set_apart

    def verdict(self) -> Backtest:
        depth = min((len(curves.risk) for curves in self._curves), default=0)
        if not depth:
            return Backtest(self._flagged, hidden=self._flagged if self._curves else 0)
        each_ranking = zip(*self._curves, strict=True)
        total = _Curves(
            *(np.sum([hits[:depth] for hits in rounds], axis=0).cumsum() for rounds in each_ranking)
        )
        by_degree = max(total.busiest, total.usual_degree, key=lambda curve: curve[-1])
        p_value = combined(np.concatenate(self._ranks))
        beyond_degree = total.risk[-1] > by_degree[-1] + 2 * math.sqrt(by_degree[-1])
        return Backtest(
            flagged=self._flagged,
            hidden=self._flagged,
            suspects=depth,
            candidates=min(self._candidates),
            found=int(total.risk[-1]),
            found_by_pagerank=int(total.pagerank[-1]),
            found_by_degree=int(by_degree[-1]),
            found_by_chance=float(total.chance[-1]),
            p_value=p_value,
            better_than_chance=p_value <= LEVEL,
            better_than_degree=bool(p_value <= LEVEL and beyond_degree),
            curve=tuple(total.risk.tolist()),
            pagerank_curve=tuple(total.pagerank.tolist()),
            degree_curve=tuple(by_degree.tolist()),
            chance_curve=tuple(total.chance.tolist()),
        )


def _ranks(one: Round, groups: Array) -> Array:
    """For each hidden candidate, the share of its peers that have at least its risk.

    The share is of the fewest that are left as the hidden ones are drawn, so none is too small.
    """
    hidden = one.hidden[one.kinds[one.hidden] != OTHER]
    peers = np.flatnonzero(np.isin(groups, groups[hidden]))
    levels = np.unique(one.risks[hidden])

    def places(nodes: Array) -> Array:
        return groups[nodes] << 32 | np.searchsorted(levels, one.risks[nodes], "right")

    def at_or_above(lowest: Array, among: Array) -> Array:
        return np.searchsorted(among, (groups[hidden] + 1) << 32) - np.searchsorted(among, lowest)

    ordered = np.sort(places(peers))
    group_size = at_or_above(groups[hidden] << 32, ordered)
    drawn = at_or_above(groups[hidden] << 32, np.sort(places(hidden)))
    return at_or_above(places(hidden), ordered) / (group_size - drawn + 1)


def combined(ranks: Array) -> float:
    """One p-value from independent ones, by Zaykin et al., "Truncated product method for combining P-values".

    Of those below _TOP, the number is binomial, and their sum of log(_TOP / rank) then has a gamma law.
    """
    evidence = float(np.log(_TOP / ranks[ranks < _TOP]).sum())
    if not evidence:
        return 1.0
    counts = np.arange(len(ranks) + 1)
    log_factorials = np.cumsum(np.log(np.maximum(1, counts)))
    log_ways = log_factorials[-1] - log_factorials - log_factorials[::-1]
    binomial = np.exp(log_ways + counts * math.log(_TOP) + counts[::-1] * math.log(1 - _TOP))
    gamma_tails = np.cumsum(np.exp(counts * math.log(evidence) - evidence - log_factorials))
    return min(1.0, float((binomial[1:] * gamma_tails[:-1]).sum()))
