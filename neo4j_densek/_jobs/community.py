"""A set of nodes in the caller's terms, and the one description of each of its figures."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from .._status import place_of
from .._text import camel, listed, plural, printable
from .figures import Basis, Figure, aligned, amount, expectation, figure, probability, rounded, share, whole
from .job import Job, has_flags, objective_of
from .member import Member


def _tracked(job: Job) -> bool:
    return job.track


def _is_around(job: Job) -> bool:
    return bool(job.around)


def _has_q_values(job: Job) -> bool:
    return "q_value" in objective_of(job).columns


def _has_totals(job: Job) -> bool:
    return job.total_property is not None


def _has_times(job: Job) -> bool:
    return _has_totals(job) and bool(job.time_property)


def ranks_by_risk(job: Job) -> bool:
    return has_flags(job) and objective_of(job).search_with_flags is not None


# fmt: off
@dataclass(frozen=True, repr=False)
class Community:
    """A tightly knit set of nodes: how far from the densest possible it can be, and how far from chance.

    `nodes` are the caller's ids, sorted. With `show`, or with flags, `members` has a `Member` for each. The
    other fields are its figures.

    >>> community = dk.densest(dk.Graph.from_edges([("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")]), k=3)
    >>> community.nodes, community.density, community.optimal
    (('a', 'b', 'c'), 1.0, True)
    """

    nodes: tuple[Any, ...]
    size: int = figure("size", "The number of members.", Basis.MEMBERS, page_form=whole)
    weight: float = figure(
        "weight", "The total weight of the edges inside, or their count in an unweighted graph.",
        Basis.MEMBERS, "{:.10g}".format, "{:,.10g}".format,
    )
    density: float = figure("density", "The weight over the size.", Basis.MEMBERS, aligned, rounded)
    edge_density: float = figure(
        "edge density",
        "The edges inside, over size·(size−1)/2; 0 for a single node. Between two sides, `clusters` counts "
        "only the pairs that can be linked.",
        Basis.MEMBERS, "{:.1%}".format,
    )
    upper_bound: float | None = figure(
        "upper bound",
        "A proved limit on the density of any set that meets the same constraints. It is None unless the "
        "objective is `density`.",
        Basis.PROOF, aligned, rounded,
    )
    gap: float | None = figure(
        "gap", "1 − density / upper bound. It is 0 when the bound is 0, and None when there is none.",
        Basis.PROOF, share,
    )
    optimal: bool = figure(
        "optimal", "True only when proved; for fractional or huge weights, to a relative 10⁻¹².", Basis.PROOF,
    )
    connected: bool = figure("connected", "Whether the set is connected, asked for or not.", Basis.PROOF)
    method: str = figure("method", "What found it.", Basis.JOB)
    edge_count: int = figure("links", "The number of edges inside.", Basis.MEMBERS, page_form=whole, absent=0)
    expected_edges: float | None = figure(
        "expected",
        "How many edges the members' degrees would give by chance, up to as many as are possible.",
        Basis.GRAPH, expectation, absent=0.0,
    )
    inside_share: float = figure(
        "inside", "The share of the members' edges that stay inside.",
        Basis.MEMBERS, "{:.0%}".format, absent=0.0,
    )
    surprise: float | None = figure(
        "surprise",
        "How far the set [stands out from chance](surprise.md#the-figures), allowing for the choice of "
        "members.",
        Basis.GRAPH, "{:.1f}".format, "{:,.1f}".format, absent=0.0,
    )
    p_value: float | None = figure(
        "p-value", "A limit on the chance that a random graph holds any allowed set that stands out as much.",
        Basis.GRAPH, probability, absent=1.0,
    )
    community_id: int | None = figure(
        "community", "With `track`, its [lasting number](tracking.md#results).",
        Basis.GRAPH, applies=_tracked,
    )
    rank: int | None = figure(
        "rank", "With `track`, its place in this run, from 0.", Basis.GRAPH, applies=_tracked,
    )
    status: str | None = figure(
        "status", "With `track`: NEW, SAME, CHANGED or DISMISSED.", Basis.CHANGE, applies=_tracked,
    )
    joined: int | None = figure(
        "joined", "With `track`, how many members it gained.", Basis.CHANGE, applies=_tracked,
    )
    left: int | None = figure(
        "left", "With `track`, how many members it lost.", Basis.CHANGE, applies=_tracked,
    )
    strength: float | None = figure(
        "strength",
        "[The evidence against chance](leads.md#strength), over the cost of naming the members. From about "
        "1, it is significant.",
        Basis.GRAPH, "{:.2f}".format, absent=0.0,
    )
    q_value: float | None = figure(
        "q-value",
        "Under `leads`, [the estimated share of chance groups](leads.md#the-q-value) among the leads down to "
        "this one.",
        Basis.GRAPH, probability, applies=_has_q_values,
    )
    flagged: int | None = figure(
        "flagged", "With [flags](flags.md), how many members are flagged.", Basis.GRAPH, applies=has_flags,
    )
    risk: float | None = figure(
        "risk",
        "Under `leads` with flags, the mean risk of its unflagged members, by which leads are ordered.",
        Basis.GRAPH, "{:.1f}".format, "{:,.1f}".format, applies=ranks_by_risk,
    )
    total_inside: float | None = figure(
        "total inside", "With [`total_property`](fraud-rings.md#how-much-and-when), its sum between members.",
        Basis.GRAPH, amount, applies=_has_totals,
    )
    total_in: float | None = figure(
        "total in", "Its sum from other nodes to members.", Basis.GRAPH, amount, applies=_has_totals,
    )
    total_out: float | None = figure(
        "total out", "Its sum from members to other nodes.", Basis.GRAPH, amount, applies=_has_totals,
    )
    first_time: str | float | None = figure(
        "first", "With `time_property` too, the earliest time in those sums: ISO text in UTC, or a step.",
        Basis.GRAPH, applies=_has_times,
    )
    last_time: str | float | None = figure("last", "The latest such time.", Basis.GRAPH, applies=_has_times)
    members: tuple[Member, ...] | None = field(default=None, hash=False)
    around: Any = figure(  # noqa: RUF009
        "around", "With [`around`](around.md), the id of the node that it is around.",
        Basis.JOB, printable, applies=_is_around,
    )
    # fmt: on

    def __repr__(self) -> str:
        nodes = ", ".join(map(repr, self.nodes[:6])) + (", ..." if self.size > 6 else "")
        return f"Community(size={self.size}, density={self.density:.6g}, {verdict(self)}, nodes=({nodes}))"

    def to_dict(self) -> dict[str, Any]:
        """The fields in camelCase, as JSON shows them.

        >>> dk.densest(dk.Graph.from_edges([(1, 2)])).to_dict()["edgeDensity"]
        1.0
        """
        record: dict[str, Any] = {"nodes": list(self.nodes)}
        for name, key in _JSON_KEYS.items():
            value = getattr(self, name)
            if value is not None or name not in OPTIONAL:
                record[key] = value
        if self.members is not None:
            record["members"] = [one.to_dict() for one in self.members]
        return record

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


FIGURES: dict[str, Figure] = {one.name: one.metadata["figure"] for one in fields(Community) if one.metadata}
OPTIONAL = frozenset(name for name, one in FIGURES.items() if one.applies)
TOTALS = ("total_inside", "total_in", "total_out", "first_time", "last_time")
_JSON_KEYS = {name: camel(name) for name in FIGURES}
_VERDICTS = ("q_value", "gap", "p_value", "around", "strength")
_UNSET = dict.fromkeys([*OPTIONAL, "members"])


def figures_of(job: Job) -> list[str]:
    """The names of those that apply to its communities."""
    return [name for name, one in FIGURES.items() if one.applies is None or one.applies(job)]


def figures_with(*bases: Basis) -> list[str]:
    return [name for name, one in FIGURES.items() if one.basis in bases]


def from_columns(**columns: Sequence[Any]) -> list[Community]:
    """A community for each row. Every figure that applies to all jobs must be given: none has a default."""
    required = {"nodes", *FIGURES} - OPTIONAL
    if wrong := (required - columns.keys()) | (columns.keys() - required - OPTIONAL):
        raise TypeError(f"These figures are missing or unknown: {sorted(wrong)}")
    rows = zip(*columns.values(), strict=True)
    return [_holding(_UNSET | dict(zip(columns, row, strict=True))) for row in rows]


def updated(community: Community, **changes: Any) -> Community:
    return _holding(vars(community) | changes)


def _holding(values: dict[str, Any]) -> Community:
    """A frozen dataclass's own constructor is ten times slower, and there can be many thousands."""
    community = object.__new__(Community)
    vars(community).update(values)
    return community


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


