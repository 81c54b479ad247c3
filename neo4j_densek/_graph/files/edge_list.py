"""Edge lists. Ids are integers if every one is written as a plain integer, and otherwise text."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ..._kernels.jit import Array
from ..convert import column_index, end_columns, named_ends
from ..csr import NO_NODES
from ..edges import Describe, build
from ..graph import Graph
from ..ids import number
from . import numbers
from .layout import NUMBER, Layout, log, notice, sniff
from .options import Options
from .table import Table


def read(data: bytes, options: Options, nodes: Array = NO_NODES) -> Graph:
    """`nodes` are integer ids that count even without an edge."""
    layout = sniff(data, options)
    if options.comment is None and not len(nodes):
        _refuse_doubtful_comments(data, layout)
    if layout.width == 0:
        if len(nodes) == 0:
            raise InputError("It holds no edges. Each line should name a source and a target.")
        layout.width = 3
    wanted = list(end_columns(options.source, options.target, layout.names, layout.width))
    if options.weight is not None:
        wanted.append(column_index(options.weight, layout.names, layout.width, "weight"))
        if wanted[2] in wanted[:2]:
            raise InputError(f"Column {wanted[2] + 1} is both the weight and an end. Name all three columns.")
    spare = layout.width > len(wanted) and (layout.names or layout.width > 3)
    if spare and wanted[:2] == [0, 1] and options.source is None and not named_ends(layout.names):
        ends_are = " and ".join(map(repr, layout.names[:2])) or "The first two columns"
        log.warning("%s are taken for the ends of each edge. Set source and target to use others.", ends_are)
    table = Table(data, layout, "#%" if options.comment is None else options.comment)
    columns, rows = table.columns(wanted), None

    def describe(row: int) -> str:
        return f"line {table.line_of(row if rows is None else int(rows[row]))}"

    ends = _integers(columns[:2])
    if ends is None:
        columns = [pc.utf8_trim_whitespace(column) for column in columns]
        rows = _rows_with_edges(columns, layout, wanted, describe)
        columns = [column.take(rows) for column in columns]
        ends = _integers(columns[:2])
    if ends is not None and _starts_with_sizes(layout, ends):
        notice(layout.start + 1, " ".join(layout.first), "a size line", " Set header=False if it is an edge.")
        return _assemble(
            [c[1:] for c in columns], [e[1:] for e in ends], nodes, layout, options, lambda r: describe(r + 1)
        )
    return _assemble(columns, ends, nodes, layout, options, describe)


def _assemble(
    columns: list[pa.ChunkedArray],
    ends: list[Array] | None,
    nodes: Array,
    layout: Layout,
    options: Options,
    describe: Describe,
) -> Graph:
    weights, names = None, None
    if ends is None:
        names, ends = _number_texts(columns[:2], describe)
        if layout.first and sum(np.isin(end, [ends[0][0], ends[1][0]]).sum() for end in ends) == 2 < len(
            ends[0]
        ):
            notice(
                layout.start + 1,
                layout.delimiter.join(layout.first),
                "an edge",
                " Set header=True if it is not.",
            )
    if options.weight is not None:
        weights, keep = options.weigh(
            numbers.parse(columns[2], options.decimal, layout.delimiter, describe), describe
        )
        ends = [end[keep] for end in ends]
    columns.clear()
    keys, (sources, targets, _) = number([*ends, nodes])
    return Graph(
        build(len(keys), sources, targets, weights, options.aggregation),
        keys if names is None else names[keys],
    )


def _integers(columns: list[pa.ChunkedArray]) -> list[Array] | None:
    """The columns as integers, unless that would change how one is written, as with 007."""

    def convert(column: pa.ChunkedArray) -> Array | None:
        try:
            values = pc.cast(column, pa.int64())
        except pa.ArrowInvalid:
            return None
        array = values.to_numpy()
        if len(array) and array.min() < 0:
            return array if pc.cast(values, pa.string()).equals(column) else None
        # No other spelling is as short as the plain one, except in hexadecimal.
        digits = len(array) + sum(
            np.count_nonzero(array >= 10**i) for i in range(1, len(str(array.max(initial=0))))
        )
        plain = (pc.sum(pc.binary_length(column)).as_py() or 0) == digits
        return (
            array
            if plain and not (array.max(initial=0) > 1e9 and pc.any(pc.starts_with(column, "0x")).as_py())
            else None
        )

    with ThreadPoolExecutor(2) as pool:
        sources, targets = pool.map(convert, columns)
    return None if sources is None or targets is None else [sources, targets]


def _rows_with_edges(
    columns: list[pa.ChunkedArray], layout: Layout, wanted: list[int], describe: Describe
) -> Array:
    """The rows that are neither empty nor the header again."""
    sources, targets = (pc.equal(column, "").to_numpy() for column in columns[:2])
    if (sources != targets).any():
        row = int(np.argmax(sources != targets))
        end = "source" if sources[row] else "target"
        raise InputError(f"There is no {end} on {describe(row)}. Complete that line, or remove it.")
    if max(wanted[:2]) < len(layout.names):
        again = [
            pc.equal(column, layout.names[i]).to_numpy()
            for column, i in zip(columns, wanted[:2], strict=False)
        ]
        sources = sources | (again[0] & again[1])
    return np.flatnonzero(~sources)


def _starts_with_sizes(layout: Layout, ends: list[Array]) -> bool:
    """Whether the first row is `n m` or `n k m`: m rows follow, on nodes numbered up to n."""
    first, rows = layout.first, len(ends[0]) - 1
    if layout.delimiter not in " \t" or not 2 <= len(first) <= 3 or not all(map(str.isdecimal, first)):
        return False
    if rows < 2 or rows not in (int(first[1]), int(first[-1])):
        return False
    low, high = min(end[1:].min() for end in ends), max(end[1:].max() for end in ends)
    return bool(low >= 0 and high + (low == 0) <= int(first[0]))


def _number_texts(columns: list[pa.ChunkedArray], describe: Describe) -> tuple[Array, list[Array]]:
    """The sorted distinct texts, and both columns as positions among them."""
    coded = pc.dictionary_encode(pa.chunked_array(columns[0].chunks + columns[1].chunks, pa.string()))
    codes = np.concatenate([chunk.indices.to_numpy() for chunk in coded.chunks])
    texts = coded.chunks[-1].dictionary
    broken = pc.match_substring(texts, "\n").to_numpy(zero_copy_only=False)
    if broken.any():
        row = int(np.argmax(broken[codes])) % len(columns[0])
        raise InputError(f"The id on {describe(row)} runs over several lines. Look for a stray quote there.")
    _warn_of_two_spellings(texts)
    order = pc.sort_indices(texts).to_numpy()
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return texts.take(order).to_numpy(zero_copy_only=False), np.split(position[codes], 2)


def _warn_of_two_spellings(texts: pa.Array) -> None:
    """A column that passed through floats on its way here writes 12 as 12.0."""
    floats = texts.filter(pc.match_substring_regex(texts, r"^[0-9]+\.[0-9]+([eE][-+]?[0-9]{1,2})?$"))
    plain = pc.cast(pc.cast(floats, pa.float64()), pa.string())
    at = pc.index(pc.and_(pc.is_in(plain, texts), pc.not_equal(plain, floats)), True).as_py()
    if at >= 0:
        message = "The ids %r and %r are taken for different nodes. If they are one, write them alike."
        log.warning(message, plain[at].as_py(), floats[at].as_py())


def _refuse_doubtful_comments(data: bytes, layout: Layout) -> None:
    """`#python,#java` may be a comment or an edge. Only a first line, or one among numbers, is safe."""
    if b"#" not in data and b"%" not in data:
        return
    for match in re.finditer(rb"(?m)^[#%][^\s#%].*", data):
        fields = layout.split(match[0].decode())
        heading = match.start() == 0 and not any(text.startswith("#") for text in fields[1:])
        fits = len(fields) == layout.width > 0 or (
            layout.width == 0 and len(re.split(b"[,;\t ]", match[0])) > 1
        )
        if fits and not heading and not NUMBER.fullmatch(fields[0][1:]):
            line = data.count(b"\n", 0, match.start()) + 1
            if line > layout.start or not all(map(NUMBER.fullmatch, layout.first[:2] or [""])):
                raise InputError(
                    f"Line {line} ({match[0].decode()[:60]!r}) may be a comment or an edge. "
                    f"Set comment to {match[0][:1].decode()!r} to skip such lines, or to '' to read them."
                )
