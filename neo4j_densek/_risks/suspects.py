"""The unflagged nodes with the most risk, and what ties each to the flags."""

from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr, largest, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .estimate import SUSPECTS


class Suspect(NamedTuple):
    node: int
    risk: float
    flagged_neighbours: int
    shared: int | None  # the most telling neighbour that flagged nodes have too
    sharers: int  # how many flagged nodes have it
    flagged_in_lead: int


def suspects(csr: Csr, flags: Array, risks: Array, leads: Sets) -> list[Suspect]:
    """A shared neighbour tells by the flagged share of its links, so a card beats a hub with more flags."""
    flagged, degrees = mask_of(flags, csr.n), csr.degrees
    candidates = np.flatnonzero(~flagged & ~np.isnan(risks))
    near = np.bincount(Sets(degrees, csr.indices)[flags].members, minlength=csr.n)
    in_lead = np.zeros(csr.n, np.int32)
    in_lead[leads.members] = np.repeat(leads.count(flagged[leads.members]), leads.sizes)

    def described(v: int) -> Suspect:
        shared = csr.neighbours(v)[near[csr.neighbours(v)] > 0]
        best = int(shared[np.argmax(near[shared] / (degrees[shared] + 2))]) if len(shared) else None
        sharers = 0 if best is None else int(near[best])
        return Suspect(v, float(risks[v]), int(near[v]), best, sharers, int(in_lead[v]))

    return list(map(described, candidates[largest(risks[candidates], SUSPECTS)].tolist()))
