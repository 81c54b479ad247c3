"""What the page shows of each community."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._database import browser
from .._database.facts import TypedLinks
from .._database.selection import Selection
from .._graph.csr import NO_NODES, largest, mask_of, positions
from .._graph.graph import Graph, csr_of, keys_of
from .._graph.sets import Sets
from .._jobs.answer import Answer
from .._jobs.community import TOTALS, Community, cell, numbered, sentence
from .._jobs.figures import amount
from .._jobs.findings import Counterparty, Dealings
from .._jobs.job import Job
from .._jobs.makeup import holders, makeup
from .._jobs.member import Member
from .._kernels.jit import Array
from .._kernels.surprise.figures import LEFT, RIGHT
from .._surprise.chance import Chance
from .._text import counted, printable
from .drawing import Drawing, draw

MOST_CARDS = 500
_MOST_LINKS_DRAWN = 100_000  # in all; each takes about 50 bytes
_LONGEST_LABEL = 18
_NO_LINKS = TypedLinks(NO_NODES, NO_NODES, NO_NODES, [])
_MOST_NAMED = 3  # of the shared members, in a sentence


class Row(NamedTuple):
    """A member as the page shows it. All text is printable."""

    name: str
    kind: str
    caption: str
    values: list[str]  # of the properties that the job shows
    label: str  # cut to fit in a drawing
    joined: bool  # whether it is new to a tracked community
    flagged: bool
    risk: float | None
    strength: float  # its weight inside


class Card(NamedTuple):
    number: int
    community: Community
    sentences: list[str]
    totals: list[str]
    rows: list[Row]  # in the order of the community's nodes
    drawing: Drawing | None
    cypher: str


def cards(graph: Graph, job: Job, answer: Answer, wanted: Selection) -> Iterator[Card]:
    """`wanted` says how a query finds the members."""
    listed = numbered(answer.result.communities)[:MOST_CARDS]
    ranks = [number if one.rank is None else one.rank for number, one in listed]
    sets = Sets.of([answer.members[rank] for rank in ranks])
    distinct = np.unique(sets.members)  # communities may share nodes
    shown = csr_of(graph).induced(distinct)
    sides = Chance.of(csr_of(graph), distinct).side
    typed = _among(answer.typed or _NO_LINKS, distinct, graph.node_count)
    is_directed = not (job.query or job.gds_graph or job.via_labels)  # whose links may point either way
    links_left = _MOST_LINKS_DRAWN
    for (number, community), rank, nodes in zip(listed, ranks, sets, strict=True):
        inside = shown.induced(positions(distinct, nodes))
        members = community.members or ()
        strength = inside.weight_into(inside.nodes, inside.nodes)
        joined = np.isin(nodes, answer.newcomers)
        columns = (members, keys_of(graph)[nodes].tolist(), joined.tolist(), strength.tolist())
        rows = [_row(*member, job.show) for member in zip(*columns, strict=True)]
        links = _among(typed, nodes, graph.node_count)
        dealings = answer.dealings[rank] if answer.dealings else Dealings([], [])
        drawing = None
        if links_left > 0:
            right = sides[nodes] == RIGHT if (sides[nodes] >= LEFT).all() else None
            arcs = _arcs(nodes, members, links if is_directed else _NO_LINKS, dealings)
            drawing = draw(inside, strength, right, [row.label for row in rows], arcs)
            links_left -= drawing.links
        said = [_makeup(members), _most_shared(members), sentence(community, _kind(job)), _link_types(links)]
        totals = [_totals(community, job), _counterparties(dealings)]
        cypher = browser.show(community.nodes, wanted)
        yield Card(number, community, _printable(said), _printable(totals), rows, drawing, cypher)


def _printable(sentences: Sequence[str]) -> list[str]:
    return [printable(one) for one in sentences if one]


def _among(typed: TypedLinks, nodes: Array, n: int) -> TypedLinks:
    is_inside = mask_of(nodes, n)
    kept = is_inside[typed.sources] & is_inside[typed.targets]
    types = typed.types[kept] if len(typed.types) else typed.types
    return TypedLinks(typed.sources[kept], typed.targets[kept], types, typed.names)


def _arcs(nodes: Array, members: Sequence[Member], links: TypedLinks, dealings: Dealings) -> Array:
    """By places among the sorted `nodes`. That a client points to a phone is not worth an arrow."""
    kinds = np.array([one.kind for one in members])
    linked = np.searchsorted(nodes, np.column_stack([links.sources, links.targets]))
    paid = np.searchsorted(nodes, np.array(dealings.arcs, np.int64).reshape(-1, 2))
    return np.concatenate([linked[kinds[linked[:, 0]] == kinds[linked[:, 1]]], paid])


def _totals(community: Community, job: Job) -> str:
    if community.total_inside is None:
        return ""
    inside, into, out, first, last = (cell(community, name) for name in TOTALS)
    span = f"at {first}" if first == last else f"from {first} to {last}"
    when = ", " + re.sub(r"T(\d\d:\d\d)\S*Z", r" \1 UTC", span) if first else ""
    return f"Total {job.total_property}: {inside} inside, {into} in and {out} out{when}."


def _counterparties(dealings: Dealings) -> str:
    def named(one: Counterparty) -> str:
        sums = {"sent": one.sent, "received": one.received}
        said = ", ".join(f"{verb} {amount(value)}" for verb, value in sums.items() if value)
        return f"{one.name} ({said or 0})"

    names = ", ".join(map(named, dealings.counterparties))
    return f"Main counterparties: {names}." if names else ""


def _row(member: Member, key: object, joined: bool, strength: float, shown: Sequence[str]) -> Row:
    values = [printable("" if (value := member.properties.get(name)) is None else value) for name in shown]
    name, kind, caption = map(printable, (member.id, member.kind, member.caption))
    label = _cut(printable(member.caption or key))
    return Row(name, kind, caption, values, label, joined, bool(member.flagged), member.risk, strength)


def _makeup(members: Sequence[Member]) -> str:
    return f"{makeup(members)}." if len({one.kind for one in members}) > 1 else ""


def _most_shared(members: Sequence[Member]) -> str:
    kinds = holders(members)
    shared = [one for one in members if kinds and one.kind not in kinds and one.links > 1]
    sharer = min(kinds) if len(kinds) == 1 else "member"
    first = sorted(shared, key=lambda one: -one.links)[:_MOST_NAMED]
    named = (
        f"{one.kind} {one.caption or str(one.id).removeprefix(f'{one.kind}:')} ({counted(one.links, sharer)})"
        for one in first
    )
    return f"Most shared: {', '.join(named)}." if first else ""


def _link_types(links: TypedLinks) -> str:
    counts = np.bincount(links.types)
    commonest = [at for at in largest(counts, len(counts)) if counts[at] and links.names[at]]
    parts = [f"{counts[at]:,} {links.names[at]}" for at in commonest]
    return f"Links by type: {', '.join(parts)}." if parts else ""


def _cut(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _kind(job: Job) -> str:
    """The members in a word: their one label, if an s makes it plural."""
    only = job.node_labels[0] if len(job.node_labels) == 1 and not job.query else ""
    return only.lower() if re.fullmatch("[A-Za-z][a-z]+(?<![hsxyz])", only) else "node"
