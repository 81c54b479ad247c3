"""The properties that a job shows, as JSON can hold them."""

import math
from typing import Any

from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from ..cypher import quote

_SYSTEMS = {7203: "cartesian", 9157: "cartesian-3d", 4326: "wgs-84", 4979: "wgs-84-3d"}
_SIMPLE = "BOOLEAN | INTEGER | FLOAT | STRING"


def column(name: str) -> str:
    """Cypher for the arguments of `plain`: the value and, unless it is simple, Neo4j's text for it."""
    value = f"n.{quote(name)}"
    text = (
        f"CASE WHEN {value} IS :: {_SIMPLE} | LIST<{_SIMPLE}> THEN null "
        f"WHEN {value} IS :: LIST<ANY> THEN toStringList({value}) ELSE toStringOrNull({value}) END"
    )
    return f"[{value}, {text}]"


def plain(value: Any, text: Any) -> Any:
    """The text serves where the driver loses a part, as a zone's name, or all, as after the year 9999."""
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if isinstance(value, Point):
        return {"crs": _SYSTEMS.get(value.srid or 0, value.srid), **dict(zip("xyz", value, strict=False))}
    if isinstance(value, Date | Time | DateTime | Duration) and not text.endswith("]"):
        return value.iso_format()
    if type(value).__name__ == "Vector":  # drivers before 6.0 have no such class
        return plain(value.to_native(), None)
    if isinstance(value, list):
        return list(map(plain, value, text or [None] * len(value)))
    return text
