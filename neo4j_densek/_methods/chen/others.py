"""Algorithms 2 to 5, on a connected graph."""

from collections.abc import Callable

import numpy as np

from ..._budget import Budget
from ..._graph.csr import Csr, largest, mask_of
from ..._kernels.jit import Array
from ..._kernels.methods import hubs
from ..._structure.connectivity import densest_component, expand
from ..._structure.peeled_graph import PeeledGraph
from ..task import heaviest
from .deletion import attach, procedure_1


def densest(csr: Csr, k: int, budget: Budget) -> Array:
    """Algorithm 2: expand a connected densest subgraph, or cut it down by Procedure 1."""
    layers = PeeledGraph.of(csr, budget.stop).layers
    layers.cover(1, budget.stop)
    top = np.sort(layers.order(layers.around(1)[1]))
    return expand(csr, top, k) if len(top) <= k else top[procedure_1(csr.induced(top), k)]


def high_nodes(csr: Csr, k: int) -> Array:
    return largest(csr.degrees, k // 2)


def degree(csr: Csr, k: int, _budget: Budget) -> Array:
    """Algorithm 3: the densest component among the highest degrees and their attachment, expanded."""
    return expand(csr, densest_component(csr, attach(csr, high_nodes(csr, k), k - k // 2)), k)


def hub(csr: Csr, k: int, budget: Budget) -> Array:
    """Algorithm 4: around each low node, the ends of most two-step walks and the best ways to them."""
    high = high_nodes(csr, k)
    is_high = mask_of(high, csr.n)
    low = csr.with_arcs(~(is_high[csr.tails()] | is_high[csr.indices]))
    return _best_around(
        csr,
        csr.complement(high),
        budget,
        lambda part: hubs.best_hub(csr.arrays, low.arrays, part, k, budget.stop),
    )


def star(csr: Csr, k: int, budget: Budget) -> Array:
    """Algorithm 5: each node with its heaviest edges, expanded."""
    return _best_around(csr, csr.nodes, budget, lambda part: hubs.best_star(csr.arrays, part, k, budget.stop))


def _best_around(csr: Csr, centres: Array, budget: Budget, search: Callable[[Array], Array]) -> Array:
    return heaviest(csr, budget.map(search, np.array_split(centres, min(16, 1 + len(centres) // 5000))))
