"""A column of times as it was stored, which in a database or in pandas may mix dates, numbers and text."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._errors import InputError
from .._kernels.jit import Array
from .missing import blanked


class Part(NamedTuple):
    """Some rows, and their values: all timestamps, all numbers or all text, and none missing."""

    rows: Array
    values: pa.Array

    def only(self, chosen: Array) -> "Part":
        return self if chosen.all() else Part(self.rows[chosen], self.values.filter(chosen))


def parts_of(column: Any, rows: Array | None = None) -> list[Part]:
    """`column` is one of Arrow or numpy. It holds the values of `rows`, or else of all."""
    if isinstance(column, np.ndarray):
        mixed = column.dtype == object and set(map(type, column)) != {str}
        column = pa.array(list(map(_as_text, column)), pa.large_string()) if mixed else pa.array(column)
    if not (is_dated(column) or is_counted(column)):
        try:
            column = blanked(column.cast(pa.large_string()))
        except pa.ArrowException:
            raise InputError(
                f"The column of times holds {column.type}. Name one of dates or numbers."
            ) from None
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    whole = Part(np.arange(len(column)) if rows is None else rows, column)
    part = whole.only(~np.asarray(column.is_null(nan_is_null=True)))
    return [part] if len(part.rows) else []


def _as_text(value: Any) -> str | None:
    return None if value is None else value.isoformat() if isinstance(value, date) else str(value)


def is_dated(column: Any) -> bool:
    return bool(pa.types.is_timestamp(column.type) or pa.types.is_date(column.type))


def is_counted(column: Any) -> bool:
    return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))


def first_present(columns: Sequence[list[Part]], count: int) -> tuple[list[Part], Array]:
    """Each of `count` rows from the first column that has a value in it, and which rows have none."""
    parts = []
    missing = np.ones(count, np.bool_)
    for column in columns:
        for part in column:
            parts.append(part.only(missing[part.rows]))
            missing[part.rows] = False
    return [part for part in parts if len(part.rows)], missing


def merged(parts: Sequence[Part]) -> list[Part]:
    """One part for each type."""
    by_type: dict[pa.DataType, list[Part]] = {}
    for part in parts:
        by_type.setdefault(part.values.type, []).append(part)
    return [same[0] if len(same) == 1 else _joined(same) for same in by_type.values()]


def _joined(parts: list[Part]) -> Part:
    rows, values = zip(*parts, strict=True)
    return Part(np.concatenate(rows), pa.concat_arrays(values))
