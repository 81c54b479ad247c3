"""Which part of a database to project."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Selection:
    labels: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    weight: str | None = None
    default_weight: float | None = None
    aggregation: str | None = None
    key: str | tuple[str, ...] | None = None
    query: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    gds_graph: str | None = None
    spared: tuple[str, ...] = ()  # if any, a write also clears the nodes outside these and `labels`
    via: tuple[str, ...] = ()  # labels of events: nodes that stand for links
    excluded: tuple[str, ...] = ()  # labels of nodes and events that are left out
    time: str | tuple[str, ...] | None = None  # of several, a row uses the first that it has
    time_format: str | None = None
    since: Any = None
    until: Any = None
    list_property: str | None = None  # which a write fills with lists of numbers
    flag: str | None = None
    total: str | None = None  # a property to sum for members
    shown: tuple[str, ...] = ()  # properties to fetch for members
    with_traits: bool = False  # whether to read each node's kind and flag
    with_types: bool = False  # whether to keep each link's type, for the report

    @property
    def times(self) -> tuple[str, ...]:
        return (self.time,) if isinstance(self.time, str) else self.time or ()


class Size(NamedTuple):
    nodes: int
    relationships: int
    weighted: bool
