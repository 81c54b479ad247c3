"""DIMACS: a problem line, then an edge list with a letter in front of each row."""

import re
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._graph.graph import Graph
from . import edge_list, limits
from .options import Options


def read(data: bytes, options: Options) -> Graph:
    options.refuse_columns("DIMACS", 4)
    declared = re.search(rb"(?m)^[ \t]*p[ \t]+\w+[ \t]+(\d{1,30})", data)
    count = int(declared[1]) if declared else 0
    limits.admit_graph(count, data.count(b"\n") - 1)
    rows = re.sub(rb"(?m)^[ \t]*(?:[cpn#%].*|[ea][ \t])", b"", data)  # line numbers stay as they were
    weight = None if options.weight is None else 3
    options = replace(options, source=1, target=2, weight=weight, header=False, delimiter=" ")
    graph = edge_list.read_table(rows, options, np.arange(1, count + 1))
    if graph.node_count != count:
        raise InputError(
            f"An edge names a node outside 1 to {count}, the range on its problem line. Correct it."
        )
    return graph
