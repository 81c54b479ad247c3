"""What the page shows of each community."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._database import browser
from .._database.facts import TypedLinks
from .._database.selection import Selection
from .._graph.csr import largest, mask_of, positions
from .._graph.graph import Graph, csr_of, keys_of
from .._graph.sets import Sets
from .._jobs.answer import Answer
from .._jobs.community import Community, numbered, sentence
from .._jobs.identify import holders, makeup
from .._jobs.job import Job
from .._jobs.member import Member
from .._kernels.jit import Array
from .._kernels.surprise.figures import LEFT, RIGHT
from .._surprise.chance import Chance
from .._text import counted, printable
from .drawing import Drawing, draw

MOST_CARDS = 500
_MOST_LINKS_DRAWN = 100_000  # in all; each takes about 50 bytes
_LONGEST_LABEL = 18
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
    rows: list[Row]  # in the order of the community's nodes
    drawing: Drawing | None
    cypher: str


def cards(graph: Graph, job: Job, answer: Answer, wanted: Selection) -> Iterator[Card]:
    """`wanted` says how a query finds the members."""
    listed = numbered(answer.result.communities)[:MOST_CARDS]
    sets = Sets.of([answer.members[number if one.rank is None else one.rank] for number, one in listed])
    types = _link_types(answer.typed, sets, graph.node_count)
    distinct = np.unique(sets.members)  # communities may share nodes
    shown = csr_of(graph).induced(distinct)
    sides = Chance.of(csr_of(graph), distinct).side
    links_left = _MOST_LINKS_DRAWN
    for at, ((number, community), nodes) in enumerate(zip(listed, sets, strict=True)):
        inside = shown.induced(positions(distinct, nodes))
        members = community.members or ()
        strength = inside.weight_into(inside.nodes, inside.nodes)
        joined = np.isin(nodes, answer.newcomers)
        columns = (members, keys_of(graph)[nodes].tolist(), joined.tolist(), strength.tolist())
        rows = [_row(*member, job.show) for member in zip(*columns, strict=True)]
        right = sides[nodes] == RIGHT if (sides[nodes] >= LEFT).all() else None
        drawing = draw(inside, strength, right, [row.label for row in rows]) if links_left > 0 else None
        links_left -= drawing.links if drawing else 0
        said = [_makeup(members), _most_shared(members), sentence(community, _kind(job)), types[at]]
        cypher = browser.show(community.nodes, wanted)
        yield Card(number, community, [printable(one) for one in said if one], rows, drawing, cypher)


def _row(member: Member, key: object, joined: bool, strength: float, shown: Sequence[str]) -> Row:
    values = [printable("" if (value := member.properties.get(name)) is None else value) for name in shown]
    name, kind, caption = map(printable, (member.id, member.kind, member.caption))
    label = _cut(printable(member.caption or key))
    return Row(name, kind, caption, values, label, joined, bool(member.flagged), member.risk, strength)


def _makeup(members: Sequence[Member]) -> str:
    return f"{makeup(members)}." if len({one.kind for one in members}) > 1 else ""


def _most_shared(members: Sequence[Member]) -> str:
    main = holders(members)
    shared = [one for one in members if main and one.kind != main and one.links > 1]
    first = sorted(shared, key=lambda one: -one.links)[:_MOST_NAMED]
    named = (
        f"{one.kind} {one.caption or str(one.id).removeprefix(f'{one.kind}:')} "
        f"({counted(one.links, main or '')})"
        for one in first
    )
    return f"Most shared: {', '.join(named)}." if first else ""


def _link_types(typed: TypedLinks | None, sets: Sets, n: int) -> list[str]:
    """For each set, a sentence that counts the relationships and events inside it."""
    if typed is None or not len(typed.types):
        return [""] * len(sets)
    is_member = mask_of(sets.members, n)
    among = is_member[typed.sources] & is_member[typed.targets]
    sources = typed.sources[among]
    targets = typed.targets[among]
    types = typed.types[among]

    def said(nodes: Array) -> str:
        is_inside = mask_of(nodes, n)
        counts = np.bincount(types[is_inside[sources] & is_inside[targets]])
        commonest = [at for at in largest(counts, len(counts)) if counts[at] and typed.names[at]]
        parts = [f"{counts[at]:,} {typed.names[at]}" for at in commonest]
        return f"Links by type: {', '.join(parts)}." if parts else ""

    return list(map(said, sets))


def _cut(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _kind(job: Job) -> str:
    """The members in a word: their one label, if an s makes it plural."""
    only = job.node_labels[0] if len(job.node_labels) == 1 and not job.query else ""
    return only.lower() if re.fullmatch("[A-Za-z][a-z]+(?<![hsxyz])", only) else "node"
