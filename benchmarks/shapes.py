"""Exact answers on skewed graphs and on graphs of like degrees, beside igraph's core numbers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import igraph
import numpy as np

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import graph, show, target, timed
from .scale import skewed

QUESTIONS: dict[str, Callable[[dk.Graph], Any]] = {
    "densest": dk.densest,
    "k=20": lambda g: dk.densest(g, 20),
    "count=10": lambda g: dk.communities(g, 10),
    "scores": dk.scores,
}


def like_degrees(edges: int) -> Array:
    return np.random.default_rng(0).integers(edges // 5, size=(edges, 2), dtype=np.int32)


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
