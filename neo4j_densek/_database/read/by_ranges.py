"""The Cypher with which Spark's executors read a projection, a range of node ids at a time."""

from .. import keys
from ..connection import Connection
from ..cypher import any_of, id_of, quote, visible
from ..selection import Selection

_RANGES = 4096  # about the most. Relationships are skewed over node ids, so a task takes many small ones.
_LEAST_RANGE = 1024


def id_ranges(connection: Connection, wanted: Selection) -> list[list[int]]:
    """Ranges that cover the ids in use, which can be sparse."""
    match, node = f"MATCH (n{any_of(wanted.labels)})", id_of("n")
    first, last = connection.run(f"{match} RETURN min({node}), max({node})")[0]
    if first is None:
        return []
    blocks = f"WITH {node} / $width AS block, min({node}) AS low, max({node}) AS high"
    query = f"{match} {blocks} RETURN low, high ORDER BY low"
    return [
        list(row) for row in connection.run(query, {"width": max(_LEAST_RANGE, (last - first) // _RANGES)})
    ]


def statements(wanted: Selection) -> tuple[str, str]:
    """One with a row for each node, and one with a row for each relationship, which needs no lists.

    collect() would drop a null, so each weight travels in a list of its own. Both columns must be aggregates,
    or a node without relationships would give no row.
    """
    key = keys.value_of(f"a.{quote(str(wanted.key))}") if wanted.key else "null"
    weight = f"[r.{quote(wanted.weight)}]" if wanted.weight else "null"
    start = f"UNWIND range($low, $high) AS i MATCH (a{any_of(wanted.labels)}) WHERE {id_of('a')} = i"
    start += f" AND {visible('a')}"
    match = f"MATCH (a)-[r{any_of(wanted.types)}]->(b)"
    lists = f"{match} RETURN collect({id_of('b')}) AS targets, collect({weight}) AS weights"
    return (
        f"{start} CALL (a) {{ {lists} }} RETURN i, {key}, targets, weights",
        f"{start} OPTIONAL {match} RETURN i, {key}, {id_of('b')}, {weight}",
    )
