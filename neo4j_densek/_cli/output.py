"""Standard output: results as a table, JSON or CSV."""

import csv
import io
import itertools
import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .._text import printable
from .options import Format

if TYPE_CHECKING:
    from .._jobs.job import Job
    from .._jobs.result import Result

_SPACES = (
    "\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"  # Arrow's \s has only ASCII
)
FORMULA = re.compile(f"^(?:[\t\r\n]|[{_SPACES}]*[=+\\-@＝＋－＠])")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], unwrapped: str | None = None) -> None:
    """The column titled `unwrapped` stays on one line, so that it can be copied."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in header:
        grid.add_column(title, overflow="fold", no_wrap=title == unwrapped)
    for row in rows:
        grid.add_row(*(Text(printable("" if cell is None else cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 240).print(grid)


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and FORMULA.match(value):
        return "'" + value
    return value


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # whatever the locale, so that no name is lost
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    plain = csv.writer(sys.stdout, lineterminator="\n")
    quoted = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in itertools.chain([header], rows):  # many spreadsheets also split at semicolons and tabs
        cells = list(map(_cell, row))
        splits = any(isinstance(cell, str) and not set(cell).isdisjoint(";\t\r") for cell in cells)
        (quoted if splits else plain).writerow(cells)


def as_json(value: Any) -> None:
    print(json.dumps(value, indent=2, default=str))


def records(rows: list[dict[str, Any]], header: Sequence[str], form: Format) -> None:
    if form is Format.json:
        as_json(rows)
    else:
        (as_csv if form is Format.csv else table)(header, [[row.get(key) for key in header] for row in rows])


def result(found: "Result", job: "Job", form: Format) -> None:
    if form is Format.table:
        from .summary import show

        return show(found, job)
    if form is Format.json:
        return as_json(found.to_dict())
    from .._jobs import tables
    from .._jobs.community import figures_of

    figures = tables.columns(figures_of(job))
    if found.mode == "stream" or job.show:
        return as_csv(*tables.by_member(found.communities, figures, job.show))
    header, rows = tables.by_community(found.communities, figures)
    as_csv(header, [*rows, *(list(map(one.to_dict().get, header)) for one in found.gone or ())])
