"""Reading the projected nodes, and numbering them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._errors import DatabaseError
from .._graph.ids import number_keys
from .._kernels.jit import Array
from .cypher import JOB_LABEL, any_of, id_of, quote
from .guard import Guard

CHUNK = 500_000  # the most ids in one list, which bounds what the server's heap holds
Batch = tuple[Array, list[Any]]  # ids, and their keys if one was asked for


def integers(values: Sequence[int]) -> Array:
    return np.fromiter(values, np.int64, len(values))


def distinct(*columns: Array) -> Array:
    """Sorted, without repeats. np.unique hashes, which is several times slower here."""
    ids = np.sort(np.concatenate(columns))
    return ids[np.diff(ids, prepend=-2) != 0]


def _returning(key: str | None) -> str:
    # collect() drops nulls, which would misalign the lists, so a missing value becomes a map.
    return f"RETURN collect({id_of('n')}), " + (
        f"collect(coalesce(n.{quote(key)}, {{}}))" if key else "collect(null)"
    )


def scan(guard: Guard, labels: Sequence[str], key: str | None, about: int) -> Iterator[Batch]:
    """The nodes with any of the labels, of which there are `about` so many."""
    match = f"MATCH (n{any_of(labels)}) WHERE NOT n:{JOB_LABEL}"
    if about <= CHUNK:
        ids, keys = guard.run(f"{match} {_returning(key)}")[0]
        yield integers(ids), keys
        return
    # Ids can be sparse and huge, so first learn which ranges are in use.
    blocks = f"WITH {id_of('n')} / 1024 AS block, min({id_of('n')}) AS low, max({id_of('n')}) AS high"
    ranges = guard.run(f"{match} {blocks} RETURN collect([low, high])")[0][0]
    seek = f"UNWIND $ranges AS r UNWIND range(r[0], r[1]) AS i {match} AND {id_of('n')} = i {_returning(key)}"
    step = max(1, CHUNK // 2048)
    for at in range(0, len(ranges), step):
        ids, keys = guard.run(seek, {"ranges": ranges[at : at + step]})[0]
        yield integers(ids), keys


def seek(guard: Guard, ids: Array, key: str | None) -> Iterator[Batch]:
    """Those of these nodes that exist."""
    query = f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i AND NOT n:{JOB_LABEL} {_returning(key)}"
    for at in range(0, len(ids), CHUNK):
        found, keys = guard.run(query, {"ids": ids[at : at + CHUNK].tolist()})[0]
        yield integers(found), keys


def element_prefix(guard: Guard) -> str:
    """The text that turns an integer id into an element id."""
    rows = guard.run(f"MATCH (n) RETURN elementId(n), {id_of('n')} LIMIT 2")
    prefixes = {text.removesuffix(str(number)) for text, number in rows}
    if len(prefixes) > 1 or not all(prefix.endswith(":") for prefix in prefixes):
        raise DatabaseError(
            "This server's element ids have a form that densek does not know. Use 5.26 or later."
        )
    return prefixes.pop() if prefixes else ""


class NodeSet:
    """Projected nodes, numbered by key if there is one and else by id. ids[v] is node v's id."""

    def __init__(self, batches: Iterator[Batch] | list[Batch], key: str | None, prefix: str) -> None:
        batches = list(batches)
        ids = np.concatenate([np.empty(0, np.int64), *(batch[0] for batch in batches)])
        self._sorted, first = np.unique(ids, return_index=True)
        self.prefix, self.ids, self.keys = prefix, self._sorted, self._sorted
        self._numbers = np.arange(len(first), dtype=np.int32)
        if key:
            values = np.concatenate(
                [np.empty(0, object), *(np.fromiter(b[1], object, len(b[1])) for b in batches)]
            )
            self.keys, self._numbers = number_keys(
                values[first].tolist(), key, lambda i: f"{prefix}{ids[first[i]]}"
            )
            self.ids = np.empty_like(self._sorted)
            self.ids[self._numbers] = self._sorted
        self._table = None
        if len(first) and self._sorted[-1] < 8 * len(first) + 2**16:
            self._table = np.full(self._sorted[-1] + 2, -1, np.int32)
            self._table[self._sorted] = self._numbers

    def find(self, ids: Array) -> Array:
        """The number of each id, or −1."""
        if self._table is not None:
            return self._table[np.clip(ids, -1, len(self._table) - 1)]
        if len(self._sorted) == 0:
            return np.full(len(ids), -1, np.int32)
        at = np.minimum(np.searchsorted(self._sorted, ids), len(self._sorted) - 1)
        return np.where(self._sorted[at] == ids, self._numbers[at], np.int32(-1))

    def name(self, node: int) -> str:
        return (
            f"{self.prefix}{self.ids[node]}" if self.keys is self.ids else repr(self.keys[[node]].tolist()[0])
        )
