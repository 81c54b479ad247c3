"""The group around each of some nodes, as communities."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._around.search import GroupAround, groups_around
from .._around.source import Source, in_memory
from .._graph.graph import Graph, csr_of, ids_of, nodes_in_order
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import set_to
from .._notices import log
from .community import Community, from_columns
from .compute import Groups, Starts, Watcher
from .describe import edge_densities, unproved
from .job import Job

Names = Callable[[Array], list[Any]]  # from a source's ids to the caller's


def in_graph(graph: Graph, job: Job, watcher: Watcher, starts: Starts) -> Groups:
    groups = search(in_memory(csr_of(graph)), nodes_in_order(graph, job.around, "around"), job)
    members = Sets.of([group.ids[group.members] for group in groups])
    return Groups(described(groups, lambda nodes: ids_of(graph, nodes)), members)


def search(source: Source, ids: Array, job: Job) -> list[GroupAround]:
    return groups_around(source, ids, job.k or job.min_size, job.k or job.max_size)


def described(groups: Sequence[GroupAround], names: Names) -> list[Community]:
    """No figure against chance is given, since those need the whole graph's totals."""
    asked = [names(group.ids[[group.asked]])[0] for group in groups]
    sizes = np.array([len(group.members) for group in groups])
    links = np.array([group.csr.edges_in(group.members) for group in groups])
    weights = np.array([group.csr.weight_of(group.members) for group in groups], np.float64)
    volumes = np.array([group.degrees.sum() for group in groups])
    unknown = [None] * len(groups)
    _note_hubs(
        [name for name, group in zip(asked, groups, strict=True) if group.hubs and len(group.members) < 2]
    )
    return from_columns(
        nodes=[tuple(names(group.ids[group.members])) for group in groups],
        size=sizes.tolist(),
        weight=weights.tolist(),
        density=(weights / sizes).tolist(),
        edge_density=edge_densities(links, sizes),
        connected=[True] * len(groups),
        method=["around"] * len(groups),
        edge_count=links.tolist(),
        inside_share=(2 * links / np.maximum(1, volumes)).tolist(),
        expected_edges=unknown,
        surprise=unknown,
        p_value=unknown,
        strength=unknown,
        around=asked,
        **unproved(len(groups)),
    )


def _note_hubs(alone: Sequence[Any]) -> None:
    if alone:
        others = f" and {len(alone) - 1:,} more" if len(alone) > 1 else ""
        log.warning(
            f"No group was found around {alone[0]!r:.80}{others}, since hubs are not read. "
            f"To read a hub of up to 100,000 links, {set_to('min_size', 2)}."
        )
