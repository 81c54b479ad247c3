"""Checking a job's names against the database, and counting what they select."""

from collections.abc import Iterable

from .._errors import InputError
from .._text import suggest
from .connection import Connection
from .cypher import JOB_LABEL, any_of
from .selection import Selection


def require(
    kind: str, names: Iterable[str | None], known: Iterable[str], where: str = "The database"
) -> None:
    known = set(known)
    for name in names:
        if name is not None and name not in known:
            raise InputError(f"{where} has no {kind} {name!r}. {suggest(name, known)}")


def check_names(connection: Connection, wanted: Selection) -> None:
    if JOB_LABEL in wanted.labels:
        raise InputError(f"{JOB_LABEL} nodes are never projected. Choose another label.")
    own = wanted.gds_graph is None  # a GDS graph has its own labels, types and weights
    for kind, names, call in (
        ("label", wanted.labels * own, "db.labels() YIELD label AS name"),
        ("relationship type", wanted.types * own, "db.relationshipTypes() YIELD relationshipType AS name"),
        (
            "property",
            [wanted.weight if own else None, wanted.key],
            "db.propertyKeys() YIELD propertyKey AS name",
        ),
    ):
        if any(names):
            known = connection.run(f"CALL {call} RETURN collect(name)")[0][0]
            require(kind, names, set(known) - {JOB_LABEL})


def count_nodes(connection: Connection, labels: Iterable[str]) -> int:
    """At least the number of nodes with any of the labels, from the count store."""
    counts = [_count(connection, f"(x{any_of([label])})") for label in labels]
    everything = _count(connection, "(x)") - _count(connection, f"(x:{JOB_LABEL})")
    return min(everything, sum(counts)) if counts else everything


def count_relationships(connection: Connection, wanted: Selection) -> int:
    """At least the number of selected relationships. The count store knows one end's label at a time."""
    total = 0
    for kind in [any_of([name]) for name in wanted.types] or [""]:
        limits = [_count(connection, f"()-[x{kind}]->()")]
        for pattern in ("({0})-[x{1}]->()", "()-[x{1}]->({0})") if wanted.labels else ():
            limits.append(
                sum(_count(connection, pattern.format(any_of([one]), kind)) for one in wanted.labels)
            )
        total += min(limits)
    return total


def _count(connection: Connection, pattern: str) -> int:
    return int(connection.run(f"MATCH {pattern} RETURN count(x)")[0][0])
