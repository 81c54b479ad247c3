"""What stands above the first edge: titles, a size line and a header."""

import numpy as np

from .._graph.columns import exports
from .._graph.columns.sample import MANY_ROWS
from .._kernels.jit import Array
from .._marks import keyword
from . import headers
from .headers import FirstRows, is_header
from .layout import NUMBER, Layout, Line
from .options import Options

IF_AN_EDGE = f" Set {keyword('header', False)} if it is an edge."
_LOOKED_AT = 300  # rows
_FAR_FROM_ONE = 10  # a graph with an edge 0,1 has other nodes below this
_TITLES = 3  # rows that may stand between a title and its header


def skip(data: bytes, lines: list[Line], layout: Layout, options: Options) -> None:
    """Fill in where the rows start, how wide they are and what their columns are called."""
    lines = lines[:_LOOKED_AT]
    fields = [layout.split(line.text) for line in lines]
    at = 0
    if lines and options.header is not False and exports.recognise(fields[0]).ends:
        layout.notice(lines[0].number, lines[0].text, "a header")
        layout.names, layout.width, at = fields[0], len(fields[0]), 1
    elif lines:
        ends_empty = (layout.delimiter.strip(" ") or "\n", f'{layout.delimiter}""')
        gaps = {i for i, line in enumerate(lines) if len(fields[i]) == 1 and line.text.endswith(ends_empty)}
        rows = FirstRows(fields, options, gaps)
        at = 0 if options.header is False else _find_first_edge(rows, lines, layout, options)
        if at < len(lines):
            _complete_names(data, lines[at], rows, layout)
        layout.width = _width(rows, at, layout)
    layout.start, layout.offset = (lines[at].number - 1, lines[at].offset) if lines[at:] else (0, len(data))


def _find_first_edge(rows: FirstRows, lines: list[Line], layout: Layout, options: Options) -> int:
    if len(lines) == 1 and (options.header or is_header(rows, 0, (*headers.SURE, headers.is_from_cypher))):
        layout.names = rows.rows[0]
        return 1
    for at, (number, _, text) in enumerate(lines[:-1]):
        row = rows.rows[at]
        if stacked := _stacked_names(rows, at):
            layout.notice(number, text, f"the first of {stacked[1]} rows of a header")
            layout.names = stacked[0]
            return at + stacked[1]
        if is_short_size_line(rows, at, layout):
            layout.notice(number, text, "a size line", IF_AN_EDGE)
        elif is_title_of_a_table(rows, at, layout):
            layout.notice(number, text, "a title")
        elif options.header or is_header(rows, at):
            layout.notice(number, text, "a header")
            layout.names = row
            return at + 1
        elif headers.is_numbered_by_pandas(rows, at):
            layout.notice(number, text, "a header", IF_AN_EDGE)
            layout.names = _numbered_names(row, options)
            return at + 1
        elif is_title_of_numbers(rows, at):
            layout.notice(number, text, "a title")
        else:
            layout.first = row if at == 0 or not _are_counts(row, layout) else []
            return at
    return len(lines) - 1


def _stacked_names(rows: FirstRows, at: int) -> tuple[list[str], int] | None:
    """The names and the height of pandas' header after agg(): `amount` above `sum` gives `amount.sum`.

    The grouping columns have nothing in the second row. Their names stand in the first, or in a third.
    """
    top, second, third, *_ = (row + [""] * (rows.usual - len(row)) for row in [*rows.rows[at : at + 3], []])
    if not len(top) == len(second) == rows.usual or any(map(NUMBER.fullmatch, top + second)):
        return None
    keys = next((j for j, text in enumerate(second) if text), 0)
    if not keys or not all(top[keys:]) or not any(second[j] for j in rows.numeric):
        return None
    indexed = not any(top[:keys]) and not any(third[keys:])
    if not indexed and not (all(top[1:keys]) and keys > 1):
        return None
    names = [".".join(filter(None, parts)) for parts in zip(top, second, strict=True)]
    return (third[:keys] + names[keys:], 3) if indexed else (names, 2)


def _numbered_names(row: list[str], options: Options) -> list[str]:
    """A number in an option stays a position, unless it can only mean one of these names."""
    on_an_end = not options.names_an_end and options.weight in [*map(str, range(1, row.index("1") + 2))]
    if on_an_end or "0" in (options.source, options.target, options.weight):
        return row
    return [f"column {j + 1}" if name.isdigit() else name for j, name in enumerate(row)]


def _are_counts(row: list[str], layout: Layout) -> bool:
    return layout.delimiter == " " and _are_sizes(row)


