"""Cutting the wanted columns out of an edge list, as text."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.csv as arrow_csv

from .._errors import InputError
from .._graph.columns.sample import HEAD, SPREAD
from .._marks import key
from .layout import SAMPLE, Layout, comment_pattern, is_summary

_FEW = 20  # rows


class Table:
    """The rows of a file. Comments are blanked rather than removed, so lines keep their numbers."""

    def __init__(self, data: bytes, layout: Layout, marks: str) -> None:
        self._layout = layout
        offset = layout.offset
        if any(data.find(mark.encode(), offset) >= 0 for mark in marks):
            data, offset = re.sub(b"(?m)^" + comment_pattern(marks), b"", data[offset:]), 0
        if layout.delimiter == " " and (
            b"\t" in data or re.search(b"(?m)  | $|^ ", data[offset : offset + SAMPLE])
        ):
            data, offset = data[offset:].replace(b"\t", b" "), 0
            if b'"' not in data:
                while b"  " in data:
                    data = data.replace(b"  ", b" ")
                data = data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")
        self._data, self._offset = data, offset

    def columns(self, wanted: list[int]) -> list[pa.ChunkedArray]:
        """pyarrow reads a regular file; one with ragged rows or odd quotes goes a row at a time.

        A blank cell is null if its line was cut short.
        """
        quoted = self._data.find(b'"', self._offset) >= 0
        if quoted and (
            self._data.count(b'"', self._offset) % 2 or re.search(rb'(?m)(^|[,;|\t ]) +"', self._data)
        ):
            return self._ragged(wanted)
        first = re.compile(rb"[^\n]+").search(self._data, self._offset)
        count = len(self._layout.split(f"{first[0].decode()}{self._layout.delimiter}x")) - 1 if first else 0
        if not max(wanted) < count <= self._layout.width:
            return self._ragged(wanted)
        names = [str(i) for i in range(count)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(self._data).slice(self._offset)),
                arrow_csv.ReadOptions(column_names=names),
                arrow_csv.ParseOptions(delimiter=self._layout.delimiter, newlines_in_values=quoted),
                arrow_csv.ConvertOptions(
                    include_columns=[names[i] for i in sorted(set(wanted))],
                    column_types=dict.fromkeys(names, pa.string()),
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return self._ragged(wanted)
        return [table[names[i]] for i in wanted]

    def sample(self, few: bool) -> list[list[str]]:
        """Each column's cells in the first rows, and unless a `few` do, in rows from all over the file."""
        data, width = self._data, self._layout.width
        head = list(itertools.islice(self._rows(), _FEW if few else HEAD + 1))
        rows = [fields for _, fields in head[:HEAD]]
        if len(head) > HEAD:
            at = self._offset
            for _ in range(head[HEAD][0] - 1 - self._layout.start):
                at = data.find(b"\n", at) + 1
            step = (len(data) - at) // SPREAD
            while (end := data.find(b"\n", at)) >= 0:
                fields = self._layout.split(f"{data[at:end].decode()}{self._layout.delimiter}x")[:-1]
                rows += [fields] if len(fields) == width else []  # else it may start inside a quoted value
                at = data.find(b"\n", max(end, at + step)) + 1 or len(data)
        rows = [[cell.strip() for cell in fields] + [""] * (width - len(fields)) for fields in rows]
        rows = [row for row in rows if sum(map(bool, row)) > 1 and row != self._layout.names]
        if rows and is_summary(rows[-1]):
            rows.pop()
        return [[row[i] for row in rows] for i in range(width)]

    def line_of(self, row: int) -> int:
        return next(itertools.islice(self._rows(), row, None))[0]

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        stream = io.BytesIO(self._data)  # shares the bytes, where a slice would copy them
        stream.seek(self._offset)
        lines = io.TextIOWrapper(stream, "utf-8", newline="\n")
        reader = csv.reader(lines, delimiter=self._layout.delimiter, skipinitialspace=True, strict=True)
        number = self._layout.start
        try:
            for fields in reader:
                if fields:
                    yield number + 1, fields
                number = self._layout.start + reader.line_num
        except csv.Error as error:
            raise InputError(
                f"Line {number + 1} has a stray or unclosed quote ({error}). Correct it."
            ) from None

    def _ragged(self, wanted: list[int]) -> list[pa.ChunkedArray]:
        width = self._layout.width
        columns: list[list[str | None]] = [[] for _ in wanted]
        for number, fields in self._rows():
            if "".join(fields[width:]).strip() and not fields[width].startswith(("#", "{")):
                raise InputError(
                    f"Line {number} has {len(fields)} fields, but the other rows have {width}. "
                    f"Put quotes around a value that holds {self._layout.written!r}, or set {key.delimiter}."
                )
            for column, i in zip(columns, wanted, strict=True):
                text = fields[i] if i < len(fields) else ""
                column.append(None if len(fields) < width and not text.strip() else text)
        return [pa.chunked_array([column], pa.string()) for column in columns]
