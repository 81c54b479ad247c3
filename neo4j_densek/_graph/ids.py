"""Numbering the caller's ids. Nodes are numbered in sorted order, so row order never matters."""

import contextlib
import itertools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.graph import pairs
from .._kernels.jit import Array
from .._marks import key
from .csr import as_nodes

PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")  # written back as it is, and within 64 bits


def as_column(values: Any) -> Array:
    """A one-dimensional array of integers, or else of the objects as they are."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return values
    items = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in set(map(type, items))):
        with contextlib.suppress(OverflowError):
            return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def number(columns: Sequence[Array]) -> tuple[Array, list[Array]]:
    """The distinct ids in order, and each column as int32 positions among them."""
    if all(np.can_cast(column.dtype, np.int64) for column in columns):
        return _number_integers(columns)
    lists = [column.tolist() for column in columns]
    try:
        distinct = set(itertools.chain(*lists))
    except TypeError as error:
        raise InputError(f"A node id must be hashable, such as a number or a string ({error}).") from None
    if None in distinct or any(isinstance(value, float) and value != value for value in distinct):
        raise InputError("A node id is missing (None or NaN). Drop those rows first.")
    ids = _sorted(distinct)
    position = dict(zip(ids, itertools.count())).__getitem__
    return as_column(ids), [np.fromiter(map(position, values), np.int32, len(values)) for values in lists]


def _sorted(ids: set[Any]) -> list[Any]:
    if not any(issubclass(kind, frozenset) for kind in set(map(type, ids))):  # their < is no order
        with contextlib.suppress(TypeError):
            return sorted(ids)
    return sorted(ids, key=lambda value: (type(value).__name__, repr(value)))


def _number_integers(columns: Sequence[Array]) -> tuple[Array, list[Array]]:
    rows = sum(map(len, columns))
    low = min((int(column.min()) for column in columns if len(column)), default=0)
    high = max((int(column.max()) for column in columns if len(column)), default=0)
    if low < 0 or high > 4 * rows + 1024:
        return _number_by_hashing(columns)
    bits = np.zeros(high // 64 + 1, np.int64)
    for column in columns:
        for block in _blocks(column):
            pairs.mark(column[block].astype(np.int64), bits)
    ids = np.flatnonzero(np.unpackbits(bits.astype("<i8").view(np.uint8), bitorder="little"))
    if len(ids) == high + 1:
        return ids, [as_nodes(column) for column in columns]
    before = as_nodes(np.searchsorted(ids, 64 * np.arange(len(bits))))
    codes = [np.empty(len(column), np.int32) for column in columns]
    for column, out in zip(columns, codes, strict=True):
        for block in _blocks(column):
            pairs.look_up(column[block].astype(np.int64), bits, before, out[block])
    return ids, codes


def _number_by_hashing(columns: Sequence[Array]) -> tuple[Array, list[Array]]:
    import pyarrow as pa

    coded = pa.chunked_array([column.astype(np.int64, copy=False) for column in columns]).dictionary_encode()
    ids, position = np.unique(coded.chunks[-1].dictionary.to_numpy(), return_inverse=True)
    codes = as_nodes(position)[np.concatenate([chunk.indices.to_numpy() for chunk in coded.chunks])]
    return ids, np.split(codes, np.cumsum([len(column) for column in columns[:-1]], dtype=np.int64))


def _blocks(column: Array) -> list[slice]:
    """Pieces small enough to convert in the cache."""
    return [slice(at, at + 2**16) for at in range(0, len(column), 2**16)]


def number_keys(values: list[Any], chosen: str, name: Callable[[int], str]) -> tuple[Array, Array]:
    """Number nodes by a property that must be unique. `name` names a row; {} is a missing value."""
    kinds = list(map(type, values))
    if odd := set(kinds) - {int, str}:
        row = min(map(kinds.index, odd))
        fault = (
            "no value"
            if kinds[row] is dict
            else "neither a string, a UUID nor a whole number that is stored exactly"
        )
        raise InputError(
            f"The node {name(row)} has {fault} for {key.node_key} {chosen!r}. "
            "Choose a property that identifies every projected node."
        )
    keys, (numbers,) = number([as_column(values)])
    if len(keys) < len(values):
        first, second = np.flatnonzero(numbers == np.argmax(np.bincount(numbers)))[:2]
        raise InputError(
            f"{key.node_key} {chosen!r} is not unique: the nodes {name(first)} and {name(second)} both have "
            f"the same value. Choose a unique property, or leave {key.node_key} out."
        )
    return keys, numbers
