"""Random walks from several sets of nodes at once. A node's values lie side by side, to be read together."""

import numpy as np

from ..graph.lookup import as_index
from ..graph.sparse import Arrays
from ..jit import Array, kernel, prefetch

WALKS = 8
_AHEAD = 16  # entries of a row


@kernel
def step(g: Arrays, sent: Array, damping: float, begin: int, end: int, passed: Array, visits: Array) -> None:
    """Each node from `begin` to `end` adds what its neighbours `sent` to its visits, and passes a part on.

    The arrays are flat, with WALKS values for each node. `sent` and `passed` are amounts for each link.
    """
    indptr, indices, _ = g
    last, total = max(0, len(indices) - 1), np.empty(WALKS, np.float64)
    for v in range(begin, end):
        for walk in range(WALKS):
            total[walk] = 0
        for e in range(indptr[v], indptr[v + 1]):
            prefetch(sent, WALKS * np.int64(indices[np.uint64(min(e + _AHEAD, last))]))
            at = WALKS * np.int64(indices[np.uint64(e)])
            for walk in range(WALKS):
                total[walk] += sent[np.uint64(at + walk)]
        share = damping / max(1, indptr[v + 1] - indptr[v])
        for walk in range(WALKS):
            visits[np.uint64(WALKS * v + walk)] += total[walk]
            passed[np.uint64(WALKS * v + walk)] = total[walk] * share


@kernel
def surroundings(g: Arrays, values: Array) -> tuple[Array, Array]:
    """For each node, the mean of its neighbours' values, and of its links' weights if they have any."""
    indptr, indices, weights = g
    around, weight = np.zeros(len(values), np.float32), np.zeros(len(values), np.float64)
    for v in range(len(values)):
        total, degree = 0.0, indptr[v + 1] - indptr[v]
        for e in range(indptr[v], indptr[v + 1]):
            total += values[as_index(indices[e])]
            weight[v] += weights[e] / degree if len(weights) else 0.0
        around[v] = total / max(1, degree)
    return around, weight
