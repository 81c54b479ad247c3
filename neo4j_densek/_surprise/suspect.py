"""The group around the nodes in `include`, significant or not."""

import numpy as np

from .._errors import InfeasibleError
from .._graph.csr import Csr, as_nodes, largest, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import rings
from .._marks import key
from .._structure import connectivity
from .discover import seeds
from .grower import Grower, Rated
from .settle import in_order

_NEIGHBOURS = 16  # of the suspects, each of which gives a start


def smallest_group(csr: Csr, include: Array, low: int, high: int) -> Array:
    """A connected set that begins with `include` and has at least `low` nodes, if its component has."""
    if len(include) > high:
        raise InfeasibleError(
            f"{key.include} names {len(include):,} nodes, but at most {high:,} are allowed. "
            "Allow more nodes, or include fewer."
        )
    try:
        joined = connectivity.join(csr, include, high)
    except InfeasibleError:
        raise InfeasibleError(
            f"No connected set of at most {high:,} nodes holds all of {key.include}. "
            "Allow more nodes, or include fewer."
        ) from None
    joined = as_nodes(np.concatenate([include, np.setdiff1d(joined, include)]))
    return connectivity.expand(csr, joined, max(low, len(joined)))


def group_around(grower: Grower, include: Array, smallest: Array, candidates: Rated) -> Array:
    """The most suspicious candidate that holds them all; else the best group grown around them."""
    csr, sets = grower.chance.csr, candidates.sets
    holders = candidates.only(sets.count(mask_of(include, csr.n)[sets.members]) == len(include))
    if len(holders.sets):
        return holders.sets[in_order(holders)[:1]].members
    base = include if csr.is_connected(include) else smallest
    neighbours = np.setdiff1d(np.concatenate(list(map(csr.neighbours, include))), base)
    quietest = neighbours[largest(-grower.chance.degrees[neighbours], _NEIGHBOURS)]
    extras = [smallest, *seeds(grower, include, -np.inf), *quietest[:, None]]
    starts = Sets.of([np.concatenate([base, extra[~np.isin(extra, base)]]) for extra in extras])
    pinned = grower.with_rules(pinned=len(include))
    grown = Rated.joined([pinned.rate(starts, freedom, -np.inf) for freedom in (rings.EXPLORE, rings.ADD)])
    grown = grown.only(grower.chance.measure(grown.sets).connected)
    return grown.sets[np.argmax(grown.worth, keepdims=True)].members if len(grown.sets) else smallest
