"""A list of known cases: one id on each line, or a table of which one column holds them.

The ids stay as written. `_graph.flagged` matches them to nodes, and only it can tell a remark from an id.
"""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from .._errors import InputError, marked
from .._graph.columns import words
from .._graph.columns.choice import column_index
from .._graph.columns.sample import Column, why_no_nodes
from .._graph.flagged import CASE_WORDS, is_column_name
from .._marks import key
from .._notices import log
from .._values import flags
from .._values.missing import MISSING
from . import arrow, delimiters, text
from .layout import SUMMARY, Layout

Rows = list[list[str]]
_SAMPLED = 1000  # rows
_VERDICTS = ("fraud", "flagged", "reported", "closed")
_NO_ROW = re.compile(r"#(\s.*|#.*)?|sep=.|[\s,;|\"]*")


def read_ids(
    path: str | os.PathLike[str], encoding: str | None = None, column: str | int | None = None
) -> list[str]:
    """`encoding` is for a list that is not UTF-8. `column` goes by name, or by position from 1."""
    try:
        raw = text.load(Path(os.path.expanduser(path)))
        rows = (
            arrow.as_rows(raw)
            if arrow.is_arrow(raw[:16])
            else _rows(_decoded(raw, encoding), column is not None)
        )
        return _ids(rows, column, Path(path))
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {marked(error)}") from None


def _decoded(raw: bytes, encoding: str | None) -> str:
    """The encoding was named for the graph's file, and the list may well come from elsewhere."""
    with suppress(InputError):
        return text.as_utf8(raw, None).decode()
    return text.as_utf8(raw, encoding).decode()


def _rows(content: str, has_columns: bool) -> Rows:
    lines = [line for line in content.split("\n") if not _NO_ROW.fullmatch(line.strip())]
    mark = _delimiter(lines[:_SAMPLED], has_columns)
    if mark is None:
        return [[_unquoted(line.strip())] for line in lines]
    try:
        reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=mark, skipinitialspace=True, strict=True)
        rows = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"It has a stray or unclosed quote ({error}). Correct it.") from None
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    return rows[_header_at(rows) or 0 :]


def _delimiter(lines: list[str], has_columns: bool) -> str | None:
    """None if each line is an id. `Doe, Jo` is one, and so is `Acme,Inc` among ids that have no comma."""
    mark = delimiters.most_regular(lines) if lines else None
    mark = mark or next((one for one in "\t;," if lines and one in lines[0]), None)
    if mark is None or has_columns:
        return mark
    rows = [Layout(mark).split(f"{line}{mark}x")[:-1] for line in lines]
    spaced = mark == "," and all(line.count(",") == line.count(", ") for line in lines)
    at = _header_at(rows) if len(rows) > 1 else None
    if at is not None and len(rows[at]) > 1 and _has_known_names(rows[at:], all if spaced else any):
        return mark
    if len(rows) < 2 or min(map(len, rows)) < 2 or mark == "|":
        return None
    return None if spaced and not _is_verdict([row[-1] for row in rows]) else mark


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _header_at(rows: Rows) -> int | None:
    """The row that names the columns, below up to two titles. pandas numbers columns that have no name."""
    for at, row in enumerate(rows[:3]):
        names = list(filter(None, row))
        if row == ["", "0"] or (len(names) > 1 and names == list(map(str, range(len(names))))):
            return at
        is_title = len(names) == 1 and " " in row[0] and any(rows[-1][1:]) and not is_column_name(row[0], [])
        if not is_title:
            has_values = any(re.search(r"\d\d|@", name) for name in names)
            return at if not has_values and _has_known_names(rows[at:], any) else None
    return None


def _has_known_names(rows: Rows, which: Callable[[Iterable[bool]], bool]) -> bool:
    """In the first row. Beside an id, a word such as fraud is a value."""

    def is_known(at: int, name: str) -> bool:
        below = [row[at] for row in rows[1:_SAMPLED] if at < len(row)]
        return is_column_name(name, below) and not (at and name.lower() in _VERDICTS)

    return which(is_known(at, name) for at, name in enumerate(rows[0]))


