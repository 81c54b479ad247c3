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

    In a component without a flag, theirs is the side whose mean degree is nearer to the flags' median: a
    client has as many details in a ring as alone. Where that does not tell, both sides are theirs.
    """
    two_sided = chance.side >= LEFT
    if 2 * chance.degrees[two_sided].sum() <= 2 * chance.m:
        return np.zeros(chance.n, np.bool_)
    sign = np.where(chance.side == LEFT, 1, -1) * two_sided
    component = np.where(two_sided, chance.component, 0)
    flagged = np.sign(np.bincount(component[flags], sign[flags], component.max() + 1))
    usual = max(1, np.median(chance.degrees[flags]))
    links = np.maximum(1, np.bincount(component, chance.degrees * (sign > 0)))
    left, right = (
        np.abs(np.log(links / usual / np.maximum(1, np.bincount(component, sign == side))))
        for side in (1, -1)
    )
    theirs = np.where(flagged != 0, flagged, np.sign(np.round(right - left, 9)))
    return (sign * theirs[component] < 0) & (chance.degrees > 0)
