"""Finding the few nodes that a job names, by element id or through an index on their key."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from .. import keys
from ..cypher import any_of, id_of, quote
from ..selection import Selection
from . import nodes
from .by_steps import Read, is_node

_ELEMENT_ID = re.compile(r"\d+:[\w-]+:(\d{1,18})", re.ASCII)
_WHOLE = re.compile(r"-?\d{1,18}", re.ASCII)
_UUID = re.compile(r"(.*:)?[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}")


def find(read: Read, wanted: Selection, names: Sequence[Any], unique: keys.Unique) -> nodes.NodeSet:
    """The projected nodes that may have these names. The caller tells which has which."""
    columns = ", ".join(
        f"collect({one})" for one in [id_of("n"), "elementId(n)", *nodes.key_column(wanted.key)]
    )
    parts: list[list[Any]] = []

    def seek(match: str, values: list[Any]) -> set[str]:
        """Gives the keys that it found, as text."""
        statement = f"{match} WITH DISTINCT n WHERE {is_node(wanted)} RETURN {columns}"
        parts.append(list(read(statement, {"values": values})[0]))
        return set(map(str, parts[-1][-1]))

    texts = list(dict.fromkeys(map(str, names)))
    if ids := [int(match[1]) for match in map(_ELEMENT_ID.fullmatch, texts) if match]:
        seek(f"UNWIND $values AS i MATCH (n) WHERE {id_of('n')} = i", ids)
    found = {name for part in parts for name in part[1]}
    lacking = [text for text in texts if text not in found]
    if wanted.key and lacking:
        for label, name, given in _indexed(wanted, lacking, unique):
            found |= seek(f"MATCH (n:{quote(label)}) WHERE n.{quote(name)} IN $values", _forms(given))
        # No index holds the key of a node of any label, or the text of a stored UUID.
        any_label = isinstance(wanted.key, str) and not wanted.labels
        if lacking := [
            text for text in lacking if text not in found and (any_label or _UUID.fullmatch(text))
        ]:
            seek(
                f"MATCH (n{any_of(wanted.labels)}) WHERE {keys.of_node(wanted.key)} IN $values",
                _forms(lacking),
            )
    ids, element_ids, *stored = nodes.joined(parts, 3 if wanted.key else 2)
    prefix = element_ids[0].removesuffix(str(ids[0])) if ids else ""
    return nodes.NodeSet([(nodes.integers(ids), stored[0] if stored else [])], wanted, prefix, unique)


def _indexed(
    wanted: Selection, texts: list[str], unique: keys.Unique
) -> Iterator[tuple[str, str, list[str]]]:
    """Each label and property to look in, with the keys to look for."""
    if isinstance(wanted.key, str):
        for label in wanted.labels or sorted({label for label, name in unique() if name == wanted.key}):
            yield label, wanted.key, texts
    for label, name in keys.by_label(wanted.key).items():
        if own := [text.removeprefix(f"{label}:") for text in texts if text.startswith(f"{label}:")]:
            yield label, name, own


def _forms(texts: list[str]) -> list[Any]:
    """Text also finds a number, since a shell has only text."""
    return [*texts, *map(int, filter(_WHOLE.fullmatch, texts))]
