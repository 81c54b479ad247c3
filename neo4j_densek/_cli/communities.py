"""`densek communities ...`, for what tracking has stored."""

from typing import Annotated

from typer import Option

from .._status import Status
from . import console, output
from .options import Format, FormatFlag, LoginFlags, Text, flag, parse_age

_COUNTS = ("status", "rank", "size", "joined", "left")
_TABLE = ("writeProperty", "communityId", *_COUNTS, "firstSeen", "lastChanged")
_FIGURES = ("weight", "density", "edgeCount", "expectedEdges", "insideShare", "surprise", "pValue")
Property = Annotated[Text, flag("NAME", "Only the communities in this property. Default: all.")]


def list_communities(
    login: LoginFlags,
    write_property: Property = None,
    status: Annotated[
        Status | None, Option(case_sensitive=False, metavar="STATUS", help="Only NEW, CHANGED, SAME or GONE.")
    ] = None,
    limit: Annotated[int, Option(min=1, max=10**9, metavar="N", help="At most this many.")] = 1000,
    form: FormatFlag = Format.table,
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
        output.records(rows[:limit], (*_TABLE, "lastSeen", *_FIGURES), form)


def prune(
    login: LoginFlags,
    older_than: Annotated[
        str, flag("AGE", "Since one was last seen, such as 12h or 30d; 0 for all.")
    ] = "90d",
    write_property: Property = None,
) -> None:
    """Delete the nodes of communities that are gone. Their numbers are never used again."""
    from .._database import community_nodes

    seconds = parse_age(older_than)
    with login.connect() as connection:
        count = community_nodes.prune(connection, write_property, seconds)
    print(f"Deleted {count:,} {'community' if count == 1 else 'communities'}.")
