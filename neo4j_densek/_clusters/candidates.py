"""Candidates for clusters: the parts of partitions from fine to coarse."""

import threading
from collections.abc import Iterator

import numpy as np

from .._budget import Budget
from .._graph.sets import Sets
from .._kernels.clusters.likeness import UNIT
from .._kernels.jit import Array
from .._kernels.leads import partition
from .._kernels.leads.draft import Limits, Ties
from .._leads.candidates import Proposer, Scored

_FINEST = 0.25
_LEVELS = 4
_CLOSURE = 6.0


def for_clusters(ties: Ties, sizes: range, edge_density: float) -> Proposer:
    """Naming s of n nodes costs s·ln(e·n/s). Unlike ln C(n, s), that rises all the way to the whole graph."""
    counts = np.arange(1, sizes.stop + 1)
    limits = Limits(
        low=sizes.start,
        high=sizes.stop - 1,
        m=float(max(1, ties.degrees.sum(dtype=np.int64) / 2)),
        costs=np.append(1.0, counts * (1 + np.log(len(ties.side) / counts))),
        one_sided_closure=_CLOSURE,
        two_sided_closure=_CLOSURE,
        edge_density=edge_density,
        stars=False,
    )
    return Proposer(ties, limits)


def propose(proposer: Proposer, budget: Budget) -> Scored:
    """Each partition grows out of the one before. Meanwhile other threads develop that one's parts."""
    resolutions = _resolutions(proposer)
    levels = enumerate(_new_parts(proposer, resolutions, budget))
    turn = threading.Lock()

    def next_level(_: float) -> tuple[int, Scored]:
        with turn:
            level, parts = next(levels)
        return level, proposer.develop(parts, budget.stop)

    developed = dict(budget.map(next_level, resolutions))
    return Scored.joined([developed[level] for level in sorted(developed)])


def _resolutions(proposer: Proposer) -> list[float]:
    """What a pair of members costs in each partition, above the mean likeness of all pairs."""
    shares = [_FINEST / 4**level for level in range(_LEVELS)]
    while shares[-1] * proposer.limits.low > 0.1:
        shares.append(shares[-1] / 4)
    mean = 2 * proposer.limits.m / proposer.n**2
    return [mean + share * (UNIT - mean) for share in shares]


def _new_parts(proposer: Proposer, resolutions: list[float], budget: Budget) -> Iterator[Sets]:
    """For each resolution, the parts that the partition before did not have."""
    order = np.arange(proposer.n, dtype=np.int32)
    labels = order.copy()
    taken = np.zeros(proposer.n, np.bool_)
    for level, resolution in enumerate(resolutions):
        budget.progress(f"Searching: partition {level + 1} of {len(resolutions)}")
        before = labels.copy()
        if level == 0:
            partition.move(
                proposer.ties,
                np.arange(proposer.n + 1),
                order,
                labels,
                taken,
                resolution,
                proposer.limits.high,
                budget.stop,
            )
        proposer.improve(labels, order, resolution, taken, budget.stop)
        parts = proposer.parts(labels)
        yield parts[_changed(parts, before, labels)]
        order = order[::-1].copy()


def _changed(parts: Sets, before: Array, labels: Array) -> Array:
    moved = before != labels
    touched = np.zeros(len(labels), np.bool_)
    touched[before[moved]] = touched[labels[moved]] = True
    return touched[labels[parts.members[parts.starts[:-1]]]]
