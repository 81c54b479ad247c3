"""Reading the projected nodes, and numbering them."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from ..._errors import DatabaseError
from ..._graph.csr import as_nodes, look_up
from ..._graph.ids import number_keys
from ..._kernels.jit import Array
from .. import keys
from ..cypher import any_of, id_of, visible
from ..failures import ServerMemoryError
from ..id_guard import IdGuard
from ..keys import Key
from ..selection import Selection

T = TypeVar("T")
CHUNK = 500_000  # the most ids in one list, which bounds what the server's heap holds
_BLOCK = 1024  # the most ids in one range, and so the least that a server must be able to hold
Batch = tuple[Array, list[Any]]  # ids, and their keys if one was asked for


def integers(values: Sequence[int]) -> Array:
    return np.fromiter(values, np.int64, len(values))


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def joined(parts: Sequence[Sequence[list[Any]]], width: int) -> list[list[Any]]:
    """Each of a statement's `width` lists, over all the batches in which it ran."""
    return [list(itertools.chain.from_iterable(part[at] for part in parts)) for at in range(width)]


def distinct(*columns: Array) -> Array:
    """Sorted, without repeats. np.unique hashes, which is several times slower here."""
    ids = np.sort(np.concatenate(columns))
    return ids[np.diff(ids, prepend=-2) != 0]


def in_slices(count: int, size: int, work: Callable[[slice], T]) -> Iterator[T]:
    """Work through `count` items in slices, which halve for good when one does not fit in Neo4j's memory."""
    at = 0
    while at < count:
        size = min(size, count - at)
        try:
            result = work(slice(at, at + size))
        except ServerMemoryError:
            if size == 1:
                raise
            size //= 2
            continue
        at += size
        yield result


