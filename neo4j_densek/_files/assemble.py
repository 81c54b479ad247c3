"""The last step of the formats that are no tables: from ends and values to a graph."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._graph import convert
from .._graph.assemble import Ids, Links, folded, link
from .._graph.edges import Describe
from .._graph.graph import Graph
from .._graph.ids import as_column, number
from .._graph.sides import Sides
from .._kernels.jit import Array
from .options import Options


def from_ids(
    ids: Ids, values: Array | None, describe: Describe, options: Options, sides: Sides | None = None
) -> Graph:
    """`values` are the unchecked weights."""
    ids = folded(ids, options)
    links = Links(ids.ends[0], ids.ends[1], values).weighed(options, describe)
    return Graph(*link([links], ids.lone, ids.texts, options, sides))


def from_matrix(matrix: Any, options: Options, labels: Sequence[Array] | None = None) -> Graph:
    """A scipy COO array. One that is not square has two sides. Without `labels`, ids run from 1."""
    from scipy.sparse import tril

    texts, ids = None, [np.arange(1, size + 1) for size in matrix.shape]
    if labels is not None:
        texts, ids = number(labels)
    square = np.array_equal(ids[0], ids[1])
    sides = Sides("row", "column") if options.bipartite or not square else None
    if sides is None and convert.is_symmetric(matrix.tocsr()):
        matrix = tril(matrix)

    def describe(entry: int) -> str:
        return f"the entry in row {matrix.row[entry] + 1} and column {matrix.col[entry] + 1}"

    found = Ids([ids[0][matrix.row], ids[1][matrix.col]], ids, texts)
    return from_ids(found, None if options.weight is None else matrix.data, describe, options, sides)


def from_objects(
    sources: Iterable[Any],
    targets: Iterable[Any],
    values: Iterable[Any],
    labels: Mapping[Any, Any],
    options: Options,
) -> Graph:
    """For a format that lists its nodes. `labels` maps each to its label, which is its id if all differ."""
    ends = [list(sources), list(targets), list(labels)]
    usable = set(map(type, labels.values())) <= {str, int} and len({*labels.values()} - {""}) == len(labels)
    if usable and labels.keys() >= {*ends[0], *ends[1]}:
        ends = [list(map(labels.__getitem__, end)) for end in ends]
    texts, (tails, heads, nodes) = number(list(map(as_column, ends)))
    weights = None if options.weight is None else as_column(values)

    def describe(row: int) -> str:
        return f"the edge from {ends[0][row]} to {ends[1][row]}"

    return from_ids(Ids([tails, heads], [nodes], texts), weights, describe, options)
