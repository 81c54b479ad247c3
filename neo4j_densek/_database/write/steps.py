"""Cutting a change of members that does not fit in one transaction, so that every state between is sound.

Old communities that differ from their successor are cleared first, and then the new ones are written,
best first. Each transaction takes whole communities. So a reader may find some missing, but none in part
or mixed, and a rerun starts from wherever this stopped.
"""

from collections.abc import Callable

import numpy as np

from ..._kernels.jit import Array
from ..._notices import log
from ..failures import ServerMemoryError


def surviving(old: Array, next_of_old: Array, new: Array) -> Array:
    """The numbers of the communities whose members stay exactly as they are.

    `old` has the number of each node that holds one, and `next_of_old` its new number or −1. `new` has
    the number of each member.
    """
    stays = (old == next_of_old) & (old >= 0)
    numbers, sizes = np.unique(new, return_counts=True)
    staying = np.bincount(np.searchsorted(numbers, old[stays]), minlength=len(numbers))
    return numbers[(staying == sizes) & ~np.isin(numbers, old[~stays])]


def by_community(items: Array, numbers: Array, size: int, commit: Callable[[Array], None]) -> None:
    """Commit the items, grouped by their numbers, about `size` at a time or as many as fit.

    Only a group that does not fit in a transaction of its own is split.
    """
    order = np.argsort(numbers, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(numbers[order])) + 1, len(order))
    at = splitting = 0  # `splitting` is the end of the last group that proved too large
    while at < len(order):
        group_end = int(ends[np.searchsorted(ends, at, "right")])
        if group_end <= at + size:
            stop = int(ends[np.searchsorted(ends, at + size, "right") - 1])
        else:
            stop = at + size if group_end == splitting else group_end
        try:
            commit(items[order[at:stop]])
            at = stop
        except ServerMemoryError:
            if stop - at == 1:
                raise
            size = min(size, (stop - at) // 2)
            if stop <= group_end:
                if not splitting:
                    log.warning(
                        "A community does not fit in Neo4j's transaction memory, so it changes in parts, "
                        "and a reader may see it incomplete meanwhile. Raise db.memory.transaction.max "
                        "to avoid that."
                    )
                splitting = group_end
