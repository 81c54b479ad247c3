"""Section 3: GENERIC on different splits."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._kernels.jit import Array
from ..task import Task, heaviest
from .plan import Plan, log_subsets, run_all
from .splits import Splitter, branching_order, smaller_side


def exhaust(task: Task, plans: list[Plan]) -> Array:
    task.exact, found = run_all(task, plans)
    return heaviest(task.csr, found)


def _on_split(split: Callable[[Splitter], Array], task: Task) -> Array:
    splitter = Splitter(task)
    splitter.refuse_early(spared_edges=0 if split is Splitter.cover else task.csr.n)
    return exhaust(task, [Plan(task.csr, task.k, split(splitter))])


split_dominating = partial(_on_split, Splitter.by_domination)
split_cover = partial(_on_split, Splitter.cover)
split_independent = partial(_on_split, Splitter.by_independent_sets)
split_path = partial(_on_split, Splitter.by_longest_path)
branch_sparse = partial(_on_split, Splitter.for_sparse_graphs)


def branch_degree(task: Task) -> Array:
    return exhaust(task, [Plan(task.csr, task.k, branching_order(task.csr, 2))])


def split_bipartite(task: Task) -> Array:
    return exhaust(task, bipartite_plans(task))


def bipartite_plans(task: Task) -> list[Plan]:
    """Corollary 1: a set has at most t nodes on one side or under k − t on the other. Pick the best t."""
    csr, k = task.csr, task.k
    small = smaller_side(csr)
    large = csr.complement(small)

    def costs(side: Array) -> Array:  # of allowing −1, 0, ..., k nodes on that side
        counts = np.append(-np.inf, log_subsets(len(side), 0, k))
        return np.pad(counts, (0, k + 2 - len(counts)), "edge")

    t = int(np.argmin(np.logaddexp(costs(large), costs(small)[::-1]))) - 1
    return [Plan(csr, k, large, t), Plan(csr, k, small, k - t - 1)]