def gather(
    guard: IdGuard, labels: Sequence[str], condition: str, columns: Sequence[str], about: int = 0
) -> Iterator[list[Any]]:
    """For the user's nodes `n` with any of the labels that meet the condition: their ids, then each column.

    One scan does if the lists fit in Neo4j's memory. Otherwise they come in batches that do. `about` is
    their length, if known. No column may be null: collect() would drop it, and misalign the lists.
    """
    match = f"MATCH (n{any_of(labels)}) WHERE {condition} AND {visible('n')}"
    if about < CHUNK:
        with suppress(ServerMemoryError):
            whole = guard.read(f"{match} WITH n LIMIT {CHUNK} {_returning(columns)}")[0]
            if len(whole[0]) < CHUNK:
                yield whole
                return
    ranges = _ranges_in_use(guard, match)
    query = f"UNWIND $ranges AS r UNWIND range(r[0], r[1]) AS i {match} AND {id_of('n')} = i"
    yield from in_slices(
        len(ranges),
        max(1, CHUNK // 2 // _BLOCK),
        lambda part: guard.read(f"{query} {_returning(columns)}", {"ranges": ranges[part]})[0],
    )


def _ranges_in_use(guard: IdGuard, match: str) -> list[list[int]]:
    """Ids can be sparse and huge. Returns ranges of at most _BLOCK ids that cover those matched."""
    node, width = id_of("n"), _BLOCK
    query = f"{match} WITH {node} / $width AS block, min({node}) AS low, max({node}) AS high RETURN low, high"
    while True:
        try:
            found = guard.read(f"CALL () {{ {query} }} RETURN collect([low, high])", {"width": width})[0][0]
        except ServerMemoryError:
            if width > 2**32:
                raise
            width *= 32  # fewer groups for the server to hold
            continue
        return [
            [at, min(high, at + _BLOCK - 1)] for low, high in found for at in range(low, high + 1, _BLOCK)
        ]


def _returning(columns: Sequence[str]) -> str:
    return "RETURN " + ", ".join(f"collect({one}) AS c{j}" for j, one in enumerate([id_of("n"), *columns]))


def key_column(key: Key | None) -> list[str]:
    """The key as a column, if there is one. A missing value becomes a map, and an odd one a list."""
    if not key:
        return []
    value = keys.of_node(key)
    if isinstance(key, str):
        value = f"CASE WHEN {value} IS :: INTEGER | STRING THEN {value} ELSE [] END"
    return [f"coalesce({value}, {{labels: labels(n)}})"]


def as_plain(value: str) -> str:
    """Cypher for a property as a number, text or a boolean, which the plugin can pass on as JSON."""
    plain = f"{value} IS :: INTEGER | FLOAT | STRING | BOOLEAN"
    return f"CASE WHEN {plain} THEN {value} ELSE coalesce(toStringOrNull({value}), valueType({value})) END"


def _batch(lists: list[Any]) -> Batch:
    return integers(lists[0]), lists[1] if len(lists) > 1 else []


def has_none(labels: Sequence[str]) -> str:
    """The condition that `n` has none of these labels."""
    return f"NOT n{any_of(labels)}" if labels else "true"


def _is_node(wanted: Selection) -> str:
    """The condition that it is neither an event nor left out."""
    return has_none(wanted.via + wanted.excluded)


def scan(guard: IdGuard, wanted: Selection, about: int) -> Iterator[Batch]:
    """The nodes with any of the labels, of which there are `about` so many."""
    return map(_batch, gather(guard, wanted.labels, _is_node(wanted), key_column(wanted.key), about))


def by_ids(columns: Sequence[str], condition: str = "true") -> str:
    """A statement for those of the nodes `$ids` that exist: a list of their ids, and one for each column."""
    match = f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i AND {visible('n')} AND {condition}"
    return f"{match} {_returning(columns)}"


def _sliced(guard: IdGuard, query: str, ids: Array, size: int = CHUNK) -> Iterator[list[Any]]:
    return in_slices(len(ids), size, lambda part: guard.read(query, {"ids": ids[part].tolist()})[0])


def seek(guard: IdGuard, ids: Array, wanted: Selection) -> Iterator[Batch]:
    """Those of these nodes that exist."""
    return map(_batch, _sliced(guard, by_ids(key_column(wanted.key), _is_node(wanted)), ids))


def look_at(
    guard: IdGuard, nodes: "NodeSet", chosen: Array, columns: Sequence[str], size: int = CHUNK
) -> list[Array]:
    """Those of the projected nodes `chosen` that are still there, and then each column's values for them.

    A node that took over an id is told by its key. Without keys, the guard must have held throughout.
    """
    query = by_ids([*columns, *key_column(nodes.key)])
    parts = list(_sliced(guard, query, np.sort(nodes.ids[chosen]), size))
    ids, *values = map(objects, joined(parts, 1 + len(columns) + bool(nodes.key)))
    found = nodes.find(ids.astype(np.int64))
    if not nodes.key:
        guard.check()
        return [found, *values]
    same = values.pop() == nodes.keys[found].astype(object)
    return [column[same] for column in (found, *values)]


def element_prefix(guard: IdGuard) -> str:
    """The text that turns an integer id into an element id."""
    rows = guard.read(f"MATCH (n) RETURN elementId(n), {id_of('n')} LIMIT 2")
    prefixes = {text.removesuffix(str(number)) for text, number in rows}
    if len(prefixes) > 1 or not all(prefix.endswith(":") for prefix in prefixes):
        raise DatabaseError(
            "This server's element ids have a form that densek does not know. Use 5.26 or later."
        )
    return prefixes.pop() if prefixes else ""


class NodeSet:
    """Projected nodes, numbered by key if there is one and else by id. ids[v] is node v's id."""

    def __init__(
        self, batches: Iterable[Batch], wanted: Selection, prefix: str, unique: keys.Unique = tuple
    ) -> None:
        batches, key = list(batches), wanted.key
        ids = np.concatenate([np.empty(0, np.int64), *(batch[0] for batch in batches)])
        self._sorted, first = np.unique(ids, return_index=True)
        self.prefix, self.key, self.ids, self.keys = prefix, key, self._sorted, self._sorted
        self._numbers = np.arange(len(first), dtype=np.int32)
        if key:
            values = np.concatenate([objects(()), *(objects(batch[1]) for batch in batches)])[first].tolist()

            def name(row: int) -> str:
                return f"{prefix}{self._sorted[row]}"

            if dict in set(map(type, values)):
                row = list(map(type, values)).index(dict)
                raise keys.missing(key, name(row), values[row].get("labels", []), wanted.labels, unique)
            self.keys, self._numbers = number_keys(
                values, key if isinstance(key, str) else ", ".join(key), name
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
        at = look_up(self._sorted, ids)
        return np.where(at >= 0, self._numbers[at], np.int32(-1)) if len(self._sorted) else as_nodes(at)

    def by_element_id(self, name: Any) -> Any:
        """The key of the projected node that has this element id; anything else as it is."""
        number = (
            name.removeprefix(self.prefix) if isinstance(name, str) and name.startswith(self.prefix) else ""
        )
        if self.key and self.prefix and number.isascii() and number.isdigit() and len(number) < 19:
            node = self.find(integers([int(number)]))
            return self.keys[node].tolist()[0] if node[0] >= 0 else name
        return name

    def name(self, node: int) -> str:
        return (
            f"{self.prefix}{self.ids[node]}" if self.keys is self.ids else repr(self.keys[[node]].tolist()[0])
        )


Maker = Callable[[Iterable[Batch]], NodeSet]
