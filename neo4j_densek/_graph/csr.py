"""The arrays behind a graph, and the set operations that every layer needs."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from .._kernels.graph import sparse
from .._kernels.jit import Array

NO_NODES: Array = np.empty(0, np.int32)
NO_WEIGHTS = np.empty(0, np.float64)
TOLERANCE = 1e-12  # how near a bound counts as meeting it, when sums are not exact


def owned(values: Any, dtype: type) -> Array:
    """A contiguous, writable array. For any other kind, numba would compile each kernel again."""
    array: Array = np.ascontiguousarray(values, dtype)
    return array if array.flags.writeable else array.copy()


def as_nodes(values: Any) -> Array:
    """Node numbers in the one type that kernels take."""
    return owned(values, np.int32)


def mask_of(nodes: Array, n: int) -> Array:
    mask = np.zeros(n, np.bool_)
    mask[nodes] = True
    return mask


def look_up(among: Array, values: Array) -> Array:
    """Where each value stands in the sorted `among`, or −1."""
    if len(among) == 0:
        return np.full(len(values), -1)
    at = np.minimum(np.searchsorted(among, values), len(among) - 1)
    return np.where(among[at] == values, at, -1)


def positions(among: Array, nodes: Array) -> Array:
    """Where `nodes` stand in the sorted `among`. Those that it lacks are left out."""
    at = look_up(among, nodes)
    return as_nodes(at[at >= 0])


def largest(values: Array, count: int) -> Array:
    """The positions of the `count` largest values, largest first, and lowest first among equals."""
    if count <= 0:
        return NO_NODES
    if count >= len(values):
        return as_nodes(np.argsort(-values, kind="stable"))
    sample = np.sort(values[:: max(1, len(values) // max(count, 4096))])  # with ties, np.partition is slow
    least = np.sort(values[values >= sample[-count]])[-count]
    above = np.flatnonzero(values > least)
    chosen = np.concatenate([above, np.flatnonzero(values == least)[: count - len(above)]])
    return as_nodes(chosen[np.argsort(-values[chosen], kind="stable")])


class Csr:
    """A simple undirected graph on nodes 0..n−1. `_kernels.graph.sparse` describes the arrays."""

    def __init__(self, indptr: Array, indices: Array, weights: Array) -> None:
        self.indptr, self.indices, self.weights = indptr, indices, weights
        self.arrays = (indptr, indices, weights)
        self.n = len(indptr) - 1
        self.m = len(indices) // 2
        self.weighted = len(weights) > 0

    @cached_property
    def integral(self) -> bool:
        """Whether weights are whole and small enough that every density compares exactly."""
        if not self.weighted:
            return self.m * self.n < 2**52
        return self.weights.sum() * self.n < 2**53 and bool((self.weights == np.floor(self.weights)).all())

    @property
    def degrees(self) -> Array:
        return np.diff(self.indptr)

    @property
    def nodes(self) -> Array:
        return np.arange(self.n, dtype=np.int32)

    def neighbours(self, v: int) -> Array:
        return self.indices[self.indptr[v] : self.indptr[v + 1]]

    def tails(self) -> Array:
        """The row of each entry of `indices`."""
        return np.repeat(self.nodes, self.degrees)

    def values(self) -> Array:
        """The weight of each entry of `indices`, also when unweighted."""
        return self.weights if self.weighted else np.ones(len(self.indices))

    def induced(self, nodes: Array) -> Csr:
        """The subgraph in which node i is nodes[i]."""
        local, member = np.empty(self.n, np.int32), mask_of(nodes, self.n)
        local[nodes] = np.arange(len(nodes), dtype=np.int32)
        indptr = sparse.induced_degrees(self.arrays, nodes, member)
        out = Csr(indptr, np.empty(indptr[-1], np.int32), np.empty(indptr[-1] if self.weighted else 0))
        sparse.fill_induced(
            self.arrays, nodes, member, local, bool((nodes[1:] > nodes[:-1]).all()), out.arrays
        )
        return out

    def with_arcs(self, keep: Array) -> Csr:
        """The same nodes with only these entries of `indices`. The mask must be symmetric."""
        indptr = np.append(0, np.cumsum(keep))[self.indptr]
        return Csr(indptr, self.indices[keep], self.weights[keep] if self.weighted else NO_WEIGHTS)

    def without_edges_in(self, nodes: Array) -> Csr:
        inside = mask_of(nodes, self.n)
        return self.with_arcs(~(inside[self.tails()] & inside[self.indices]))

    def weight_into(self, nodes: Array, others: Array) -> Array:
        """For each of `nodes`, the weight of its edges to `others`."""
        return sparse.weight_into(self.arrays, nodes, mask_of(others, self.n))

    def weight_of(self, nodes: Array) -> float:
        return float(self.weight_into(np.sort(nodes), nodes).sum()) / 2

    def edges_in(self, nodes: Array) -> int:
        return int(sparse.induced_degrees(self.arrays, nodes, mask_of(nodes, self.n))[-1]) // 2

    def prefix_weights(self, order: Array) -> Array:
        """out[s] is the weight of order[:s]."""
        return sparse.running_sum(sparse.marginal_weights(self.arrays, order))

    def best_attached(self, nodes: Array, count: int) -> Array:
        """The `count` other nodes with the most weight to `nodes`."""
        gain = sparse.attachment(self.arrays, nodes)
        gain[nodes] = -1
        near = as_nodes(np.flatnonzero(gain > 0))
        if len(near) >= count:
            return near[largest(gain[near], count)]
        return largest(gain, min(count, self.n - len(nodes)))

    def complement(self, nodes: Array) -> Array:
        return as_nodes(np.flatnonzero(~mask_of(nodes, self.n)))

    def components(self, nodes: Array) -> Array:
        """A label for each of `nodes`: its component among them, numbered by first appearance."""
        return sparse.component_labels(self.arrays, nodes)

    def is_connected(self, nodes: Array) -> bool:
        return not self.components(nodes).any()

    def dense(self, dtype: type = np.float64) -> Array:
        matrix: Array = np.zeros((self.n, self.n), dtype)
        matrix[self.tails(), self.indices] = self.values()
        return matrix
