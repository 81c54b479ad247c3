"""Candidates for clusters: the parts of partitions from fine to coarse."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from .._budget import Budget
from .._graph.sets import Sets
from .._kernels.clusters.likeness import UNIT, row_maxima
from .._kernels.jit import Array
from .._kernels.leads.draft import Limits, Ties
from .._kernels.surprise.figures import LEFT
from .._leads.candidates import NOTHING, Proposer, Scored
from .._surprise.chance import Chance
from .tasks import MOST_ON_SETS, in_slices

_FINEST = 0.25  # the likeness that a pair of members costs in the first partition
_LEVELS, _STEP = 4, 5  # each later partition has a fifth of the cost before
_CLOSURE = 6.0
_LEAST_LIKENESS = 0.1  # a tree of such links must be able to reach the least size


def for_clusters(ties: Ties, sizes: range, edge_density: float) -> Proposer:
    """Naming s of n nodes costs s·ln(e·n/s). Unlike ln C(n, s), that rises all the way to the whole graph."""
    counts = np.arange(1, sizes.stop + 1)
    limits = Limits(
        low=sizes.start,
        high=sizes.stop - 1,
        m=float(max(1, ties.degrees.sum(dtype=np.int64) / 2)),
        costs=np.append(1.0, counts * (1 + np.log(max(1, len(ties.side)) / counts))),
        one_sided_closure=_CLOSURE,
        two_sided_closure=_CLOSURE,
        edge_density=edge_density,
        rounds_again=0,
        stars=False,
        joining_links=2,
    )
    return Proposer(ties, limits)


def dense_blocks(chance: Chance, proposer: Proposer) -> Sets:
    """The two-sided components in which most pairs are linked. Their links are too unlike for a partition."""
    nodes = np.flatnonzero(proposer.ties.side >= LEFT)
    component = chance.component[nodes]
    left = np.bincount(component, chance.side[nodes] == LEFT)
    right = np.bincount(component) - left
    dense = (np.bincount(component, chance.degrees[nodes]) > left * right) & (np.minimum(left, right) > 1)
    nodes = nodes[dense[component]]
    return Sets(np.array([len(nodes)]), nodes).split(chance.component[nodes])


def propose(proposer: Proposer, budget: Budget) -> Scored:
    """Each partition grows out of the one before. Meanwhile other threads develop that one's parts."""
    threads = min(budget.threads, MOST_ON_SETS)
    with ThreadPoolExecutor(threads) as pool:

        def partition_and_hand_out() -> list[Future[Scored]]:
            return [
                pool.submit(proposer.develop, parts[some], budget.stop)
                for parts in _new_parts(proposer, budget)
                for some in in_slices(parts.starts, threads)
            ]

        tasks = pool.submit(partition_and_hand_out).result()
        return Scored.joined([NOTHING, *(task.result() for task in tasks)])


def _resolutions(proposer: Proposer) -> list[float]:
    """What a pair of members costs in each partition.

    In a dense graph, only a cost above the mean likeness of all pairs parts anything. Its sparse regions
    still need the costs below.
    """
    shares = [_FINEST / _STEP**level for level in range(_LEVELS)]
    while shares[-1] * proposer.limits.low > _LEAST_LIKENESS:
        shares.append(shares[-1] / _STEP)
    mean = 2 * proposer.limits.m / proposer.n**2
    above = [mean + share * (UNIT - mean) for share in shares]
    return above + [share * UNIT for share in shares if share * UNIT * _STEP < mean]


def _new_parts(proposer: Proposer, budget: Budget) -> Iterator[Sets]:
    """For each resolution, the parts that the partition before did not have."""
    resolutions = _resolutions(proposer)
    closest = row_maxima(proposer.ties.indptr, proposer.ties.weights)
    order = np.arange(proposer.n, dtype=np.int32)
    labels = order.copy()
    for level, resolution in enumerate(resolutions):
        budget.progress(f"Searching: partition {level + 1} of {len(resolutions)}")
        before = labels.copy()
        alone = closest <= resolution  # no link of theirs pays for its pair
        if level == 0:
            proposer.move_nodes(labels, order, resolution, alone, budget.stop)
        proposer.move_groups(labels, resolution, alone, budget.stop)
        proposer.move_nodes(labels, order, resolution, alone, budget.stop)
        parts = proposer.parts(labels)
        yield parts[_changed(parts, before, labels)]
        order = order[::-1].copy()


def _changed(parts: Sets, before: Array, labels: Array) -> Array:
    moved = before != labels
    touched = np.zeros(len(labels), np.bool_)
    touched[before[moved]] = touched[labels[moved]] = True
    return touched[labels[parts.members[parts.starts[:-1]]]]
