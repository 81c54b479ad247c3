"""A matrix written out in full, with labels on its rows and columns or without."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._graph.columns.pairs import Rank, named_pairs
from .._graph.edges import checked_weights
from .._graph.graph import Graph
from .._graph.ids import as_column
from .._marks import keyword
from .._values import numbers
from . import cells
from .assemble import from_matrix
from .layout import MARGIN, NUMBER, SUMMARY, Layout, Line, log
from .options import Options
from .table import Table

_NARROWEST = 4  # columns of a bare matrix; three are a weighted edge list
_LOOKED_AT = 20  # rows
_BIT = re.compile(r"[01](\.0+(e\+00)?)?")  # the longest form is numpy's


class Matrix(NamedTuple):
    layout: Layout  # its names are the columns' labels, if there are any
    labelled: bool


def recognise(lines: list[Line], layout: Layout, options: Options) -> Matrix | None:
    if len(lines) < 3 or options.names_an_end or options.time is not None or options.header is False:
        return None
    top, *body = (layout.split(line.text) for line in lines[: _LOOKED_AT + 1])
    if not all(row and all(NUMBER.fullmatch(cell) for cell in row[1:] if cell) for row in body):
        return None
    if _is_bare([top, *body], len(lines)):
        return Matrix(
            replace(layout, width=len(top), start=lines[0].number - 1, offset=lines[0].offset), False
        )
    cornered = max(map(len, body)) <= len(top)  # R and pandas may leave the corner out
    names = top[cornered:]
    if len(names) < 3 or len(set(names)) < len(names) or (cornered and NUMBER.fullmatch(top[0])):
        return None
    if len({row[0] for row in body}) < len(body) or any(
        pair.rank < Rank.OTHER for pair in named_pairs(names)
    ):
        return None
    if _is_adjacency(names, body) or (cornered and _is_incidence(*_inner(body, names))):
        return Matrix(
            Layout(layout.written, len(names) + 1, lines[1].number - 1, lines[1].offset, names), True
        )
    return None


def _names_a_total(label: object) -> bool:
    return label == MARGIN or bool(SUMMARY.fullmatch(str(label)))


def _inner(body: list[list[str]], names: list[str]) -> tuple[list[list[str]], int]:
    """The rows and the width without totals, if there is a column of them after three others."""
    if len(names) > 3 and _names_a_total(names[-1]):
        return [row for row in body if not _names_a_total(row[0])], len(names)
    return body, len(names) + 1


def _is_zero(cell: str) -> bool:
    return not cell.removesuffix("e+00").strip("0.,")


def _is_bare(rows: list[list[str]], count: int) -> bool:
    """Nothing but 0 and 1, or a square of numbers that is symmetric about a diagonal of zeros."""
    width = len(rows[0])
    if width < _NARROWEST or any(len(row) != width or not all(map(NUMBER.fullmatch, row)) for row in rows):
        return False
    if all(map(_BIT.fullmatch, {cell for row in rows for cell in row})):
        return True
    size = min(len(rows), width)
    mirrored = all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
    return _NARROWEST <= count <= width and mirrored and all(_is_zero(rows[i][i]) for i in range(size))


def _is_adjacency(names: list[str], body: list[list[str]]) -> bool:
    """The rows have the columns' labels. Numbers may do so by chance, so the diagonal must be even."""
    labels = [row[0] for row in body]
    if len(labels) < min(len(names), _LOOKED_AT) or not set(labels) <= set(names):
        return False
    diagonal = {"".join(row[1:][i : i + 1]) for i, row in enumerate(body)}
    return not all(map(NUMBER.fullmatch, labels)) or (labels == names[: len(labels)] and len(diagonal) == 1)


def _is_incidence(body: list[list[str]], width: int) -> bool:
    """Labels of two kinds: every column is sparse or holds only 0 and 1, as no column of ids does."""
    columns = [["".join(row[j : j + 1]) for row in body] for j in range(1, width)]
    return all(
        set(column) <= {"", "0", "1"} or 3 * sum(map(_is_zero, column)) >= len(body) + 1 for column in columns
    )


def read(data: bytes, matrix: Matrix, options: Options) -> Graph:
    from scipy.sparse import coo_array

    options.refuse_columns("matrix", 3, two_sided=True)
    layout, table = matrix.layout, Table(data, matrix.layout, options.marks)
    columns = [pc.utf8_trim_whitespace(column) for column in table.columns(list(range(layout.width)))]
    filled = np.flatnonzero(np.array(pc.not_equal(columns[0], "").to_numpy()))
    columns, count = [column.take(filled) for column in columns], len(filled)

    def describe(cell: int) -> str:
        return f"line {table.line_of(int(filled[cell % count]))}"

    texts = pa.chunked_array(
        [chunk for column in columns[matrix.labelled :] for chunk in column.chunks], pa.string()
    )
    values = numbers.parse(texts, options.decimal, layout.delimiter, describe)
    values = checked_weights(values, 0, describe, "correct that line", signed=True).reshape(-1, count).T
    labels = None
    if matrix.labelled:
        values = _without_totals(values, columns[0][-1].as_py(), layout.names[-1])
        down, across = columns[0][: len(values)], pa.chunked_array([layout.names[: values.shape[1]]])
        ids = cells.ids_of([down], [across], describe)
        labels = [at if ids.texts is None else as_column(ids.texts[at]) for at in (ids.ends[0], ids.lone[0])]
        if sorted(labels[0].tolist()) == sorted(labels[1].tolist()):
            values, labels = values[np.argsort(labels[0])][:, np.argsort(labels[1])], [np.sort(labels[1])] * 2
    square = np.array_equal(labels[0], labels[1]) if labels else count == layout.width
    if not square and (
        options.bipartite is False or (labels and _are_one_kind(*labels) and not options.bipartite)
    ):
        raise InputError(
            "The matrix is not square: its rows and columns differ. "
            f"Complete it, or set {keyword('bipartite', True)}."
        )
    log.warning(
        f"It is taken for a matrix of %d rows and %d columns. Set {keyword('header', False)} if it is not.",
        *values.shape,
    )
    return from_matrix(coo_array(values), options, labels)


def _without_totals(values: np.ndarray, last_row: str, last_column: str) -> np.ndarray:
    """Without a last row or column that is called a total and holds the sums of the others."""
    for label in (last_row, last_column):
        if len(values) > 2 and _names_a_total(label) and np.allclose(values[:-1].sum(axis=0), values[-1]):
            log.warning("%r is taken for a total.", label)
            values = values[:-1]
        values = values.T
    return values


def _are_one_kind(rows: np.ndarray, columns: np.ndarray) -> bool:
    """Names on both axes mean one kind of node, and so a matrix that is cut short or misspelt."""
    one, other = ({str(label).casefold() for label in axis.tolist()} for axis in (rows, columns))
    return rows.dtype == object and 2 * len(one & other) > min(len(one), len(other))
