"""The graph on which clusters are searched: each link weighs as much as its ends are alike."""

import numpy as np

from .._budget import Budget
from .._graph.csr import Csr
from .._kernels.clusters import likeness as loops
from .._kernels.jit import Array
from .._kernels.leads.draft import Ties
from .._kernels.surprise.figures import LEFT, ONE_SIDED
from .._surprise.chance import Chance
from .tasks import in_slices

_BY_ACCIDENT = 30  # links. A component with no more may lack an odd cycle only because it is small.


def ties_of(chance: Chance, budget: Budget) -> Ties:
    csr = chance.csr
    weights = likeness(csr, budget)
    return Ties(csr.indptr, csr.indices, weights, loops.row_sums(csr.indptr, weights), sides_of(chance))


def likeness(csr: Csr, budget: Budget) -> Array:
    """For each entry of `indices`, the cosine of its ends' rows, from 1 to `UNIT`."""
    out = np.ones(len(csr.indices), np.uint16)
    scales = loops.row_scales(csr.arrays)
    slices = in_slices(csr.indptr, budget.threads)
    budget.map(lambda rows: loops.fill(csr.arrays, scales, rows.start, rows.stop, out, budget.stop), slices)
    return out


def sides_of(chance: Chance) -> Array:
    """Each node's side. In a graph that is mostly one-sided, so are the small components."""
    sided = np.flatnonzero(chance.side >= LEFT)
    links = np.bincount(chance.component[sided], chance.degrees[sided]) / 2
    if 2 * links.sum() > chance.m:
        return chance.side
    sides = chance.side.copy()
    sides[sided[links[chance.component[sided]] <= _BY_ACCIDENT]] = ONE_SIDED
    return sides
