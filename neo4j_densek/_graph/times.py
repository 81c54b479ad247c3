"""Which rows of a table lie in a window of time."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key
from .._notices import log
from .edges import Describe
from .window import EPOCH, EPOCH_BEYOND, EPOCH_LEAST, EPOCH_UNITS, TimeWindow, plain_bounds

_MICROSECOND = timedelta(microseconds=1)
_AWARE = pa.timestamp("us", "UTC")
_ISO = (  # also with slashes, nanoseconds, or a zone's name after its offset
    r"^(?P<year>\d{4})[-/](?P<month>\d\d)[-/](?P<day>\d\d)"
    r"(?:[Tt ](?P<clock>\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)\d{0,3}"
    r" ?(?:(?:[Zz]|UTC|GMT|(?P<offset>[-+]\d\d(?::?\d\d)?))(?:\[.*\])?)?)?$"
)


def inside(column: Any, since: Any, until: Any, describe: Describe) -> Array:
    """A mask of the rows to keep. `column` is an Arrow column or a numpy array."""
    sieve = Sieve(since, until)
    keep = sieve.inside(column, describe)
    sieve.note_if_empty()
    return keep


class Sieve:
    """One window for many batches of rows. A span is counted from the moment when the first is sifted."""

    def __init__(self, since: Any, until: Any) -> None:
        self._since, self._until, self._plain = since, until, plain_bounds(since, until)
        self._any_kept = False
        self._extremes: list[tuple[float, str]] = []

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        window = TimeWindow.of(self._since, self._until)
        start = -np.inf if window.start is None else (window.start - EPOCH) // _MICROSECOND
        return start, np.inf if window.end is None else (window.end - EPOCH) // _MICROSECOND

    def inside(self, column: Any, describe: Describe) -> Array:
        column = _typed(column)
        if len(column) == 0:
            return np.ones(0, np.bool_)
        plain = self._plain if _is_counted(column) else None
        values = _values(column, bool(plain), describe)
        start, end = plain or self._bounds
        keep = (values >= start) & (values < end)
        self._any_kept |= bool(keep.any())
        for value in () if self._any_kept else (values.min(), values.max()):
            shown = str(value) if plain else f"{np.datetime64(int(value), 'us').astype('M8[s]')}Z"
            self._extremes.append((value, shown))
        return keep

    def note_if_empty(self) -> None:
        if self._extremes and not self._any_kept:
            span = min(self._extremes)[1], max(self._extremes)[1]
            log.warning("No row lies in the window of time. The rows run from %s to %s.", *span)


def _is_counted(column: Any) -> bool:
    return bool(pa.types.is_integer(column.type) or pa.types.is_floating(column.type))


def _values(column: Any, plain: bool, describe: Describe) -> Array:
    """Microseconds since 1970, or if `plain`, the numbers as they are."""

    def refuse(rows: Array, fault: str) -> None:
        if rows.any():
            row = int(np.argmax(rows))
            value = column[row].as_py()
            what = "missing. Fill it in, or remove that row" if value in (None, "") else f"{value!r}, {fault}"
            raise InputError(f"The time of {describe(row)} is {what}.")

    refuse(np.asarray(column.is_null(nan_is_null=True)), "which is missing. Fill it in, or remove that row")
    if plain:
        return np.asarray(column)
    if _is_counted(column):
        values, unclear = _from_epoch(np.asarray(column))
        refuse(
            unclear,
            f"a number that is no time since 1970. Give {key.since} and {key.until} as such numbers too",
        )
    elif pa.types.is_temporal(column.type):
        values = np.asarray(column.cast(_AWARE, safe=False).cast(pa.int64()))
    else:
        values, unclear = _from_text(column)
        refuse(unclear, "which cannot be compared. Write times year first, as in 2024-03-01 09:30:00")
    return values


def _typed(column: Any) -> Any:
    """An Arrow column of dates, of times, of numbers, or else of text."""
    if isinstance(column, np.ndarray):
        mixed = column.dtype == object and set(map(type, column)) != {str}
        column = pa.array(list(map(_as_text, column)), pa.string()) if mixed else pa.array(column)
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type) or _is_counted(column):
        return column
    try:
        text = pc.utf8_trim_whitespace(column.cast(pa.string()))
    except pa.ArrowException:
        raise InputError(f"The column for time holds {column.type}. Name one of dates or numbers.") from None
    text = pc.if_else(pc.equal(text, ""), None, text)
    for kind in (pa.int64(), pa.float64()):
        with suppress(pa.ArrowInvalid):
            text[:1].cast(kind)  # a cast that fails is slow
            return text.cast(kind)
    return text


def _as_text(value: Any) -> str | None:
    return None if value is None else value.isoformat() if isinstance(value, datetime) else str(value)


def _from_epoch(numbers: Array) -> tuple[Array, Array]:
    """Microseconds, and which numbers are no times."""
    values, unclear = np.zeros(len(numbers), np.int64), np.ones(len(numbers), np.bool_)
    for unit in EPOCH_UNITS:
        fits = (numbers >= float(EPOCH_LEAST * unit)) & (numbers < float(EPOCH_BEYOND * unit))
        some = numbers[fits].astype(np.float64 if numbers.dtype.kind == "f" else np.uint64)
        values[fits] = some * (10**6 // unit) if unit <= 10**6 else some // (unit // 10**6)
        unclear &= ~fits
    return values, unclear


def _from_text(text: Any) -> tuple[Array, Array]:
    """Microseconds, and the first text that is no time."""
    unclear = np.zeros(len(text), np.bool_)
    for kind in (pa.timestamp("us"), _AWARE):
        with suppress(pa.ArrowInvalid):
            text[:1].cast(kind)
            return np.asarray(text.cast(kind).cast(pa.int64())), unclear
    parts = pc.extract_regex(text, _ISO)
    year, month, day, clock, offset = (pc.struct_field(parts, [i]) for i in range(5))
    clock = pc.if_else(pc.equal(clock, ""), "00:00", clock)
    offset = pc.if_else(pc.equal(offset, ""), "Z", offset)
    text = pc.binary_join_element_wise(year, "-", month, "-", day, "T", clock, offset, "").fill_null("")
    with suppress(pa.ArrowInvalid):
        return np.asarray(text.cast(_AWARE).cast(pa.int64())), unclear
    good, bad = 0, len(text)
    while bad - good > 1:  # Arrow does not say where it failed
        middle = (good + bad) // 2
        try:
            text[good:middle].cast(_AWARE)
            good = middle
        except pa.ArrowInvalid:
            bad = middle
    unclear[good] = True
    return np.zeros(0, np.int64), unclear
