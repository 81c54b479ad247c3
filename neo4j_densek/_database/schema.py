"""Checking a job's names against the database, and counting what they select."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._errors import InputError
from .._text import suggest
from . import keys
from .connection import Connection
from .cypher import HIDDEN_LABELS, LOCK_LABEL, any_of
from .failures import DeniedError
from .selection import Selection


def require(
    kind: str, names: Iterable[str | None], known: Iterable[str], where: str = "The database"
) -> None:
    known = set(known)
    for name in names:
        if name is not None and name not in known:
            raise InputError(f"{where} has no {kind} {name!r}. {suggest(name, known)}")


_KNOWN = {
    "label": "db.labels() YIELD label",
    "relationship type": "db.relationshipTypes() YIELD relationshipType",
    "property": "db.propertyKeys() YIELD propertyKey",
}


def check_names(connection: Connection, wanted: Selection) -> Selection:
    return check_against(
        wanted, lambda kind: connection.run(f"CALL {_KNOWN[kind]} AS name RETURN collect(name)")[0][0]
    )


def check_against(wanted: Selection, known: Callable[[str], Iterable[str]]) -> Selection:
    """`known` gives the database's names of one kind. Returns the selection with its key settled."""
    if hidden := [label for label in wanted.labels if label in HIDDEN_LABELS]:
        raise InputError(f"{hidden[0]} nodes are never projected. Choose another label.")
    if keys.may_name_a_label(wanted.key) and wanted.key not in set(known("property")):
        wanted = replace(wanted, key=(str(wanted.key),))
    own = wanted.gds_graph is None  # a GDS graph has its own labels, types and weights
    properties = [
        wanted.weight if own or wanted.via else None,
        *(() if wanted.query else wanted.times),
        *keys.properties(wanted.key),
        *(wanted.flag, wanted.total, *wanted.shown),
    ]
    # A typo in a spared label would clear that label's results.
    labels = (*wanted.labels * own, *wanted.spared, *wanted.via, *wanted.excluded, *keys.by_label(wanted.key))
    for kind, names in zip(_KNOWN, (labels, wanted.types * own, properties), strict=True):
        if any(names):
            require(kind, names, set(known(kind)) - {*HIDDEN_LABELS, LOCK_LABEL})
    return wanted


def unique_properties(connection: Connection) -> list[Any]:
    """The label and property of each uniqueness constraint on one property, if the user may see them."""
    with suppress(DeniedError):
        return connection.run(
            "SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes AS labels, properties "
            "WHERE entityType = 'NODE' AND type =~ '.*(UNIQUENESS|KEY)' AND size(properties) = 1 "
            "RETURN labels[0], properties[0]"
        )
    return []


def count_nodes(connection: Connection, labels: Iterable[str]) -> int:
    """At least the number of nodes with any of the labels, from the count store."""
    counts = [_count(connection, f"(x{any_of([label])})") for label in labels]
    everything = _count(connection, "(x)") - sum(_count(connection, f"(x:{one})") for one in HIDDEN_LABELS)
    return min(everything, sum(counts)) if counts else everything


def count_relationships(connection: Connection, wanted: Selection) -> int:
    """At least the number of selected relationships. The count store knows one end's label at a time."""
    total, labels = 0, wanted.labels and wanted.labels + wanted.via
    for kind in [any_of([name]) for name in wanted.types] or [""]:
        limits = [_count(connection, f"()-[x{kind}]->()")]
        for pattern in ("({0})-[x{1}]->()", "()-[x{1}]->({0})") if labels else ():
            limits.append(sum(_count(connection, pattern.format(any_of([one]), kind)) for one in labels))
        total += min(limits)
    return total


def _count(connection: Connection, pattern: str) -> int:
    return int(connection.run(f"MATCH {pattern} RETURN count(x)")[0][0])
