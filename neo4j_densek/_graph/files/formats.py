"""The formats that announce themselves: Matrix Market, DIMACS, GML and GraphML."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._text import suggest
from .. import convert
from ..graph import Graph
from ..ids import as_column
from . import edge_list
from .options import Options

Reader = Callable[[bytes, Options], Graph]


def is_xml(raw: bytes) -> bool:
    return (
        re.match(rb"[\xef\xbb\xbf\xfe\xff\s]*<(\?xml|graphml|!--)", raw[:200].replace(b"\0", b"")) is not None
    )


def reader_for(data: bytes) -> Reader | None:
    head = data[:65536].lstrip()
    if head[:14].lower() == b"%%matrixmarket":
        return _matrix_market
    if is_xml(head):
        return lambda text, options: graphml(re.sub(rb"^\s*<\?xml.*?\?>", b"", text), options)
    if re.search(rb"(?m)^\s*graph\s*\[", head):
        return _gml
    if re.match(rb"(?:[ \t]*(?:[c#%].*)?\n)*[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+", head):
        return _dimacs
    if re.match(rb'(?i)\*vertices|\{\s*"|\[\s*[\[{]|(strict )?(di)?graph\b[^\n]*\{', head):
        raise InputError("It looks like Pajek, JSON or DOT. Save it as an edge list, GML or GraphML.")
    return None


def _only_values(options: Options, name: str, position: int) -> None:
    if options.source is not None or options.target is not None:
        raise InputError(f"A {name} file has no columns to choose. Leave out source and target.")
    if position and options.weight not in (None, "value", "weight", position, str(position)):
        raise InputError(f"A {name} file has one value for each edge. Ask for it as the weight 'value'.")


def _matrix_market(data: bytes, options: Options) -> Graph:
    from scipy.io import mmread
    from scipy.sparse import coo_array, tril

    _only_values(options, "Matrix Market", 3)
    try:
        matrix = coo_array(mmread(io.BytesIO(re.sub(rb"(?m)^[ \t]*\n", b"", data.lstrip() + b"\n"))))
    except (ValueError, OverflowError, IndexError) as error:
        raise InputError(f"It is not valid Matrix Market ({error}). Correct or export it again.") from None
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The matrix has the shape {matrix.shape}. An adjacency matrix must be square.")
    if convert.is_symmetric(matrix.tocsr()):
        matrix = tril(matrix)
    nodes = np.arange(1, matrix.shape[0] + 1)
    return _from_columns(matrix.row + 1, matrix.col + 1, matrix.data, nodes, options)


def _dimacs(data: bytes, options: Options) -> Graph:
    _only_values(options, "DIMACS", 4)
    declared = re.search(rb"(?m)^[ \t]*p[ \t]+\w+[ \t]+(\d+)", data)
    count = int(declared[1]) if declared else 0
    if count >= 2**31:
        raise InputError(f"Its problem line declares {count:,} nodes, which is too many. Correct that line.")
    rows = re.sub(rb"(?m)^[ \t]*(?:[cpn#%].*|[ea][ \t])", b"", data)  # line numbers stay as they were
    weight = None if options.weight is None else 3
    nodes = np.arange(1, count + 1)
    graph = edge_list.read(rows, replace(options, weight=weight, header=False, delimiter=" "), nodes)
    if graph.node_count != count:
        raise InputError(
            f"An edge names a node outside 1 to {count}, the range on its problem line. Correct it."
        )
    return graph


def _gml(data: bytes, options: Options) -> Graph:
    import networkx as nx

    text = re.sub(r"(?m)^\s*multigraph\s+\d", "", data.decode())
    text = re.sub(r"(?m)^\s*graph\s*\[", lambda match: match[0] + " multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise InputError(f"It is not valid GML ({error}). Correct or export it again.") from None
    labels = dict(graph.nodes(data="label"))
    if all(isinstance(label, str | int) for label in labels.values()) and len({*labels.values()}) == len(
        labels
    ):
        graph = nx.relabel_nodes(graph, labels)
    return _from_networkx(graph, options, "GML")


def graphml(data: bytes, options: Options) -> Graph:
    import networkx as nx

    try:
        graph = nx.read_graphml(io.BytesIO(data.lstrip()), force_multigraph=True)
    except (nx.NetworkXError, SyntaxError, ValueError, LookupError) as error:
        raise InputError(f"It is not valid GraphML ({error}). Correct or export it again.") from None
    return _from_networkx(graph, options, "GraphML")


def _from_networkx(graph: Any, options: Options, name: str) -> Graph:
    _only_values(options, name, 0)
    defaults = graph.graph.get("edge_default", {})
    if options.weight is not None:
        known = {*defaults, *(key for _, _, attributes in graph.edges(data=True) for key in attributes)}
        if graph.edges and options.weight not in known:
            raise InputError(
                f"No edge has the attribute {options.weight!r}. {suggest(str(options.weight), known)}"
            )
    rows = list(graph.edges(data=options.weight or "", default=defaults.get(options.weight)))
    sources, targets, values = (as_column(map(itemgetter(i), rows)) for i in range(3))
    return _from_columns(sources, targets, values, graph.nodes, options)


def _from_columns(sources: Any, targets: Any, values: Any, nodes: Any, options: Options) -> Graph:
    weights = None
    if options.weight is not None:
        weights, keep = options.weigh(values, lambda row: f"the edge from {sources[row]} to {targets[row]}")
        sources, targets = sources[keep], targets[keep]
    return Graph(*convert.from_columns(sources, targets, weights, nodes, None, options.aggregation))
