"""Nodes that share unlikely neighbours, as the members of a ring do however few links they have.

This is `_kernels.mates` in SQL. A node looks two steps out through its quietest neighbours, and stops at a
multiple of its own degree. So hubs cost nothing, and the paths number at most 24m + 128n.
"""

import math
from typing import NamedTuple

from .remote import RemoteGraph
from .tables import arcs, real

_STEPS_PER_LINK, _FREE_STEPS, _MOST_STEPS = 12, 128, 2**14  # the two-step paths that a node may follow
_MOST_MATES = 24  # for each node
_EVIDENCE = 4 / 3  # times ln n. Chance gives most nodes a mate with ln n.


class Mates(NamedTuple):
    """Two tables. `ways` has each `id` with each neighbour `other` that it looks through.

    `pairs` has each `id` with a `mate`, their `evidence`, and the mate's `place` from 1, best first. Evidence
    is −ln of about the chance that a node of the mate's degree shares so many of those neighbours.
    """

    ways: str
    pairs: str


def find(remote: RemoteGraph) -> Mates:
    remote.show("Comparing neighbourhoods")
    tables, busy = remote.tables, f"(SELECT id, degree FROM {remote.nodes} WHERE degree > 1)"
    steps = tables.keep(
        f"SELECT e.id, e.other, a.degree AS own, b.degree FROM {arcs(remote.edges)} e "
        f"JOIN {busy} a ON a.id = e.id JOIN {busy} b ON b.id = e.other WHERE a.degree <= {_MOST_STEPS} "
        f"AND b.degree <= {_MOST_STEPS}"
    )
    spent = (
        "sum(degree) OVER (PARTITION BY id ORDER BY degree, hash(id, other), other ROWS UNBOUNDED PRECEDING)"
    )
    ways = tables.keep(
        "SELECT * FROM (SELECT id, other, degree, count(*) OVER (PARTITION BY id) AS ways "
        f"FROM (SELECT *, {spent} AS spent FROM {steps}) "
        f"WHERE spent <= least({_MOST_STEPS}, {_FREE_STEPS} + {_STEPS_PER_LINK} * own)) WHERE ways > 1"
    )
    # Whole numbers add up alike in any order, so the answer does not depend on how Spark splits the work.
    rarity = f"floor(1024 * ln({real(2 * remote.m)} / a.degree))"
    shared = (
        f"SELECT a.id, b.other AS mate, count(*) AS c, sum({rarity}) AS rarity, max(a.ways) AS ways, "
        f"max(b.degree) AS degree FROM {ways} a JOIN {steps} b ON b.id = a.other WHERE b.other <> a.id "
        "GROUP BY a.id, b.other HAVING count(*) > 1"
    )
    choices = f"{_ln_factorial('ways')} - {_ln_factorial('c')} - {_ln_factorial('(ways - c)')}"
    rated = f"SELECT id, mate, rarity / 1024e0 - c * ln(degree) - ({choices}) AS evidence FROM ({shared})"
    place = "row_number() OVER (PARTITION BY id ORDER BY evidence DESC, mate)"
    least = real(_EVIDENCE * math.log(max(2, remote.n)))
    pairs = tables.keep(
        f"SELECT * FROM (SELECT *, {place} AS place FROM ({rated}) WHERE evidence > {least}) "
        f"WHERE place <= {_MOST_MATES}",
        measure=True,
    )
    tables.drop(steps)
    return Mates(ways, pairs)


def _ln_factorial(x: str) -> str:
    """Gosper's form of Stirling's formula, which is within 0.03 from 0 up."""
    return f"({x} * ln(greatest({x}, 1)) - {x} + ln((2 * {x} + 1e0 / 3) * {real(math.pi)}) / 2)"
