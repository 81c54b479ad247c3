"""Which nodes to read, batch by batch. The searches around several nodes share their batches."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr
from .._kernels.jit import Array
from .choose import choose
from .neighbourhood import GIANT, HUB, READ, SEEN, Neighbourhood, numbered
from .source import BatchLinks, Source

MOST_LINKS = 500  # a node with more is a hub, which is not read and joins no group
MOST_LINKS_IF_NEEDED = 100_000  # for the asked node, and for a hub that the least size cannot do without
STEPS = 3  # batches after the asked node's own
WIDTH = 48  # nodes in a batch
TWO_SIDED_WIDTH = 192  # while no odd cycle is seen: a block's links then look like any others
TOGETHER = 32  # searches that share their batches


class GroupAround(NamedTuple):
    """The group around one node, within what was read for it.

    `csr` holds every link of every member, with its own weight, and `ids` names its nodes in sorted order.
    `hubs` counts the nodes that had too many links to be read. If the asked node is one, it has none here.
    """

    csr: Csr
    ids: Array
    asked: int
    members: Array
    hubs: int

    @property
    def degrees(self) -> Array:
        """Of the members, in the whole graph."""
        return self.csr.degrees[self.members]


class _Batch(NamedTuple):
    ids: Array
    most_links: int


_Search = Generator[_Batch, BatchLinks, GroupAround]


def groups_around(
    source: Source, ids: Array, low: int | None = None, high: int | None = None
) -> list[GroupAround]:
    """A connected group for each id, in their order, of `low` to `high` nodes as far as those are reached.

    No group depends on the other ids. Unless `low` needs more, TOGETHER ids take 1 + STEPS calls at most.
    """
    searches = [_search(ids[i : i + 1], low or 1, high) for i in range(len(ids))]
    groups: list[GroupAround] = []
    for first in range(0, len(searches), TOGETHER):
        groups += _in_step(source, searches[first : first + TOGETHER])
    return groups


def _search(asked: Array, low: int, high: int | None) -> _Search:
    near = Neighbourhood.of(asked)
    near = yield from _read(near, np.zeros(1, np.int64), MOST_LINKS_IF_NEEDED, GIANT)
    steps = 0
    while (short := 0 < near.read.sum() < low) or steps < STEPS:
        width = WIDTH if near.sides is None else TWO_SIDED_WIDTH
        if len(nodes := near.nearest(SEEN, max(width, low))):
            near = yield from _read(near, nodes, MOST_LINKS, HUB)
        elif short and len(nodes := near.nearest(HUB, 1)):
            near = yield from _read(near, nodes, MOST_LINKS_IF_NEEDED, GIANT)
        else:
            break
        steps += 1
    hubs = int(np.count_nonzero(near.state > READ))
    return GroupAround(near.csr, near.ids, near.asked, choose(near, low, high), hubs)


def _read(
    near: Neighbourhood, nodes: Array, most_links: int, too_many: int
) -> Generator[_Batch, BatchLinks, Neighbourhood]:
    rows = yield _Batch(near.ids[nodes], most_links)
    return near.with_rows(nodes, rows, too_many)


def _in_step(source: Source, searches: list[_Search]) -> list[GroupAround]:
    """Run the searches to their ends, answering at once all requests that allow as many links."""
    requests = {search: next(search) for search in searches}
    groups: dict[_Search, GroupAround] = {}
    while requests:
        most_links = min(request.most_links for request in requests.values())
        served = [search for search, request in requests.items() if request.most_links == most_links]
        answers = _answers(source, [requests.pop(search).ids for search in served], most_links)
        for search, rows in zip(served, answers, strict=True):
            try:
                requests[search] = search.send(rows)
            except StopIteration as end:
                groups[search] = end.value
    return [groups[search] for search in searches]


def _answers(source: Source, batches: list[Array], most_links: int) -> list[BatchLinks]:
    if len(batches) == 1:
        return [source(batches[0], most_links)]
    ids, positions = numbered(batches)
    rows = source(ids, most_links)
    return [rows.of(some) for some in positions]