def _is_verdict(cells: list[str]) -> bool:
    """Whether a column says yes in some rows and no in others."""
    return set(map(flags.meaning, set(cells) - {""})) == {True, False}


def _ids(rows: Rows, column: str | int | None, path: Path) -> list[str]:
    if not rows:
        return []
    if column is None and not any(any(row[1:]) for row in rows):
        return _without_numbered_header([row[0] for row in rows if row[0]], path)
    by_name = isinstance(column, str) and not column.isdigit()
    names = rows[0] if by_name or _header_at(rows) == 0 else []
    body = [row for row in rows[bool(names) :] if row != names]
    columns = [list(cells) for cells in zip(*body, strict=True)]
    if not body:
        return []
    if column is None:
        at = _column_of_ids(names, columns, path)
    else:
        at = column_index(column, names, len(columns), "flagged ids")
    ids = columns[at][:-1] if SUMMARY.fullmatch(body[-1][0]) else columns[at]
    return [one for one in ids if one]


def _without_numbered_header(ids: list[str], path: Path) -> list[str]:
    """pandas heads a column that has no name with 0. Only the file's name hints at whether it wrote this."""
    if ids[0] != "0" or len(ids) == 1:
        return ids
    if "0" in ids[1:] or not all(re.fullmatch(r"[\d.]+", one) for one in ids[1:]):
        return ids[1:]
    if ".csv" in map(str.lower, path.suffixes):
        cure = "If it is an id, put the line 'id' above it."
        log.warning("%s: The first line, '0', is taken for pandas' header. %s", path, cure)
        return ids[1:]
    log.warning("%s: The first line, '0', is taken for an id. If it is pandas' header, remove it.", path)
    return ids


def _column_of_ids(names: list[str], cells: Rows, path: Path) -> int:
    columns = [Column(names[at] if names else None, some[:_SAMPLED]) for at, some in enumerate(cells)]
    titles = [repr(one.name) if one.name else f"column {at + 1}" for at, one in enumerate(columns)]
    usable = [at for at, one in enumerate(columns) if _may_hold_ids(one)]
    named = [at for at in usable if columns[at].words & (words.NODE | words.THING)]
    keyed = [at for at in named if columns[at].words & words.KEY]
    fitting = keyed or named or usable
    if (
        len(fitting) > 1
        and fitting[0] == 0
        and all(_is_remark(columns[at], columns[0]) for at in fitting[1:])
    ):
        fitting = fitting[:1]
    for at, some in enumerate(cells):
        if [at] != fitting and why_no_nodes(columns[at]) != "row numbers" and _is_verdict(some):
            raise InputError(
                f"It has several columns, and {titles[at]} says yes in some rows and no in others. List only "
                f"the flagged ids, or name their column with {key.flagged_column} to flag every row."
            )
    if len(fitting) != 1:
        raise InputError(
            f"It has several columns: {', '.join(titles[:12])}. Name the one that holds the ids with "
            f"{key.flagged_column}."
        )
    message = f"%s: The flagged ids are taken from %s, in every row. Set {key.flagged_column} to use another."
    log.warning(message, path, titles[fitting[0]])
    return fitting[0]


def _may_hold_ids(column: Column) -> bool:
    if all(cell.lower() in MISSING for cell in column.cells):
        return False
    if column.words & CASE_WORDS and not column.words & (words.NODE | words.THING):
        return False
    fault = why_no_nodes(column)
    return fault is None or (fault == "an id for each row" and column.words <= words.KEY)


def _is_remark(column: Column, first: Column) -> bool:
    """Words beside a first column of codes, or one word in every row. Row numbers are no codes."""
    if first.counts_rows and first.integers[0] <= 1:
        return False
    if len(column.distinct) == 1 < len(first.distinct):
        return True
    return first.all_match(r".*[\d@].*") and column.all_match(r"[^\d@]*|.* .*")
