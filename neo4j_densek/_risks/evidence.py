"""Joining a group that ranks by its risk with the flagged node that put it there."""

import numpy as np

from .._graph.csr import Csr, largest, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .backtest import SUSPECTS
from .ties import FlagTies

NOBODY = -1


def mean_risks(sets: Sets, risks: Array, flags: Array) -> Array:
    """Of each set's unflagged members, as far as they have a risk."""
    of_members = risks[sets.members]
    counts = ~np.isnan(of_members) & ~mask_of(flags, len(risks))[sets.members]
    sums = np.bincount(sets.owners[counts], of_members[counts], len(sets))
    return sums / np.maximum(1, sets.count(counts))


def with_evidence(csr: Csr, sets: Sets, risks: Array, flags: Array, max_size: int) -> tuple[Sets, Array]:
    """The sets, which share no node, once those of the highest risk hold a flag; and where each one went.

    A set without a flag takes in the path from its riskiest member to one. No set is cut, so it also takes
    in the sets on that path, if all of that fits in `max_size`. The first set stays first.
    """
    ties = FlagTies(csr, flags)
    means = mean_risks(sets, risks, flags)
    lacks_flag = sets.count(ties.is_flagged[sets.members]) == 0
    wanting = np.flatnonzero(lacks_flag & (means > 1))
    owners = np.full(csr.n, NOBODY, np.int64)
    owners[sets.members] = sets.owners
    groups = list(sets)
    for at in wanting[largest(means[wanting], SUSPECTS)].tolist():
        members = groups[at]
        if not len(members) or ties.is_flagged[members].any():
            continue  # it lay on another's path
        path = ties.strongest(int(members[np.nanargmax(risks[members])]))
        parts = sorted({at, *owners[path].tolist()} - {NOBODY})
        joined = np.unique(np.concatenate([np.array(path, np.int32), *(groups[part] for part in parts)]))
        if len(joined) <= max_size:
            for part in parts:
                groups[part] = joined[:0]
            groups[parts[0]] = joined
            owners[joined] = parts[0]
    remain = np.array([len(members) > 0 for members in groups], np.bool_)
    places = np.cumsum(remain) - 1
    return Sets.of(groups)[remain], places[owners[sets.members[sets.starts[:-1]]]]
