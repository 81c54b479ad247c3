"""Removing every node that is weaker than a floor, and choosing the floors to try.

If every size up to some limit is allowed, an optimum would be denser without a member whose strength is
below its density. So a floor up to the optimal density loses no optimum. A higher one may, but each removed
node is charged less than the floor, so the bound stays valid whatever the floor is.
"""

import math
from typing import NamedTuple

from .peeling import SLACK
from .remote import RemoteGraph
from .tables import among, degrees, real, rows

_NARROW = 1.01  # with fractional weights, floors this close are not worth telling apart


class Pruned(NamedTuple):
    """A table of `size` edges, left after so many `rounds`. No removed node has a greater `charge`."""

    edges: str
    size: int
    floor: float
    charge: float
    rounds: int


def _bar(remote: RemoteGraph, floor: float) -> float:
    """The least strength that stays: a whole number if strengths are, and safe from rounding."""
    bar = floor * (1 - 3 * SLACK)
    return math.ceil(bar) if remote.integral else bar


def is_above(remote: RemoteGraph, floor: float, other: float) -> bool:
    """Whether the first floor can remove more than the other."""
    return _bar(remote, floor) > _bar(remote, other) * (1 + 4 * SLACK)


def between(remote: RemoteGraph, low: float, high: float) -> float | None:
    """A floor that differs from both, if there is one."""
    if not remote.integral:
        return (low + high) / 2 if high > low * _NARROW else None
    low, high = _bar(remote, low), _bar(remote, high)
    return (low + high) // 2 if high - low > 1 else None


def prune(remote: RemoteGraph, edges: str, floor: float, largest: int, rounds: int) -> Pruned:
    """Remove the nodes with less strength than `floor` until the rest fits, for at most so many rounds.

    The floor rises to the density of the rest, once that is an allowed set of at most `largest` nodes.
    """
    tables, edges = remote.tables, remote.tables.keep(f"SELECT u, v, w FROM {edges}")
    for turn in range(rounds + 1):
        strengths = tables.keep(degrees(edges))
        query = f"SELECT count(*), sum(degree), sum(strength), min(strength) FROM {strengths}"
        nodes, ends, weight, weakest = (value or 0 for value in rows(tables, query)[0])
        remote.show(f"Pruning, round {turn + 1}: {int(ends) // 2:,} edges left")
        if 0 < nodes <= largest:
            floor = max(floor, weight / 2 / nodes * (1 - 2 * SLACK))
        bar = _bar(remote, floor)
        if ends // 2 <= remote.limit or weakest >= bar or turn == rounds:
            break
        strong = f"SELECT id FROM {strengths} WHERE strength >= {real(bar)}"
        before, edges = edges, tables.keep(among(edges, strong))
        tables.drop(before, strengths)
    tables.drop(strengths)
    return Pruned(edges, int(ends) // 2, floor, bar - 1 if remote.integral else bar * (1 + SLACK), turn + 1)
