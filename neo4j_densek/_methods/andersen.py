"""Andersen, "Finding large and small dense subgraphs"."""

import numpy as np

from .._graph.csr import NO_NODES, Csr, as_nodes
from .._kernels.jit import Array
from .._structure.peeling import Peeling, best_size
from .task import Task, heaviest, pad


def chalk(task: Task) -> Array:
    """ChALK: the densest set of an allowed size that peeling passes. At one size, it is greedy peeling."""
    peeling = Peeling.of(task.csr, task.stop)
    return peeling.order[: best_size(peeling.totals, task.k, task.most)]


def parametric_flow(task: Task) -> Array:
    """Theorem 3: the densest of the nested sets, each padded to k nodes.

    Padding follows the layers, so all smaller sets pad to the same one. Of the larger sets the
    first is the densest.
    """
    layers = task.peeled.layers
    layers.cover(task.k, task.stop)
    if task.budget.expired:  # the best so far
        return task.peeled.peeling.order[: best_size(task.peeled.peeling.totals, task.k, task.most)]
    padded = layers.order(task.k)
    if len(layers.nodes) < task.k:
        return padded
    whole = layers.nodes[layers.level >= layers.level[task.k - 1]]
    return max(whole, padded, key=lambda nodes: task.csr.weight_of(nodes) / len(nodes))


def at_most_union(task: Task) -> Array:
    """Theorem 4: unite dense sets of at most k nodes, each found once the earlier ones' edges are gone.

    The proof stops at half the unknown optimum. So every prefix is tried, up to half a bound on it.
    """
    csr, k = task.csr, task.k
    enough = task.peeled.ceilings(k)[k] / 2
    left, union, taken = csr, NO_NODES, 0.0
    tries: list[Array] = []
    while not tries or (taken < enough and not task.budget.expired):
        part = task.at_most(left, k)
        weight = left.weight_of(part)
        taken += weight
        union = as_nodes(np.union1d(union, part))
        tries.append(_to_size(csr, union, k, task.stop))
        if weight == 0:
            break
        left = left.without_edges_in(part)
    return heaviest(csr, tries)


def _to_size(csr: Csr, nodes: Array, k: int, stop: Array) -> Array:
    return pad(csr, nodes, k) if len(nodes) <= k else nodes[Peeling.of(csr.induced(nodes), stop).order[:k]]
