"""A result as text for people, within 100 columns."""

import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from .._jobs.community import (
    FIGURES,
    TOTALS,
    Community,
    cell,
    change_text,
    figures_of,
    numbered,
    table_figures,
    why_none,
)
from .._jobs.job import Job
from .._jobs.makeup import makeup
from .._jobs.member import Member
from .._jobs.result import Result, Suspect
from .._risks import backtest
from .._text import plural, printable
from .job_options import in_shell_terms

_DISPENSABLE = ("edge_density", "weight")  # to make room for what has changed
_ON_SCREEN = 10  # communities
_SCREEN_LINES = 30  # of members
_WIDTH = 100
_SUSPECTS = 10
_WIDEST = 48  # a longer cell pushes the rest of its row aside


def show(found: Result, job: Job) -> None:
    """In a terminal it ends after the first communities and members."""
    on_screen = sys.stdout.isatty() and found.mode != "profile"
    communities = numbered(found.communities)[: _ON_SCREEN if on_screen else None]
    is_cut = len(communities) < len(found)
    if communities:
        _print_figures(communities, job, "#" if found.mode == "profile" else "community")
        if job.total_property:
            _print_totals(communities, job)
    elif job.write_communities or found.mode != "write":
        reason = in_shell_terms(why_none(job, found.edge_count))
        print(textwrap.fill(f"No community: {reason}.", _WIDTH, break_on_hyphens=False))
    if found.gone:
        gone = ", ".join(f"community {one.community_id} ({plural(one.left, 'member')})" for one in found.gone)
        print(textwrap.fill(f"GONE: {gone}.", _WIDTH), end="\n\n")
    if found.mode == "stream" or job.show:
        lines = (line for number, one in communities for line in _member_lines(number, one, job))
        if on_screen:
            is_cut |= _print_screen(lines)
        else:
            sys.stdout.writelines(f"{line}\n" for line in lines)
    if is_cut:
        shown = (
            f"{len(communities):,} of {len(found):,} communities"
            if len(communities) < len(found)
            else "members"
        )
        print(f"These are the first {shown}. For all, add --format csv or json, or pipe this to less.\n")
    if found.backtest:
        rows = [
            [str(one.id), _caption(one), f"{one.risk:.1f}", _text(one.community_id), one.reason]
            for one in found.suspects or ()
        ]
        print("The unflagged nodes of the highest risk:" if rows else "No unflagged node has a raised risk.")
        print(*_list_lines(["id", "caption", "risk", "community", "why"], rows[:_SUSPECTS]), sep="\n")
        print(textwrap.fill(backtest.sentence(found.backtest), _WIDTH), end="\n\n")
    print(
        f"{plural(found.node_count, 'node')} and {plural(found.edge_count, 'edge')}: "
        f"loaded in {found.project_millis:,} ms, solved in {found.compute_millis:,} ms."
    )
    if found.window:
        print(found.window)
    if found.mode == "write":
        _print_written(found)
    elif job.track:
        print("This was a dry run: nothing was written.")


def _print_figures(communities: Sequence[tuple[int, Community]], job: Job, first_title: str) -> None:
    names = table_figures(job)
    if job.track:
        names = ["status", "rank", *(name for name in names if name not in _DISPENSABLE)]
    header = [first_title, *(FIGURES[name].title for name in names)]
    rows = [[str(number), *(cell(one, name) for name in names)] for number, one in communities]
    if job.track:
        header.insert(2, "change")
        for row, (_, one) in zip(rows, communities, strict=True):
            row.insert(2, change_text(one))
    _print_table(header, rows)


def _print_totals(communities: Sequence[tuple[int, Community]], job: Job) -> None:
    names = [name for name in TOTALS if name in figures_of(job)]
    rows = [[str(number), *(cell(one, name) for name in names)] for number, one in communities]
    _print_table(["community", *(FIGURES[name].title for name in names)], rows)


def _print_screen(lines: Iterable[str]) -> bool:
    """As many as fit, counting those that wrap. Returns whether any text was left out."""
    room = _SCREEN_LINES
    for line in lines:
        if len(line) > room * _WIDTH:
            print(f"{line[: room * _WIDTH]}...\n")
            return True
        print(line)
        room = max(0, room - 1 - len(line) // _WIDTH)
    return False


def _member_lines(number: int, community: Community, job: Job) -> Iterator[str]:
    """One line if their ids say all that is known of them, and otherwise a line for each."""
    members = community.members or ()
    census = printable(makeup(members))
    title = f"Community {number}" + (f", around {cell(community, 'around')}" if job.around else "")
    if not job.show and len({one.kind for one in members}) <= 1 and not any(map(_caption, members)):
        names = [f"{one.id}{' (flagged)' * bool(one.flagged)}" for one in members]
        yield f"{title}: {printable(', '.join(names or map(str, community.nodes)))}"
        if census:
            yield f"  {census}."
        yield ""
        return
    yield f"{title}: {census}."
    rows = [
        [
            one.kind,
            str(one.id),
            *([_text(one.properties.get(name)) for name in job.show] or [_caption(one)]),
            str(one.links),
            "flagged" * bool(one.flagged),
        ]
        for one in sorted(members, key=lambda one: (one.kind, -one.links))
    ]
    yield from _list_lines(["label", "id", *(job.show or ["caption"]), "links", ""], rows)


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _caption(one: Member | Suspect) -> str:
    """Unless it only repeats the id."""
    return "" if str(one.id) in (one.caption, f"{one.kind}:{one.caption}") else one.caption


def _list_lines(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Users' text, indented and aligned left, without the columns that are empty."""
    columns = [list(map(printable, column)) for column in zip(header, *rows, strict=True) if any(column[1:])]
    widths = [min(_WIDEST, max(map(len, column))) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    yield ""


def _print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Figures need no wrapping, and rich takes many seconds over the thousands of rows that there can be."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in (header, *rows)]
    print(lines[0], "-" * len(lines[0]), *lines[1:], "", sep="\n")


def _print_written(found: Result) -> None:
    deleted = (
        f" Deleted during the run: {plural(found.nodes_skipped, 'node')}." if found.nodes_skipped else ""
    )
    print(
        f"Properties: {found.node_properties_written:,} written, "
        f"{found.node_properties_unchanged:,} unchanged, "
        f"{found.node_properties_removed:,} removed, in {found.write_millis:,} ms.{deleted}"
    )
