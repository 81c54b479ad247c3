"""The job keys as editors and type checkers see them. `job_keys.py` describes each, and has its role.

Some functions name `k`, `count` and `connected` as parameters of their own, so those stand apart.
"""

import os
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, timedelta
from typing import Any, Literal, Protocol, TypedDict


class NamedGraph(Protocol):
    """A graph of the graphdatascience client."""

    def name(self) -> str: ...


Names = str | Iterable[str] | None
Ids = Iterable[Hashable] | int | None
LabelCounts = Mapping[str, int] | Names
Time = str | float | date | timedelta | None
Aggregation = Literal["sum", "min", "max", "count", "single"] | None


class ExcludeKeys(TypedDict, total=False):
    exclude: Ids
    max_degree: int | None


class GraphKeys(ExcludeKeys, total=False):
    node_labels: Names
    relationship_types: Names
    relationship_weight_property: str | None
    default_weight: float | None
    aggregation: Aggregation
    query: str | None
    parameters: dict[str, Any] | None
    gds_graph: str | NamedGraph | None
    node_key: Names
    via_labels: Names
    time_property: Names
    since: Time
    until: Time
    time_format: str | None
    exclude_labels: Names


class DetailKeys(TypedDict, total=False):
    show: Names
    total_property: str | None
    flag_property: str | None


class FlagKeys(TypedDict, total=False):
    flagged: Ids


class SizeKeys(TypedDict, total=False):
    min_size: int | None
    max_size: int | None


class ListKeys(TypedDict, total=False):
    objective: Literal["density", "surprise", "leads", "clusters"] | None
    min_density: float | None
    around: Ids
    min_edge_density: float | None
    overlap: bool | None
    min_per_label: LabelCounts
    max_p_value: float | None
    max_q_value: float | None


class RunKeys(ExcludeKeys, total=False):
    time_limit: float | None
    seed: int | None
    concurrency: int | None


class SearchKeys(RunKeys, total=False):
    include: Ids
    method: str | None
    rho: float | None
    max_gap: float | None


class EngineKeys(TypedDict, total=False):
    engine: Literal["local", "spark"] | None
    collect_limit: int | None


class WriteKeys(TypedDict, total=False):
    write_property: str | None
    density_property: str | None
    overlap_property: str | None
    score_property: str | None
    risk_property: str | None
    write_communities: bool | None
    fill: bool | None
    track: bool | None
    clear_outside: Names


class JobKeys(
    GraphKeys, DetailKeys, FlagKeys, SizeKeys, ListKeys, SearchKeys, EngineKeys, WriteKeys, total=False
):
    k: int | None
    count: int | None
    connected: bool | None


class FrameKeys(TypedDict, total=False):
    """For a Spark DataFrame. They are no keys of its job, which has no DataFrame."""

    aggregation: Aggregation
    default_weight: float | None
    scratch: str | os.PathLike[str] | None


class DensestKeys(SizeKeys, SearchKeys, EngineKeys, FrameKeys, total=False):
    pass


class CommunitiesKeys(DensestKeys, ListKeys, FlagKeys, total=False):
    k: int | None


class NodesKeys(SizeKeys, SearchKeys, ListKeys, FlagKeys, total=False):
    k: int | None
    connected: bool | None
