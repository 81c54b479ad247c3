"""Projection from a graph in the GDS catalogue."""

from collections import Counter
from typing import Any

import numpy as np

from ..._budget import Progress
from ..._errors import InputError
from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from .. import schema
from ..connection import Connection
from ..failures import QueryError
from ..id_guard import IdGuard
from ..selection import Selection, Size
from . import nodes, rows, shares
from .events import Events
from .links import EdgeCollector
from .row_stream import RowStream

_LIST = (
    "CALL db.info() YIELD name CALL gds.graph.list() "
    "YIELD graphName, database, nodeCount, relationshipCount, schemaWithOrientation AS shape "
    "WHERE database = name RETURN graphName, nodeCount, relationshipCount, shape"
)


def _describe(connection: Connection, wanted: Selection) -> Any:
    """The catalogue's entry, once the job's names are checked against it."""
    try:
        entries = connection.run(_LIST, write=True)  # in a cluster, GDS clients send their calls there too
    except QueryError as error:
        if not error.code.endswith("ProcedureNotFound"):
            raise
        raise InputError("This Neo4j has no GDS plugin. Project by labels or by query instead.") from None
    listed = Counter(entry[0] for entry in entries)
    check_against(wanted, {entry[0]: entry["shape"] | {"listed": listed[entry[0]]} for entry in entries})
    return next(entry for entry in entries if entry[0] == wanted.gds_graph)


def check_against(wanted: Selection, shapes: dict[str, Any]) -> None:
    """`shapes` holds the `schemaWithOrientation` of each graph, and how often its name is `listed`."""
    schema.require("graph", [wanted.gds_graph], shapes, "This user's GDS catalogue")
    shape = shapes[wanted.gds_graph or ""]
    if shape.get("listed", 1) > 1:  # the plugin tells from revision 4
        raise InputError(
            f"GDS lists {shape['listed']} graphs called {wanted.gds_graph!r}, as an administrator sees "
            "those of all users, and does not say whose each is. Project yours under a name of its own."
        )
    where, types = f"The GDS graph {wanted.gds_graph!r}", shape["relationships"]
    schema.require("label", _labels(wanted), shape["nodes"], where)
    schema.require("relationship type", wanted.types, types, where)
    weights = {name for kind in wanted.types or types for name in types[kind]["properties"]}
    if not wanted.via:
        schema.require("relationship property", [wanted.weight], weights, where)
    elif both := [kind for kind in wanted.types or types if types[kind]["direction"] == "UNDIRECTED"]:
        raise InputError(
            f"{where} holds {both[0]!r} without its direction, which {key.via_labels} needs. "
            "Project it as NATURAL."
        )


def _labels(wanted: Selection) -> tuple[str, ...]:
    return wanted.labels and wanted.labels + wanted.via


def _has_own_ids(connection: Connection, wanted: Selection) -> bool:
    """Whether the graph was made from numbers, and not from nodes. Only GDS's refusal to write it tells."""
    try:
        call = "CALL gds.degree.write.estimate($graph, {writeProperty: 'densek'}) YIELD nodeCount RETURN 1"
        connection.run(call, {"graph": wanted.gds_graph}, write=True)
    except QueryError as error:
        if "does not support `write`" not in error.said:
            raise
        return True
    return False


def check_own_ids(wanted: Selection, needs_nodes: str | None) -> None:
    """For a graph with its own ids. `needs_nodes` names what the job does that takes real nodes."""
    fact = f"The GDS graph {wanted.gds_graph!r} has its own ids, which are not nodes of the database"
    reads = {
        key.node_key: wanted.key,
        key.via_labels: wanted.via,
        key.flag_property: wanted.flag,
        key.show: wanted.shown,
    }
    if impossible := needs_nodes or next((f"honour {name}" for name, value in reads.items() if value), None):
        raise InputError(
            f"{fact}, so densek cannot {impossible}. Project it from nodes, "
            "as in gds.graph.project('g', a, b), and not from numbers."
        )
    log.warning(f"{fact}. Members are known by those ids.")


def _size(entry: Any, wanted: Selection) -> Size:
    twice = all(kind["direction"] == "UNDIRECTED" for kind in entry["shape"]["relationships"].values())
    return Size(entry["nodeCount"], entry["relationshipCount"] // (1 + twice), wanted.weight is not None)


def measure(connection: Connection, wanted: Selection) -> Size:
    return _size(_describe(connection, wanted), wanted)


def _node_ids(connection: Connection, wanted: Selection) -> Array:
    """Relationship streams leave out isolated nodes; the degree stream has them all."""
    source = RowStream(
        connection,
        f"The list of nodes of the GDS graph {wanted.gds_graph!r}",
        "CALL gds.degree.stream($graph, {nodeLabels: $labels}) YIELD nodeId WITH nodeId AS s, 0 AS t",
        {"graph": wanted.gds_graph, "labels": list(wanted.labels) or ["*"]},
        write=True,
    )
    return np.concatenate([np.empty(0, np.int64), *(part.sources for part in shares.read(source))])


def _relationships(connection: Connection, wanted: Selection, kind: str, shape: Any, wide: bool) -> RowStream:
    """Those of one type, whose entry in the graph's schema is `shape`."""
    stored = wanted.weight in shape["properties"]
    call = "relationshipProperty.stream($graph, $weight, " if stored else "relationships.stream($graph, "
    weight = "CASE WHEN NOT isNaN(propertyValue) THEN propertyValue END" if stored else "null"
    head = (
        f"CALL gds.graph.{call}[$type], {{concurrency: 1}}) "
        f"YIELD sourceNodeId AS s, targetNodeId AS t{', propertyValue' if stored else ''}"
        + (" WHERE s < t" if shape["direction"] == "UNDIRECTED" else "")  # these are stored twice
    )
    name = f"The type {kind!r} of the GDS graph {wanted.gds_graph!r}"
    values = {"graph": wanted.gds_graph, "weight": wanted.weight, "type": kind}
    carried = rows.Carried(
        weight if wanted.weight else None, "$type" if wanted.time or wanted.with_types else None
    )
    return RowStream(connection, name, head, values, carried, wide, write=True)


def read(
    connection: Connection,
    guard: IdGuard,
    wanted: Selection,
    node_set: nodes.Maker,
    events: Events,
    progress: Progress,
) -> tuple[nodes.NodeSet, EdgeCollector]:
    entry = _describe(connection, wanted)
    if own_ids := _has_own_ids(connection, wanted):
        check_own_ids(wanted, "write to them" if guard.write else None)
    ids = _node_ids(connection, wanted)
    if own_ids:
        found = nodes.NodeSet([(ids, [])], wanted, prefix="")
    else:
        found = node_set(nodes.seek(guard, ids, wanted))
    edges = EdgeCollector(found, wanted, wanted.weight is not None, events)
    about = _size(entry, wanted).relationships
    shapes, wide = (
        entry["shape"]["relationships"],
        bool(np.append(ids, events.ids).max(initial=0) >= rows.PACKS_BELOW - 1),
    )
    before = 0  # the rows of earlier types

    def arrived(done: int, _count: int) -> None:
        progress(f"Projecting: {before + done:,} of about {about:,} relationships")

    for kind in wanted.types or shapes:
        source = _relationships(connection, wanted, kind, shapes[kind], wide)
        # The catalogue counts only all types together.
        for part in shares.read(source, about=about if len(shapes) == 1 else 0, progress=arrived):
            edges.add(part)
        before = edges.count
    return found, edges
