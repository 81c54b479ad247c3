"""Rows of an edge list that are no edges: empty ones, the header again, totals, and lines cut short."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key
from .layout import MARGIN, NUMBER, SAMPLE, SUMMARY, Layout

_SUBTOTAL = re.compile(r"(?i)(sub)?total\b.*|.*\b(sub)?total:?")
_COUNT = re.compile(rf"[$€£]*(?:{NUMBER.pattern})( [a-z]+s)?")  # also "120 payments"
_LAST = 3  # rows in which a total may have both ends filled


def sift(
    ends: list[pa.ChunkedArray], names: list[str], layout: Layout, line_of: Callable[[int], int]
) -> Array | None:
    """The rows that are left, unless all are. A null in `ends` is a cell that its line does not reach."""
    short = [end.is_null().to_numpy() for end in ends]
    ends = [end.fill_null("") if end.null_count else end for end in ends]
    blank = [_equal(end, "") for end in ends]
    skipped = np.logical_and.reduce(blank)
    if all(names):
        skipped |= _equal(ends[0], names[0]) & _equal(ends[1], names[1])
    for count, row in enumerate(_totals(ends[:2], blank[:2], skipped)):
        skipped[row] = True
        if count == 0:
            layout.notice(line_of(row), _ends_of(ends, row)[0] or _ends_of(ends, row)[1], "a total")
    for side, cut in enumerate(short):
        if (gaps := cut & ~skipped).any():
            role, line = "target" if side else "source", line_of(int(np.argmax(gaps)))
            raise InputError(f"There is no {role} on line {line}. Complete that line, or remove it.")
    return np.flatnonzero(~skipped) if skipped.any() else None


def _equal(column: pa.ChunkedArray, text: str) -> Array:
    return np.array(pc.equal(column, text).to_numpy(), np.bool_)


def _ends_of(ends: list[pa.ChunkedArray], row: int) -> list[str]:
    return [end[row].as_py() for end in ends]


def _totals(ends: list[pa.ChunkedArray], blank: list[Array], skipped: Array) -> list[int]:
    """Rows with a word for a total at one end, and no node at the other. Total is also a company."""
    halves = np.flatnonzero(blank[0] != blank[1])
    labels = pc.binary_join_element_wise(*(end.take(halves) for end in ends), "")
    pattern = f"(?i)^({SUMMARY.pattern[4:]}|{_SUBTOTAL.pattern[4:]})$"
    found = set(halves[pc.match_substring_regex(labels, pattern).to_numpy(zero_copy_only=False)].tolist())
    for row in np.flatnonzero(~skipped)[-_LAST:].tolist():
        for label, other in (_ends_of(ends, row), _ends_of(ends, row)[::-1]):
            if _is_a_total(label, other) and (_equal(ends[0], label) | _equal(ends[1], label)).sum() == 1:
                found.add(row)
    return sorted(found)


def _is_a_total(label: str, other: str) -> bool:
    if label == MARGIN:
        return other in (MARGIN, "")
    no_node = other.lower() in (label.lower(), "-", "--", "*", "all") or _COUNT.fullmatch(other)
    return bool(SUMMARY.fullmatch(label) and no_node)


def without_last_total(data: bytes, layout: Layout) -> bytes:
    """For a file whose first column is no end: a last row called Total there may have sums at its ends."""
    tail = data[-SAMPLE:]
    start = data.rfind(b"\n", 0, len(data) - len(tail) + len(tail.rstrip())) + 1
    label = "".join(layout.split(data[start:].decode().strip())[:1])
    if (
        start <= layout.offset
        or not SUMMARY.fullmatch(label)
        or data.count(label.encode(), layout.offset) > 1
    ):
        return data
    layout.notice(data.count(b"\n", 0, start) + 1, data[start:].decode(), "a total")
    return data[:start]


def refuse_doubtful_comments(data: bytes, layout: Layout) -> None:
    """`#python,#java` may be a comment or an edge. Only a first line, or one among numbers, is safe."""
    if b"#" not in data and b"%" not in data:
        return
    among_numbers = all(map(NUMBER.fullmatch, layout.first[:2] or [""]))
    for match in re.finditer(rb"(?m)^[#%][^\s#%].*", data):
        fields = layout.split(match[0].decode())
        heading = match.start() == 0 and not any(text.startswith("#") for text in fields[1:])
        fits = len(fields) == layout.width if layout.width else bool(re.search(b"[,;\t ]", match[0]))
        safe = heading or (among_numbers and match.start() < layout.offset)
        if fits and not safe and not NUMBER.fullmatch(fields[0][1:]):
            line = data.count(b"\n", 0, match.start()) + 1
            raise InputError(
                f"Line {line} ({match[0].decode()[:60]!r}) may be a comment or an edge. "
                f"Set {key.comment} to {match[0][:1].decode()!r} to skip such lines, or to '' to read them."
            )
