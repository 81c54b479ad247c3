"""From rows of (source, target, weight) to a simple graph. Every route ends here."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from .._errors import InputError, ResourceError
from .._kernels.graph import pairs
from .._kernels.jit import Array
from .._marks import key
from .._text import suggest
from .._values import Describe, Quote, as_written
from .._values.lookalikes import as_texts
from .csr import NO_WEIGHTS, Csr, as_nodes, owned

AGGREGATIONS = ("sum", "min", "max", "count", "single")
LARGEST_WEIGHT = 1e100  # leaves room to square and add weights


def read_weights(values: Any, describe: Describe) -> Array:
    """Weights as a DataFrame or a database holds them, with the numbers in text read as a file's are."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return values
    items = np.fromiter(values, object, len(values))
    rows = np.flatnonzero(np.fromiter(map(str.__instancecheck__, items), np.bool_, len(items)))
    if len(rows):
        import pyarrow as pa

        from .._values.numbers import parse

        texts = pa.chunked_array([as_texts(items[rows])])
        items[rows] = parse(texts, None, None, lambda at: describe(int(rows[at])))
    return items


def checked_weights(
    values: Any,
    default: float | None,
    describe: Describe,
    cure: str,
    signed: bool = False,
    quote: Quote = as_written,
) -> Array:
    """The values as float64. None and NaN are missing. `cure` says how to drop a row."""
    if default is not None and not (_is_number(default) and 0 <= default <= LARGEST_WEIGHT):
        raise InputError(f"{key.default_weight} must be a number of at least 0, not {default!r}.")
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iuf"):
        values = _numbers(values, default, describe, cure, quote)
    weights = np.ascontiguousarray(values, np.float64)
    if default is not None:
        weights = np.where(np.isnan(weights), float(default), weights)
    least = -np.inf if signed else 0
    if len(weights) and not (weights.min() >= least and weights.max() <= LARGEST_WEIGHT):
        row = int(np.argmin((weights >= least) & (weights <= LARGEST_WEIGHT)))
        value = weights[row]
        if np.isnan(value):
            raise _missing(describe(row), cure)
        fault = "negative" if value < 0 else "too large" if np.isfinite(value) else "not finite"
        raise InputError(
            f"The weight of {describe(row)} is {value:g}, which is {fault}. "
            f"Weights lie between 0 and {LARGEST_WEIGHT:g}: {cure}."
        )
    return weights


def _missing(row: str, cure: str) -> InputError:
    return InputError(f"The weight of {row} is missing. Set {key.default_weight}, or {cure}.")


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def _numbers(values: Any, default: float | None, describe: Describe, cure: str, quote: Quote) -> Array:
    items = np.fromiter(values, object, len(values))
    kinds = list(map(type, items))
    for kind in sorted(set(kinds), key=kinds.index):
        row = kinds.index(kind)
        if items[row] is None:
            if default is None:
                raise _missing(describe(row), cure)
        elif not _is_number(items[row]):
            raise InputError(
                f"The weight of {describe(row)} is {quote(items[row])}, which is not a number. "
                f"Convert it, or {cure}."
            )
    if type(None) in kinds:
        items[np.equal(items, np.array(None))] = default
    try:
        return items.astype(np.float64)
    except OverflowError:
        return np.clip(items, -1e308, 1e308).astype(np.float64)


def check_aggregation(aggregation: str | None, weighted: bool) -> None:
    if aggregation is not None and aggregation not in AGGREGATIONS:
        raise InputError(f"Unknown aggregation {aggregation!r}. {suggest(str(aggregation), AGGREGATIONS)}")
    if aggregation in ("sum", "min", "max") and not weighted:
        raise InputError(f"The aggregation {aggregation!r} needs a weight. Name one, or use 'count'.")


def build(n: int, sources: Array, targets: Array, weights: Array | None, aggregation: str | None) -> Csr:
    """Drop loops and direction, and merge parallel rows. The result does not depend on row order."""
    check_aggregation(aggregation, weights is not None)
    if max(n, len(sources)) >= 2**31:
        raise ResourceError("A graph may have at most 2,147,483,647 nodes and as many edges.")
    carried = NO_WEIGHTS if weights is None or aggregation in ("count", "single") else weights
    keys, values = np.empty(len(sources), np.int64), np.empty(len(carried))
    count = pairs.sort_pairs(
        n, as_nodes(sources), as_nodes(targets), owned(carried, np.float64), keys, values
    )
    del sources, targets, weights, carried  # frees them, if the caller kept no reference
    keys, values = keys[:count], values[:count]
    if aggregation == "count":
        starts = np.flatnonzero(_firsts(keys))
        keys, values = keys[starts], np.diff(starts, append=len(keys)).astype(np.float64)
    elif len(values):
        keys, values = _merge(keys, values, aggregation or "sum")
    if (values == 1).all():
        values = NO_WEIGHTS
    arcs = 2 * np.count_nonzero(_firsts(keys))
    indptr, indices = np.zeros(n + 2, np.int64), np.empty(arcs, np.int32)
    both = np.empty(arcs if len(values) else 0)
    pairs.fill_rows(keys, values, indptr, indices, both)
    return Csr(indptr[:-1], indices, both)


def _firsts(keys: Array) -> Array:
    first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    return first


def _merge(keys: Array, values: Array, aggregation: str) -> tuple[Array, Array]:
    first = _firsts(keys)
    if first.all():
        return keys, values
    # A sum of three or more terms depends on their order, unless it is exact.
    if aggregation == "sum" and (values.sum() >= 2**53 or (values != np.floor(values)).any()):
        third = np.pad(keys[2:] == keys[:-2], 2)
        crowded = np.flatnonzero(third[2:] | third[1:-1] | third[:-2])
        values[crowded] = values[crowded][np.lexsort((values[crowded], keys[crowded]))]
    combine = {"sum": np.add, "min": np.minimum, "max": np.maximum}[aggregation]
    return keys[first], combine.reduceat(values, np.flatnonzero(first))
