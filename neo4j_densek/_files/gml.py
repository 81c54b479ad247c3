"""GML, through networkx."""

import re
from operator import itemgetter

import numpy as np

from .._errors import InputError
from .._graph.graph import Graph
from .._text import in_bytes, suggest
from . import limits
from .assemble import from_objects
from .options import Options


def read(data: bytes, options: Options) -> Graph:
    import networkx as nx

    options.refuse_columns("GML")
    limits.admit(limits.PER_BYTE_OF_OBJECTS * len(data), f"Its {in_bytes(len(data))} of GML")
    _refuse_deep_nesting(data)
    text = re.sub(r"(?m)^[ \t]*multigraph\s+\d", "", data.decode())
    text = re.sub(r"(?m)^[ \t]*graph\s*\[", lambda match: match[0] + " multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, LookupError, RecursionError) as error:
        raise InputError(f"It is not valid GML ({error}). Correct or export it again.") from None
    if options.weight is not None and graph.edges:
        known = {key for _, _, attributes in graph.edges(data=True) for key in attributes}
        if options.weight not in known:
            raise InputError(
                f"No edge has the attribute {options.weight!r}. {suggest(str(options.weight), known)}"
            )
    rows = list(graph.edges(data=options.weight or ""))
    sources, targets, values = (map(itemgetter(i), rows) for i in range(3))
    labels = dict(graph.nodes(data="label"))
    if re.match(r'\s*Creator "igraph', text) and None in labels.values():
        labels = dict(graph.nodes(data="name"))
    return from_objects(sources, targets, values, labels, options)


def _refuse_deep_nesting(data: bytes) -> None:
    marks = np.frombuffer(re.sub(rb'"[^"]*"|#.*|[^"#\[\]]+', b"", data), np.uint8)
    if np.cumsum((marks == ord("[")).astype(np.int32) - (marks == ord("]"))).max(initial=0) > limits.DEEPEST:
        raise limits.too_deep()
