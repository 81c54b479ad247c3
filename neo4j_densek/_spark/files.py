"""Parquet and CSV files, read by the executors. Columns, header and delimiter are told as usual."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from .._errors import InputError, marked
from .._files import delimiters, headers
from .._files.edge_columns import choose_columns
from .._files.layout import Layout
from .._files.options import Options
from .._graph.columns.chosen import Chosen
from .._graph.frames import as_cells
from .._graph.ids import PLAIN_INTEGER
from .._marks import key
from .._values.lookalikes import refuse_rounded
from .._values.missing import NEVER_NAMES, SELDOM_NAMES, missing_ids
from . import frames, listing
from .listing import Listing
from .remote import EdgeTable
from .session import SparkTables
from .tables import real, rows

_SAMPLE = 500  # lines or rows
_SAMPLED_TYPES = (
    "string|varchar|char|.*int$|float|double|decimal|boolean"  # any other is no end and no weight
)
_NUMBER = "^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$"  # a cast would also take 5d and 0x1p3
_OTHER_FORMATS = re.compile(
    r"(?i)%%MatrixMarket|\*(vertices|network)|<\?xml|<graphml|<gexf|graph\s*\[|p (edge|col) |ARROW1|[\[{]"
)


def options_of(keys: dict[str, Any]) -> Options:
    """`keys` are those of `read`."""
    for name in ("encoding", "decimal", "absolute", "missing", "fold_case", "time"):
        if keys.get(name) not in (None, False, "", [""], ("",)):
            raise InputError(
                f"The engine 'spark' cannot honour {key(name)}. Convert the files, or leave it out."
            )
    options = Options(**{field.name: keys.get(field.name) for field in fields(Options)})
    if len(options.targets) > 1:
        raise InputError(
            "The engine 'spark' cannot honour several targets. Give one, or use the engine 'local'."
        )
    return options


def read(tables: SparkTables, path: str, options: Options) -> EdgeTable:
    """`path` is a file, a folder or a pattern, on any file system that Spark knows."""
    try:
        files = listing.of(tables, path)
        lines = _first_lines(tables, files)
        if lines and lines[0].startswith("PAR1"):
            frame, chosen = _parquet(tables, files, options)
        else:
            frame, names, cells = _csv(tables, files, lines, options)
            chosen = choose_columns(names, cells, options)
            frame = _typed(tables, frame, chosen.columns)
        merging = {"default_weight": options.default_weight, "aggregation": options.aggregation}
        found = frames.rows_of(tables, frame, range(len(chosen.columns)), **merging)
        if found.text_ids:
            _check_ids(tables, found.table, options)
    except InputError as error:
        raise InputError(f"{path}: {marked(error)}") from None
    return _narrowed(tables, found, chosen.sides, options)


def _first_lines(tables: SparkTables, files: Listing) -> list[str]:
    """Of one file, since the next one's header would pass for a row."""
    lines: dict[str, list[str]] = {}
    raw = "CAST(value AS BINARY)"  # Connect fails on text that is not UTF-8
    for file, line in (
        files.reader(tables).text(files.path).selectExpr("_metadata.file_path", raw).head(_SAMPLE)
    ):
        lines.setdefault(file, []).append(line.decode(errors="replace"))
    return max(lines.values(), key=len, default=[])


def _parquet(tables: SparkTables, files: Listing, options: Options) -> tuple[Any, Chosen]:
    """A frame of only the chosen columns. The others are never read, so their types do not matter."""
    from pyspark.sql import functions
    from pyspark.sql.types import StructType

    schema = _schema(tables, files.reader(tables), files.path)

    def only(columns: Sequence[int]) -> Any:
        wanted = [schema[at] for at in columns]
        frame = files.reader(tables).schema(StructType(wanted)).parquet(files.path)
        return frame.select(*("`{}`".format(field.name.replace("`", "``")) for field in wanted))

    flat = [at for at, field in enumerate(schema) if re.match(_SAMPLED_TYPES, field.dataType.simpleString())]
    flat = [at for at in flat if not options.names_both_ends]
    head = dict(zip(flat, zip(*only(flat).head(_SAMPLE), strict=True), strict=False)) if flat else {}
    blank = [None] * max(map(len, head.values()), default=0)
    chosen = choose_columns(
        schema.names, [as_cells(list(head.get(at, blank))) for at in range(len(schema))], options
    )
    frame = only(chosen.columns)
    if files.parts > 1 and chosen.weight is not None:  # Spark gives nulls for a column that a part lacks
        weights = frame.select(functions.input_file_name().alias("file"), frame[2].alias("weight"))
        empty = weights.groupBy("file").agg(functions.count("weight").alias("given")).where("given = 0")
        for file, _ in empty.collect():
            name, file = schema.names[chosen.weight], unquote(file)
            if name not in _schema(tables, tables.spark.read, file).names:
                raise InputError(
                    f"{file.rpartition('/')[2]!r} has no column {name!r}. Give parts of one table."
                )
    return frame, chosen


def _schema(tables: SparkTables, reader: Any, path: str) -> Any:
    """Spark refuses a file with a column of nanoseconds, unless it may take them for integers."""
    setting, conf = "spark.sql.legacy.parquet.nanosAsLong", tables.spark.conf
    try:
        return reader.parquet(path).schema
    except Exception as error:
        if "NANOS" not in str(error):
            raise
    tables.cleanup.callback(conf.set, setting, conf.get(setting))
    conf.set(setting, "true")
    return reader.parquet(path).schema


def _check_ids(tables: SparkTables, table: str, options: Options) -> None:
    """The local engine's checks, on the ids that could fail them and on enough others to judge those by."""
    words = ", ".join(f"'{word}'".replace("\\", "\\\\") for word in ("", *NEVER_NAMES, *SELDOM_NAMES))
    kind = (
        f"CASE WHEN lower(trim(id)) IN ({words}) THEN id WHEN id RLIKE '^-?[0-9]([.,][0-9]+)?[eE][+]|[.]0+$' "
        "THEN concat('float ', length(id)) WHEN id RLIKE '[0-9@]' THEN concat('coded ', abs(hash(id) % 8)) "
        "WHEN id RLIKE '^[A-Z]{2}$' THEN 'country' ELSE 'other' END"
    )
    ids = f"SELECT explode(array(source, target)) AS id FROM {table}"
    examples = rows(tables, f"SELECT min(id), max(id) FROM ({ids}) WHERE id IS NOT NULL GROUP BY {kind}")
    texts = pa.array(sorted({one for pair in examples for one in pair}), pa.string())
    refuse_rounded(texts)
    if missing := texts.filter(missing_ids(texts, (), guess=not options.keeps_every_word)).to_pylist():
        raise InputError(
            f"{missing[0]!r} stands for a missing id, and the engine 'spark' skips no rows. Remove them, or "
            "use the engine 'local'."
        )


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
    tables: SparkTables, files: Listing, lines: list[str], options: Options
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
    frame = (
        files.reader(tables)
        .text(files.path)
        .select(line.alias("line"))
        .where(functions.col("line").rlike(r"\S"))
    )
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
        f"{source} IS NULL OR {target} IS NULL": f"lacks an id. Remove it, or set {key.delimiter}",
        "regexp_count(line, '\"') % 2 = 1": "has a quote that it does not close. Put each edge on one line",
        "heading": "is a header unlike the first. Give all files the same columns",
        "line RLIKE '\ufffd'": "is not in UTF-8. Convert the files",
    }
    for one in weight:
        faults[f"NOT {one} RLIKE '{_NUMBER}'"] = "has a weight that is not a number. Mend it"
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
