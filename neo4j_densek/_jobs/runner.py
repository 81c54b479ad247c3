"""Running a job: project, compute and, in write mode, write."""

import logging
import time
from dataclasses import replace

from .._database import projection
from .._database.connection import Connection
from .._database.guard import Guard
from .._database.selection import Selection
from .._database.writeback import Fence, Writer
from .._errors import CancelledError
from .._graph.graph import Graph
from . import compute, memory
from .compute import UNWATCHED, Watcher, millis_since
from .job import Job
from .result import Estimate, Result

log = logging.getLogger("neo4j_densek")


def selection(job: Job) -> Selection:
    return Selection(
        labels=job.node_labels,
        types=job.relationship_types,
        weight=job.relationship_weight_property,
        default_weight=job.default_weight,
        aggregation=job.aggregation,
        key=job.node_key,
        query=job.query,
        parameters=job.parameters,
        gds_graph=job.gds_graph,
    )


def _project(connection: Connection, guard: Guard, job: Job, watcher: Watcher) -> projection.Projection:
    def progress(text: str) -> None:
        if watcher.cancelled():
            raise CancelledError("The job was cancelled.")
        watcher.progress(text)

    found = projection.project(
        connection, guard, selection(job), lambda size: memory.admit(size, job), progress
    )
    if found.graph.edge_count == 0 and job.node_labels and not (job.query or job.gds_graph):
        log.warning("No relationship joins two of the nodes. Add the other end's label, or use a query.")
    return found


def project(connection: Connection, job: Job, watcher: Watcher = UNWATCHED) -> Graph:
    with Guard(connection, write=False) as guard:
        return _project(connection, guard, job, watcher).graph


def estimate(connection: Connection, job: Job) -> Estimate:
    return memory.estimate(projection.measure(connection, selection(job)), job)


def read(connection: Connection, job: Job, mode: str, watcher: Watcher = UNWATCHED) -> Result:
    job._request()
    began = time.perf_counter()
    graph = project(connection, job, watcher)
    return compute.run(graph, job, mode, millis_since(began), watcher).result


def write(
    connection: Connection, job: Job, watcher: Watcher = UNWATCHED, fence: Fence = lambda transaction: None
) -> Result:
    job._request()
    began = time.perf_counter()
    with Guard(connection, write=True) as guard:

        def cancelled() -> bool:
            guard.keep_alive()
            return watcher.cancelled()

        projected = _project(connection, guard, job, watcher)
        writer = Writer(connection, guard, projected, fence)
        writer.spare_other_data(job._outputs)
        answer = compute.run(
            projected.graph, job, "write", millis_since(began), Watcher(watcher.progress, cancelled)
        )
        began = time.perf_counter()
        watcher.progress("Writing")
        if job.score_property and answer.scores is not None:
            writer.scores(job.score_property, answer.scores, watcher.progress)
        densities = [community.density for community in answer.result]
        writer.members([job.write_property, job.density_property], answer.members, densities)
    return replace(
        answer.result,
        write_millis=millis_since(began),
        node_properties_written=writer.counts["written"],
        node_properties_unchanged=writer.counts["unchanged"],
        node_properties_removed=writer.counts["removed"],
        nodes_skipped=len(writer.skipped),
    )
