"""What tracking stores: a node for each community, and one tracker for each property.

The tracker outlives pruning, so that no number is used twice, and tells which run wrote last.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import neo4j
import neo4j.time

from .._errors import InputError
from .._status import Quiet, place_of
from .._text import camel
from .connection import Connection
from .cypher import COMMUNITY_LABEL, TRACKER_LABEL, id_of
from .id_guard import IdGuard
from .read.nodes import CHUNK, in_slices

FORMAT_VERSION = 1
_OF_PROPERTY = f"MATCH (c:{COMMUNITY_LABEL} {{writeProperty: $name}})"
# Properties for the next run, and not for people.
_LISTS = ("members", "formerMembers", "flaggedMembers")
_PRIVATE = (*_LISTS, "formerVolume", "nodeKey", "scope", "run", "wasGone", "plainStatus", "reopenedRun")
_WITHOUT_LISTS = ", ".join([".*", *(f"{name}: null" for name in _LISTS)])
_BATCH = 5000


class Record(NamedTuple):
    """What a run needs of a stored community. Members are ids or, with a `key`, its values."""

    number: int
    status: str  # what became of its members
    size: int
    joined: int = 0
    left: int = 0
    links: int | None = None
    weight: float | None = None
    bound: float | None = None
    volume: int | None = None  # the sum of its members' degrees
    former_volume: int | None = None  # before the run, if that changed it; 0 for none
    members: list[Any] | None = None
    former_members: list[Any] | None = None  # before the run, if that changed them
    key: str | list[str] | None = None
    scope: list[str] | None = None  # the labels of its job
    run: int | None = None
    was_gone: bool | None = None  # before the run
    shown: str | None = None  # its status for people
    flagged: int | None = None
    flagged_members: list[Any] | None = None
    reopened_run: int | None = None  # the run that undid its dismissal
    version: int = FORMAT_VERSION


class Tracker(NamedTuple):
    """The last write to a property. Before the first, it is as its defaults say."""

    run: int | None = None
    at: Any = None  # the database's time
    attempt: str | None = None  # its token
    job: str | None = None  # what may be tried again
    fingerprint: int | None = None  # of the graph
    search: int | None = None  # a digest of what the job looks for
    former_search: int | None = None
    next_number: int = 0
    adopting: bool = True  # whether numbers on nodes count without a record
    complete: bool = True  # whether all steps of the write are done
    ended: bool = False  # whether its job is over, so that no retry follows
    settled: Sequence[str] = ()  # digests of the latest jobs and their answers
    below: Sequence[str] = ()  # digests of the groups just beyond `count`
    former_below: Sequence[str] = ()
    asked: str | None = None  # the job's keys, as JSON
    findings: str | None = None  # its suspects and backtest, as JSON


_AS_RECORD = (
    "[c.communityId, coalesce(c.plainStatus, c.status), c.size, c.joined, c.left, "
    "c.edgeCount, c.weight, c.upperBound, "
    "CASE WHEN c.insideShare > 0 THEN toInteger(round(2 * c.edgeCount / c.insideShare)) END, c.formerVolume, "
    "c.members, c.formerMembers, c.nodeKey, c.scope, c.run, c.wasGone, "
    "c.status, c.flagged, c.flaggedMembers, c.reopenedRun, c.formatVersion]"
)


def read_tracker(guard: IdGuard, name: str) -> tuple[Tracker, Any]:
    """With the database's time."""
    query = f"OPTIONAL MATCH (t:{TRACKER_LABEL} {{writeProperty: $name}}) RETURN properties(t), datetime()"
    found, now = guard.read(query, {"name": name})[0]
    stored = found or {}
    _check_version(TRACKER_LABEL, stored.get("formatVersion", FORMAT_VERSION))
    return Tracker(
        **{field: stored[camel(field)] for field in Tracker._fields if camel(field) in stored}
    ), now


def read_dismissed(guard: IdGuard, name: str) -> dict[int, Any]:
    """The value of `dismissed` for each community that has one. People set it at any time."""
    query = f"{_OF_PROPERTY} WHERE c.dismissed IS NOT NULL RETURN c.communityId, c.dismissed"
    return {number: value for number, value in guard.read(query, {"name": name}) if isinstance(number, int)}


