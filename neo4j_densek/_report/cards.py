"""What the page shows of each community."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._database import browser
from .._graph.csr import as_nodes, largest
from .._graph.graph import Graph, csr_of, keys_of
from .._graph.sets import Sets
from .._jobs.community import Community, numbered, sentence
from .._jobs.compute import Answer
from .._jobs.job import Job
from .._kernels.surprise.figures import LEFT, RIGHT
from .._surprise.chance import Chance
from .._text import printable
from .drawing import Drawing, draw

MOST_CARDS = 500
_MOST_LINKS_DRAWN = 100_000  # in all; each takes about 50 bytes
_LONGEST_LABEL = 18


class Card(NamedTuple):
    number: int
    community: Community
    sentence: str
    names: list[str]
    labels: list[str]  # the names, cut to fit in a drawing
    joined: list[bool]  # which of them are new to a tracked community
    members: list[tuple[int, float]]  # positions among the names, by their weight inside
    drawing: Drawing | None
    cypher: str


def cards(graph: Graph, job: Job, answer: Answer, key: str | None) -> Iterator[Card]:
    """`key` is the property that holds the nodes' names, unless they are element ids."""
    listed = numbered(answer.result.communities)[:MOST_CARDS]
    sets = Sets.of([answer.members[number if one.rank is None else one.rank] for number, one in listed])
    joined = np.isin(sets.members, answer.newcomers)
    shown, sides = (
        csr_of(graph).induced(sets.members),
        Chance.of(csr_of(graph), sets.members).side[sets.members],
    )
    links_left = _MOST_LINKS_DRAWN
    for at, (number, community) in enumerate(listed):
        nodes = as_nodes(np.arange(*sets.starts[at : at + 2]))
        inside, names = shown.induced(nodes), list(map(printable, community.nodes))
        labels = [_cut(printable(key)) for key in keys_of(graph)[sets.members[nodes]].tolist()]
        strength = inside.weight_into(inside.nodes, inside.nodes)
        right = sides[nodes] == RIGHT if (sides[nodes] >= LEFT).all() else None
        drawing = draw(inside, strength, right, labels) if links_left > 0 else None
        links_left -= drawing.links if drawing else 0
        yield Card(
            number,
            community,
            sentence(community, _kind(job)),
            names,
            labels,
            joined[nodes].tolist(),
            [(v, strength[v]) for v in largest(strength, inside.n)],
            drawing,
            browser.show(community.nodes, key, job.node_labels, job.relationship_types),
        )


def _cut(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _kind(job: Job) -> str:
    """The members in a word: their one label, if an s makes it plural."""
    only = job.node_labels[0] if len(job.node_labels) == 1 and not job.query else ""
    return only.lower() if re.fullmatch("[A-Za-z][a-z]+(?<![hsxyz])", only) else "node"
