"""A set of nodes in the caller's terms, with its figures."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .._graph.graph import Graph, ids_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._solve.result import Found
from .._status import place_of
from .._surprise.chance import Figures
from .._text import camel, plural
from .job import Job
from .member import Member
from .objectives import OBJECTIVES


@dataclass(frozen=True, repr=False)
class Community:
    """A tightly knit set of nodes: how far from the densest possible it can be, and how far from chance.

    Attributes:
        nodes: the caller's ids, sorted.
        size: the number of nodes.
        weight: the total weight of the edges inside; their count when unweighted.
        density: weight / size.
        edge_density: the edges inside over size·(size−1)/2; 0 for a single node.
        upper_bound: a proved limit on the density of any set that meets the same constraints; None
            under the objectives "surprise" and "leads".
        gap: 1 − density / upper_bound; 0 when the bound is 0, and None when there is none.
        optimal: true only when proved.
        connected: whether the set is connected, asked for or not.
        method: the method that found it.
        edge_count: the number of edges inside.
        expected_edges: how many the members' degrees would give by chance.
        inside_share: the share of the members' edges that stay inside.
        surprise: how far edge_count stands out from expected_edges, allowing for the choice of members.
        p_value: a limit on the chance that a random graph holds any allowed set that stands out as much.
        community_id, rank, status, joined, left: with `track`, its lasting number; its place in this run,
            from 0; "NEW", "SAME" or "CHANGED"; and how many members it gained and lost. Otherwise None.
        strength: the evidence against chance, over the cost of naming the members. From about 1, it is
            significant.
        q_value: under "leads", the estimated share of chance groups among the leads down to this one.
        flagged: with flags, how many of its members are flagged.
        risk: under "leads" with flags, the risk of its unflagged members, by which leads are ordered.
        members: with `show`, or with flags, a `Member` for each of `nodes`.
    """

    nodes: tuple[Any, ...]
    size: int
    weight: float
    density: float
    edge_density: float
    upper_bound: float | None
    gap: float | None
    optimal: bool
    connected: bool
    method: str
    edge_count: int = 0
    expected_edges: float = 0.0
    inside_share: float = 0.0
    surprise: float = 0.0
    p_value: float = 1.0
    community_id: int | None = None
    rank: int | None = None
    status: str | None = None
    joined: int | None = None
    left: int | None = None
    strength: float = 0.0
    q_value: float | None = None
    flagged: int | None = None
    risk: float | None = None
    members: tuple[Member, ...] | None = field(default=None, hash=False)

    def __repr__(self) -> str:
        nodes = ", ".join(map(repr, self.nodes[:6])) + (", ..." if self.size > 6 else "")
        return f"Community(size={self.size}, density={self.density:.6g}, {verdict(self)}, nodes=({nodes}))"

    def to_dict(self) -> dict[str, Any]:
        """The fields in camelCase, as JSON shows them."""
        values = ((name, key, getattr(self, name)) for name, key in _KEYS.items())
        shown = {key: value for name, key, value in values if value is not None or name not in _OPTIONAL}
        members = {} if self.members is None else {"members": [one.to_dict() for one in self.members]}
        return shown | {"nodes": list(self.nodes)} | members

    def _repr_html_(self) -> str:
        shown = ", ".join(map(str, self.nodes[:50]))
        proof = {} if self.upper_bound is None else {"Upper bound": f"{self.upper_bound:.6g}"}
        rows = {
            "Density": f"{self.density:.6g} ({verdict(self)})",
            **proof,
            "Weight": f"{self.weight:.6g}",
            "Edge density": f"{self.edge_density:.1%}",
            "Against chance": sentence(self),
            "Connected": "yes" if self.connected else "no",
            "Method": self.method,
            "Nodes": shown + (f" and {self.size - 50:,} more" if self.size > 50 else ""),
        }
        cell = 'style="text-align:left" class="tex2jax_ignore mathjax_ignore"'
        body = "".join(f"<tr><th>{k}</th><td {cell}>{html.escape(v)}</td></tr>" for k, v in rows.items())
        return f"<table><caption>Community of {self.size:,} nodes</caption>{body}</table>"


_KEYS = {one.name: camel(one.name) for one in fields(Community)}
_TRACKED = ("community_id", "rank", "status", "joined", "left")
_OPTIONAL = frozenset(
    (*_TRACKED, "q_value", "flagged", "risk", "members")
)  # left out of `to_dict()` when None


def describe(
    graph: Graph,
    sets: Sets,
    figures: Figures,
    allowed_sizes: int,
    method: str,
    proofs: Sequence[Found] = (),
    q_values: Array | None = None,
) -> list[Community]:
    """Each set must be sorted. `proofs` has an entry for each under "density", and is otherwise empty."""
    names, sizes = ids_of(graph, sets.members), sets.sizes
    weights = np.array([found.weight for found in proofs]) if proofs else figures.weight
    unproved = [None] * len(sets)
    columns = (
        [tuple(names[begin:end]) for begin, end in zip(sets.starts, sets.starts[1:], strict=False)],
        sizes.tolist(),
        weights.tolist(),
        (weights / sizes).tolist(),
        (figures.links / np.maximum(1, sizes * (sizes - 1) // 2)).tolist(),
        [float(found.bound) for found in proofs] or unproved,
        [float(1 - found.density / found.bound) if found.bound else 0.0 for found in proofs] or unproved,
        [bool(found.bound == found.density) for found in proofs] or [False] * len(sets),
        figures.connected.tolist(),
        [method] * len(sets),
        figures.links.tolist(),
        figures.expected.tolist(),
        figures.inside_share.tolist(),
        figures.surprise.tolist(),
        figures.p_values(allowed_sizes).tolist(),
        *[unproved] * len(_TRACKED),
        figures.strength.tolist(),
        unproved if q_values is None else q_values.tolist(),
    )
    return list(map(Community, *columns))


def updated(community: Community, **changes: Any) -> Community:
    """As `dataclasses.replace`, which is ten times slower, and there can be many thousands."""
    copy = object.__new__(Community)
    vars(copy).update(vars(community), **changes)
    return copy


def as_record(community: Community, number: int, with_nodes: bool) -> dict[str, Any]:
    """The community as JSON, CSV and Cypher show it. A tracked one has its own number."""
    if not with_nodes and community.members and not community.members[0].properties:
        community = updated(community, members=None)  # they were not asked for with `show`
    record = community.to_dict()
    nodes = record.pop("nodes")
    return {"communityId": number, **record, **({"nodes": nodes} if with_nodes else {})}


def numbered(communities: Sequence[Community]) -> list[tuple[int, Community]]:
    """Each with the number that its members get, and those that are new or have changed first."""
    pairs = [(i if one.community_id is None else one.community_id, one) for i, one in enumerate(communities)]
    return sorted(pairs, key=lambda pair: place_of(pair[1].status))


def change_text(community: Community) -> str:
    return f"+{community.joined} -{community.left}" if community.status == "CHANGED" else ""


def gap_text(community: Community) -> str:
    gap = community.gap or 0.0
    return "optimal" if community.optimal else f"{gap:.2%}" if gap >= 1e-4 else "<0.01%"


def p_text(community: Community) -> str:
    return _chance_text(community.p_value)


def q_text(community: Community) -> str:
    return "" if community.q_value is None else _chance_text(community.q_value)


def _chance_text(p: float) -> str:
    return f"{p:.2g}" if p >= 1e-3 else f"{p:.0e}" if p >= 1e-99 else "<1e-99"


def expected_text(community: Community) -> str:
    expected = community.expected_edges
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}" if expected >= 1e-3 else "<0.001"


def verdict(community: Community) -> str:
    """What is known of it under the objective that found it."""
    if community.q_value is not None:
        return f"q-value {q_text(community)}"
    if community.gap is None:
        return f"p-value {p_text(community)}"
    return "optimal" if community.optimal else f"gap {gap_text(community)}"


def sentence(community: Community, kind: str = "node") -> str:
    """`kind` is what a member is, such as "account"."""
    return (
        f"{plural(community.size, kind)} with {plural(community.edge_count, 'link')} among them, where "
        f"{expected_text(community).replace('<', 'under ')} are expected; "
        f"{community.inside_share:.0%} of their links stay inside."
    )


def why_none(job: Job, edge_count: int) -> str:
    """Why a list of communities is empty."""
    if not edge_count:
        return "there are no edges"
    in_time = ", within the time limit" if job.time_limit else ""
    if not OBJECTIVES[job.objective].proves:
        dense = f" and has a density of {job.min_density:g}" if job.min_density else ""
        more = "set max_q_value to 1" if job.objective == "leads" else "set objective to 'leads'"
        hint = "" if job.max_q_value == 1 else f". For weaker groups, {more}"
        return f"no group was found that stands out from chance{dense}{in_time}{hint}"
    if job.include:
        return "no set that holds the included nodes was found to have any weight"
    if job.min_density:
        return f"no set of density {job.min_density:g} was found{in_time}"
    return "no allowed set has any weight"
