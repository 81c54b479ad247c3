"""Cypher for a person to paste into Neo4j Browser, where values have to be literals."""

import re
from collections.abc import Iterable
from typing import Any

from .cypher import any_of, quote


def show(ids: Iterable[Any], key: str | None, labels: Iterable[str], types: Iterable[str]) -> str:
    """A query for these nodes, by `key` or else by element id, and the relationships among them."""
    name = f"n.{quote(key)}" if key else "elementId(n)"
    return (
        f"MATCH (n{any_of(labels)}) WHERE {name} IN [{', '.join(map(_literal, ids))}]\n"
        "WITH collect(n) AS members UNWIND members AS a\n"
        f"OPTIONAL MATCH (a)-[r{any_of(types)}]->(b) WHERE b IN members\n"
        "RETURN a, r, b"
    )


def _literal(value: Any) -> str:
    """Cypher reads `\\u0027` before it reads quotes, so a backslash never stays next to a u."""
    if isinstance(value, int):
        return str(value)
    text = str(value).replace("\\", "\\\\").replace("'", "\\'").replace("\\u", "\\' + 'u")
    return "'" + re.sub("[\x00-\x1f\x7f-\x9f\u2028-\u202e]", lambda m: f"\\u{ord(m[0]):04x}", text) + "'"
