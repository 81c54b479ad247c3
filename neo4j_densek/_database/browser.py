"""Cypher for a person to paste into Neo4j Browser, where values have to be literals."""

import re
from collections.abc import Sequence
from typing import Any

from . import keys
from .cypher import any_of, literal, quote
from .selection import Selection

_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def show(ids: Sequence[Any], wanted: Selection) -> str:
    """A query for these nodes, by key or else by element id, and the relationships and events among them."""
    name = keys.of_node(wanted.key) if wanted.key else "elementId(n)"
    if isinstance(wanted.key, str) and not any(_UUID.fullmatch(str(one)) for one in ids):
        name = f"n.{quote(wanted.key)}"  # which an index can serve
    labels, types = any_of(keys.by_label(wanted.key) or wanted.labels), any_of(wanted.types)
    start = (
        f"MATCH (n{labels}) WHERE {name} IN [{', '.join(map(literal, ids))}]\n"
        "WITH collect(n) AS members UNWIND members AS a\n"
    )
    if wanted.via:
        path = f"(a)(()-[{types}]->({any_of(wanted.via)})){{0,1}}()-[{types}]->(b)"
        return f"{start}OPTIONAL MATCH path = {path} WHERE b IN members\nRETURN a, path"
    return f"{start}OPTIONAL MATCH (a)-[r{types}]->(b) WHERE b IN members\nRETURN a, r, b"
