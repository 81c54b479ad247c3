"""Statements for the user's values that a plugin of revision 3 would remove."""

from collections.abc import Sequence

from ..cypher import any_of, id_of, quote
from ..read import nodes


def numbers(name: str) -> str:
    """For `$ids`: those that have a number in this property, and their numbers."""
    value = f"n.{quote(name)}"
    return nodes.by_ids([value], f"{value} IS :: INTEGER NOT NULL | FLOAT NOT NULL")


def an_event(via: Sequence[str], labels: Sequence[str], names: Sequence[str]) -> str:
    """A list with the id of one event that has all these properties, and one of `labels` if there are any."""
    conditions = [f"n.{quote(name)} IS NOT NULL" for name in names]
    if labels:
        conditions.append(f"n{any_of(labels)}")
    match = f"MATCH (n{any_of(via)}) WHERE {' AND '.join(conditions)}"
    return f"{match} WITH n LIMIT 1 RETURN collect({id_of('n')})"
