"""From what is proved about a window, and the charges of the nodes outside, to a bound on the whole graph.

A set with i nodes in the window and j outside weighs at most F(i) + C(j): the window's ceiling for i nodes,
and the j largest charges. Take the i and j that give the highest density, with i + j from `low` to `high`.

- If j = 0, the window's own bound holds.
- If i + j = low, try every split.
- Otherwise one outside node could go. That does not raise the density, so the density is at most its charge.

Connectivity is ignored throughout, which can only raise the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from .._graph.csr import TOLERANCE, Csr
from .._kernels.jit import Array
from .._structure.peeled_graph import PeeledGraph
from .peeling import SLACK
from .remote import RemoteGraph


class Sizes(NamedTuple):
    """The allowed sizes. `high` is at most the number of nodes."""

    low: int
    high: int


def of_any_set(remote: RemoteGraph, sizes: Sizes) -> float:
    """The density of the largest allowed clique of the heaviest edges."""
    return (sizes.high - 1) / 2 * remote.heaviest


def of_whole(remote: RemoteGraph, sizes: Sizes, window: Csr, inside: float, charges: Array) -> float:
    """`inside` bounds the density of the window's sets of an allowed size, connected or not; else it is 0.

    `charges` holds the largest ones in falling order: `low` of them, or all that there are.
    """
    low, high = sizes
    if not len(charges):
        charges = np.zeros(1)
    ceilings = np.zeros(low)  # F(0) to F(low − 1)
    if known := min(low - 1, window.n):
        found = PeeledGraph.of(window, np.zeros(1, np.uint8)).ceilings(known)
        ceilings[: known + 1], ceilings[known + 1 :] = found, found[-1]
    if window.n >= low:  # more nodes never weigh less
        ceilings = np.minimum(ceilings, inside * low * (1 + TOLERANCE))
    outside = np.cumsum(np.pad(charges[:low], (0, max(0, low - len(charges)))))  # C(1) to C(low)
    weight = float((ceilings[::-1] + outside).max())
    weight = math.floor(weight) if remote.integral else weight * (1 + SLACK)
    return max(inside, weight / low, float(charges[0]) if high > low else 0.0)
