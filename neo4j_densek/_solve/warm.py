"""Small graphs that reach the solver's kernels for rare cases, so that those are compiled ahead too."""

import numpy as np

from .._graph.csr import NO_WEIGHTS, Csr
from .._kernels.structure import flow


def warm_up() -> None:
    """Only a wrong guess about an edge between layers needs this kernel."""
    edge = Csr(np.array([0, 1, 2], np.int64), np.array([1, 0], np.int32), NO_WEIGHTS)
    flow.weight_above(edge.arrays, edge.nodes, np.zeros(2), np.zeros(2))
