"""Chen, Hu and Wang, "Finding connected dense k-subgraphs".

The paper takes a connected graph. Each algorithm here runs on every component that has k nodes.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._budget import Budget
from ..._graph.csr import NO_NODES, Csr, as_nodes
from ..._kernels.jit import Array
from ..._structure.connectivity import feasible_region
from ..._structure.problem import Problem
from ..task import Task, heaviest, heaviest_edge
from .deletion import prune
from .others import degree, densest, hub, star

Algorithm = Callable[[Csr, int, Budget], Array]


def on_components(algorithm: Algorithm, task: Task) -> Array:
    k = task.k
    region = feasible_region(task.csr, Problem(k, k))
    if k < 3:
        return heaviest_edge(task.csr, k)
    labels = task.csr.components(region)
    region = region[np.argsort(labels, kind="stable")]
    grouped, sizes = task.csr.induced(region), np.bincount(labels)
    ends = np.cumsum(sizes)
    totals = np.add.reduceat(grouped.values(), grouped.indptr[ends - sizes]) / 2
    ceilings = np.minimum(totals, task.peeled.ceilings(k)[k])
    best, record = NO_NODES, -1.0
    for i in np.argsort(-ceilings, kind="stable"):
        if ceilings[i] <= record or (len(best) and task.budget.expired):
            break
        begin, end = ends[i] - sizes[i], ends[i]
        arcs = slice(grouped.indptr[begin], grouped.indptr[end])
        part = Csr(
            grouped.indptr[begin : end + 1] - arcs.start,
            as_nodes(grouped.indices[arcs] - begin),
            grouped.weights[arcs],
        )
        nodes = algorithm(part, k, task.budget)
        if (weight := part.weight_of(nodes)) > record:
            best, record = region[begin + nodes], weight
    return best


def _all(csr: Csr, k: int, budget: Budget) -> Array:
    algorithms = (prune, star) if csr.weighted else (prune, densest, degree, hub, star)
    return heaviest(csr, [run(csr, k, budget) for run in algorithms if run is prune or not budget.expired])


by_pruning = partial(on_components, prune)
by_densest = partial(on_components, densest)
by_degree = partial(on_components, degree)
by_hub = partial(on_components, hub)
by_star = partial(on_components, star)
best_of_all = partial(on_components, _all)