def cell(community: Community, name: str, on_page: bool = False) -> str:
    """A figure as text for people."""
    if name == "gap" and community.optimal:
        return "optimal"
    return FIGURES[name].text(getattr(community, name), on_page)


def table_figures(job: Job, on_page: bool = False) -> list[str]:
    """The figures that a table for people shows: the objective's, what flags add, and on a page the sums."""
    objective = objective_of(job)
    own = objective.page_columns if on_page and objective.page_columns else objective.columns
    added = ("flagged", "risk", *TOTALS[:3] * on_page)
    return [*own, *(name for name in added if name in figures_of(job))]


def change_text(community: Community) -> str:
    return f"+{community.joined} -{community.left}" if community.status == "CHANGED" else ""


def verdict(community: Community, preferred: Sequence[str] = ()) -> str:
    """The most that is known of how far to trust it, by one of the `preferred` figures if it has one."""
    if community.optimal:
        return "optimal"
    candidates = sorted(_VERDICTS, key=lambda name: name not in preferred)
    name = next(name for name in candidates if getattr(community, name) is not None)
    return f"{FIGURES[name].title} {cell(community, name)}"


def sentence(community: Community, kind: str = "node") -> str:
    """`kind` is what a member is, such as "account"."""
    expected = cell(community, "expected_edges").replace("<", "under ")
    by_chance = f", where {expected} are expected" if expected else ""
    return (
        f"{plural(community.size, kind)} with {plural(community.edge_count, 'link')} among them"
        f"{by_chance}; {cell(community, 'inside_share')} of their links stay inside."
    )


def why_none(job: Job, edge_count: int) -> str:
    """Why a list of communities is empty. Its keys are marked."""
    if not edge_count:
        return "there are no edges"
    objective = objective_of(job)
    in_time = ", within the time limit" if job.time_limit else ""
    if not objective.proves:
        dense = f" and has a density of {job.min_density:g}" if job.min_density else ""
        dense += f", with at least {listed(job.min_per_label)}" if job.min_per_label else ""
        can_lower = objective.for_more and job.max_q_value != 1
        hint = f". For weaker groups, {objective.for_more}" if can_lower else ""
        return f"{objective.nothing_found}{dense}{in_time}{hint}"
    if job.include:
        return "no set that holds the included nodes was found to have any weight"
    if job.min_density:
        return f"no set of density {job.min_density:g} was found{in_time}"
    return "no allowed set has any weight"
