"""Knowing when to do without the layers, for small sets in a graph whose degrees are all alike."""

import numpy as np

from .._kernels.jit import Array
from .layers import Layers
from .peeling import best_size

_WIDE = 10_000  # nodes; the cuts for a narrower top layer take a few milliseconds
_ROOM = 50  # the sets of the largest size that it must hold, or its shape may still guide the search
_SMALL = 200  # nodes; a larger set is better started by peeling the layer than from a neighbourhood
_WEAR = 0.2  # the part of it that may go before the bound is worth renewing


def cover(layers: Layers, low: int, high: int, stop: Array) -> int:
    """Find the layers that can help with sets of low..high nodes. Returns the width of a plateau, or 0."""
    peeling, least = layers.peeling, max(_WIDE, _ROOM * high)
    if high <= _SMALL and least <= layers.csr.n and layers.csr.integral and not len(layers.nodes):
        width = best_size(peeling.totals, 1, layers.csr.n)
        if width >= least:
            layers.skim(np.arange(low, high + 1), stop)
            if not len(layers.nodes):
                return 0 if stop[0] else width
    layers.cover(low, stop)
    wide = not peeling.kept and len(layers.nodes) and layers.ends[1] >= least
    return int(layers.ends[1]) if wide else 0


class Plateau:
    """A top layer far wider than any allowed set, in a graph that loses one small set after another.

    Its cuts are the slowest there are. All they give is a bound, which later rounds inherit and which
    a few lost nodes hardly lower.
    """

    def __init__(self, largest: int) -> None:
        self._largest = largest
        self._spare = 0.0  # nodes that may yet be lost

    def cover(self, layers: Layers, low: int, stop: Array) -> None:
        """As `cover`, unless that has lately found a plateau."""
        if self._spare <= 0:
            self._spare = _WEAR * cover(layers, low, self._largest, stop)

    def lose(self, count: int) -> None:
        self._spare -= count
