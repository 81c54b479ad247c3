"""Headers that a tool writes, and that settle which column is which. A new tool is one entry."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._errors import InputError
from ..._marks import key
from ..sides import Sides
from .candidates import Ends


@dataclass(frozen=True)
class Tool:
    """Patterns for whole column names. In `start` and `end`, a group named `kind` holds the id group."""

    name: str
    start: str
    end: str
    node: str  # the column of node ids, in a file of nodes
    lists_nodes: bool = False  # whether rows of nodes come before those of relationships


def _import_field(keyword: str) -> str:
    return rf"(?i)[^:]*:{keyword} ?(\((?P<kind>[^)]*)\))? ?(\{{.*\}})?"


TOOLS = (
    Tool("neo4j-admin import", _import_field("START_ID"), _import_field("END_ID"), _import_field("ID")),
    Tool("APOC", "_start(:id)?", "_end(:id)?", "_id(:id)?", lists_nodes=True),
    Tool("Bloom", "~start_node_id", "~end_node_id", "~labels"),
    Tool("Gremlin", "~from", "~to", "~label"),
)


@dataclass(frozen=True)
class Export:
    """What a header says. Without `ends`, no tool was recognised."""

    ends: Ends | None = None
    kinds: tuple[str, str] = ("", "")
    node: int | None = None  # the column of nodes that count even without an edge

    def for_relationships(self, names: Sequence[str], wanted: str | int) -> list[str]:
        """The names, without the nodes' properties if a relationship has the `wanted` one too."""
        start = self.ends[0] if self.ends and self.node is not None else 0
        own = [""] * start + list(names[start:])
        bare = {name.casefold().rsplit(":", 1)[0] for name in own} | {name.casefold() for name in own}
        return own if str(wanted).casefold() in bare else list(names)

    def sides(self, names: Sequence[str], ends: Ends, bipartite: bool | None) -> Sides | None:
        """The sides if the caller asks for them, or says nothing and the id groups differ."""
        kinds = dict(zip(self.ends or (), self.kinds, strict=False))
        source, target = (kinds.get(i) for i in ends)
        if source is not None and target is not None:
            grouped = source != target if bipartite is None else bipartite
            return Sides.named(source or "source", target or "target") if grouped else None
        return Sides.named(*(names[i] if i < len(names) else "" for i in ends)) if bipartite else None


def recognise(names: Sequence[str]) -> Export:
    for tool in TOOLS:
        starts, ends, nodes = (_matches(pattern, names) for pattern in (tool.start, tool.end, tool.node))
        if starts and ends and len(starts) + len(ends) > 2:
            raise InputError(
                f"Its {tool.name} header spreads an id over several columns. Join them into one."
            )
        if starts and ends:
            (start, first), (end, second) = starts[0], ends[0]
            return Export((start, end), (first, second), nodes[0][0] if nodes and tool.lists_nodes else None)
    return Export()


def refuse_nodes(names: Sequence[str]) -> None:
    """These tools write nodes and relationships to different files, and the wrong one is easily picked."""
    for tool in TOOLS:
        if not tool.lists_nodes and len(_matches(tool.node, names)) == 1:
            raise InputError(
                f"It lists nodes, as {tool.name} has them. Give the file of relationships. "
                f"Set {key.source} and {key.target} if two of its columns are the ends of an edge."
            )


def _matches(pattern: str, names: Sequence[str]) -> list[tuple[int, str]]:
    found = ((i, re.fullmatch(pattern, name)) for i, name in enumerate(names))
    return [(i, match.groupdict().get("kind") or "") for i, match in found if match]
