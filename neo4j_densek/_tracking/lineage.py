"""Which earlier community each new one continues. It knows no database."""

from typing import NamedTuple

import numpy as np

from .._graph.sets import Sets
from .._kernels.jit import Array

_LEAST_SHARE = 1 / 3  # of the smaller of the two; one stray member must not hide a new ring
_RETURN_SHARE = 1 / 2  # of both together, for a community that was gone


class Past(NamedTuple):
    """Earlier communities. `sets` has their members in this graph; `sizes` also counts those that are not.

    Those that are `dormant` were gone already, and may overlap others.
    """

    numbers: Array
    sets: Sets
    sizes: Array
    dormant: Array


class Lineage(NamedTuple):
    """For each new community, the position in the past of the one that it continues, or −1.

    `stayed` marks the entries of the new communities' `members` that were in that one, if it was not dormant.
    """

    parents: Array
    stayed: Array


def trace(past: Past, new: Sets, n: int) -> Lineage:
    """Pairs are taken by the members that they share, most first. It costs O(members · log members)."""
    owner = np.full(n, -1, np.int64)
    owner[new.members] = new.owners
    olds, news = past.sets.owners, owner[past.sets.members]
    pairs, shared = np.unique(olds[news >= 0] << 32 | news[news >= 0], return_counts=True)
    old, young = pairs >> 32, pairs & 0xFFFFFFFF
    likeness = shared / (past.sizes[old] + new.sizes[young] - shared)
    near = shared >= _LEAST_SHARE * np.minimum(past.sizes[old], new.sizes[young])
    rivals = np.zeros(len(new))  # a gone community must also be a closer match than any living one
    np.maximum.at(rivals, young, np.where(past.dormant[old], 0, likeness))
    returns = (likeness >= _RETURN_SHARE) & (likeness > rivals[young])
    order = np.lexsort((young, past.numbers[old], -likeness, -shared))
    order = order[np.where(past.dormant[old], returns, near)[order]]
    parents, used = [-1] * len(new), set()
    for parent, child in zip(old[order].tolist(), young[order].tolist(), strict=True):
        if parents[child] < 0 and parent not in used:
            parents[child] = parent
            used.add(parent)
    chosen = np.array([*parents, -1], np.int64)  # the last is for the owner −1
    stayed = np.zeros(n, np.bool_)
    stayed[past.sets.members[(chosen[news] == olds) & ~past.dormant[olds]]] = True
    return Lineage(chosen[:-1], stayed[new.members])
