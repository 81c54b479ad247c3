"""Parquet and CSV files, read by the executors. Columns, header and delimiter are told as usual."""

import glob
import os
import re
from dataclasses import fields, replace
from typing import Any

from .._errors import InputError
from .._files import delimiters, headers
from .._files.layout import Layout
from .._files.options import Options
from .._graph.columns import exports
from .._graph.columns.choice import column_index, end_columns
from .._graph.frames import as_cells
from .._graph.ids import PLAIN_INTEGER
from . import frames
from .remote import EdgeTable
from .session import SparkTables
from .tables import real, rows

_SAMPLE = 500  # lines or rows
_OTHER_FORMATS = re.compile(
    r"(?i)%%MatrixMarket|\*(vertices|network)|<\?xml|<graphml|<gexf|graph\s*\[|p (edge|col) |ARROW1|[\[{]"
)


def options_of(keys: dict[str, Any]) -> Options:
    """`keys` are those of `read`."""
    for key in ("encoding", "decimal"):
        if keys.get(key) is not None:
            raise InputError(f"The engine 'spark' cannot honour {key}. Convert the files, or leave it out.")
    return Options(**{field.name: keys.get(field.name) for field in fields(Options)})


def read(tables: SparkTables, path: str, options: Options) -> EdgeTable:
    """`path` is a file, a folder or a pattern, on any file system that Spark knows."""
    if path == "-":
        raise InputError("The engine 'spark' cannot read stdin. Give --file a path.")
    path = re.sub(r"^(?!file:|dbfs:)(\w{2,}):/(?!/)", r"\1://", path)  # a Path drops one of a URL's slashes
    if glob.glob(os.path.expanduser(path)):
        path = os.path.abspath(os.path.expanduser(path))
    if os.path.isdir(os.path.join(path, "_delta_log")):
        raise InputError(
            f"{path} is a Delta table, whose files hold deleted rows too. Pass it as a DataFrame."
        )
    lines = _first_lines(tables, path)
    try:
        if lines and lines[0].startswith("PAR1"):
            frame = tables.spark.read.parquet(path)
            sample = [as_cells(list(column)) for column in zip(*frame.limit(_SAMPLE).collect(), strict=True)]
            names, cells = frame.columns, sample or [[] for _ in frame.columns]
            chosen, sides = _choose(names, cells, options)
        else:
            frame, names, cells = _csv(tables, path, lines, options)
            chosen, sides = _choose(names, cells, options)
            frame, chosen = _typed(tables, frame, chosen), list(range(len(chosen)))
        found = frames.rows_of(
            tables, frame, chosen, default_weight=options.default_weight, aggregation=options.aggregation
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return _narrowed(tables, found, sides, options)


def _first_lines(tables: SparkTables, path: str) -> list[str]:
    """Of one file, since the next one's header would pass for a row."""
    files: dict[str, list[str]] = {}
    raw = "CAST(value AS BINARY)"  # Connect fails on text that is not UTF-8
    for file, line in tables.spark.read.text(path).selectExpr("_metadata.file_path", raw).head(_SAMPLE):
        files.setdefault(file, []).append(line.decode(errors="replace"))
    return max(files.values(), key=len, default=[])


def _choose(names: list[str], cells: list[list[str]], options: Options) -> tuple[list[int], Any]:
    export = exports.recognise(names)
    ends = end_columns(options.source, options.target, names, cells, export.ends)
    weight = [] if options.weight is None else [column_index(options.weight, names, len(cells), "weight")]
    return [*ends, *weight], export.sides(names, ends, options.bipartite)


def _narrowed(tables: SparkTables, found: EdgeTable, sides: Any, options: Options) -> EdgeTable:
    """Without the rows below `min_weight`, and with each id under its side if there are two."""
    from pyspark.sql import functions

    frame = tables.spark.table(found.table)
    if options.min_weight is not None:
        default = "NULL" if options.default_weight is None else real(options.default_weight)
        frame = frame.where(f"coalesce(coalesce(weight, {default}) >= {real(options.min_weight)}, true)")
    for end in ("source", "target") if sides else ():
        frame = frame.withColumn(
            end, functions.concat(functions.lit(f"{getattr(sides, end)}:"), frame[end].cast("string"))
        )
    return replace(found, table=tables.name(frame), text_ids=found.text_ids or bool(sides))


def _csv(
    tables: SparkTables, path: str, lines: list[str], options: Options
) -> tuple[Any, list[str], list[list[str]]]:
    """A frame of `line`, `fields` and `heading`; the columns' names, if any; and a sample of each column."""
    from pyspark.sql import functions

    lines = [line.removeprefix("\ufeff") for line in lines]
    if lines and (_OTHER_FORMATS.match(lines[0].lstrip()) or re.search("[\0\ufffd]", "".join(lines))):
        raise InputError(
            "The engine 'spark' reads Parquet, and CSV in UTF-8. Convert it, or use the local engine."
        )
    lines = [line for line in lines if line.strip() and line.lstrip()[0] not in options.marks]
    if not lines:
        raise InputError("It has no rows. Check the path.")
    layout = Layout(options.delimiter or delimiters.find(lines))
    sample = [layout.split(line.replace(layout.written, layout.delimiter)) for line in lines]
    told = headers.FirstRows(sample, options)
    named = headers.is_header(told, 0) if options.header is None else options.header
    names, body = (sample[0], sample[1:]) if named else ([], sample)
    width = max(map(len, sample))

    line = functions.regexp_replace(
        "value", "^[\ufeff \t]+|[ \t]+$" if layout.written == " " else "^\ufeff", ""
    )
    frame = tables.spark.read.text(path).select(line.alias("line")).where(functions.col("line").rlike(r"\S"))
    if options.marks:
        frame = frame.where(~functions.substring(functions.ltrim("line"), 1, 1).isin(list(options.marks)))
    if named:  # each file of a folder has it again
        frame = frame.where(
            functions.trim("line")
            != (lines[0].strip(" \t") if layout.written == " " else lines[0].strip(" "))
        )
    text = functions.regexp_replace("line", "[ \t]+", " ") if layout.written == " " else functions.col("line")
    parsing = {
        "sep": layout.written,
        "escape": '"',
        "ignoreLeadingWhiteSpace": "true",
        "ignoreTrailingWhiteSpace": "true",
    }
    schema = ", ".join(f"c{at} STRING" for at in range(width))
    frame = frame.select("line", functions.from_csv(text, schema, parsing).alias("fields"))
    first, second = (functions.col(f"fields.c{at}").isin(names) for at in (0, 1))
    frame = frame.withColumn("heading", first & second)
    return frame, names, [[row[at] if at < len(row) else "" for row in body] for at in range(width)]


def _typed(tables: SparkTables, frame: Any, chosen: list[int]) -> Any:
    """The chosen fields, checked in one pass. Ids are integers if every one is written as an integer."""
    source, target, *weight = (f"fields.c{at}" for at in chosen)
    faults = {
        f"{source} IS NULL OR {target} IS NULL": "lacks an id. Remove it, or set the delimiter",
        "regexp_count(line, '\"') % 2 = 1": "has a quote that it does not close. Put each edge on one line",
        "heading": "is a header unlike the first. Give all files the same columns",
        "line RLIKE '\ufffd'": "is not in UTF-8. Convert the files",
    }
    for one in weight:
        faults[f"{one} IS NOT NULL AND try_cast({one} AS DOUBLE) IS NULL"] = (
            "has a weight that is not a number. Mend it"
        )
    plain = " AND ".join(f"{end} RLIKE '^({PLAIN_INTEGER.pattern})$'" for end in (source, target))
    examples = ", ".join(f"min(CASE WHEN {fault} THEN line END) AS f{i}" for i, fault in enumerate(faults))
    ((whole, *lines),) = rows(tables, f"SELECT bool_and({plain}), {examples} FROM {tables.name(frame)}")
    for line, cure in zip(lines, faults.values(), strict=True):
        if line is not None:
            raise InputError(f"The row {line[:60]!r} {cure}.")
    ids = (
        f"try_cast({end} AS {'BIGINT' if whole else 'STRING'}) AS e{i}"
        for i, end in enumerate((source, target))
    )
    return frame.selectExpr(*ids, *(f"try_cast({one} AS DOUBLE) AS weight" for one in weight))
