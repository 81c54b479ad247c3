"""Times from a column of text."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._kernels.jit import Array
from .epochs import SECOND, from_fields
from .time_formats import MONTHS, SPELLINGS, ZONE_NAMES

_NAIVE = pa.timestamp("us")
_AWARE = pa.timestamp("us", "UTC")
_MINUTE = 60 * SECOND
_LARGEST_OFFSET = 18 * 3600
_FIRST_SHORT_YEAR = 69  # as in POSIX, 69 is 1969 and 68 is 2068


class Parsed(NamedTuple):
    times: Array
    offsets: Array  # from UTC, in seconds
    matched: Array  # which rows have the shape of a time
    valid: Array  # and which of them exist


def parse(texts: pa.Array, patterns: Sequence[str] = SPELLINGS) -> Parsed:
    """Each text by the first pattern that it matches."""
    count = len(texts)
    if patterns is SPELLINGS and (plain := _plain_iso(texts)):
        return Parsed(*plain, np.ones(count, np.bool_), np.ones(count, np.bool_))
    coded = pc.dictionary_encode(texts)  # days come again and again
    distinct = coded.dictionary
    parsed = Parsed(*(np.zeros(len(distinct), kind) for kind in (np.int64, np.int32, np.bool_, np.bool_)))
    for pattern in patterns:
        rows = np.flatnonzero(~parsed.matched)
        fields = pc.extract_regex(distinct.take(rows), pattern)
        rows = rows[np.asarray(fields.is_valid())]
        if len(rows):
            parsed.times[rows], parsed.offsets[rows], parsed.valid[rows] = _from_fields(fields.drop_null())
            parsed.matched[rows] = True
    return Parsed(*(column[np.asarray(coded.indices)] for column in parsed))


def _plain_iso(texts: pa.Array) -> tuple[Array, Array] | None:
    """The times and offsets, if Arrow's own parser takes every text. It is many times as quick."""
    kinds = [_NAIVE, _AWARE]
    if texts[0].as_py().endswith(("]", " UTC")):  # as Cypher and BigQuery write a zone
        bare = pc.list_element(pc.split_pattern(texts, "[", max_splits=1), 0)
        texts = pc.replace_substring(bare, " UTC", "Z")
        kinds = [_AWARE]  # where a region stood without an offset, this fails
    for kind in kinds:
        with suppress(pa.ArrowInvalid):
            texts[:1].cast(kind)  # a cast that fails is slow
            times = np.asarray(texts.cast(kind).cast(pa.int64()))
            if kind == _NAIVE:
                return times, np.zeros(len(times), np.int32)
            on_the_wall = pc.utf8_slice_codeunits(texts, 0, len("2024-03-01T09:30")).cast(_NAIVE)
            return times, (np.asarray(on_the_wall.cast(pa.int64())) // _MINUTE - times // _MINUTE) * 60
    return None


def _from_fields(fields: pa.StructArray) -> tuple[Array, Array, Array]:
    """The times, their offsets, and which of them exist."""
    names = [field.name for field in fields.type]

    def read(name: str, meaning: Callable[[str], int] = int, absent: int = 0) -> Array:
        if name not in names:
            return np.full(len(fields), absent)
        coded = pc.dictionary_encode(fields.field(name))
        values = [meaning(text) if text else absent for text in coded.dictionary.to_pylist()]
        return np.array(values, np.int64)[np.asarray(coded.indices)]

    year = read("year") + read("short_year", _full_year)
    month = read("month") + read("month_name", lambda name: MONTHS.index(name[:3].casefold()) + 1)
    hour = read("hour")
    half = read("half", lambda letter: 12 * (letter in "pP"), absent=-1)
    contradicts = (half == 0) & (hour > 12)  # 14:00 PM says one thing twice, but 14:00 AM says two
    hour = np.where((half >= 0) & (hour <= 12), hour % 12 + half, hour)
    wall, valid = from_fields(year, month, read("day", absent=1), hour, read("minute"), read("second"))
    if "fraction" in names:
        wall += np.asarray(pc.utf8_rpad(fields.field("fraction"), 6, "0").cast(pa.int64()))
    offsets = read("offset", _offset) + read("zone", lambda name: 3600 * ZONE_NAMES[name.casefold()])
    valid &= ~contradicts & (np.abs(offsets) <= _LARGEST_OFFSET)
    if "region" in names:
        regions = pc.if_else(pc.equal(fields.field("offset"), ""), fields.field("region"), "")
        for region in filter(None, pc.unique(regions).to_pylist()):
            rows = np.asarray(pc.equal(regions, region))
            try:
                offsets[rows] = _offsets_in(region.strip("[] "), wall[rows])
            except pa.ArrowInvalid:
                valid[rows] = False
    return wall - offsets * SECOND, offsets, valid


def _full_year(text: str) -> int:
    return int(text) + (1900 if int(text) >= _FIRST_SHORT_YEAR else 2000)


def _offset(text: str) -> int:
    """The seconds in +1, +0100 or -05:30."""
    hours, *rest = map(int, re.findall(r"\d\d?(?=(?:\d\d)*(?!\d))", text))
    seconds = 3600 * hours + sum(count * size for count, size in zip(rest, (60, 1), strict=False))
    return -seconds if text[0] == "-" else seconds


def _offsets_in(region: str, wall: Array) -> Array:
    """An hour that comes twice in autumn is the earlier one, as in Cypher."""
    zoned = pc.assume_timezone(pa.array(wall, _NAIVE), region, ambiguous="earliest", nonexistent="latest")
    return (wall - np.asarray(zoned.cast(pa.int64()))) // SECOND
