"""The steps of a multigrid solver for a graph's Laplacian. Graphs are weighted, and rows need no order."""

import numpy as np

from ..graph.sparse import Arrays, row
from ..graph.unsigned import as_u32
from ..jit import Array, kernel

_LEAK = 1e-13  # of each edge, to the ground: without it, rounding can send all potentials to infinity


@kernel
def aggregate(g: Arrays) -> Array:
    """A number from 0 on for each node's aggregate: a node, its neighbours, and some of theirs."""
    indptr, indices, _ = g
    cores = np.full(len(indptr) - 1, -1, np.int32)
    count = 0
    for v in range(len(cores)):
        free = cores[v] < 0
        for e in range(*row(indptr, v)):
            free &= cores[indices[e]] < 0
        if free:
            cores[v] = count
            for e in range(*row(indptr, v)):
                cores[indices[e]] = count
            count += 1
    labels = cores.copy()
    for v in range(len(cores)):
        for e in range(*row(indptr, v)):
            if labels[v] < 0:
                labels[v] = cores[indices[e]]
    return labels


@kernel
def contract(g: Arrays, labels: Array, order: Array) -> Arrays:
    """The graph of the aggregates. `order` lists the nodes by their labels."""
    indptr, indices, weights = g
    count = labels[order[-1]] + 1
    starts = np.zeros(count + 1, np.int64)
    heads = np.empty(len(indices), np.int32)
    sums = np.zeros(len(indices))
    place = np.full(count, -1, np.int64)  # of the latest arc to each aggregate
    arcs = 0
    for v in order:
        for e in range(*row(indptr, v)):
            head = labels[indices[e]]
            if head == labels[v]:
                continue
            if place[head] < starts[labels[v]]:
                place[head] = arcs
                heads[arcs] = head
                arcs += 1
            sums[place[head]] += weights[e]
        starts[labels[v] + 1] = arcs
    return starts, heads[:arcs].copy(), sums[:arcs].copy()


@kernel
def relax(g: Arrays, wanted: Array, potential: Array, backwards: bool) -> None:
    """One sweep of Gauss and Seidel: each node in turn takes the potential that gives it its inflow."""
    indptr, indices, weights = g
    for i in range(len(wanted)):
        v = len(wanted) - 1 - i if backwards else i
        total = wanted[v]
        degree = 0.0
        for e in range(*row(indptr, v)):
            total += weights[e] * potential[as_u32(indices[e])]
            degree += weights[e]
        potential[v] = total / (degree * (1 + _LEAK)) if degree > 0 else 0.0


@kernel
def inflows(g: Arrays, potential: Array) -> Array:
    """The Laplacian times `potential`: what each node gains if currents run towards higher potentials."""
    indptr, indices, weights = g
    out = np.empty(len(potential))
    for v in range(len(out)):
        total = 0.0
        for e in range(*row(indptr, v)):
            total += weights[e] * (potential[v] - potential[as_u32(indices[e])] + _LEAK * potential[v])
        out[v] = total
    return out