def set_dismissed(
    connection: Connection, name: str, numbers: Sequence[int], dismissed: bool, note: str | None
) -> None:
    """All of them, or none if one is unknown. Without a new note, each keeps the one that it has."""
    query = (
        f"{_OF_PROPERTY} WHERE c.communityId IN $numbers "
        "WITH collect(c) AS found, collect(c.communityId) AS known "
        "WITH found, [number IN $numbers WHERE NOT number IN known] AS unknown "
        "FOREACH (c IN CASE WHEN unknown = [] THEN found ELSE [] END | "
        "SET c.dismissed = $dismissed, c.note = coalesce($note, c.note)) RETURN unknown"
    )
    values = {"name": name, "numbers": list(numbers), "dismissed": dismissed or None, "note": note}
    if unknown := connection.run(query, values, write=True)[0][0]:
        raise no_such(name, unknown[0])


def no_such(name: str, number: int) -> InputError:
    return InputError(f"{name!r} has no community {number}. `densek communities list` has all.")


def read_records(guard: IdGuard, name: str) -> list[Record]:
    ids = guard.read(f"{_OF_PROPERTY} RETURN collect({id_of('c')})", {"name": name})[0][0]
    query = (
        f"UNWIND $ids AS i MATCH (c:{COMMUNITY_LABEL}) WHERE {id_of('c')} = i RETURN collect({_AS_RECORD})"
    )
    parts = in_slices(len(ids), CHUNK // 20, lambda part: guard.read(query, {"ids": ids[part]})[0][0])
    records = [Record(*row) for part in parts for row in part]
    for record in records:
        _check_version(COMMUNITY_LABEL, record.version)
        if not all(isinstance(value, int) for value in (record.number, *record[2:5])):
            raise InputError(
                f"A {COMMUNITY_LABEL} node of {name!r}, with communityId {record.number!r:.40}, lacks a "
                "whole number for communityId, size, joined or left. Set that back, or delete the node."
            )
    return records


def read_properties(guard: IdGuard, name: str, members: bool) -> dict[int, dict[str, Any]]:
    """Each stored community whole, by its number. They are streamed, so that a strict server holds none."""
    shape = ".*" if members else _WITHOUT_LISTS
    rows = [row for (row,) in guard.read(f"{_OF_PROPERTY} RETURN c {{{shape}}}", {"name": name})]
    return {row["communityId"]: row for row in rows}


def tracked(connection: Connection) -> list[str]:
    """The properties that hold lasting numbers."""
    query = f"MATCH (t:{TRACKER_LABEL}) WHERE t.writeProperty IS :: STRING NOT NULL RETURN t.writeProperty"
    return sorted(name for (name,) in connection.run(query, write=True))


def _check_version(label: str, version: object) -> None:
    if version != FORMAT_VERSION:
        raise InputError(
            f"A {label} node has formatVersion {version!r:.40}, but this densek reads {FORMAT_VERSION}. "
            "Upgrade densek."
        )


def save(transaction: neo4j.Transaction, name: str, tracker: Tracker, rows: Sequence[dict[str, Any]]) -> None:
    """Set these properties, where None removes one, and the times. Doing it twice changes nothing.

    The caller holds the property's lock, so looking before creating is safe, and needs no index.
    """
    values = {"name": name, "at": tracker.at, "version": FORMAT_VERSION}
    wanted = [row["communityId"] for row in rows]
    look = f"{_OF_PROPERTY} WHERE c.communityId IN $wanted RETURN collect([c.communityId, {id_of('c')}])"
    ids = dict(transaction.run(look, name=name, wanted=wanted).single(strict=True)[0])
    known = [[ids[row["communityId"]], row] for row in rows if row["communityId"] in ids]
    update = f"UNWIND $rows AS pair MATCH (c) WHERE {id_of('c')} = pair[0] SET c += pair[1]"
    seen, changed = ", c.lastSeen = $at", ", c.lastChanged = $at"
    create = (
        f"UNWIND $rows AS row CREATE (c:{COMMUNITY_LABEL} {{writeProperty: $name, formatVersion: $version, "
        "firstSeen: $at, lastSeen: $at, lastChanged: $at}) SET c += row"
    )
    groups: dict[str, list[Any]] = {create: [row for row in rows if row["communityId"] not in ids]}
    for pair in known:
        status = pair[1].get("status", "SAME")
        plain = pair[1].get("plainStatus") or status
        is_changed = plain != "SAME" or status == "CHANGED"
        groups.setdefault(update + seen * (plain != "GONE") + changed * is_changed, []).append(pair)
    for query, part in groups.items():
        if part:
            transaction.run(query, values, rows=part).consume()
    merge = (
        f"MERGE (t:{TRACKER_LABEL} {{writeProperty: $name}}) SET t += $tracker, t.formatVersion = $version"
    )
    properties = {camel(field): value for field, value in tracker._asdict().items()}
    transaction.run(merge, values, tracker=properties).consume()


def close(connection: Connection, token: str) -> None:
    """Note that this attempt's job has ended, so that no later attempt is taken for a retry of it."""
    query = f"MATCH (t:{TRACKER_LABEL} {{attempt: $token}}) SET t.ended = true"
    connection.run(query, {"token": token}, write=True, timeout=60)


def find(
    connection: Connection, name: str | None, statuses: Sequence[str], limit: int
) -> list[dict[str, Any]]:
    """Stored communities, with those that are new or have changed first.

    They are sorted here, since a strict server has room to stream them but not to hold them.
    """
    query = (
        f"MATCH (c:{COMMUNITY_LABEL}) WHERE $name IS NULL OR c.writeProperty = $name "
        f"RETURN c {{{_WITHOUT_LISTS}}}"
    )
    rows = (for_people(row) for (row,) in connection.run(query, {"name": name}))
    return sorted((row for row in rows if not statuses or row["status"] in statuses), key=place)[:limit]


def plain_status(row: dict[str, Any]) -> Any:
    """What became of its members."""
    return row.get("plainStatus") or row.get("status")


def shown_status(row: dict[str, Any]) -> Any:
    """A dismissal, or its undoing, shows before the next run has stored the status that follows from it."""
    if row.get("dismissed") is True:
        return Quiet.DISMISSED.value
    if row.get("status") == Quiet.DISMISSED:
        return "GONE" if plain_status(row) == "GONE" else "SAME"
    return row.get("status")


def for_people(row: dict[str, Any]) -> dict[str, Any]:
    return {key: row[key] for key in sorted(row) if key not in _PRIVATE} | {"status": shown_status(row)}


def place(row: dict[str, Any]) -> tuple[int, str, float, float, float]:
    """A value that was edited by hand into another type goes last."""
    rank, changed, number = map(row.get, ("rank", "lastChanged", "communityId"))
    return (
        place_of(row.get("status")),
        str(row.get("writeProperty")),
        rank if isinstance(rank, int) else math.inf,
        -changed.to_native().timestamp() if isinstance(changed, neo4j.time.DateTime) else math.inf,
        number if isinstance(number, int) else math.inf,
    )


def prune(connection: Connection, name: str | None, seconds: float) -> int:
    """Delete those that are gone, not dismissed, and last seen this long ago.

    Each is locked, and then checked again.
    """
    old = (
        "c.status = 'GONE' AND NOT coalesce(c.dismissed = true, false) "
        "AND ($name IS NULL OR c.writeProperty = $name) "
        "AND c.lastSeen <= datetime() - duration({seconds: $seconds})"
    )
    values = {"name": name, "seconds": seconds}
    match = f"MATCH (c:{COMMUNITY_LABEL}) WHERE {old}"
    lock = "WITH c LIMIT $size SET c._lock = true REMOVE c._lock"
    delete = f"{match} {lock} WITH c WHERE {old} DETACH DELETE c RETURN count(*)"

    def step(part: slice) -> int:
        return int(connection.run(delete, {**values, "size": part.stop - part.start}, write=True)[0][0])

    return sum(in_slices(connection.run(f"{match} RETURN count(c)", values, write=True)[0][0], _BATCH, step))
