"""Turning rows, scipy arrays and networkx graphs into CSR arrays and ids."""

from collections.abc import Iterable
from operator import itemgetter
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._text import suggest
from .columns.choice import Wanted, column_index, end_columns
from .csr import NO_WEIGHTS, Csr
from .edges import build, checked_weights
from .ids import as_column, number
from .sides import Sides, number_apart


def edge_columns(edges: Any, source: Wanted, target: Wanted, weight: Any) -> tuple[Array, Array, Any]:
    """Sources, targets and weights (or None) from rows or a two-dimensional array."""
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        width = edges.shape[1]

        def take(i: int) -> Any:
            return edges[:, i]
    else:
        rows, width = _rows(edges)

        def take(i: int) -> Any:
            return list(map(itemgetter(i), rows))

    if width > 3 and source is None and target is None and weight is None:
        raise InputError(
            f"Each row has {width} values, not two or three. Transpose a 2×m array, use from_scipy() for an "
            "adjacency matrix, or give source and target."
        )
    first, second = end_columns(
        1 if source is None else source, 2 if target is None else target, [], [()] * width
    )
    if weight is None and width == 3 and source is None and target is None:
        weight = 3
    if isinstance(weight, str | int):
        weight = take(column_index(weight, [], width, "weight"))
    elif hasattr(weight, "to_numpy"):
        weight = weight.to_numpy()
    return id_column(take(first)), id_column(take(second)), weight


def _rows(edges: Any) -> tuple[list[Any], int]:
    try:
        rows = list(edges)
        widths = set(map(len, rows))
    except TypeError:
        rows, widths = [], {0}
    if len(widths) > 1 or min(widths, default=2) < 2 or {str, bytes, dict, set} & set(map(type, rows)):
        raise InputError("Edges must all be (source, target), or all be (source, target, weight).")
    return rows, max(widths, default=3)


def id_column(values: Any) -> Array:
    """Whole floats become integers: an array with weights in it holds its ids as floats."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        whole = (np.abs(values) < 2**53) & (values == np.floor(values))
        values = values.astype(np.int64) if whole.all() else values
    return as_column(values)


def from_columns(
    sources: Array,
    targets: Array,
    weights: Any,
    nodes: Iterable[Any],
    default_weight: float | None,
    aggregation: str | None,
    sides: Sides | None = None,
) -> tuple[Csr, Array]:
    """With `sides`, the two columns' ids are kept apart, and each of `nodes` starts with its side."""
    if sides is None:
        keys, (tails, heads, _) = number([sources, targets, as_column(nodes)])
    else:
        keys, tails, heads = number_apart([sources, targets], sides.split(nodes, sources, targets), sides)
    if weights is not None:
        if not hasattr(weights, "__len__") or len(weights) != len(sources):
            raise InputError(
                f"weight must name a column, or hold one weight for each of {len(sources)} rows."
            )

        def describe(row: int) -> str:
            return "the edge from {!r} to {!r}".format(*keys[[tails[row], heads[row]]].tolist())

        weights = checked_weights(weights, default_weight, describe, "drop such edges first")
    return build(len(keys), tails, heads, weights, aggregation), keys


def from_networkx(
    graph: Any, weight: str | None, default_weight: float | None, aggregation: str | None
) -> tuple[Csr, Array, Array]:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"Expected a networkx graph, not {type(graph).__name__}.")
    rows = list(graph.edges(data=weight) if weight else graph.edges())
    sources, targets = (as_column(map(itemgetter(i), rows)) for i in (0, 1))
    weights = list(map(itemgetter(2), rows)) if weight else None
    if weight and rows and weights is not None and all(value is None for value in weights):
        known = {str(key) for _, _, data in graph.edges(data=True) for key in data}
        raise InputError(f"No edge has the attribute {weight!r}. {suggest(weight, known)}")
    csr, keys = from_columns(sources, targets, weights, graph.nodes, default_weight, aggregation)
    return csr, keys, number([as_column(graph.nodes)])[1][0]


def from_matrix(matrix: Any, aggregation: str | None) -> Csr:
    from scipy.sparse import csr_array, issparse

    if not issparse(matrix) or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        shape = getattr(matrix, "shape", "none")
        raise InputError(
            f"Expected a square scipy sparse array, not {type(matrix).__name__} of shape {shape}."
        )
    rows = csr_array(matrix)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    csr = Csr(rows.indptr.astype(np.int64), rows.indices[: rows.nnz].astype(np.int32), NO_WEIGHTS)
    data, boolean = rows.data[: rows.nnz], rows.dtype == bool
    if not (data == 1).all():

        def describe(entry: int) -> str:
            return f"the entry ({csr.tails()[entry]}, {csr.indices[entry]})"

        values = data.astype(np.float64) if boolean else data.copy()
        csr = Csr(csr.indptr, csr.indices, checked_weights(values, None, describe, "remove such entries"))
    if aggregation is None and not (boolean and csr.weighted) and sparse.is_simple(csr.arrays):
        return csr
    tails, heads, weights = csr.tails(), csr.indices, csr.values()
    keep = weights > 0 if boolean else np.ones(len(heads), np.bool_)
    if is_symmetric(rows):
        keep &= tails < heads
    plain = boolean and aggregation is None
    return build(csr.n, tails[keep], heads[keep], None if plain else weights[keep], aggregation)


def is_symmetric(rows: Any) -> bool:
    """Up to rounding, so that a computed similarity matrix does not get its weights doubled."""
    other = rows.T.tocsr()
    same_shape = np.array_equal(rows.indptr, other.indptr) and np.array_equal(rows.indices, other.indices)
    return same_shape and np.allclose(rows.data, other.data, rtol=1e-9, atol=0)
