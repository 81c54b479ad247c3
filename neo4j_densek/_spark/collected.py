"""Windows: the parts of a graph that come to the driver.

A window holds every edge between its nodes. So a set in it has the weight, the links and the connectivity
that it has in the whole graph.
"""

import math
from typing import NamedTuple

import numpy as np

from .._graph import edges as simple
from .._graph.csr import as_nodes, look_up
from .._graph.graph import Graph, csr_of, keys_of
from .._graph.ids import number
from .._kernels.jit import Array
from .remote import RemoteGraph
from .tables import columns, real, rows

EVERYTHING = -1e300  # a cut below every key
_FIRST_SCALE, _FINER, _REFINEMENTS = 64.0, 2048, 4  # buckets for each unit of a key; the last are 2e-12 wide
_FULL = 0.97  # of the limit; the rest is not worth another pass over the edges
_SLICE = 4_000_000  # edges in one reply, well within Spark's default spark.driver.maxResultSize
_NONE: Array = np.empty(0, np.int64)


class Collected(NamedTuple):
    """The subgraph on the nodes whose key is above `cut`."""

    graph: Graph
    cut: float


def collect(remote: RemoteGraph, edges: str, about: int, lone: Array = _NONE) -> Graph:
    """The graph of a table of `about` edges. `lone` are ids that count without an edge."""
    ways = 1 + about // _SLICE
    conditions = (
        [f" WHERE (hash(u, v) & 1073741823) % {ways} = {i}" for i in range(ways)] if ways > 1 else [""]
    )
    parts = [columns(remote.tables, f"SELECT u, v, w FROM {edges}{condition}") for condition in conditions]
    sources, targets, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
    del parts
    keys, (sources, targets, _) = number([sources, targets, lone])
    return Graph(simple.build(len(keys), sources, targets, weights if remote.weighted else None, None), keys)


def best_ranked(remote: RemoteGraph, edges: str, ranking: str, least_nodes: int = 0) -> Collected:
    """The window on as many of the highest nodes as fit. `ranking` is a table of `id` and `k`, the key.

    Keys should lie within a few hundred of 0. Nodes with equal keys come together or not at all. A node with
    no edge in the window is left out, unless that leaves fewer than `least_nodes`.
    """
    tables = remote.tables
    keyed = tables.keep(
        f"SELECT u, v, w, least(a.k, b.k) AS k FROM {edges} e "
        f"JOIN {ranking} a ON a.id = e.u JOIN {ranking} b ON b.id = e.v"
    )
    cut, count = _cut(remote, keyed)
    inside = f"(SELECT u, v, w FROM {keyed} WHERE k > {real(cut)})"
    lone = _NONE
    if least_nodes * (least_nodes - 1) > 2 * count:  # else the edges alone have that many ends
        highest = f"SELECT id FROM {ranking} WHERE k > {real(cut)} ORDER BY k DESC, id"
        (lone,) = columns(tables, f"{highest} LIMIT {min(least_nodes, remote.node_limit)}")
    graph = collect(remote, inside, count, lone)
    tables.drop(keyed)
    return Collected(graph, cut)


def _cut(remote: RemoteGraph, keyed: str) -> tuple[float, int]:
    """A key above which the edges fit, and their number. Each histogram refines one bucket of the last."""
    used, scale, within, cut = 0, _FIRST_SCALE, "", math.inf
    for _ in range(_REFINEMENTS):
        query = f"SELECT max(k), min(k), count(*) FROM {keyed}{within} GROUP BY floor(k * {real(scale)})"
        for cut, lowest, count in sorted(rows(remote.tables, query), reverse=True):
            if used + count > remote.limit:
                within = f" WHERE k BETWEEN {real(lowest)} AND {real(cut)}"
                break
            used += count
        else:
            return EVERYTHING, used
        if lowest == cut or used >= _FULL * remote.limit:
            break
        scale *= _FINER
    return cut, used


def without(graph: Graph, ids: Array) -> Graph:
    rest = csr_of(graph).complement(numbers_of(graph, ids)[0])
    return Graph(csr_of(graph).induced(rest), keys_of(graph)[rest])


def numbers_of(graph: Graph, ids: Array) -> tuple[Array, Array]:
    """The node numbers of the ids that are in a window's graph, and a mask of those ids."""
    at = look_up(keys_of(graph), ids)
    return as_nodes(at[at >= 0]), at >= 0
