"""Liazi, Milis and Zissimopoulos, "A constant approximation algorithm for the densest k-subgraph
problem on chordal graphs"."""

import numpy as np

from .._graph.csr import Csr, as_nodes, largest, mask_of
from .._kernels.jit import Array
from .._kernels.methods import chordal as kernels
from .._kernels.structure import grow
from .._structure.connectivity import NEVER
from .task import Task, WrongClassError


def chordal(task: Task) -> Array:
    """Take maximal cliques, largest first, until there are k nodes."""
    order = kernels.maximum_cardinality_order(task.csr.arrays)
    csr = task.csr.induced(order)
    if (culprit := kernels.first_violation(csr.arrays)) >= 0:
        cycle = _chordless_cycle(csr.induced(csr.nodes[: culprit + 1]))
        raise WrongClassError("needs a chordal graph, but this cycle has no chord", order[cycle])
    # A node and its lower neighbours are a clique: a maximal one, unless the next node extends it.
    tails = csr.tails()
    lower = csr.indices < tails
    sizes = np.bincount(tails[lower], minlength=csr.n) + 1
    maximal = np.append(sizes[1:] <= sizes[:-1], True)
    turn = np.full(csr.n, csr.n)
    turn[largest(sizes * maximal, int(maximal.sum()))] = np.arange(maximal.sum())
    first_turn = turn.copy()
    np.minimum.at(first_turn, csr.indices[lower], turn[tails[lower]])
    return order[largest(-first_turn, task.k)]


def _chordless_cycle(csr: Csr) -> Array:
    """A chordless cycle through the last node, given that the others are in a perfect order.

    Some component beyond its neighbours touches two of them that are not adjacent. Among the
    neighbours that touch it, the highest is one such, or else they would all be a clique.
    """
    apex = csr.n - 1
    near = mask_of(csr.neighbours(apex), csr.n)
    far = as_nodes(np.flatnonzero(~near[:apex]))
    label = np.full(csr.n, -1)
    label[far] = csr.components(far)
    tails, heads = csr.tails().astype(np.int64), csr.indices
    touching = near[tails] & (label[heads] >= 0)
    ends, parts = tails[touching], label[heads[touching]]
    highest = np.zeros(csr.n, np.int64)
    np.maximum.at(highest, parts, ends)
    edges = np.isin(ends * csr.n + highest[parts], tails * csr.n + heads)
    at = int(np.argmin(edges | (ends == highest[parts])))
    area = as_nodes([ends[at], highest[parts[at]], *np.flatnonzero(label == parts[at])])
    part = csr.induced(area)
    path = grow.link(part.arrays, part.nodes[:1], part.nodes == 1, np.ones(part.n), part.n, NEVER)
    return as_nodes([apex, *area[path]])
