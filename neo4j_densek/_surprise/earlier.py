"""A previous run's groups as candidates for this one."""

from collections.abc import Sequence

import numpy as np

from .._graph.csr import mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import claims
from .grower import Grower, Rated
from .settle import in_order

_CLEAR_GAIN = 0.5  # in worth, to change a steady group. Links far away shift it by far less.


def carried_over(grower: Grower, groups: Sequence[Array], steady_nodes: Array) -> tuple[Rated, Rated]:
    """The steady groups, and the others. Each is finished without taking from another."""
    earlier, taken = Sets.of(groups), grower.graph.taken
    steady = earlier.count(mask_of(steady_nodes, len(taken))[earlier.members]) > 0
    taken[earlier.members] = True
    finished = grower.with_rules(gain=_CLEAR_GAIN).finish(earlier[steady]), grower.finish(earlier[~steady])
    taken[earlier.members] = False
    return finished


def unsplit(grower: Grower, earlier: Rated, fresh: Rated) -> Rated:
    """The earlier groups, but for those whose parts in several fresh ones are together more surprising.

    Moving single nodes cannot undo a union of two rings, and it would outrank both.
    """
    if not (len(earlier.sets) and len(fresh.sets)):
        return earlier
    sets, rivals, n = earlier.sets, fresh.sets[in_order(fresh)], grower.chance.csr.n
    got = claims.take(rivals.starts, rivals.members, np.zeros(len(rivals.members), bool), np.zeros(n, bool))
    rival = np.zeros(n, np.int64)  # from 1
    rival[rivals.members[got]] = 1 + rivals.owners[got]
    claimed = sets.where(rival[sets.members] > 0)
    parts = claimed.split(rival[claimed.members])
    surprise = grower.chance.measure(parts).surprise
    significant = surprise > grower.bar
    owners = claimed.owners[parts.starts[:-1]][significant]
    together = np.bincount(owners, surprise[significant], len(sets))
    several = np.bincount(owners, minlength=len(sets)) > 1
    return earlier.only(~(several & (together > grower.chance.measure(sets).surprise)))
