"""A simple graph in tables, made from rows as `_graph.edges.build` makes one in arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import CancelledError, InputError
from .._graph.edges import LARGEST_WEIGHT, check_aggregation, checked_weights
from .._jobs.compute import UNWATCHED, Watcher
from .._kernels.jit import Array
from .tables import Tables, real, rows

_LEAST_NODES = 1_000_000  # that any driver can hold, however few edges it may
_MERGES = {"sum": "sum(w)", "min": "min(w)", "max": "max(w)", "count": "count(*) * 1e0", "single": "1e0"}


@dataclass(frozen=True)
class RemoteGraph:
    """The whole graph, and what the driver may hold of it.

    Attributes:
        edges: a table of `u` < `v` and `w`, with one row for each pair.
        nodes: a table of `id` and `degree`, lone nodes included.
        heaviest: the greatest weight.
        integral: whether every sum of weights, and every comparison of densities, is exact.
        limit: the most edges that the driver may hold.
    """

    tables: Tables
    edges: str
    nodes: str
    n: int
    m: int
    heaviest: float
    weighted: bool
    integral: bool
    text_ids: bool
    limit: int
    watcher: Watcher

    @property
    def node_limit(self) -> int:
        """The most rows about nodes that the driver may hold."""
        return max(self.limit, _LEAST_NODES)

    def show(self, text: str) -> None:
        """Tell of a step, unless the job has been called off."""
        if self.watcher.cancelled():
            raise CancelledError("The job was cancelled.")
        self.watcher.progress(text)

    def put(self, ids: Array, **more: Array) -> str:
        """A table of these ids as `id`, and further columns."""
        return self.tables.put(
            pa.table({"id": pa.array(ids, pa.string() if self.text_ids else pa.int64()), **more})
        )


@dataclass(frozen=True)
class EdgeTable:
    """A table of relationships as they were given: `source`, `target` and, if `weighted`, `weight`.

    `nodes` is a table with the `id` of every node. Without it, the nodes are the ends of the rows.
    """

    table: str
    text_ids: bool
    weighted: bool = False
    default_weight: float | None = None
    aggregation: str | None = None
    nodes: str | None = None


def build(tables: Tables, given: EdgeTable, limit: int, watcher: Watcher = UNWATCHED) -> RemoteGraph:
    """Drop loops and direction, and merge parallel rows. The rows are read once, unless one is at fault."""
    check_aggregation(given.aggregation, given.weighted)
    checked_weights([], given.default_weight, str, "")
    watcher.progress("Reading")
    weight = "weight" if given.weighted else "1e0"
    if given.weighted and given.default_weight is not None:
        weight = f"coalesce(weight, {real(given.default_weight)})"
    fine = f"source IS NOT NULL AND target IS NOT NULL AND {weight} BETWEEN 0 AND {real(LARGEST_WEIGHT)}"
    fault = f"CASE WHEN {fine} THEN 0 ELSE 1 END"
    checked = f"(SELECT source, target, {weight} AS w, {fault} AS fault FROM {given.table})"
    merge = _MERGES[given.aggregation or ("sum" if given.weighted else "single")]
    pairs = tables.keep(
        f"SELECT least(source, target) AS u, greatest(source, target) AS v, {merge} AS w, "
        f"max(fault) AS fault FROM {checked} GROUP BY 1, 2"
    )
    link = "CASE WHEN u < v THEN {} ELSE 0 END".format
    ((faults, m, total, heaviest, lightest, fraction),) = rows(
        tables,
        f"SELECT sum(fault), sum({link(1)}), sum({link('w')}), max({link('w')}), "
        f"min(CASE WHEN u < v THEN w ELSE 1 END), max({link('abs(w - floor(least(w, 1e18)))')}) FROM {pairs}",
    )
    if faults:
        _refuse(*rows(tables, f"SELECT source, target, w FROM {checked} WHERE fault = 1 LIMIT 1")[0])
    ends = f"SELECT u AS id, {link(1)} AS links FROM {pairs} UNION ALL SELECT v, {link(1)} FROM {pairs}"
    ends += f" UNION ALL SELECT id, 0 FROM {given.nodes}" if given.nodes else ""
    nodes = tables.keep(f"SELECT id, sum(links) AS degree FROM ({ends}) GROUP BY id")
    ((n,),) = rows(tables, f"SELECT count(*) FROM {nodes}")
    return RemoteGraph(
        tables,
        f"(SELECT u, v, w FROM {pairs} WHERE u < v)",
        nodes,
        n,
        int(m or 0),
        heaviest=float(heaviest or 0),
        weighted=bool(m) and not lightest == heaviest == 1,
        integral=not fraction and (total or 0) * n < 2**52,
        text_ids=given.text_ids,
        limit=limit,
        watcher=watcher,
    )


def _refuse(source: Any, target: Any, weight: float | None) -> None:
    row = f"the row from {source!r} to {target!r}"
    if source is None or target is None:
        raise InputError(f"A node id is missing in {row}. Drop those rows first.")
    checked_weights(np.array([weight], object), None, lambda _: row, "drop such rows first")
