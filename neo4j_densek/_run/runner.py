"""From a source and a job to a result. Readers, the driver and Spark are imported only when they are used."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from .._graph.graph import Graph, window_of
from .._jobs import answer, compute, identify, limits
from .._jobs.answer import Answer, Examined
from .._jobs.community import Community
from .._jobs.compute import UNWATCHED, Watcher, millis_since
from .._jobs.exclusion import Rest
from .._jobs.job import Job, check_method, names_members, settled
from .._jobs.result import Estimate, Result
from .._kernels.jit import Array
from . import Detail, File, SparkFrame

if TYPE_CHECKING:
    from .._database.connection import Connection
    from .._database.read.by_steps import Read
    from .._database.read.projection import Projection
    from .._database.write.writeback import Fence
    from .._jobs.flagged import Assessment
    from .._jobs.node_table import NodeTable
    from .._tracking.tracking import Attempt

    LocalSource = Graph | File | Connection


def read(
    source: LocalSource | SparkFrame,
    job: Job,
    mode: str,
    watcher: Watcher = UNWATCHED,
    detail: Detail = Detail.ASKED,
) -> Result:
    """Find the communities with either engine, and write nothing."""
    if job.engine == "local" and not isinstance(source, SparkFrame):
        return examine(source, job, mode, watcher, detail).answer.result
    from . import on_spark

    assert not isinstance(source, Graph)
    return on_spark.read(source, job, mode, watcher)


def densest(source: Graph | SparkFrame, job: Job) -> Community:
    if isinstance(source, Graph):
        return compute.densest(Rest(source, job).graph, job)
    from . import on_spark

    return on_spark.densest(source, job)


def scores(graph: Graph, job: Job) -> Array:
    return compute.scores(graph, job)


def assess(graph: Graph, job: Job) -> Assessment:
    """The risks from the job's flags, without a search for communities."""
    from .._jobs import flagged

    rest = Rest(graph, job)
    assessment = flagged.assess(rest.graph, job, UNWATCHED, flagged.flags_of(rest.graph, job, None))
    return assessment._replace(risks=rest.spread(assessment.risks))


def write(
    connection: Connection,
    job: Job,
    watcher: Watcher = UNWATCHED,
    fence: Fence = lambda transaction: None,
    attempt: Attempt | None = None,
) -> Result:
    limits.check(job, limits.WRITE)
    check_method(job)
    if job.engine == "local":
        from . import on_database

        return on_database.write(connection, job, watcher, fence, attempt)
    from . import on_spark

    return on_spark.write(connection, job, watcher, fence)


def examine(
    source: LocalSource, job: Job, mode: str, watcher: Watcher = UNWATCHED, detail: Detail = Detail.ASKED
) -> Examined:
    """As `read`, for callers that need the graph and the members' node numbers too."""
    if isinstance(source, Graph | File):
        graph, millis = _whole(source, job, watcher)
        found = answer.run(graph, job, mode, millis, watcher)
        if detail or (names_members(job) and mode != "nodes"):
            found = identify.identified(graph, job, found, identify.by_columns(graph))
        return Examined(graph, job, found)
    from . import around, on_database

    limits.check(job, limits.IN_MEMORY)
    check_method(job)
    if around.is_local(job):
        return around.examine(source, job, mode, watcher, detail)
    return on_database.examine(source, job, mode, watcher, detail)


def nodes(source: LocalSource, job: Job, watcher: Watcher = UNWATCHED) -> NodeTable:
    from .._jobs.node_table import NodeTable

    limits.check(job, limits.NODE_TABLE)
    return NodeTable(examine(source, job, "nodes", watcher))


def examine_shipped(
    projected: Projection, job: Job, mode: str, began: float, watcher: Watcher, read: Read | None
) -> Examined:
    """As `examine`, for what the plugin has read. `read` has it read more, unless it is too old for that."""
    from . import totalled

    totalled.check(projected, job)
    job = settled(job, projected.selection, projected.nodes.by_element_id)
    labels_of = partial(_labels_of, read, projected) if read and projected.has_nodes else None
    millis = millis_since(began)
    found = answer.run(
        projected.graph, job, mode, millis, watcher, traits=projected.traits, labels_of=labels_of
    )
    if read and job.total_property and mode != "nodes":
        found = totalled.with_totals(read, projected, job, found)
    return Examined(projected.graph, job, found._replace(node_ids=projected.nodes.ids))


def _labels_of(read: Read, projected: Projection, nodes: Array) -> list[str]:
    from .._database.read import hub_labels

    ids = projected.nodes.ids[nodes].tolist()
    found, labels = read(hub_labels.STATEMENT, {"ids": ids})[0]
    return hub_labels.kinds(ids, found, labels, projected.selection)


def recall(connection: Connection, job: Job, stored: Callable[[Graph, Job], Answer]) -> Examined:
    """As `examine` for a report, but `stored` gives the communities in today's graph."""
    from . import on_database

    return on_database.recall(connection, job, stored)


def profile(
    source: LocalSource,
    job: Job,
    sizes: Iterable[int] | None,
    watcher: Watcher = UNWATCHED,
    also: Iterable[int] = (),
) -> Result:
    graph, millis = load(source, job, watcher)
    began = time.perf_counter()
    found = compute.profile(graph, job, sizes, watcher, also)
    counters = graph.node_count, graph.edge_count, millis, millis_since(began)
    return Result("profile", found, *counters, window=window_of(graph))


def load(source: LocalSource, job: Job, watcher: Watcher = UNWATCHED) -> tuple[Graph, int]:
    """The graph in memory, without what the job leaves out, and the milliseconds that took."""
    graph, millis = _whole(source, job, watcher)
    return Rest(graph, job).graph, millis


def _whole(source: LocalSource, job: Job, watcher: Watcher) -> tuple[Graph, int]:
    limits.check(job, limits.IN_MEMORY)
    if isinstance(source, Graph):
        return source, 0
    if isinstance(source, File):
        from .. import _files

        limits.check(job, limits.FILE)
        watcher.progress("Reading")
        began = time.perf_counter()
        return _files.read(source.path, **source.options), millis_since(began)
    from . import on_database

    began = time.perf_counter()
    return on_database.project(source, job, watcher), millis_since(began)


def estimate(connection: Connection, job: Job) -> Estimate:
    from . import on_database

    limits.check(job, limits.IN_MEMORY)
    return on_database.estimate(connection, job)
