"""Each member's main community, and where communities overlap, the list of all its own."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from .._graph.sets import Sets
from .._kernels.jit import Array
from .answer import Answer


class Membership(NamedTuple):
    """Each array has an entry for each node that is in some community."""

    nodes: Array
    entries: Array  # the position, among the members of all communities, of its place in its main one
    numbers: Array  # of its main community
    densities: Array
    lists: pa.ListArray  # the numbers of all its communities: the main one, and then the others, best first


def membership(answer: Answer) -> Membership:
    """A node whose main community was dropped from the list has its best other one for that."""
    sets = Sets.of(answer.members)
    listed = enumerate(answer.result)
    numbers = np.array(
        [rank if one.community_id is None else one.community_id for rank, one in listed], np.int64
    )
    densities = np.array([one.density for one in answer.result], np.float64)
    is_main = np.ones(len(sets.members), np.bool_) if answer.main is None else answer.main
    order = np.argsort(sets.members.astype(np.int64) << 1 | ~is_main, kind="stable")
    owners = sets.owners[order]
    firsts = np.flatnonzero(np.diff(sets.members[order], prepend=-1))
    return Membership(
        nodes=sets.members[order[firsts]],
        entries=order[firsts],
        numbers=numbers[owners[firsts]],
        densities=densities[owners[firsts]],
        lists=pa.LargeListArray.from_arrays(np.append(firsts, len(order)), numbers[owners]),
    )
