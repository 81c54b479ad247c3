"""Turning scipy arrays and networkx graphs into CSR arrays and ids."""

from operator import itemgetter
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .._text import suggest
from .._values.lookalikes import refuse_large_floats
from .csr import NO_WEIGHTS, Csr
from .edges import build, checked_weights, read_weights
from .ids import as_column, number


def type_name(value: object) -> str:
    """With its package, since several have a Graph or a DataFrame."""
    package = type(value).__module__.partition(".")[0].lstrip("_")
    return type(value).__name__ if package == "builtins" else f"{package}.{type(value).__name__}"


def id_column(values: Any) -> Array:
    """Whole floats become integers: an array with weights in it holds its ids as floats."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        refuse_large_floats(values)
        values = values.astype(np.int64) if (values == np.floor(values)).all() else values
    return as_column(values)


def from_networkx(
    graph: Any, weight: str | None, default_weight: float | None, aggregation: str | None
) -> tuple[Csr, Array, Array]:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"Expected a networkx graph, not {type_name(graph)}.")
    rows = list(graph.edges(data=weight) if weight else graph.edges())
    sources, targets = (as_column(map(itemgetter(i), rows)) for i in (0, 1))
    weights = list(map(itemgetter(2), rows)) if weight else None
    if weight and rows and weights is not None and all(value is None for value in weights):
        known = {str(key) for _, _, data in graph.edges(data=True) for key in data}
        raise InputError(f"No edge has the attribute {weight!r}. {suggest(weight, known)}")
    keys, (tails, heads, listed) = number([sources, targets, as_column(graph.nodes)])

    def describe(row: int) -> str:
        return "the edge from {!r} to {!r}".format(*rows[row][:2])

    values = (
        None
        if weights is None
        else checked_weights(
            read_weights(weights, describe), default_weight, describe, "drop such edges first"
        )
    )
    return build(len(keys), tails, heads, values, aggregation), keys, listed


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

        if data.dtype.kind == "f" and np.isnan(data).any():
            entry = describe(int(np.argmax(np.isnan(data))))
            raise InputError(f"The weight of {entry} is nan, which is not finite. Remove such entries.")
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
