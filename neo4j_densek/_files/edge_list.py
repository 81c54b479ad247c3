"""Edge lists: text with one edge in each row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._graph.assemble import Ids, from_table
from .._graph.columns import exports
from .._graph.columns.chosen import Chosen
from .._graph.columns.pairs import Rank, named_pairs
from .._graph.csr import NO_NODES
from .._graph.graph import Graph
from .._kernels.jit import Array
from .._marks import keyword
from .._values import numbers
from . import cells, delimiters, dense, dialects, limits, nulls, preamble, rows
from .edge_columns import choose_columns
from .layout import Layout, first_lines
from .options import Options
from .table import Table


def read(data: bytes, options: Options) -> Graph:
    limits.admit_lines(data)
    head = [line.text for line in first_lines(data, options.marks)]
    if dialect := dialects.recognise(data, head, options):
        data, options = dialect.rewrite(data, head, options)
    return read_table(data, options)


def read_table(data: bytes, options: Options, nodes: Array = NO_NODES) -> Graph:
    """`nodes` are integer ids that count even without an edge."""
    lines = first_lines(data, options.marks)
    layout = Layout(options.delimiter or delimiters.find([line.text for line in lines]))
    if layout.delimiter != layout.written:
        data = data.replace(layout.written.encode(), layout.delimiter.encode())
        lines = first_lines(data, options.marks)
    if matrix := dense.recognise(lines, layout, options):
        return dense.read(data, matrix, options)
    preamble.skip(data, lines, layout, options)
    if options.comment is None and not len(nodes):
        rows.refuse_doubtful_comments(data, layout)
    if layout.width == 0:
        if len(nodes) == 0:
            raise InputError("It holds no edges. Each line should name a source and a target.")
        layout.width = 3
    return _EdgeList(data, layout, options).graph(nodes)


class _EdgeList:
    def __init__(self, data: bytes, layout: Layout, options: Options) -> None:
        self.data, self.layout, self.options = data, layout, options
        self.table = Table(data, layout, options.marks)
        self.export = exports.recognise(layout.names)
        self.kept: Array | None = None  # the rows that are edges, unless all are

    def graph(self, nodes: Array) -> Graph:
        layout, options = self.layout, self.options
        chosen = choose_columns(layout.names, self._sample(), options)
        if 0 not in chosen.ends and (shorter := rows.without_last_total(self.data, layout)) is not self.data:
            self.data, self.table = shorter, Table(shorter, layout, options.marks)
        listed = None if chosen.sides or options.names_an_end else self.export.node
        wanted = chosen.columns + ([] if listed is None else [listed])
        columns = dict(zip(wanted, self.table.columns(wanted), strict=True))
        ids = self._ids(
            [columns[i] for i in chosen.ends], chosen, None if listed is None else columns[listed]
        )
        if len(nodes):
            if ids.texts is not None or ids.absent is not None:
                raise InputError("An edge names a node that is no number. Correct it.")
            ids.lone.append(nodes)
        self._settle_first_row(ids)
        values = None if chosen.weight is None else self._kept(columns[chosen.weight])
        times = [self._kept(columns[i]) for i in chosen.times]
        del columns  # the text is the largest thing held, and is not needed to build
        if values is not None:
            values = numbers.parse(values, options.decimal, layout.delimiter, self.describe)
        return Graph(*from_table(ids, chosen, values, times, self.describe, options))

    def _kept(self, column: pa.ChunkedArray) -> pa.ChunkedArray:
        column = column.fill_null("") if column.null_count else column
        return column if self.kept is None else column.take(self.kept)

    def describe(self, row: int) -> str:
        return f"line {self.table.line_of(row if self.kept is None else int(self.kept[row]))}"

    def _sample(self) -> list[list[str]]:
        """A few rows do where the names settle the ends."""
        options, layout = self.options, self.layout
        named = self.export.ends or any(pair.rank == Rank.PLAIN for pair in named_pairs(layout.names))
        settled = named or options.names_both_ends or layout.width == 2
        return self.table.sample(few=bool(settled) and options.weight is None)

    def _ids(self, ends: list[pa.ChunkedArray], chosen: Chosen, listed: pa.ChunkedArray | None) -> Ids:
        if listed is None and (arrays := cells.integers(ends)) is not None:
            return Ids(arrays, [NO_NODES] * len(ends))
        ends = [pc.utf8_trim_whitespace(end) for end in ends]
        if self.layout.delimiter != self.layout.written:  # inside quotes it was no delimiter
            ends = [pc.replace_substring(end, self.layout.delimiter, self.layout.written) for end in ends]
        self.kept = rows.sift(ends, chosen.names, self.layout, self.table.line_of)
        ends = nulls.marked(ends, chosen.ends, self.data, self.layout, self.options)
        lone = []
        if listed is not None:
            listed = pc.utf8_trim_whitespace(listed).drop_null()
            lone.append(listed.filter(pc.invert(pc.is_in(listed, pa.array(["", *self.layout.names])))))
        return cells.ids_of(
            [end if self.kept is None else end.take(self.kept) for end in ends], lone, self.describe
        )

    def _settle_first_row(self, ids: Ids) -> None:
        """Only the whole file tells a size line, or a header of unusual names, from an edge."""
        layout, count = self.layout, len(ids.ends[0])
        if not layout.first or count < 3 or (self.kept is not None and self.kept[0] != 0):
            return
        whole = Ids(ids.ends[:2], [], ids.texts)
        if ids.absent is not None:
            linked = ~(ids.absent[0] | ids.absent[1])
            if not linked[0] or linked.sum() < 3:
                return
            whole.ends = [end[linked] for end in whole.ends]
        shown = (layout.start + 1, layout.delimiter.join(layout.first))
        if preamble.is_size_line(layout, whole.ends, ids.texts is None):
            layout.notice(*shown, "a size line", preamble.IF_AN_EDGE)
        elif ids.texts is None and preamble.is_numbered_header(layout, whole.ends):
            layout.notice(*shown, "a header", preamble.IF_AN_EDGE)
        else:
            if self._may_be_a_header(whole):
                layout.notice(*shown, "an edge", f" Set {keyword('header', True)} if it is not.")
            return
        ids.ends = [end[1:] for end in ids.ends]
        ids.absent = ids.absent and [null[1:] for null in ids.absent]
        self.kept = np.arange(1, count) if self.kept is None else self.kept[1:]

    def _may_be_a_header(self, ids: Ids) -> bool:
        """Two texts that never come again, or pandas' names for columns: 0,1,2, or 0,1 with no other 0."""
        if ids.texts is not None:
            return sum(np.isin(end, [ids.ends[0][0], ids.ends[1][0]]).sum() for end in ids.ends) == 2
        numbered = self.layout.delimiter == "," and self.layout.first == [*map(str, range(self.layout.width))]
        return numbered and (self.layout.width > 2 or not any((end[1:] == 0).any() for end in ids.ends))
