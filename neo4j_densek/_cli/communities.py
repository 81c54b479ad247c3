"""`densek communities ...`, for what tracking has stored."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .._errors import InputError
from .._status import Status
from .._text import camel, plural, printable
from . import console, output
from .job_options import GraphOptions, job_keys
from .options import Format, FormatOption, LoginOptions, Text, option, parse_age
from .report import check_output, save_page

if TYPE_CHECKING:
    from .._jobs.figures import Figure

_COUNTS = ("status", "rank", "size", "joined", "left")
_TABLE = ("writeProperty", "communityId", *_COUNTS, "firstSeen", "lastChanged")
_SHOWN = ("density", "strength", "p_value", "q_value", "flagged", "risk")  # in the table, if any row has them
Property = Annotated[Text, option("NAME", "Only the communities in this property. Default: all.")]


def list_communities(
    login: LoginOptions,
    write_property: Property = None,
    status: Annotated[
        Status | None, Option(case_sensitive=False, metavar="STATUS", help="Only NEW, CHANGED, SAME or GONE.")
    ] = None,
    limit: Annotated[int, Option(min=1, max=10**9, metavar="N", help="At most this many.")] = 1000,
    form: FormatOption = Format.table,
) -> None:
    """Show the stored communities, with those that are new or have changed first."""
    from .._database import community_nodes

    with login.connect() as connection:
        rows = community_nodes.find(connection, write_property, status and status.value, limit + 1)
    if not (rows or status):
        console.log.warning("No such community is stored. Only a write with --track stores them.")
    if len(rows) > limit:
        console.log.warning(f"Only the first {limit:,} are shown. Raise --limit for more.")
    if form is Format.table:
        cells = [
            [str(row.get(key, ""))[: 10 if key in _TABLE[-2:] else None] for key in _TABLE]
            for row in rows[:limit]
        ]
        output.table(("property", "community", *_COUNTS, "first seen", "last changed"), cells)
    else:
        output.records(rows[:limit], (*_TABLE, "lastSeen", *map(camel, _stored_figures())), form)


def show(
    *,
    ids: Annotated[
        list[int] | None, Argument(metavar="[ID...]", help="Only these communities, also if long gone.")
    ] = None,
    write_property: Annotated[Text, option("NAME", "The tracked property. Default: the only one.")] = None,
    form: FormatOption = Format.table,
    output: Annotated[Path | None, option("FILE", "Write the HTML report instead.", "--output", "-o")] = None,
    projection: GraphOptions,
    login: LoginOptions,
) -> None:
    """Show the last tracked write's communities, with who joined and who left. Nothing is solved.

    The report draws them in today's graph. Give the graph's flags if the job had a query or a GDS graph.
    """
    from .._tracking import last_run

    if output:
        check_output(output, [login.env_file])
        if form is not Format.table:
            raise InputError("--output writes the HTML report. Leave out --format, or redirect the output.")
    elif projection:
        raise InputError("The graph's flags are for the report's drawings. Add --output, or leave them out.")
    with login.connect() as connection:
        run = last_run.read(connection, write_property, ids or [])
        if output is None:
            return _print(run.rows, run.title, form)
        from .._report.page import render
        from .._run import runner

        graph, job, answer = runner.recall(connection, run.job(job_keys(projection)), run.answer)
    save_page(output, render(graph, job, answer, [], None))
    print(printable(f"Wrote {output}, with {len(answer.result):,} of the stored communities."))


def _print(rows: list[dict[str, Any]], title: str, form: Format) -> None:
    from .._jobs.community import FIGURES

    if form is Format.json:
        return output.as_json(rows)
    if form is Format.csv:
        columns = ("communityId", *_COUNTS, *map(camel, _stored_figures()))
        lines = ((*pair, *map(row.get, columns)) for row in rows for pair in _changes(row).items())
        return output.as_csv(("node", "change", *columns), lines)
    print(printable(title), end="\n\n")
    shown = {camel(name): FIGURES[name] for name in _SHOWN if any(camel(name) in row for row in rows)}
    cells = [
        [*map(row.get, ("communityId", *_COUNTS)), *(_text(one, row.get(key)) for key, one in shown.items())]
        for row in rows
    ]
    output.table(("community", *_COUNTS, *(one.title for one in shown.values())), cells)
    for row in rows:
        print(f"\nCommunity {row['communityId']} ({row['status']})")
        changes = _changes(row)
        for kind in ("joined", "left", "stayed", "member"):
            names = [str(node) for node, change in changes.items() if change == kind]
            if unnamed := row[kind] - len(names) if kind == "left" else 0:
                names.append(f"{plural(unnamed, 'node')} with no stored name")
            if names:
                print(printable(f"  {kind}: {', '.join(names)}"))


def _stored_figures() -> list[str]:
    """Those that a CSV has after the counts."""
    from .._jobs.community import figures_with
    from .._jobs.figures import Basis

    elsewhere = (*_COUNTS, "community_id", "edge_density")
    return [name for name in figures_with(Basis.MEMBERS, Basis.GRAPH) if name not in elsewhere]


def _text(figure: "Figure", value: object) -> object:
    """A value that was edited by hand into another type is shown as it is."""
    return figure.text(value) if isinstance(value, int | float) else value


def _changes(row: dict[str, Any]) -> dict[Any, str]:
    """What became of each member, present or former. It is only a "member" where that was not stored."""
    return (
        dict.fromkeys(row["nodes"], "member" if row["joinedNodes"] is None else "stayed")
        | dict.fromkeys(row["joinedNodes"] or [], "joined")
        | dict.fromkeys(row["leftNodes"] or [], "left")
    )


def prune(
    login: LoginOptions,
    older_than: Annotated[
        str, option("AGE", "Since one was last seen, such as 12h or 30d; 0 for all.")
    ] = "90d",
    write_property: Property = None,
) -> None:
    """Delete the nodes of communities that are gone. Their numbers are never used again."""
    from .._database import community_nodes

    seconds = parse_age(older_than)
    with login.connect() as connection:
        count = community_nodes.prune(connection, write_property, seconds)
    print(f"Deleted {count:,} {'community' if count == 1 else 'communities'}.")
