"""Arrow's many types for text and bytes, as the few that its functions all take."""

import uuid
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without dictionaries, views or extension types. A UUID becomes its usual text."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        empty = plain(pa.chunked_array([], kind.value_type))
        parts = (plain(pa.chunked_array([part.dictionary])).take(part.indices) for part in column.chunks)
        return pa.chunked_array([chunk for part in parts for chunk in part.chunks], empty.type)
    if isinstance(kind, pa.BaseExtensionType):
        stored = plain(pa.chunked_array([chunk.storage for chunk in column.chunks], kind.storage_type))
        return _spelt(stored, as_uuid=True) if kind.extension_name == "arrow.uuid" else stored
    if pa.types.is_string_view(kind):
        return column.cast(pa.large_string())
    if pa.types.is_binary_view(kind) or pa.types.is_fixed_size_binary(kind) or pa.types.is_binary(kind):
        return column.cast(pa.large_binary())
    return column


def bytes_as_text(columns: list[pa.ChunkedArray]) -> list[pa.ChunkedArray]:
    """Binary columns as the text that they hold, or if one of them holds none, all in hexadecimal."""
    binary = [i for i, column in enumerate(columns) if pa.types.is_large_binary(column.type)]
    with suppress(pa.ArrowInvalid):
        texts = {i: columns[i].cast(pa.large_string()) for i in binary}
        if not any(
            pc.any(pc.match_substring_regex(t, r"[\x00-\x08\x0a-\x1f]")).as_py() for t in texts.values()
        ):
            return [texts.get(i, column) for i, column in enumerate(columns)]
    return [_spelt(column) if i in binary else column for i, column in enumerate(columns)]


def _spelt(column: pa.ChunkedArray, as_uuid: bool = False) -> pa.ChunkedArray:
    distinct = pc.unique(column).drop_null()
    texts = [str(uuid.UUID(bytes=one)) if as_uuid else one.hex() for one in distinct.to_pylist()]
    return pa.chunked_array([texts], pa.large_string()).take(pc.index_in(column, distinct))
