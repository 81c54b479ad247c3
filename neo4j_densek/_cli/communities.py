"""`densek communities ...`, for what tracking has stored."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .._errors import InputError
from .._status import Quiet, Status
from .._text import camel, listed, plural, printable
from . import console, output
from .job_options import GraphOptions, job_keys
from .options import Format, FormatOption, LoginOptions, Text, option, parse_age
from .report import check_output, save_page

if TYPE_CHECKING:
    from .._tracking.last_run import LastRun

_COUNTS = ("status", "rank", "size", "joined", "left")
_TABLE = ("writeProperty", "communityId", *_COUNTS, "firstSeen", "lastChanged")
_DISPENSABLE = ("size", "weight", "edge_density", "edge_count", "expected_edges", "inside_share")
_STATUSES = [one.value for one in (*Status, *Quiet)]
_CHANGES = ("NEW", "CHANGED", "GONE")
_SPOKEN = {"SAME": "the same", "BELOW": "below the job's count"}
Property = Annotated[Text, option("NAME", "Only the communities in this property. Default: all.")]
OneProperty = Annotated[Text, option("NAME", "The tracked property. Default: the only one.")]
Numbers = Annotated[list[int], Argument(metavar="ID...", help="The communities' numbers.")]
Statuses = Annotated[
    list[str] | None, option("STATUS", f"Only those that are {listed(_STATUSES, 'or')}. It may be repeated.")
]


def _checked(statuses: list[str] | None) -> list[str]:
    for status in statuses or ():
        if status.upper() not in _STATUSES:
            raise InputError(f"--status cannot be {status!r:.80}. Choose from {listed(_STATUSES)}.")
    return [status.upper() for status in statuses or ()]


def list_communities(
    login: LoginOptions,
    write_property: Property = None,
    status: Statuses = None,
    limit: Annotated[int, Option(min=1, max=10**9, metavar="N", help="At most this many.")] = 1000,
    form: FormatOption = Format.table,
) -> None:
    """Show the stored communities, with those that are new or have changed first."""
    from .._database import community_nodes

    statuses = _checked(status)
    with login.connect() as connection:
        rows = community_nodes.find(connection, write_property, statuses, limit + 1)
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
        output.records(rows[:limit], (*_TABLE, "lastSeen", *_stored_figures(rows)), form)


def show(
    *,
    ids: Annotated[
        list[int] | None, Argument(metavar="[ID...]", help="Only these communities, also if long gone.")
    ] = None,
    write_property: OneProperty = None,
    status: Statuses = None,
    form: FormatOption = Format.table,
    output: Annotated[Path | None, option("FILE", "Write the HTML report instead.", "--output", "-o")] = None,
    projection: GraphOptions,
    login: LoginOptions,
) -> None:
    """Show what the last tracked write changed, with who joined and who left. Nothing is solved.

    JSON, CSV and the report also have the communities that stayed the same.

    The report draws them in today's graph. Give the graph's flags if the job had a query or a GDS graph.
    """
    from .._tracking import last_run

    if output:
        check_output(output, [login.env_file])
        if form is not Format.table:
            raise InputError("--output writes the HTML report. Leave out --format, or redirect the output.")
    elif projection:
        raise InputError("The graph's flags are for the report's drawings. Add --output, or leave them out.")
    if ids and status:
        raise InputError("Give either the communities' numbers, or --status.")
    is_table = form is Format.table and not output
    statuses = _checked(status) or (_CHANGES if is_table else list(Status))
    with login.connect() as connection:
        run = last_run.read(connection, write_property, ids or [], statuses, with_captions=is_table)
        if output is None:
            return _print(run, form)
        from .._report.page import render
        from .._run import runner

        graph, job, answer = runner.recall(connection, run.job(job_keys(projection)), run.answer)
    remarks = {row["communityId"]: _remarks(row) for row in run.rows}
    save_page(output, render(graph, job, answer, [], None, remarks))
    print(printable(f"Wrote {output}, with {len(answer.result):,} of the stored communities."))


def _print(run: "LastRun", form: Format) -> None:
    if form is Format.json:
        return output.as_json(run.rows)
    if form is Format.csv:
        columns = ("communityId", *_COUNTS, *_stored_figures(run.rows))
        lines = ((*pair, *map(row.get, columns)) for row in run.rows for pair in _changes(row).items())
        return output.as_csv(("node", "change", *columns), lines)
    print(printable(run.title))
    print(_tally(run.counts))
    if run.rows:
        print()
        _print_figures(run)
    for row in run.rows:
        print(f"\nCommunity {row['communityId']} ({printable(row['status'])})")
        for line in (*_remarks(row), *_member_lines(row, run.captions)):
            print(f"  {printable(line)}")


def _tally(counts: Mapping[str, int]) -> str:
    order = sorted(_STATUSES, key=lambda status: status not in _CHANGES)
    parts = [f"{counts[one]:,} {_SPOKEN.get(one, one.lower())}" for one in order if counts.get(one)]
    has_changes = any(map(counts.get, _CHANGES))
    return f"{'' if has_changes else 'Nothing has changed. '}Communities: {listed(parts or ['none'])}."


def _print_figures(run: "LastRun") -> None:
    """Those of the job's objective, and what flags and totals add."""
    from .._jobs.community import FIGURES, TOTALS
    from .._jobs.objectives import OBJECTIVES

    objective = OBJECTIVES.get(run.keys.get("objective", "density"), OBJECTIVES["density"])
    own = [name for name in objective.columns if name not in _DISPENSABLE]
    names = [
        name for name in (*own, "flagged", "risk", TOTALS[0]) if any(camel(name) in row for row in run.rows)
    ]

    def text(row: dict[str, Any], name: str) -> object:
        """A value that was edited by hand into another type is shown as it is."""
        value = row.get(camel(name))
        if name == "gap" and row.get("optimal") is True:
            return "optimal"
        return FIGURES[name].text(value) if isinstance(value, int | float) else value

    cells = [
        [*map(row.get, ("communityId", *_COUNTS)), *(text(row, name) for name in names)] for row in run.rows
    ]
    output.table(("community", *_COUNTS, *(FIGURES[name].title for name in names)), cells)


