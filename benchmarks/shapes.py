"""Exact answers on skewed graphs, graphs of like degrees, grids and roads, beside igraph's core numbers."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import igraph
import numpy as np

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import graph, show, target, timed
from .scale import skewed

FLAT_EDGES = (80_000, 800_000)
QUESTIONS: dict[str, Callable[[dk.Graph], Any]] = {
    "densest": dk.densest,
    "k=20": lambda g: dk.densest(g, 20),
    "count=10": lambda g: dk.communities(g, 10),
    "scores": dk.scores,
}


def like_degrees(edges: int) -> Array:
    return np.random.default_rng(0).integers(edges // 5, size=(edges, 2), dtype=np.int32)


def grid(edges: int) -> Array:
    side = round((edges / 2) ** 0.5)
    nodes = np.arange(side * side).reshape(side, side)
    return np.concatenate([np.column_stack([one[:-1].ravel(), one[1:].ravel()]) for one in (nodes, nodes.T)])


def roads(edges: int, kept: float = 0.7) -> Array:
    """A grid that keeps some of its edges. At 0.7, the mean degree is that of a road network."""
    rows = grid(round(edges / kept))
    return rows[np.random.default_rng(0).random(len(rows)) < kept]


def flat() -> None:
    """Load has far to go in these shapes, so they are the hardest for scores."""
    show("\nScores, seconds", *(f"{edges:,}" for edges in FLAT_EDGES))
    for shape, make in (("grid", grid), ("grid less a tenth", partial(roads, kept=0.9)), ("roads", roads)):
        small, large = (
            timed(dk.scores, dk.Graph.from_edges(make(edges)), repeat=3)[1] for edges in FLAT_EDGES
        )
        show(shape, round(small, 2), round(large, 2))
        target(large <= 20 * small, f"{shape}: the time grows {large / small:.0f}-fold (at most 20)")


def _measure(title: str, network: dk.Graph) -> Array:
    """The seconds of the core numbers, and of each question."""
    repeat = 3 if network.edge_count < 2_000_000 else 1
    peer = igraph.Graph(network.node_count, planting.links_of(network))
    seconds = [timed(peer.coreness, repeat=3)[1]]
    del peer
    seconds += [timed(ask, network, repeat=repeat)[1] for ask in QUESTIONS.values()]
    show(title, f"{seconds[0]:.2f}", *(f"{one:.2f} {one / seconds[0]:4.1f}x" for one in seconds[1:]))
    return np.array(seconds)


def compare(data: Path | None) -> None:
    show("\nSeconds", "core numbers", *QUESTIONS)
    rows = (
        [_measure("com-dblp", graph(data, str(path.relative_to(data)))) for path in data.glob("*/com-dblp*")]
        if data
        else []
    )
    for shape, make in (("skewed", skewed), ("like degrees", like_degrees)):
        small, large = (
            _measure(f"{shape}, {size} million", dk.Graph.from_edges(make(size * 10**6))) for size in (1, 10)
        )
        rows += [small, large]
        cores, *ours = large / small
        folds = ", ".join(f"{one:.0f}" for one in ours)
        text = f"{shape}: times grow {folds}-fold, and core numbers {cores:.0f}-fold"
        target(max(ours) <= max(15, cores), text)
    ratios = np.array([row[1:] / row[0] for row in rows])
    target(
        bool((ratios <= 3).all()),
        f"{(ratios <= 3).sum()} of {ratios.size} are within 3 times the core numbers",
    )
