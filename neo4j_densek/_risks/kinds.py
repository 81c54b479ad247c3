"""Which nodes are of a flag's kind. Accounts are compared with accounts, and not with their devices."""

import numpy as np

from .._graph.csr import look_up
from .._kernels.jit import Array
from .._kernels.surprise.figures import LEFT
from .._surprise.chance import Chance
from .flags import Flags

OTHER = -1


def flagged_kinds(chance: Chance, flags: Flags) -> Array:
    """For each node, its kind's number from 0 among those that have a flag, or OTHER."""
    kinds = _sides(chance, flags.nodes) if flags.kinds is None else flags.kinds
    return look_up(np.unique(kinds[flags.nodes]), kinds).astype(np.int32)


def _sides(chance: Chance, flags: Array) -> Array:
    """False for the flags' side of each component, and True for the other. A one-sided graph is all False.

    In a component without a flag, theirs is the larger side if most flags are on a larger side, and else the
    smaller. Where that does not tell, both sides are theirs.
    """
    two_sided = chance.side >= LEFT
    if 2 * chance.degrees[two_sided].sum() <= 2 * chance.m:
        return np.zeros(chance.n, np.bool_)
    sign = np.where(chance.side == LEFT, 1, -1) * two_sided
    component = np.where(two_sided, chance.component, 0)
    larger = np.sign(np.bincount(component, sign))
    flagged = np.sign(np.bincount(component[flags], sign[flags], len(larger)))
    habit = np.sign((sign[flags] * larger[component[flags]]).sum())
    theirs = np.where(flagged != 0, flagged, habit * larger)
    return (sign * theirs[component] < 0) & (chance.degrees > 0)