def _remarks(row: dict[str, Any]) -> list[str]:
    is_reopened = "reopened" in row and row["status"] != Quiet.DISMISSED
    remarks = {"reopened": row["reopened"] if is_reopened else None, "note": row.get("note")}
    return [f"{title}: {text}" for title, text in remarks.items() if text not in (None, "")]


def _member_lines(row: dict[str, Any], captions: Mapping[str, str]) -> Iterator[str]:
    def named(node: object) -> str:
        caption = captions.get(str(node), "")
        only_repeats = caption in ("", str(node), str(node).partition(":")[2])
        return str(node) if only_repeats else f"{node} ({caption})"

    changes = _changes(row)
    for kind in ("joined", "left", "stayed", "member"):
        names = [named(node) for node, change in changes.items() if change == kind]
        if kind == "left" and row["left"] > len(names):
            names.append(f"{plural(row['left'] - len(names), 'node')} with no stored name")
        if names:
            yield f"{kind}: {', '.join(names)}"


def _stored_figures(rows: list[dict[str, Any]]) -> list[str]:
    """The columns that a CSV has after the counts. Totals and notes have theirs only if a row has one."""
    from .._jobs.community import TOTALS, figures_with
    from .._jobs.figures import Basis

    elsewhere = (*_COUNTS, "community_id", "edge_density", *TOTALS)
    usual = [camel(name) for name in figures_with(Basis.MEMBERS, Basis.GRAPH) if name not in elsewhere]
    return [*usual, *(name for name in (*map(camel, TOTALS), "note") if any(name in row for row in rows))]


def _changes(row: dict[str, Any]) -> dict[Any, str]:
    """What became of each member, present or former. It is only a "member" where that was not stored."""
    return (
        dict.fromkeys(row["nodes"], "member" if row["joinedNodes"] is None else "stayed")
        | dict.fromkeys(row["joinedNodes"] or [], "joined")
        | dict.fromkeys(row["leftNodes"] or [], "left")
    )


def dismiss(
    *,
    ids: Numbers,
    note: Annotated[Text, option("TEXT", "Why. It stays with the community.")] = None,
    write_property: OneProperty = None,
    login: LoginOptions,
) -> None:
    """Mark communities as looked at and cleared, so that they raise no alert.

    One reopens when a new member joins, or a member is newly flagged.
    """
    _set_dismissed(login, write_property, ids, True, note)
    print(f"Dismissed {_numbered(ids)}.")


def reopen(
    *,
    ids: Numbers,
    note: Annotated[Text, option("TEXT", "A note in place of the one that it has.")] = None,
    write_property: OneProperty = None,
    login: LoginOptions,
) -> None:
    """Undo `dismiss`."""
    _set_dismissed(login, write_property, ids, False, note)
    print(f"Reopened {_numbered(ids)}.")


def _set_dismissed(login: LoginOptions, name: Text, ids: list[int], dismissed: bool, note: Text) -> None:
    from .._database import community_nodes
    from .._tracking import last_run

    if note and note != note.encode(errors="replace").decode():
        raise InputError("--note is not valid text in this terminal's encoding. Write it in UTF-8.")
    with login.connect() as connection:
        name = last_run.property_of(connection, name)
        if huge := [number for number in ids if abs(number) >= 2**63]:
            raise community_nodes.no_such(name, huge[0])
        community_nodes.set_dismissed(connection, name, ids, dismissed, note)


def _numbered(ids: list[int]) -> str:
    return f"{'community' if len(ids) == 1 else 'communities'} {listed(map(str, ids))}"


def prune(
    login: LoginOptions,
    older_than: Annotated[
        str, option("AGE", "Since one was last seen, such as 12h or 30d; 0 for all.")
    ] = "90d",
    write_property: Property = None,
) -> None:
    """Delete the nodes of communities that are gone and not dismissed. No number is ever used again."""
    from .._database import community_nodes

    seconds = parse_age(older_than)
    with login.connect() as connection:
        count = community_nodes.prune(connection, write_property, seconds)
    print(f"Deleted {count:,} {'community' if count == 1 else 'communities'}.")