def _are_sizes(row: list[str]) -> bool:
    return 2 <= len(row) <= 3 and all(text.isascii() and text.isdigit() and len(text) < 19 for text in row)


def is_short_size_line(rows: FirstRows, at: int, layout: Layout) -> bool:
    """`n m` or `n k m`, of another width than the rows, so that it can hardly be one of them."""
    row = rows.rows[at]
    apart = _are_counts(row, layout) or (_are_sizes(row) and not {0, 1} & set(rows.numeric))
    return apart and len(row) != rows.usual and int(row[-1]) >= len(rows.rows) - at - 1


def is_title_of_a_table(rows: FirstRows, at: int, layout: Layout) -> bool:
    """One field, or anything just above a header, unless it is as wide and no less like a header."""
    row = rows.rows[at]
    if len(row) < 2 or _are_counts(row, layout):
        return len(row) < 2
    below = range(at + 1, len(rows.rows))[:_TITLES]
    if header := next((i for i in below if is_header(rows, i, headers.SURE)), None):
        narrower = sum(map(bool, row)) < min(sum(map(bool, rows.rows[header])), rows.usual)
        return narrower or headers.outranks(rows, header, at)
    full = next((i for i in below if len(rows.rows[i]) == rows.usual), None)
    return len(row) < rows.usual and full is not None and is_header(rows, full)


def is_title_of_numbers(rows: FirstRows, at: int) -> bool:
    """Words of another width, above ids that are numbers."""
    row = rows.rows[at]
    worded = any(not NUMBER.fullmatch(row[j]) for j in rows.numeric if j < 2)
    return worded and len(row) != rows.usual == len(rows.rows[at + 1])


def is_size_line(layout: Layout, ends: list[Array], numbered: bool) -> bool:
    """Whether the first row is `n m` or `n k m`: m rows follow, on n nodes or on nodes numbered up to n."""
    first, rows = layout.first, len(ends[0]) - 1
    if not _are_sizes(first) or rows < 2:
        return False
    nodes, edges = int(first[0]), (int(first[1]), int(first[-1]))
    blanks, odd_one = layout.delimiter in " \t", len(first) < layout.width or not numbered
    if not (blanks or odd_one) or not (rows in edges or (odd_one and rows == 2 * edges[1])):
        return False
    low, high = min(end[1:].min() for end in ends), max(end[1:].max() for end in ends)
    if blanks and numbered and rows in edges and low >= 0 and int(high) + int(low == 0) <= nodes:
        return True
    ids = np.union1d(ends[0][1:], ends[1][1:])
    strangers = not np.isin([ends[0][0], ends[1][0]], ids).any()
    return len(ids) == nodes or (
        len(ids) < nodes and strangers and rows in edges and (odd_one or len(first) == 2)
    )


def is_numbered_header(layout: Layout, ends: list[Array]) -> bool:
    """Whether a first row `0,1` or `0,1,2` above whole numbers is pandas' header rather than an edge.

    It is if the ids start far above it; or with more columns, if no 0 follows in many rows that are no tree.
    """
    if layout.delimiter != "," or layout.first != [*map(str, range(layout.width))]:
        return False
    if any((end[1 : 1 + _LOOKED_AT] == 0).any() for end in ends):  # spares most large files the full pass
        return False
    lowest, rows = min(end[1:].min() for end in ends), len(ends[0]) - 1
    if lowest >= _FAR_FROM_ONE:
        return True
    return bool(layout.width > 2 and lowest > 0 and rows >= MANY_ROWS and rows > len(np.union1d(*ends)))


def _complete_names(data: bytes, first: Line, rows: FirstRows, layout: Layout) -> None:
    if layout.names:
        if len(layout.names) == rows.usual - 1 and first.text.startswith('"1"' + layout.delimiter):
            layout.names = ["", *layout.names]  # R gives its row numbers no heading
        return
    above = data[: first.offset].rstrip().rpartition(b"\n")[2].decode()
    names = layout.split(above.strip().lstrip("#% "))
    if rows.asked and len(names) == rows.usual:
        layout.names = names  # a header written as a comment


def _width(rows: FirstRows, at: int, layout: Layout) -> int:
    if layout.names:
        return max(len(layout.names), rows.usual)
    extra = [row[2] for row in rows.rows[at:] if len(row) > 2]
    optional = all(NUMBER.fullmatch(text) or text[:1] in "{#" for text in extra)
    if rows.usual == 2 and layout.delimiter in ", " and not optional and not {0, 1} <= set(rows.numeric):
        return 2  # likelier an unquoted name than an optional column
    return max(map(len, rows.rows[at:]), default=rows.usual)
