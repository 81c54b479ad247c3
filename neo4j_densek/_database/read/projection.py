"""From a selection to a Graph, by whichever route it names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..._budget import Progress
from ..._graph.graph import Graph
from .. import schema
from ..connection import Connection
from ..facts import Traits, TypedLinks
from ..id_guard import IdGuard
from ..selection import Selection, Size
from . import by_gds, by_labels, by_query, events, nodes, traits
from .links import EdgeCollector


@dataclass(frozen=True)
class Projection:
    graph: Graph
    nodes: nodes.NodeSet
    selection: Selection
    traits: Traits | None = None
    typed: TypedLinks | None = None

    @property
    def has_nodes(self) -> bool:
        """False for a GDS graph whose ids are its own."""
        return bool(self.nodes.prefix)


def measure(connection: Connection, wanted: Selection) -> Size:
    """How much a selection holds at most. Only a query has to be run to find out."""
    return _measure(connection, schema.check_names(connection, wanted))


def _measure(connection: Connection, wanted: Selection) -> Size:
    if wanted.query:
        return by_query.measure(connection, wanted)
    if wanted.gds_graph:
        return by_gds.measure(connection, wanted)
    count = schema.count_nodes(connection, wanted.labels and wanted.labels + wanted.via)
    return Size(count, schema.count_relationships(connection, wanted), wanted.weight is not None)


def project(
    connection: Connection,
    guard: IdGuard,
    wanted: Selection,
    admit: Callable[[Size], None],
    progress: Progress,
) -> Projection:
    """`admit` hears the size before much is moved, and may refuse it."""
    progress("Projecting")
    wanted, prefix = schema.check_names(connection, wanted), nodes.element_prefix(guard)
    unique = partial(schema.unique_properties, connection)
    node_set = partial(nodes.NodeSet, wanted=wanted, prefix=prefix, unique=unique)
    if not wanted.query:
        admit(size := _measure(connection, wanted))
    via = events.read(guard, wanted, schema.count_nodes(connection, wanted.via) if wanted.via else 0)
    if wanted.query:
        found, edges = by_query.read(connection, guard, wanted, node_set, via, admit, progress)
    elif wanted.gds_graph:
        found, edges = by_gds.read(connection, guard, wanted, node_set, via, progress)
    else:
        found = node_set(nodes.scan(guard, wanted, size.nodes - len(via.ids)))
        edges = by_labels.read(connection, wanted, found, via, size.relationships, progress)
    known = traits.read(guard, found, wanted) if wanted.with_traits and found.prefix else None
    return of(found, edges, wanted, known)


def of(found: nodes.NodeSet, edges: EdgeCollector, wanted: Selection, known: Traits | None) -> Projection:
    csr = edges.build()
    graph = Graph(csr, found.keys, window=edges.window, prefix="" if wanted.key else found.prefix)
    return Projection(graph, found, wanted, known, edges.typed)
