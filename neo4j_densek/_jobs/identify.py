"""Saying who the members of an answer are."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from .._database.facts import Identity
from .._graph.csr import Csr, mask_of
from .._graph.graph import Graph, csr_of, find_ids, kinds_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from . import reasons
from .answer import Answer
from .community import updated
from .job import Job
from .member import Member
from .result import Suspect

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
    """The answer with each community's `members`, and with the suspects explained."""
    sets = Sets.of(answer.members)
    named = [name for one in answer.evidence for name in (one.linked_to, one.detail, one.sharer, one.mate)]
    witnesses = find_ids(graph, [name for name in named if name is not None])
    known = look_up(np.unique(np.concatenate([sets.members, answer.suspects, witnesses])))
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
    suspects = answer.result.suspects and _explained(graph, job, answer, known)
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


def _explained(graph: Graph, job: Job, answer: Answer, known: Mapping[int, Identity]) -> list[Suspect]:
    """The suspects with captions, and with reasons that have the nodes' kinds and the links' types."""

    def name(node_id: object) -> str:
        who = known.get(int(find_ids(graph, [node_id])[0]), Identity())
        text = str(node_id) if job.node_key else who.caption or str(node_id)
        return text if text.startswith(f"{who.kind}:") else f"{who.kind} {text}".lstrip()

    if not answer.evidence:  # they were stored, with their words
        return answer.result.suspects or []
    types = _links_to_flags(answer, graph.node_count)
    nodes = answer.suspects.tolist()
    suspects = [
        replace(one, caption=known.get(node, Identity()).caption)
        for one, node in zip(answer.result.suspects or (), nodes, strict=True)
    ]
    for at, evidence in enumerate(answer.evidence):
        if suspects[at].community_id is None:
            evidence = evidence._replace(flagged_mates=0)
        reason = reasons.in_words(evidence, name, types[nodes[at]].most_common())
        suspects[at] = replace(suspects[at], reason=reason)
    return suspects


def _links_to_flags(answer: Answer, n: int) -> Mapping[int, Counter[str]]:
    """For each suspect, its relationships and events with flagged nodes, by type."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    typed = answer.typed
    if typed is None or answer.flagged is None or not len(typed.types):
        return counts
    is_suspect = mask_of(answer.suspects, n)
    is_flagged = mask_of(answer.flagged, n)
    ends = []
    for near, far in ((typed.sources, typed.targets), (typed.targets, typed.sources)):
        chosen = is_suspect[near] & is_flagged[far]
        ends.append(near[chosen].astype(np.int64) << 32 | typed.types[chosen])
    pairs, totals = np.unique(np.concatenate(ends), return_counts=True)
    for pair, total in zip(pairs.tolist(), totals.tolist(), strict=True):
        counts[pair >> 32][typed.names[pair & 0xFFFFFFFF]] += total
    for by_type in counts.values():
        by_type.pop("", None)  # a query's rows have no type
    return counts
