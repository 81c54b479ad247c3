"""What tracking stores: a node for each community, and one tracker for each property.

The tracker outlives pruning, so that no number is used twice, and tells which run wrote last.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import neo4j
import neo4j.time

from .._errors import InputError
from .._status import place_of
from .connection import Connection
from .cypher import COMMUNITY_LABEL, TRACKER_LABEL, id_of
from .id_guard import IdGuard
from .read.nodes import CHUNK, in_slices

FORMAT_VERSION = 1
_OF_PROPERTY = f"MATCH (c:{COMMUNITY_LABEL} {{writeProperty: $name}})"
# Properties for the next run, and not for people.
_PRIVATE = ("members", "formerMembers", "formerVolume", "nodeKey", "scope", "run", "wasGone")
_BATCH = 5000


class Record(NamedTuple):
    """What a run needs of a stored community. Members are ids or, with a `key`, its values."""

    number: int
    status: str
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
    version: int = FORMAT_VERSION


_AS_RECORD = (
    "[c.communityId, c.status, c.size, c.joined, c.left, c.edgeCount, c.weight, c.upperBound, "
    "CASE WHEN c.insideShare > 0 THEN toInteger(round(2 * c.edgeCount / c.insideShare)) END, c.formerVolume, "
    "c.members, c.formerMembers, c.nodeKey, c.scope, c.run, c.wasGone, c.formatVersion]"
)


def read_tracker(guard: IdGuard, name: str) -> tuple[dict[str, Any], Any]:
    """Its properties, which are none before the first tracked write, and the database's time."""
    query = f"OPTIONAL MATCH (t:{TRACKER_LABEL} {{writeProperty: $name}}) RETURN properties(t), datetime()"
    tracker, now = guard.read(query, {"name": name})[0]
    _check_version(TRACKER_LABEL, (tracker or {}).get("formatVersion", FORMAT_VERSION))
    return tracker or {}, now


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
    shape = ".*" if members else ".*, members: null, formerMembers: null"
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


def save(
    transaction: neo4j.Transaction, name: str, tracker: dict[str, Any], rows: Sequence[dict[str, Any]]
) -> None:
    """Set these properties, where None removes one, and the times. Doing it twice changes nothing.

    The caller holds the property's lock, so looking before creating is safe, and needs no index.
    """
    values = {"name": name, "at": tracker["at"], "version": FORMAT_VERSION}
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
    groups = {
        create: [row for row in rows if row["communityId"] not in ids],
        update + seen: [pair for pair in known if pair[1].get("status", "SAME") == "SAME"],
        update + seen + changed: [pair for pair in known if pair[1].get("status") in ("NEW", "CHANGED")],
        update + changed: [pair for pair in known if pair[1].get("status") == "GONE"],
    }
    for query, part in groups.items():
        if part:
            transaction.run(query, values, rows=part).consume()
    merge = (
        f"MERGE (t:{TRACKER_LABEL} {{writeProperty: $name}}) SET t += $tracker, t.formatVersion = $version"
    )
    transaction.run(merge, values, tracker=tracker).consume()


def close(connection: Connection, token: str) -> None:
    """Note that this attempt's job has ended, so that no later attempt is taken for a retry of it."""
    query = f"MATCH (t:{TRACKER_LABEL} {{attempt: $token}}) SET t.ended = true"
    connection.run(query, {"token": token}, write=True, timeout=60)


def find(connection: Connection, name: str | None, status: str | None, limit: int) -> list[dict[str, Any]]:
    """Stored communities, with those that are new or have changed first.

    They are sorted here, since a strict server has room to stream them but not to hold them.
    """
    found = connection.run(
        f"MATCH (c:{COMMUNITY_LABEL}) WHERE ($name IS NULL OR c.writeProperty = $name) "
        "AND ($status IS NULL OR c.status = $status) RETURN c {.*, members: null, formerMembers: null}",
        {"name": name, "status": status},
    )
    first = sorted((row for (row,) in found), key=place)[:limit]
    return list(map(for_people, first))


def for_people(row: dict[str, Any]) -> dict[str, Any]:
    return {key: row[key] for key in sorted(row) if key not in _PRIVATE}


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
    """Delete those that are gone and were last seen this long ago. Each is locked, and then checked again."""
    old = (
        "c.status = 'GONE' AND ($name IS NULL OR c.writeProperty = $name) "
        "AND c.lastSeen <= datetime() - duration({seconds: $seconds})"
    )
    values = {"name": name, "seconds": seconds}
    match = f"MATCH (c:{COMMUNITY_LABEL}) WHERE {old}"
    lock = "WITH c LIMIT $size SET c._lock = true REMOVE c._lock"
    delete = f"{match} {lock} WITH c WHERE {old} DETACH DELETE c RETURN count(*)"

    def step(part: slice) -> int:
        return int(connection.run(delete, {**values, "size": part.stop - part.start}, write=True)[0][0])

    return sum(in_slices(connection.run(f"{match} RETURN count(c)", values, write=True)[0][0], _BATCH, step))
