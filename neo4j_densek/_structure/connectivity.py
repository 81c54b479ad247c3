"""Where a connected answer can lie, and the fewest nodes that join the included ones."""

import numpy as np

from .._errors import InfeasibleError, InputError
from .._graph.csr import Csr, as_nodes, mask_of
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._kernels.structure import grow
from .._marks import key, set_to
from .problem import Problem

NEVER = np.zeros(1, np.uint8)  # the stop signal for steps without which there is no answer at all
_UNCONNECTED = set_to("connected", False)
_STEINER_WORK = 2e8


def expand(csr: Csr, nodes: Array, size: int) -> Array:
    """Add neighbours, nearest first, until there are `size` nodes or none is left."""
    return sparse.breadth_first(csr.arrays, nodes, size)[0]


def densest_component(csr: Csr, nodes: Array, least: int = 1) -> Array:
    """The densest component among the nodes, of at least `least` nodes if there is one."""
    labels = csr.components(nodes)
    sizes = np.bincount(labels)
    densities = np.bincount(labels, csr.weight_into(nodes, nodes)) / sizes
    return nodes[labels == np.argmax(np.where(sizes >= least, densities, -1))]


def feasible_region(csr: Csr, problem: Problem) -> Array:
    """The sorted nodes outside which no connected answer lies. Raises if there is no answer."""
    include, low = problem.include, problem.low
    if len(include) == 0:
        labels = csr.components(csr.nodes)
        sizes = np.bincount(labels)
        if sizes.max() < low:
            raise InfeasibleError(
                f"No connected set has {low:,} nodes: the largest component has {sizes.max():,}. "
                + (
                    f"Ask for fewer nodes, or {_UNCONNECTED}."
                    if problem.connected
                    else "This method finds only connected sets: ask for fewer nodes, or use 'auto'."
                )
            )
        return as_nodes(np.flatnonzero(sizes[labels] >= low))
    component = expand(csr, include[:1], csr.n)
    if not mask_of(component, csr.n)[include].all():
        raise InfeasibleError(
            f"The nodes in {key.include} lie in different components, so no connected set holds them all. "
            f"Include fewer, or {_UNCONNECTED}."
        )
    if len(component) < low:
        raise InfeasibleError(
            f"No connected set of {low:,} nodes holds {key.include}: its component has {len(component):,}. "
            f"Ask for fewer nodes, or {_UNCONNECTED}."
        )
    nodes, hops = sparse.breadth_first(csr.arrays, include, len(component))
    return np.sort(nodes[hops <= problem.high - len(include)])


def all_fit(csr: Csr, nodes: Array, size: int) -> bool:
    """A cheap test that each of the nodes lies in a component of `size` nodes. False if in doubt."""
    labels = csr.components(nodes)
    small = np.unique(labels, return_index=True)[1][np.bincount(labels) < size]
    return len(small) <= 8 and all(len(expand(csr, nodes[i : i + 1], size)) == size for i in small)


def join(csr: Csr, include: Array, most: int) -> Array:
    """A connected set of at most `most` nodes that holds `include`. Raises if none is found."""
    ends = include[np.unique(csr.components(include), return_index=True)[1]]
    if len(ends) == 1:
        return include
    wanted = mask_of(include, csr.n)
    cost = np.where(wanted, 1e-9, 1.0)
    for i in range(min(len(ends), 4)):
        tree = grow.link(csr.arrays, ends[i : i + 1], wanted, cost, most, NEVER)
        if wanted[tree].sum() == len(include):
            return tree
    if 3.0 ** min(len(ends) - 1, 99) * csr.n + 2.0 ** min(len(ends), 99) * (csr.m + 1e3) > _STEINER_WORK:
        raise InputError(
            f"Found no connected set of at most {most:,} nodes that holds {key.include}, and with "
            f"{len(ends)} separate parts to join, cannot rule one out. Allow more nodes, or include fewer."
        )
    tree = as_nodes(np.union1d(include, _steiner_tree(csr, ends, (~wanted).astype(np.float64))))
    if len(tree) > most or not csr.is_connected(tree):
        raise InfeasibleError(
            f"The nodes in {key.include} are too far apart for a connected set of {most:,} nodes. "
            f"Allow more nodes, or {_UNCONNECTED}."
        )
    return tree


def _steiner_tree(csr: Csr, ends: Array, cost: Array) -> list[int]:
    """The cheapest tree through `ends` (Dreyfus and Wagner), or nothing if there is none."""
    full = (1 << (len(ends) - 1)) - 1
    best = np.full((full + 1, csr.n), np.inf)  # the cheapest tree through a subset of ends and a node
    parent = np.full((full + 1, csr.n), -1, np.int32)

    def halves(subset: int) -> list[int]:
        parts = np.arange(1, subset)
        return parts[(parts & subset == parts) & (parts < subset - parts)].tolist()

    for subset in range(1, full + 1):
        if subset.bit_count() == 1:
            best[subset, ends[subset.bit_length()]] = 0
        for part in halves(subset):
            np.minimum(best[subset], best[part] + best[subset - part] - cost, out=best[subset])
        grow.spread(csr.arrays, cost, best[subset], parent[subset])
    tree: list[int] = []
    todo = [(full, int(ends[0]))] if best[full, ends[0]] < np.inf else []
    while todo:
        subset, v = todo.pop()
        tree.append(v)
        if parent[subset, v] >= 0:
            todo.append((subset, int(parent[subset, v])))
        elif subset.bit_count() > 1:
            part = min(halves(subset), key=lambda p: best[p, v] + best[subset - p, v])
            todo += [(part, v), (subset - part, v)]
    return tree
