"""The last step of every format: from ends and values to a graph."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._graph import convert
from .._graph.edges import Describe, build
from .._graph.graph import Graph
from .._graph.ids import as_column, number
from .._graph.lookalikes import warn_of_lookalikes
from .._graph.sides import Sides, number_apart, warn_of_two_kinds
from .._kernels.jit import Array
from .options import Options


@dataclass
class Ids:
    """Integers, which are the ids themselves or else positions in the sorted `texts`."""

    ends: list[Array]
    lone: list[Array]  # for each side, the nodes that count even without an edge
    texts: Array | None = None


def from_ids(
    ids: Ids,
    values: Array | None,
    describe: Describe,
    options: Options,
    sides: Sides | None = None,
    names: Sequence[str] = ("", ""),
) -> Graph:
    """`values` are the unchecked weights, and `names` those of the ends' columns."""
    ends, weights = ids.ends, None
    if values is not None:
        weights, keep = options.weigh(values, describe)
        ends = [end[keep] for end in ends]
    if sides is not None:
        keys, sources, targets = number_apart(ends, ids.lone, sides, ids.texts)
    else:
        if options.bipartite is None:
            warn_of_two_kinds(names, ends, ids.texts)
        keys, (sources, targets, *_) = number([*ends, *ids.lone])
        keys = keys if ids.texts is None else ids.texts[keys]
    warn_of_lookalikes(keys)
    return Graph(build(len(keys), sources, targets, weights, options.aggregation), keys)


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
