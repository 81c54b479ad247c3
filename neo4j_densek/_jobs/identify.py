"""Saying who the members of an answer are."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._database.facts import Identity
from .._graph.csr import Csr
from .._graph.graph import Graph, csr_of, kinds_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._text import counted
from .answer import Answer
from .community import updated
from .job import Job
from .member import Member

LookUp = Callable[[Array], Mapping[int, Identity]]  # may leave out nodes


def by_columns(graph: Graph) -> LookUp:
    """For a graph that is not from a database. If it is from a table, its columns may be kinds of node."""
    names, codes = kinds_of(graph) or ([], None)
    known = [Identity((name,), name) for name in names]
    return lambda nodes: (
        {}
        if codes is None
        else dict(zip(nodes.tolist(), (known[code] for code in codes[nodes]), strict=True))
    )


def identified(graph: Graph, job: Job, answer: Answer, look_up: LookUp) -> Answer:
    """The answer with each community's `members`, and with captions for the suspects."""
    sets = Sets.of(answer.members)
    known = look_up(np.union1d(sets.members, answer.suspects))
    nobody = Identity(properties=dict.fromkeys(job.show))
    unknown = [None] * len(sets.members)
    columns = (
        [name for community in answer.result for name in community.nodes],
        [known.get(node, nobody) for node in sets.members.tolist()],
        _links_inside(csr_of(graph), sets).tolist(),
        unknown if answer.flagged is None else np.isin(sets.members, answer.flagged).tolist(),
        unknown if answer.risks is None else answer.risks[sets.members].tolist(),
    )
    members = list(map(_member, *columns))
    communities = [
        updated(one, members=tuple(members[at : at + len(one.nodes)]))
        for one, at in zip(answer.result, sets.starts, strict=False)
    ]
    suspects = answer.result.suspects and [
        replace(one, caption=known.get(node, nobody).caption)
        for one, node in zip(answer.result.suspects, answer.suspects.tolist(), strict=True)
    ]
    return answer._replace(result=replace(answer.result, communities=communities, suspects=suspects))


def _member(name: object, who: Identity, links: int, flagged: bool | None, risk: float | None) -> Member:
    has_risk = risk is not None and not math.isnan(risk)
    properties = who.properties or {}
    return Member(
        name, who.labels, links, properties, flagged, risk if has_risk else None, who.kind, who.caption
    )


def _links_inside(csr: Csr, sets: Sets) -> Array:
    """For each entry of `members`, its links within its own set. Sets may share nodes."""
    distinct, places = np.unique(sets.members, return_inverse=True)
    among = csr.induced(distinct)
    neighbours = Sets(among.degrees, among.indices)[places]
    memberships = sets.owners << 32 | places
    reached = sets.owners[neighbours.owners] << 32 | neighbours.members
    return neighbours.count(np.isin(reached, memberships))


def holders(members: Sequence[Member]) -> str | None:
    """The kind of member that the others are shared by, as Clients share Phones, if links suggest one.

    Such a kind has an end of every link: exactly half of all ends. Of two such kinds, it is the larger.
    """
    ends: Counter[str] = Counter()
    for one in members:
        ends[one.kind] += one.links
    sizes = Counter(one.kind for one in members)
    kinds = [kind for kind in sorted(ends) if 2 * ends[kind] >= ends.total() > 0]
    return max(kinds, key=sizes.__getitem__, default=None) if len(ends) > 1 else None


def makeup(members: Sequence[Member]) -> str:
    """What holds a group together, such as "7 Clients share 2 Phones and 1 SSN". Empty without labels."""
    if not any(one.kind for one in members):
        return ""
    main = holders(members)
    shared = [one for one in members if main is not None and one.kind != main and one.links > 1]
    own = [one for one in members if one.kind != main and one.links <= 1]
    if not shared:
        return _census(members)
    sharers = [one for one in members if one.kind == main]
    verb = "share" if len(sharers) > 1 else "has"
    return f"{_census(sharers)} {verb} {_census(shared)}" + (
        f", and have {_census(own)} of their own" if own else ""
    )


def _census(members: Sequence[Member]) -> str:
    counts = sorted(
        Counter(one.kind or "other node" for one in members).items(), key=lambda pair: (-pair[1], pair[0])
    )
    *firsts, last = (counted(count, kind) for kind, count in counts)
    return f"{', '.join(firsts)} and {last}" if firsts else last
