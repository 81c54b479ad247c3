"""From candidates that overlap to groups that do not. The most suspicious choose their nodes first."""

import numpy as np

from .._graph.csr import mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import claims
from .grower import Grower, Rated

_SPARED = 0.25  # the most of a group's members that it can lose and still be that group
# The standing of a previous run's groups. Their old rivals are found again in every run, each time a little
# differently, so without it groups would trade members for ever. One whose links have changed may have a
# new rival, which must get a fair chance.
EARLIER, STEADY = 1.5, 30.0


def settle(grower: Grower, waiting: Rated, standing: Array) -> Rated:
    """Disjoint groups from these finished ones. Their nodes are then taken.

    `standing` multiplies each one's suspicion in the first round. A group that gets most of its members, but
    not all, holds them while it is finished again with those and with nodes that nobody has. Once the time
    is up, it is dropped instead.
    """
    taken = grower.graph.taken
    settled: list[Rated] = []
    while len(waiting.sets):
        grower.budget.progress(f"Choosing among {len(waiting.sets):,} candidates")
        order = in_order(waiting._replace(suspicion=waiting.suspicion * standing))
        waiting, sets = waiting.only(order), waiting.sets[order]
        yielded = np.zeros(len(sets.members), np.bool_)
        if not settled:
            yielded = _spared(grower, sets) & (standing[order] < STEADY)[sets.owners]
        got = claims.take(sets.starts, sets.members, yielded, taken)
        parts = sets.where(got)
        settled.append(waiting.only(parts.sizes == sets.sizes))
        remainders = parts[(parts.sizes > 0) & (parts.sizes < sets.sizes)]
        waiting = grower.finish(remainders)
        taken[remainders.members], standing = False, np.ones(len(waiting.sets))
    return Rated.joined(settled)


def _spared(grower: Grower, sets: Sets) -> Array:
    """The entries that their sets give up to later ones, which would otherwise be lost or badly cut.

    Such a member has more links in the later set, and the earlier one stays significant without it.
    """
    members, owners, n = sets.members, sets.owners, len(grower.graph.taken)
    got = claims.take(sets.starts, members, np.zeros(len(members), np.bool_), grower.graph.taken.copy())
    links = grower.chance.measure(sets).member_links
    holder, held_links = np.full(n, len(sets), np.int32), np.zeros(n, np.int32)
    holder[members[got]], held_links[members[got]] = owners[got], links[got]
    lost = holder[members] < owners
    asked = lost & (links > held_links[members])
    needy = (sets.count(asked) > 0) & (sets.count(lost & ~asked) <= _SPARED * sets.sizes)
    needy[needy] = ~_can_do_without(grower, sets[needy], lost[needy[owners]])
    offered = got & mask_of(members[asked & needy[owners]], n)[members]
    able = sets.count(offered) > 0
    able[able] = _can_do_without(grower, sets[able], (offered | ~got)[able[owners]])
    return offered & able[owners]


def _can_do_without(grower: Grower, sets: Sets, entries: Array) -> Array:
    rest = sets.where(~entries)
    figures = grower.chance.measure(rest)
    return (rest.sizes >= (1 - _SPARED) * sets.sizes) & figures.connected & (figures.surprise > grower.bar)


def in_order(groups: Rated) -> Array:
    """The most suspicious first. Among equals, the one with the lowest node."""
    sets = groups.sets
    lowest = np.minimum.reduceat(sets.members, sets.starts[:-1]) if len(sets) else sets.members
    return np.lexsort((lowest, -groups.worth, -groups.suspicion))
