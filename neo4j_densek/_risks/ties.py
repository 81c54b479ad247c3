"""What ties a node to the flags: its links to them, and the neighbours that it shares with them."""

from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array

_TELLING = 20  # a shared neighbour says little if under one in so many of its links are flagged


class Tie(NamedTuple):
    """Each array has the most telling node first."""

    linked: Array  # its flagged neighbours
    shared: Array  # its other neighbours that a flagged node also has, and that are not too busy to tell
    busy: Array  # those that are
    closeness: float  # over `shared`, the sum of the flagged share of their other links


class FlagTies:
    def __init__(self, csr: Csr, flags: Array) -> None:
        self.is_flagged = mask_of(flags, csr.n)
        self._csr = csr
        self._degrees = csr.degrees
        self._rows = Sets(self._degrees, csr.indices)
        self._flagged_links = np.bincount(self._rows[flags].members, minlength=csr.n)

    def of(self, v: int) -> Tie:
        """A shared neighbour tells by its flagged share, so a card beats a hub."""
        neighbours = self._csr.neighbours(v)
        linked = neighbours[self.is_flagged[neighbours]]
        shared = neighbours[(self._flagged_links[neighbours] > 0) & ~self.is_flagged[neighbours]]
        shared = shared[np.argsort(-self._flagged_links[shared] / (self._degrees[shared] + 2), kind="stable")]
        counts = self._flagged_links[shared]
        tells = counts * _TELLING >= self._degrees[shared]
        closeness = (counts / (self._degrees[shared] - 1))[tells].sum()
        return Tie(self._quietest_first(linked), shared[tells], shared[~tells], float(closeness))

    def sharers(self, shared: Array) -> Array:
        """The flagged nodes that have any of these neighbours, the quietest first."""
        reached = self._rows[shared].members
        return self._quietest_first(np.unique(reached[self.is_flagged[reached]]))

    def strongest(self, v: int) -> list[int]:
        """The nodes on the most telling path to a flag, without v. None if no path tells."""
        tie = self.of(v)
        if tie.closeness > len(tie.linked):
            return [int(tie.shared[0]), int(self.sharers(tie.shared[:1])[0])]
        return list(map(int, tie.linked[:1]))

    def _quietest_first(self, nodes: Array) -> Array:
        return nodes[np.argsort(self._degrees[nodes], kind="stable")]
