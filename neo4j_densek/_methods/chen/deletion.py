"""Algorithm 1, with Procedures 1 and 2."""

import numpy as np

from ..._budget import Budget
from ..._graph.csr import Csr, as_nodes, largest
from ..._kernels.jit import Array
from ..._kernels.methods import pruning
from ..._structure.connectivity import expand
from ..task import heaviest


def attach(csr: Csr, nodes: Array, count: int) -> Array:
    """The nodes with a `count`-attachment: those with the most weight to them, then any neighbours."""
    near = csr.best_attached(nodes, count)
    return expand(csr, np.concatenate([nodes, near[csr.weight_into(near, nodes) > 0]]), len(nodes) + count)


def prune(csr: Csr, k: int, budget: Budget) -> Array:
    """Raise the density by deleting removable nodes while the graph stays connected."""
    names = csr.nodes
    while csr.n > k:
        degree = csr.weight_into(csr.nodes, csr.nodes)
        total = degree.sum() / 2
        removable = as_nodes(np.flatnonzero(degree * csr.n < total))
        if len(removable) == 0 or budget.expired:
            return names[procedure_1(csr, k)]  # Step 6
        left = as_nodes(np.flatnonzero(pruning.delete_removable(csr.arrays, degree.copy(), total, k)))
        if len(left) == csr.n:
            gate, size, density = pruning.densest_sides(csr.arrays, degree, total)
            loose, large = removable[size[removable] == csr.n - 1], removable[size[removable] >= k]
            if len(large) == 0:
                cuts = removable[largest(size[removable], csr.n)]
                return names[procedure_2(csr, k, cuts, gate, budget)]  # Step 7
            # Step 3 for a node that the tree missed, or else Step 8.
            r = loose[np.argmin(degree[loose])] if len(loose) else large[np.argmax(density[large])]
            left = csr.complement(as_nodes([r])) if len(loose) else side(csr, r, gate)
        csr, names = csr.induced(left), names[left]
    return names  # Step 5


def side(csr: Csr, cut: int, gate: Array) -> Array:
    """The densest component that is left without a cut node."""
    owner = pruning.absorb_sides(csr.arrays, as_nodes([cut]), gate)
    return as_nodes(np.flatnonzero((owner == cut) & (csr.nodes != cut)))


def procedure_1(csr: Csr, k: int) -> Array:
    """Any connected half of the nodes, and its attachment."""
    return attach(csr, expand(csr, csr.nodes[:1], k - k // 2), k // 2)


def procedure_2(csr: Csr, k: int, cuts: Array, gate: Array, budget: Budget) -> Array:
    """Fold each removable cut node's densest side into it, and expand a core of half the size two ways."""
    owner = pruning.absorb_sides(csr.arrays, cuts, gate)
    kept = as_nodes(np.flatnonzero(owner == csr.nodes))
    folded, theta = csr.induced(kept), np.bincount(owner)[kept]
    core = minimal_core(folded, theta, k - k // 2, budget)
    unfolded = as_nodes(np.flatnonzero(np.isin(owner, kept[core])))
    return expand(csr, heaviest(csr, [unfolded, kept[attach(folded, core, k // 2)]]), k)


def minimal_core(csr: Csr, theta: Array, least: int, budget: Budget) -> Array:
    """A connected set whose `theta` adds up to `least`, and that has no node to spare."""
    core = expand(csr, largest(theta, 1), least)
    core = core[: np.searchsorted(np.cumsum(theta[core]), least) + 1]
    while len(core) > 1 and not budget.expired:
        size = pruning.densest_sides(csr.induced(core).arrays, np.zeros(len(core)), 0.0)[1]
        spare = (size == len(core) - 1) & (theta[core] <= theta[core].sum() - least)
        if not spare.any():
            break
        core = np.delete(core, np.argmax(spare))
    return core
