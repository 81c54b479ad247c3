"""Parquet and Arrow IPC: a file, or a folder of parts. Only the columns that are needed are read whole."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._graph.arrow_columns import bytes_as_text, plain
from .._graph.assemble import Ids, from_table
from .._graph.columns import exports
from .._graph.columns.sample import HEAD, SPREAD, as_cells, sampled_rows
from .._graph.csr import NO_NODES
from .._graph.edges import Describe
from .._graph.graph import Graph
from .._kernels.jit import Array
from .._values import numbers
from .._values.lookalikes import refuse_large_floats
from . import cells, limits
from .edge_columns import choose_columns
from .options import Options

_PARQUET, _IPC_FILE, _IPC_STREAM = b"PAR1", b"ARROW1\0\0", b"\xff\xff\xff\xff"
_SAMPLED = 20 * (HEAD + SPREAD)  # rows at the start, from which the sample is drawn


def is_arrow(head: bytes) -> bool:
    """PAR1 is also a gene, but in a text no control character follows it."""
    parquet = head.startswith(_PARQUET) and head[4:5] not in b"\t" and head[4] < ord(" ")
    return parquet or head.startswith((_IPC_FILE, _IPC_STREAM))


def read(origin: Path | bytes, options: Options) -> Graph:
    with _blaming_the_file():
        return _graph(_open(origin), options)


def as_rows(data: bytes) -> list[list[str]]:
    """A small table as a CSV file would hold it, with its header."""
    with _blaming_the_file():
        opened = _open(data)
        table = _collect(opened.to_batches(), opened.schema)
        columns = [as_cells(column.to_pylist()) for column in bytes_as_text(list(map(plain, table.columns)))]
    return [table.column_names, *map(list, zip(*columns, strict=True))]


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        why = str(error).partition("\n")[0][:200]
        raise InputError(f"It is not valid Parquet or Arrow ({why}). Copy or export it again.") from None


def _open(origin: Path | bytes) -> Any:
    from pyarrow import dataset, fs

    if isinstance(origin, Path) and origin.is_dir():
        parts = _parts(origin)
        form = "parquet" if _head(parts[0]).startswith(_PARQUET) else "ipc"
        paths, root = list(map(str, parts)), str(origin.absolute())
        return dataset.dataset(paths, format=form, partitioning="hive", partition_base_dir=root)
    head = _head(origin)
    source = pa.py_buffer(origin) if isinstance(origin, bytes) else pa.memory_map(str(origin))
    if head.startswith(_IPC_STREAM):
        stream = pa.ipc.open_stream(source)
        return dataset.dataset(_collect(stream, stream.schema))
    form = dataset.ParquetFileFormat() if head.startswith(_PARQUET) else dataset.IpcFileFormat()
    part = form.make_fragment(source)
    return dataset.FileSystemDataset([part], part.physical_schema, form, fs.LocalFileSystem())


def _head(origin: Path | bytes) -> bytes:
    if isinstance(origin, bytes):
        return origin[:8]
    with origin.open("rb") as file:
        return file.read(8)


def _parts(folder: Path) -> list[Path]:
    """Without markers and checksums, whose names start with _ or a dot."""
    if (folder / "_delta_log").exists():
        raise InputError("It is a Delta table, which keeps deleted rows in its files. Export it as Parquet.")
    parts = []
    for path in folder.absolute().rglob("*"):
        hidden = any(name[0] in "._" for name in path.relative_to(folder.absolute()).parts)
        if path.is_file() and not hidden and path.stat().st_size:
            if not is_arrow(_head(path)):
                raise InputError(f"It is a folder, and {path.name!r} in it is not Parquet. Give one file.")
            parts.append(path)
    if not parts:
        raise InputError("It is a folder without Parquet files. Give the path of a graph file.")
    return sorted(parts)


def _graph(data: Any, options: Options) -> Graph:
    names = data.schema.names
    export = exports.recognise(names)
    limits.admit_graph(0, data.count_rows())
    chosen = choose_columns(names, _sample(data, export, options), options)
    table = _columns(data, list(dict.fromkeys(names[i] for i in chosen.columns)))
    ends = bytes_as_text([plain(table[name]) for name in chosen.names])
    ends = list(map(_as_ids, ends, chosen.names))

    def describe(row: int) -> str:
        return f"row {row + 1}"

    if all(end.type == pa.int64() for end in ends):
        numbers = [(end.fill_null(0) if end.null_count else end).to_numpy() for end in ends]
        ids = Ids(numbers, [NO_NODES] * len(ends), None, cells.nulls_of(ends))
    else:
        ids = cells.ids_of([end.cast(pa.string()) for end in ends], [], describe)
    values = None if chosen.weight is None else _as_weights(table[names[chosen.weight]], options, describe)
    times = [plain(table[names[i]]) for i in chosen.times]
    return Graph(*from_table(ids, chosen, values, times, describe, options))


def _sample(data: Any, export: exports.Export, options: Options) -> list[list[str]]:
    names = data.schema.names
    settled = [name.casefold() for name in names if name.casefold() in ("source", "target")]
    if export.ends or len(settled) == 2 or options.names_both_ends:
        return [[] for _ in names]
    flat = [field.name for field in data.schema if not pa.types.is_nested(field.type)]
    head = data.head(_SAMPLED, columns=flat, batch_readahead=0, fragment_readahead=0)
    head.validate(full=True)
    rows = sampled_rows(len(head))
    return [
        as_cells(plain(head[name]).take(rows).to_pylist()) if name in flat else [""] * len(rows)
        for name in names
    ]


def _columns(data: Any, wanted: list[str]) -> pa.Table:
    for part in data.get_fragments():
        lacking = set(wanted) - set(part.physical_schema.names)
        if lacking := {name for name in lacking if f"{name}=" not in part.path}:
            raise InputError(
                f"{Path(part.path).name!r} has no column {min(lacking)!r}. Give parts of one table."
            )
    scanner = data.scanner(columns=wanted)
    return _collect(scanner.to_batches(), scanner.projected_schema)


def _collect(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> pa.Table:
    """Batch by batch, since text that repeats is far larger in memory than on disk."""
    kept, size, room = [], 0, limits.spare_bytes()
    for batch in batches:
        batch.validate(full=True)  # pyarrow trusts the offsets in a file, and crashes on damaged ones
        kept.append(batch)
        if (size := size + batch.nbytes) > room:
            limits.admit(size + room, "Its columns")
    return pa.Table.from_batches(kept, schema)


def _as_ids(column: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    """64-bit integers where nothing is lost by that, else text. Empty text and NaN are null."""
    if pa.types.is_floating(column.type):
        refuse_large_floats(column.to_numpy())
        column = pc.if_else(pc.is_nan(column), None, column)
    try:
        if _is_number(column.type):
            return column.cast(pa.int64())
    except pa.ArrowInvalid:
        pass
    try:
        text = pc.utf8_trim_whitespace(column.cast(pa.string()))
    except pa.ArrowException:
        raise InputError(f"The column {name!r} holds {column.type}, but ids are numbers or text.") from None
    return pc.if_else(pc.equal(text, ""), None, text)


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def _as_weights(column: pa.ChunkedArray, options: Options, describe: Describe) -> Array:
    column = plain(column)
    if not _is_number(column.type) or pa.types.is_decimal(column.type):
        decimal = "." if pa.types.is_decimal(column.type) else options.decimal
        return numbers.parse(column.cast(pa.string()).fill_null(""), decimal, ",", describe)
    values = column.cast(pa.float64(), safe=False).to_numpy()
    return np.where(column.is_null().to_numpy(), np.array(None), values) if column.null_count else values
