"""From a selection to a Graph, by whichever route it names."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._budget import Progress
from ..._graph.graph import Graph
from .. import schema
from ..connection import Connection
from ..id_guard import IdGuard
from ..selection import Selection, Size
from . import by_gds, by_labels, by_query, nodes


@dataclass(frozen=True)
class Projection:
    graph: Graph
    nodes: nodes.NodeSet
    selection: Selection


def measure(connection: Connection, wanted: Selection) -> Size:
    """How much a selection holds at most. Only a query has to be run to find out."""
    schema.check_names(connection, wanted)
    if wanted.query:
        return by_query.measure(connection, wanted)
    if wanted.gds_graph:
        return by_gds.measure(connection, wanted)
    count = schema.count_nodes(connection, wanted.labels)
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
    prefix = nodes.element_prefix(guard)
    if wanted.query:
        schema.check_names(connection, wanted)
        found, csr = by_query.read(connection, guard, wanted, prefix, admit, progress)
    else:
        size = measure(connection, wanted)
        admit(size)
        if wanted.gds_graph:
            found, csr = by_gds.read(connection, guard, wanted, prefix, progress)
        else:
            found = nodes.NodeSet(
                nodes.scan(guard, wanted.labels, wanted.key, size.nodes), wanted.key, prefix
            )
            csr = by_labels.read_edges(connection, wanted, found, size.relationships, progress)
    return Projection(Graph(csr, found.keys, prefix="" if wanted.key else found.prefix), found, wanted)
