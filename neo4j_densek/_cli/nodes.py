"""`densek nodes`."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

from typer import Option

from .._errors import InputError
from .file_options import FileOptions
from .job_options import LocalReadOptions
from .modes import job_of, opened
from .options import DryRunOptions, LoginOptions, option
from .output import FORMULA
from .saving import check_output, replacing

if TYPE_CHECKING:
    import pyarrow as pa

_BATCH = 100_000  # rows of JSON


class TableFormat(StrEnum):
    csv = "csv"
    json = "json"
    parquet = "parquet"


def nodes(
    keys: LocalReadOptions,
    file: FileOptions,
    dry_run: DryRunOptions,
    login: LoginOptions,
    form: Annotated[
        TableFormat | None,
        Option(
            "--format", metavar="FORMAT", help="csv, json or parquet. Default: as --output ends, else csv."
        ),
    ] = None,
    output: Annotated[Path | None, option("FILE", "Write the table here.", "--output", "-o")] = None,
) -> None:
    """Give a row for every node, with its community and its score."""
    from .._run import runner

    job = job_of(keys, file, dry_run)
    suffix = output.suffix.lower().removeprefix(".") if output else ""
    form = form or TableFormat.__members__.get(suffix, TableFormat.csv)
    if output:
        check_output(output, [file.file, keys.get("flagged"), login.env_file])
    elif form is TableFormat.parquet and sys.stdout.isatty():
        raise InputError("Parquet is not for a terminal. Add --output FILE, or redirect the output.")
    with opened(keys, file, login) as (source, watcher):
        table = runner.nodes(source, job, watcher).to_arrow()
    write = {TableFormat.csv: _as_csv, TableFormat.json: _as_json, TableFormat.parquet: _as_parquet}[form]
    if output is None:
        return write(table, sys.stdout.buffer)
    with replacing(output) as stream:
        write(table, stream)


def _as_csv(table: "pa.Table", stream: IO[bytes]) -> None:
    """A list becomes JSON, and text that a spreadsheet would run as a formula gets a leading apostrophe."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_string(column.type):
            column = pc.replace_substring_regex(column, FORMULA.pattern, "'\\0", max_replacements=1)
        elif pa.types.is_large_list(column.type):
            numbers = pc.binary_join(column.cast(pa.list_(pa.string())), ", ")
            column = pc.binary_join_element_wise("[", numbers, "]", "")
        columns[name] = column
    stream.write(",".join(columns).encode() + b"\n")
    pyarrow.csv.write_csv(pa.table(columns), stream, pyarrow.csv.WriteOptions(include_header=False))


def _as_json(table: "pa.Table", stream: IO[bytes]) -> None:
    """One list of objects."""
    stream.write(b"[")
    for start in range(0, len(table), _BATCH):
        rows = json.dumps(table.slice(start, _BATCH).to_pylist())[1:-1]
        stream.write((f",\n{rows}" if start else rows).encode())
    stream.write(b"]\n")


def _as_parquet(table: "pa.Table", stream: IO[bytes]) -> None:
    import pyarrow.parquet

    pyarrow.parquet.write_table(table, stream)
