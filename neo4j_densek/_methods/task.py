"""What a published method is given, and the small steps that the papers share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._budget import Budget
from .._graph.csr import Csr, as_nodes
from .._kernels.jit import Array
from .._structure.peeled_graph import PeeledGraph


@dataclass
class Task:
    peeled: PeeledGraph
    k: int  # the least size
    most: int
    rho: float
    budget: Budget
    at_most: Callable[[Csr, int], Array]  # a solver for the densest set of at most so many nodes
    exact: bool = False  # set by a method that has ruled out every heavier set

    @property
    def csr(self) -> Csr:
        return self.peeled.csr

    @property
    def stop(self) -> Array:
        return self.budget.stop


class WrongClassError(Exception):
    """The graph is not of the class that a method needs. `witness` holds nodes that show it."""

    def __init__(self, obstacle: str, witness: Array) -> None:
        self.obstacle, self.witness = obstacle, witness


def pad(csr: Csr, nodes: Array, size: int) -> Array:
    """Add "arbitrary" nodes, as the papers say: the lowest numbers, with no attempt to gain."""
    spare = np.setdiff1d(np.arange(size), nodes)
    return as_nodes(np.concatenate([nodes, spare[: size - len(nodes)]]))


def heaviest(csr: Csr, sets: list[Array]) -> Array:
    return max(sets, key=csr.weight_of)


def heaviest_edge(csr: Csr, k: int) -> Array:
    """The answer for k of 1 or 2, which the papers set aside as trivial."""
    if k == 1 or csr.m == 0:
        return csr.nodes[:k]
    arc = int(np.argmax(csr.values()))
    return as_nodes([np.searchsorted(csr.indptr, arc, "right") - 1, csr.indices[arc]])


def first_edges(csr: Csr, count: int) -> Array:
    """The ends of the first `count` edges."""
    tails = csr.tails()
    arcs = np.flatnonzero(tails < csr.indices)[:count]
    return as_nodes(np.union1d(tails[arcs], csr.indices[arcs]))
