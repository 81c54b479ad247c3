"""Removing the least linked nodes in rounds, until the rest fits the driver.

Each removed edge is charged to the end that went first, or half to each if they went together. A set then
weighs at most what its remaining nodes weigh, plus the charges of its removed ones. `bounds` builds on that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array
from .remote import RemoteGraph
from .tables import among, columns, degrees, jitter, real, rows

# Of the edges' ends, the share that a round removes at least. It takes as large a share of the edges with
# it, so rounds are logarithmic in number, and together they read at most four times the graph.
_SHARE = 0.25
_BUCKETS = 32  # of a histogram, for each factor of e in strength
_BUCKET = f"floor({_BUCKETS} * ln(greatest(strength, 1e-300)))"
SLACK = 1e-9  # covers the rounding of a sum of a million floats, in any order


class Stage(NamedTuple):
    """What is left before a round. Nodes without an edge do not count."""

    nodes: int
    edges: int
    weight: float

    @property
    def density(self) -> float:
        return self.weight / max(1, self.nodes)


class Peeled(NamedTuple):
    """`ranking` is a table of `id`, `k` and `stage`: the last of `stages` that the node is part of.

    The key `k` rises with the stage, and within one with the node's strength there.
    """

    ranking: str
    stages: list[Stage]


def peel(remote: RemoteGraph, edges: str) -> Peeled:
    """Peel until a stage fits. It takes at most log(m / limit) / log(4/3) rounds."""
    tables, ranked, held = remote.tables, [], []
    stages: list[Stage] = []
    while True:
        strengths = tables.keep(degrees(edges))
        held.append(strengths)
        query = (
            f"SELECT max(strength), count(*), sum(degree), sum(strength) FROM {strengths} GROUP BY {_BUCKET}"
        )
        tops, nodes, ends, weights = np.array(sorted(rows(tables, query)), np.float64).reshape(-1, 4).T
        stage = Stage(int(nodes.sum()), int(ends.sum()) // 2, float(weights.sum()) / 2)
        scale = real(2 * stage.density or 1.0)
        key = f"{len(stages)} + 9e-1 * strength / (strength + {scale}) + {jitter('id')} / 1e3"
        ranked.append(f"SELECT id, {len(stages)} AS stage, {key} AS k FROM {strengths}")
        stages.append(stage)
        remote.show(f"Peeling, round {len(stages)}: {stage.edges:,} edges left")
        if stage.edges <= remote.limit:
            break
        threshold = tops[np.searchsorted(np.cumsum(ends), _SHARE * ends.sum())]
        before = edges
        edges = tables.keep(among(before, f"SELECT id FROM {strengths} WHERE strength > {real(threshold)}"))
        tables.drop(*[before] * (len(stages) > 1))
    ranking = tables.keep(
        f"SELECT id, max(stage) AS stage, max(k) AS k FROM ({' UNION ALL '.join(ranked)}) GROUP BY id"
    )
    tables.drop(*held, *[edges] * (len(stages) > 1))
    return Peeled(ranking, stages)


def charges(remote: RemoteGraph, edges: str, ranking: str, cut: float, count: int) -> Array:
    """The `count` largest charges, largest first, if the nodes with a key above `cut` remain."""
    turns = f"(SELECT id, CASE WHEN k > {real(cut)} THEN 1e9 ELSE stage END AS turn FROM {ranking})"
    removed = remote.tables.keep(
        "SELECT u, v, w, CASE WHEN a.turn < b.turn THEN 1e0 WHEN a.turn > b.turn THEN 0e0 ELSE 5e-1 END "
        f"AS share FROM {edges} e JOIN {turns} a ON a.id = e.u JOIN {turns} b ON b.id = e.v "
        "WHERE least(a.turn, b.turn) < 1e9"
    )
    both = f"SELECT u AS id, w * share AS c FROM {removed} UNION ALL SELECT v, w * (1 - share) FROM {removed}"
    query = f"SELECT sum(c) AS charge FROM ({both}) GROUP BY id ORDER BY charge DESC LIMIT {count}"
    (found,) = columns(remote.tables, query)
    remote.tables.drop(removed)
    return found.astype(np.float64) * (1 if remote.integral else 1 + SLACK)
