"""Pair and triangle inequalities: finding broken ones, and carrying them to a branch."""

import numpy as np

from ..._graph.csr import as_nodes, largest
from ..._kernels.jit import Array
from ..._kernels.solve import admm
from .certificate import Cuts

NO_CUTS = Cuts(np.empty((0, 3), np.int32), np.empty((0, 3), np.int8), np.empty(0, np.int8), np.empty(0))
_SIGNS = np.array([[-1, 1, 0], [1, 1, 0], [-1, 1, 1], [1, 1, 1]], np.int8)  # by kind of cut
_CONSTANTS = np.array([0, -1, 0, -1], np.int8)
_EACH = 12  # new cuts in one round, for each node
_TRIANGLES = 300  # the nodes among which triangles are tried; the cost is its cube
_BROKEN = 0.002  # a smaller breach is the iteration's noise
_LIKELY = 1e-3  # a node with less x than this breaks no cut by more than that
_LISTED = 8 * _EACH + 4  # found for each node, to choose from; the 4 is room for one pair's triangles


def renewed(cuts: Cuts, y: Array, x: Array) -> Cuts:
    """Drop the cuts that are slack, and add those that `y` breaks most."""
    p = len(x)
    found, excess = np.empty((_LISTED * p + 8, 4), np.int32), np.empty(_LISTED * p + 8)
    likely = largest(x, int((x > _LIKELY).sum()) + 1)
    count = admm.separate(y, x, likely, min(p, _TRIANGLES), _BROKEN, found, excess)
    new = found[largest(excess[:count], _EACH * p)]
    fresh = Cuts(new[:, :3], _SIGNS[new[:, 3]], _CONSTANTS[new[:, 3]], np.zeros(len(new)))
    nodes, signs, constants, multipliers = (
        np.concatenate([old[cuts.multipliers > 0], more]) for old, more in zip(cuts, fresh, strict=True)
    )
    # One number for each cut: its nodes in base p, its signs in base 3, and its constant, from −4 to 3.
    keys = (nodes @ [p * p, p, 1] * 27 + (signs + 1) @ [9, 3, 1]) * 8 + constants + 4
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    merged = np.bincount(group, multipliers, len(first)).astype(np.float64)
    return Cuts(nodes[first], signs[first], constants[first], merged)


def restricted(cuts: Cuts, free: Array, taken: Array) -> Cuts:
    """The active cuts, once x is 1 for the `taken` nodes and 0 for the others that are not `free`."""
    constants = (cuts.constants + (cuts.signs * taken[cuts.nodes]).sum(axis=1)).astype(np.int8)
    signs = cuts.signs * free[cuts.nodes]
    useful = (np.abs(signs).sum(axis=1) >= 2) & (cuts.multipliers > 0)
    nodes = as_nodes(np.maximum(np.cumsum(free) - 1, 0)[cuts.nodes])
    return Cuts(nodes[useful], signs[useful], constants[useful], cuts.multipliers[useful])
