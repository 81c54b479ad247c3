"""Billionnet and Roupin's Algorithm 1, in whole numbers."""

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, kernel, stopped


@kernel
def shift_to_clique(g: Arrays, x: Array, unit: int, stop: Array) -> None:
    """Move mass between fractional non-neighbours until the fractional nodes form a clique.

    x[v] / unit is node v's value. Between non-neighbours Σ xᵤxᵥ is linear, so moving all that fits
    to the one with the larger pull loses nothing, and makes one of the two whole.
    """
    indptr, indices, _ = g
    pull, near = np.zeros(len(x), np.int64), np.full(len(x), -1, np.int32)
    clique, size = np.empty(len(x), np.int32), 0
    for v in range(len(x)):
        for u in indices[indptr[v] : indptr[v + 1]]:
            pull[v] += x[u]
    for v in range(len(x)):
        if not 0 < x[v] < unit or stopped(stop):
            continue
        for u in indices[indptr[v] : indptr[v + 1]]:
            near[u] = v
        before, size = size, 0
        for u in clique[:before]:
            if near[u] != v and 0 < x[v] < unit:
                amount = min(unit - x[u], x[v]) if pull[u] >= pull[v] else -min(unit - x[v], x[u])
                for node, change in ((np.int64(u), amount), (v, -amount)):
                    x[node] += change
                    for other in indices[indptr[node] : indptr[node + 1]]:
                        pull[other] += change
            if 0 < x[u] < unit:
                clique[size] = u
                size += 1
        if 0 < x[v] < unit:
            clique[size] = v
            size += 1
