"""Solving in a larger unit of weight, where some weights lie near the end of the floats' range.

Cuts turn weights into 61-bit integers, and several steps divide by a weight. Both need room below it.
"""

import math
from dataclasses import replace

from .._graph.csr import Csr
from .._structure.problem import Problem
from .result import Found

_TINY = 1e-240
_LIFT = 2.0**150  # takes the least float to 1e-278, and leaves the square of the largest weight finite


class Lifted:
    """A graph with every weight multiplied by `factor`. That is a power of two, and nearly always 1."""

    def __init__(self, csr: Csr) -> None:
        tiny = csr.weights.min(initial=1) < _TINY and csr.weights[csr.weights < _TINY].any()
        self.factor = _LIFT if tiny else 1.0
        self.csr = Csr(csr.indptr, csr.indices, csr.weights * _LIFT) if tiny else csr

    def problem(self, given: Problem) -> Problem:
        return replace(given, min_density=given.min_density * self.factor, bound=given.bound * self.factor)

    def restored(self, found: Found) -> Found:
        """The answer in the caller's unit. A bound that proves nothing stays above the density."""
        if self.factor == 1:
            return found
        weight = found.weight / self.factor
        if found.bound == found.density:
            return Found(found.nodes, weight, weight / len(found.nodes))
        return Found(found.nodes, weight, math.nextafter(found.bound / self.factor, math.inf))
