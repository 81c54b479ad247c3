"""Billionnet and Roupin, "A deterministic approximation algorithm for the densest k-subgraph problem"."""

import numpy as np

from .._graph.csr import Csr, as_nodes, largest
from .._kernels.jit import Array
from .._kernels.methods import rounding
from .._structure.layers import Layers
from .._structure.peeling import Peeling
from .task import Task, first_edges, heaviest, heaviest_edge, pad


def lp_rounding(task: Task) -> Array:
    """Algorithm 3 with Corollary 3.6, for 8k/(9n), or greedy peeling if heavier, for the `d` term."""
    csr, k = task.csr, task.k
    if k < 3:
        return heaviest_edge(csr, k)
    peeled = Peeling.of(csr, task.stop).order[:k]
    x, unit = lp_optimum(task.peeled.layers, k, task.stop)
    rounding.shift_to_clique(csr.arrays, x, unit, task.stop)  # Algorithm 1
    if task.budget.expired:
        return peeled
    ones, clique = as_nodes(np.flatnonzero(x == unit)), as_nodes(np.flatnonzero(x % unit))
    raised = clique[largest(csr.weight_into(clique, ones), k - len(ones))]  # Algorithm 2
    rounded = np.concatenate([ones, raised])
    return heaviest(csr, [with_fallbacks(csr, rounded, clique), peeled])


def lp_optimum(layers: Layers, k: int, stop: Array) -> tuple[Array, int]:
    """An optimum of max Σ min(xᵤ, xᵥ) with Σx = k, in the form of Lemma 3.1, as numerators and a denominator.

    It is 1 on the layers above the k-th node and level on that node's layer, which meets the load bound.
    """
    layers.cover(k, stop)
    begin, end = layers.around(k)
    order, x = layers.order(end), np.zeros(layers.csr.n, np.int64)
    x[order[:begin]], x[order[begin:]] = end - begin, k - begin
    return x, end - begin


def with_fallbacks(csr: Csr, rounded: Array, clique: Array) -> Array:
    """The cases in the proof of Corollary 3.6. `clique` holds the nodes that stayed fractional."""
    k, q = len(rounded), len(clique)
    if q >= k:
        return clique[:k]
    if csr.weight_of(rounded) >= q:
        return rounded
    if q >= 3:
        return pad(csr, clique, k)
    hub = int(np.argmax(csr.degrees))
    if csr.degrees[hub] >= 2:
        return pad(csr, as_nodes([hub, *csr.neighbours(hub)[:2]]), k)
    return pad(csr, first_edges(csr, k // 2), k)
