"""Ids from columns of text: integers if every one is written as a plain integer, and otherwise text."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._graph.edges import Describe
from .._graph.lookalikes import warn_of_two_spellings
from .._kernels.jit import Array
from .assemble import Ids
from .layout import log

_BLOCK = 2**16  # integers that stay in the cache while their digits are counted
_FOR_MISSING = ("NA", "N/A", "NaN", "nan", "None", "#N/A")


def ids_of(columns: list[pa.ChunkedArray], describe: Describe) -> Ids:
    """From the two ends as text, followed by columns of nodes without an edge."""
    arrays, texts = integers(columns), None
    if arrays is None:
        texts, arrays = _texts(columns, describe)
    return Ids(arrays[:2], arrays[2:], texts)


def integers(columns: list[pa.ChunkedArray]) -> list[Array] | None:
    """The columns as integers, unless that would change how one is written, as with 007."""
    with ThreadPoolExecutor(2) as pool:
        arrays = [array for array in pool.map(_plain_integers, columns) if array is not None]
    return arrays if len(arrays) == len(columns) else None


def _plain_integers(column: pa.ChunkedArray) -> Array | None:
    try:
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


def _texts(columns: list[pa.ChunkedArray], describe: Describe) -> tuple[Array, list[Array]]:
    """The sorted distinct texts, and each column as positions among them. The first two are the ends."""
    chunks = [chunk for column in columns for chunk in column.chunks]
    coded = pc.dictionary_encode(pa.chunked_array(chunks, pa.string()))
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in coded.chunks])
    distinct, rows = coded.chunks[-1].dictionary, len(columns[0])
    broken = pc.match_substring(distinct, "\n").to_numpy(zero_copy_only=False)
    if broken.any() and broken[codes[: 2 * rows]].any():
        row = int(np.argmax(broken[codes])) % rows
        raise InputError(f"The id on {describe(row)} runs over several lines. Look for a stray quote there.")
    _warn_of_floats(distinct)
    _warn_of_words_for_missing(distinct)
    order = pc.sort_indices(distinct).to_numpy()
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    cuts = np.cumsum([len(column) for column in columns[:-1]])
    return distinct.take(order).to_numpy(zero_copy_only=False), np.split(position[codes], cuts)


def _warn_of_floats(distinct: pa.Array) -> None:
    """A column that passed through floats on its way here writes 12 as 12.0."""
    floats = distinct.filter(pc.match_substring_regex(distinct, r"^[0-9]+\.[0-9]+([eE][-+]?[0-9]{1,2})?$"))
    plain = pc.cast(pc.cast(floats, pa.float64()), pa.string())
    at = pc.index(pc.and_(pc.is_in(plain, distinct), pc.not_equal(plain, floats)), True).as_py()
    if at >= 0:
        warn_of_two_spellings(repr(plain[at].as_py()), repr(floats[at].as_py()))


def _warn_of_words_for_missing(distinct: pa.Array) -> None:
    words = distinct.filter(pc.invert(pc.utf8_is_digit(distinct)))
    if len(words) == 1 and words[0].as_py() in _FOR_MISSING:
        message = "%r is taken for a node, though every other id is a number. If it is none, write null."
        log.warning(message, words[0].as_py())
