"""Graph formats without a banner whose lines would pass for edges. They are refused by name."""

import re
from collections.abc import Callable

from .._errors import InputError
from .._marks import key
from .layout import NUMBER


def _rows(text: bytes) -> list[list[bytes]]:
    return [row for row in map(bytes.split, text.split(b"\n")) if row and not row[0].startswith(b"#")]


def _is_adjacency_list(head: bytes) -> bool:
    """networkx puts the time in a comment. With one neighbour in each row, it is an edge list too."""
    if not re.match(rb"#.*\n# GMT \w{3} \w{3} .*\n#", head):
        return False
    rows = _rows(head)
    return len(set(map(len, rows))) > 1 or any(row[1:] and row[1].startswith(b"{") for row in rows)


def _is_lgl(head: bytes) -> bool:
    """`# a`, then a line for each neighbour of a, with its weight or without."""
    before, *parts = re.split(rb"(?m)^# (\S+)\n", head)
    sections = {name: _rows(text) for name, text in zip(parts[::2], parts[1::2], strict=True)}
    if before or any(len(row) > 2 or name in row[:1] for name, rows in sections.items() for row in rows):
        return False
    weights = [row[1] for rows in sections.values() for row in rows if row[1:]]
    if weights and all(map(bytes.isdigit, [*weights, *sections])):
        return False  # as likely edges in numbered parts
    if not all(NUMBER.fullmatch(text.decode(errors="replace")) for text in weights):
        return False
    neighbours = {row[0] for rows in sections.values() for row in rows}
    return len(sections) > 1 and 2 * len(neighbours & sections.keys()) >= len(sections)


def _is_tgf(head: bytes) -> bool:
    """A line for each node and its label, a lone `#`, then the edges."""
    above, _, below = head.partition(b"\n#\n")
    if not below:
        return False
    nodes, edges = _rows(above), _rows(below)
    ids = {row[0] for row in nodes}
    listed = len(ids) == len(nodes) and ids.isdisjoint(text for row in nodes for text in row[1:2])
    return listed and bool(edges) and all(len(row) > 1 and ids.issuperset(row[:2]) for row in edges)


_IMPOSTORS: tuple[tuple[Callable[[bytes], bool], str], ...] = (
    (_is_adjacency_list, "a networkx adjacency list"),
    (_is_lgl, "LGL"),
    (_is_tgf, "the Trivial Graph Format (TGF)"),
)


def refuse(head: bytes) -> None:
    """`head` is the start of the file, and may end within a line."""
    lines = head[: head.rfind(b"\n") + 1]
    for matches, what in _IMPOSTORS:
        if matches(lines):
            raise InputError(
                f"It is {what}. Save it as an edge list, GML or GraphML, "
                f"or set {key.comment} to '#' if it is one."
            )
