"""From sets of node numbers, and what was measured of them, to communities."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._graph.graph import Graph, ids_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._solve.result import Found
from .._surprise.chance import Figures
from .community import Community, from_columns


def describe(
    graph: Graph,
    sets: Sets,
    figures: Figures,
    allowed_sizes: int,
    method: str,
    proofs: Sequence[Found] = (),
    **own: Sequence[Any],
) -> list[Community]:
    """Each set must be sorted. `proofs` has an entry for each, or none. `own` are the objective's figures."""
    names = ids_of(graph, sets.members)
    weights = np.array([found.weight for found in proofs]) if proofs else figures.weight
    columns: dict[str, Sequence[Any]] = {
        "nodes": [tuple(names[begin:end]) for begin, end in itertools.pairwise(sets.starts.tolist())],
        "size": sets.sizes.tolist(),
        "weight": weights.tolist(),
        "density": (weights / sets.sizes).tolist(),
        "edge_density": edge_densities(figures.links, sets.sizes),
        "connected": figures.connected.tolist(),
        "method": [method] * len(sets),
        "edge_count": figures.links.tolist(),
        "expected_edges": figures.expected.tolist(),
        "inside_share": figures.inside_share.tolist(),
        "surprise": figures.surprise.tolist(),
        "p_value": figures.p_values(allowed_sizes).tolist(),
        "strength": figures.strength.tolist(),
    }
    return from_columns(**columns | (_proved(proofs) if proofs else unproved(len(sets))) | own)


def edge_densities(links: Array, sizes: Array) -> list[float]:
    pairs = sizes * (sizes - 1) // 2
    return (links / np.maximum(1, pairs)).tolist()


def _proved(proofs: Sequence[Found]) -> dict[str, Sequence[Any]]:
    return {
        "upper_bound": [float(found.bound) for found in proofs],
        "gap": [float(1 - found.density / found.bound) if found.bound else 0.0 for found in proofs],
        "optimal": [bool(found.bound == found.density) for found in proofs],
    }


def unproved(count: int) -> dict[str, Sequence[Any]]:
    return {"upper_bound": [None] * count, "gap": [None] * count, "optimal": [False] * count}
