"""The objectives, with an entry for each. `--help` reads this, so it loads no library."""

from pkgutil import resolve_name
from typing import Any, NamedTuple

from .._marks import set_to


class Objective(NamedTuple):
    """All that depends on the objective. A function is named as module:name, and loaded when it is used."""

    purpose: str  # for the help
    search: str  # takes what `compute.communities` takes
    columns: tuple[str, ...]  # the figures in a table for people
    heading: str  # of the report
    introduction: str  # the report's template
    node_bytes: int  # what the search holds at its peak
    edge_bytes: int
    weighted_edge_bytes: int
    page_columns: tuple[str, ...] = ()  # those in the report, if they differ
    own_keys: tuple[str, ...] = ()  # which every other objective refuses
    default_sizes: str = ""  # in words; empty for any size
    proves: bool = False  # whether it gives the best sets with a bound, by a `method`, and not all groups
    keeps_by_weight: bool = False  # whether a tracked group is searched anew when only its weights change
    search_with_flags: str | None = None  # if flags steer the search; groups then rank by their risk
    spark_search: str | None = None
    nothing_found: str = ""  # why its list is empty, if it lists all groups
    for_more: str = ""  # and what to do about that


def loaded(function: str) -> Any:
    return resolve_name(f"neo4j_densek.{function}")


OBJECTIVES = {
    "density": Objective(
        purpose="the most weight per node, with a proof",
        search="_jobs.compute:dense",
        spark_search="_spark.density:communities",
        proves=True,
        own_keys=("method", "rho", "max_gap"),
        columns=("size", "weight", "density", "edge_density", "upper_bound", "gap", "p_value"),
        page_columns=("size", "density", "upper_bound", "gap", "weight", "edge_density"),
        heading="Dense communities",
        introduction="density.html",
        node_bytes=110,
        edge_bytes=17,
        weighted_edge_bytes=37,
    ),
    "surprise": Objective(
        purpose="only the groups that are far beyond chance",
        search="_jobs.against_chance:surprise",
        spark_search="_spark.surprise:communities",
        own_keys=("max_p_value",),
        default_sizes="4 to 100",
        columns=("size", "edge_count", "expected_edges", "inside_share", "surprise", "p_value", "density"),
        heading="Surprising groups",
        introduction="surprise.html",
        nothing_found="no group was found that stands out from chance",
        for_more=set_to("objective", "leads"),
        node_bytes=150,
        edge_bytes=12,
        weighted_edge_bytes=28,
    ),
    "leads": Objective(
        purpose="likely rings, in the order in which to open them",
        search="_jobs.against_chance:leads",
        search_with_flags="_jobs.flagged:leads",
        own_keys=("max_q_value",),
        default_sizes="4 to 100",
        columns=("size", "edge_count", "expected_edges", "inside_share", "strength", "q_value", "density"),
        heading="Leads",
        introduction="leads.html",
        nothing_found="no group was found that stands out from chance",
        for_more=set_to("max_q_value", 1),
        node_bytes=260,
        edge_bytes=40,
        weighted_edge_bytes=56,
    ),
    "clusters": Objective(
        purpose="all of the graph's dense communities",
        search="_jobs.clusters:clusters",
        keeps_by_weight=True,
        own_keys=("min_edge_density", "overlap"),
        default_sizes="at least 3",
        columns=("size", "edge_count", "edge_density", "inside_share", "strength", "density"),
        heading="Clusters",
        introduction="clusters.html",
        nothing_found="no dense group was found",
        node_bytes=350,
        edge_bytes=12,
        weighted_edge_bytes=28,
    ),
}
# What stands for the objective in a job with `around`. Its memory does not grow with the graph.
AROUND = Objective(
    purpose="the group around each of some nodes",
    search="_jobs.around:in_graph",
    columns=("around", "size", "edge_count", "edge_density", "inside_share", "density"),
    heading="Groups around nodes",
    introduction="around.html",
    node_bytes=0,
    edge_bytes=8,
    weighted_edge_bytes=24,
)
