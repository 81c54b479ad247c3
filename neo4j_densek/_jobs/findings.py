"""What is found out about suspects and communities beside their figures. Nothing here loads a kernel."""

from typing import Any, NamedTuple


class Evidence(NamedTuple):
    """What ties a suspect to the flags. Nodes go by their ids, so that it holds in any numbering."""

    flag_kind: str  # what the flagged nodes are, such as Client
    linked: int = 0  # how many of its neighbours are flagged
    linked_to: Any = None  # one of those
    shared: tuple[tuple[str, int], ...] = ()  # by kind, how many of its neighbours a flagged node also has
    closeness: float = 0.0  # over those, the sum of the flagged share of their other links
    sharers: int = 0  # how many flagged nodes have one of those
    detail: Any = None  # the most telling of those neighbours
    sharer: Any = None  # a flagged node that has it
    crowd: int = 0  # if it is too busy to tell much, how many other nodes have it
    flagged_mates: int = 0  # in its community
    mate: Any = None  # one of those


class Counterparty(NamedTuple):
    """A node outside a community, with what it sent to the members and what it received from them."""

    name: str
    sent: float
    received: float


class Dealings(NamedTuple):
    """A community's main counterparties, and the members' node numbers for each pair that has a payment."""

    counterparties: list[Counterparty]
    arcs: list[tuple[int, int]]
