"""The nodes that the relaxation sees one by one. All others are summed up by one number, their load."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._budget import Budget
from ..._graph.csr import TOLERANCE, Csr
from ..._kernels.jit import Array
from ..._machine import available_bytes, used_bytes
from ..search import Search
from .certificate import Model

MOST = 8000  # nodes; beyond this a step takes seconds
_BYTES = 72  # for each pair of nodes, at the peak of a certificate
_PAIRS_A_SECOND = 500_000  # the pairs that a second gives enough steps to beat the cheap bounds
_FREE = 64  # a smaller pool is widened, which costs nothing and lowers the load outside
_DISTINCT = 1 - 1e-9  # a level below this part of the last one is truly lower, whatever the rounding
_LEVEL_ERROR = 1e-13  # of the highest level: how far rounding can misplace load between layers
_EXACT_IN_FLOAT32 = 2**24


@dataclass
class Pool:
    """Whole layers of the decomposition, so an edge that leaves them is charged to its outer end."""

    csr: Csr
    forced: Array  # in every set that matters, and above all others in level
    nodes: Array
    load: float  # the highest level outside
    others: int  # how many nodes are outside
    cut_short: bool = False  # by memory or time

    @classmethod
    def above(cls, search: Search, forced: Array, free: Array, level: float, budget: Budget) -> Pool:
        """Those of `free` that lie above `level`, or as many layers of them as memory and time allow."""
        layers = search.peeled.layers
        loads = layers.loads()[free]
        order = np.argsort(-loads, kind="stable")
        levels = np.append(loads[order], -1.0)
        # Float levels that nearly tie may be in either order, so the pool never ends between them.
        ends = np.append(0, 1 + np.flatnonzero(levels[1:] < levels[:-1] * _DISTINCT))
        ends = ends[ends <= np.isin(free, layers.nodes).sum()]
        wanted = int((loads > level).sum())
        most, lacking = room(budget)
        count = int(ends[min(np.searchsorted(ends, wanted), len(ends) - 1)])
        if cut_short := count > most:
            budget.shortfalls.append(
                f"The strong bound needs a pool of {count:,} nodes, but {lacking} allows {most:,}."
            )
        count = min(most, max(count, _FREE))
        count = int(ends[ends <= count][-1])
        slack = 0.0 if search.csr.integral else _LEVEL_ERROR * levels[0]
        load = max(0.0, float(levels[count])) * (1 + TOLERANCE) + slack
        return cls(search.csr, forced, free[order[:count]], load, len(free) - count, cut_short)

    @cached_property
    def _whole(self) -> tuple[Array, Array, float]:
        part = self.csr.induced(self.nodes)
        values = part.values()
        short = values.max(initial=0) < _EXACT_IN_FLOAT32 and (values.astype(np.float32) == values).all()
        weights = part.dense(np.float32 if short else np.float64)
        return weights, self.csr.weight_into(self.nodes, self.forced), self.csr.weight_of(self.forced)

    def model(self, size: int, free: Array, taken: Array, spare: int) -> Model:
        """Sets of `size` nodes that hold the `taken` ones, and of the rest of the pool only `free` ones."""
        weights, gains, base = self._whole
        attached = weights[taken].sum(axis=0, dtype=np.float64)
        base += float((gains + attached / 2)[taken].sum())
        left = size - len(self.forced) - int(taken.sum())
        inner = weights if free.all() else weights[np.ix_(free, free)]
        return Model(inner, (gains + attached)[free], base, left, self.load, min(spare, left))


def room(budget: Budget) -> tuple[int, str]:
    """The most nodes that a pool may have, and what sets that limit."""
    memory = math.isqrt(max(0, available_bytes() - used_bytes()) // _BYTES)
    time = math.sqrt(_PAIRS_A_SECOND * max(0.0, budget.left))
    most, lacking = min((MOST, "the method"), (memory, "memory"), (time, "the time left"))
    return int(most), lacking
