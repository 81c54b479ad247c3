"""Ids from columns of text: integers if every one is written as a plain integer, and otherwise text."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._graph.assemble import Ids
from .._graph.csr import NO_NODES
from .._graph.edges import Describe
from .._kernels.jit import Array

_BLOCK = 2**16  # integers that stay in the cache while their digits are counted


def ids_of(ends: list[pa.ChunkedArray], lone: list[pa.ChunkedArray], describe: Describe) -> Ids:
    """From columns of text: the ends, which may hold nulls, and nodes without an edge."""
    absent = nulls_of(ends)
    columns = [end.fill_null("0") if end.null_count else end for end in ends] + lone
    arrays, texts = integers(columns), None
    if arrays is None:
        texts, arrays = _texts(columns, len(ends), describe)
    return Ids(arrays[: len(ends)], arrays[len(ends) :] or [NO_NODES] * len(ends), texts, absent)


def nulls_of(ends: list[pa.ChunkedArray]) -> list[Array] | None:
    return [end.is_null().to_numpy() for end in ends] if any(end.null_count for end in ends) else None


def integers(columns: list[pa.ChunkedArray]) -> list[Array] | None:
    """The columns as integers, unless that would change how one is written, as with 007."""
    with ThreadPoolExecutor(2) as pool:
        arrays = [array for array in pool.map(_plain_integers, columns) if array is not None]
    return arrays if len(arrays) == len(columns) else None


def _plain_integers(column: pa.ChunkedArray) -> Array | None:
    if column.null_count:
        return None
    try:
        pc.cast(column[:1], pa.int64())  # a cast that fails is slow
        values = pc.cast(column, pa.int64())
    except pa.ArrowInvalid:
        return None
    array = values.to_numpy()
    digits, largest = len(array), 0
    for at in range(0, len(array), _BLOCK):
        block = array[at : at + _BLOCK]
        if block.min() < 0:
            return array if pc.cast(values, pa.string()).equals(column) else None
        largest = max(largest, int(block.max()))
        digits += sum(int(np.count_nonzero(block >= 10**i)) for i in range(1, len(str(largest))))
    # No other spelling is as short as the plain one, except in hexadecimal.
    plain = (pc.sum(pc.binary_length(column)).as_py() or 0) == digits
    return array if plain and not (largest > 1e9 and pc.any(pc.starts_with(column, "0x")).as_py()) else None


def _texts(columns: list[pa.ChunkedArray], ends: int, describe: Describe) -> tuple[Array, list[Array]]:
    """The sorted distinct texts, and each column as positions among them. The first are the ends."""
    chunks = [chunk for column in columns for chunk in column.chunks]
    coded = pc.dictionary_encode(pa.chunked_array(chunks, pa.string()))
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in coded.chunks])
    distinct, rows = coded.chunks[-1].dictionary, len(columns[0])
    broken = pc.match_substring(distinct, "\n").to_numpy(zero_copy_only=False)
    if broken.any() and broken[codes[: ends * rows]].any():
        row = int(np.argmax(broken[codes])) % rows
        raise InputError(f"The id on {describe(row)} runs over several lines. Look for a stray quote there.")
    order = pc.sort_indices(distinct).to_numpy()
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    cuts = np.cumsum([len(column) for column in columns[:-1]])
    return distinct.take(order).to_numpy(zero_copy_only=False), np.split(position[codes], cuts)
