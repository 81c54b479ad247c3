"""The local engine against a database: project, compute and, in write mode, write."""

import time
from dataclasses import replace

from .._database import community_nodes, interrupt
from .._database.connection import Connection
from .._database.held_transaction import DroppedError
from .._database.id_guard import IdGuard
from .._database.read import projection
from .._database.write.locks import WriteLock, with_write_lock
from .._database.write.writeback import Fence, Members, Writer
from .._graph.graph import Graph
from .._jobs import compute, memory
from .._jobs.compute import NO_STARTS, UNWATCHED, Answer, Starts, Watcher, millis_since
from .._jobs.job import Job, outputs, selection
from .._jobs.result import Estimate, Result
from .._notices import log
from .._tracking.tracking import Attempt, Tracking

_RESTARTS = 3  # each may repeat a long solve


def _project(connection: Connection, guard: IdGuard, job: Job, watcher: Watcher) -> projection.Projection:
    def work() -> projection.Projection:
        return projection.project(
            connection, guard, selection(job), lambda size: memory.admit(size, job), watcher.progress
        )

    found = interrupt.watched(connection, watcher.cancelled, work)
    if found.graph.edge_count == 0 and job.node_labels and not (job.query or job.gds_graph):
        log.warning("No relationship joins two of the nodes. Add the other end's label, or use a query.")
    return found


def project(connection: Connection, job: Job, watcher: Watcher) -> Graph:
    connection = interrupt.for_one_job(connection)
    with IdGuard(connection, write=False) as guard:
        return _project(connection, guard, job, watcher).graph


def estimate(connection: Connection, job: Job) -> Estimate:
    connection = interrupt.for_one_job(connection)
    size = interrupt.watched(
        connection, UNWATCHED.cancelled, lambda: projection.measure(connection, selection(job))
    )
    return memory.estimate(size, job)


def examine(connection: Connection, job: Job, mode: str, watcher: Watcher) -> tuple[Graph, Answer]:
    """Project and solve. With `track`, also compare with what is stored, as the next write would."""
    began, connection = time.perf_counter(), interrupt.for_one_job(connection)
    with IdGuard(connection, write=False) as guard:
        projected = _project(connection, guard, job, watcher)
        graph, starts, known = projected.graph, NO_STARTS, None
        if job.track:
            tracking = Tracking(guard, projected, job, Attempt())
            starts = interrupt.watched(connection, watcher.cancelled, tracking.starts)
            known = interrupt.watched(connection, watcher.cancelled, lambda: tracking.repeated(mode))
            held = interrupt.watched(connection, watcher.cancelled, tracking.holders)
    answer = _solved(graph, job, mode, millis_since(began), watcher, starts, known)
    return graph, tracking.compare(answer, held)[0] if job.track else answer


def _solved(
    graph: Graph, job: Job, mode: str, millis: int, watcher: Watcher, starts: Starts, known: Answer | None
) -> Answer:
    """`known` is the answer to a tracked job that is repeated, which needs no search."""
    if known is None:
        return compute.run(graph, job, mode, millis, watcher, starts)
    began = time.perf_counter()
    scores = compute.scores(graph, job, watcher) if mode == "write" and job.score_property else None
    result = replace(known.result, project_millis=millis, compute_millis=millis_since(began))
    return known._replace(result=result, scores=scores)


def write(
    connection: Connection, job: Job, watcher: Watcher, fence: Fence, attempt: Attempt | None
) -> Result:
    """Without `node_key`, projected ids are worthless once the guard has dropped: the job starts again."""
    attempt = attempt or Attempt()
    for _ in range(_RESTARTS):
        try:
            return _write(interrupt.for_one_job(connection), job, watcher, fence, attempt)
        except DroppedError:
            log.warning("The connection to Neo4j was lost, so the job starts again. node_key avoids that.")
    return _write(interrupt.for_one_job(connection), job, watcher, fence, attempt)


def _write(connection: Connection, job: Job, watcher: Watcher, fence: Fence, attempt: Attempt) -> Result:
    began = time.perf_counter()
    with IdGuard(connection, write=True) as guard:

        def cancelled() -> bool:
            if not job.node_key:
                guard.check(ask=False)  # no use solving on
            return watcher.cancelled()

        guarded = Watcher(watcher.progress, cancelled)
        projected = _project(connection, guard, job, guarded)
        writer = Writer(guard, projected, fence)
        interrupt.watched(connection, cancelled, lambda: writer.scan.spare_other_data(outputs(job)))
        tracking = Tracking(guard, projected, job, attempt) if job.track else None
        starts, known = NO_STARTS, None
        if tracking:
            starts = interrupt.watched(connection, cancelled, tracking.starts)
            known = interrupt.watched(connection, cancelled, lambda: tracking.repeated("write"))
        answer = _solved(projected.graph, job, "write", millis_since(began), guarded, starts, known)
        return store(connection, writer, job, answer, guarded, tracking)


def _note_tracked(connection: Connection, job: Job) -> None:
    for name in community_nodes.tracked(connection):
        if name in outputs(job) and not (job.track and name == job.write_property):
            log.warning(
                f"{name!r} holds tracked community numbers, which this write replaces, so a number may now "
                "point to another community. The next tracked write restores them. Write another property, "
                "or set track."
            )


def store(
    connection: Connection,
    writer: Writer,
    job: Job,
    answer: Answer,
    watcher: Watcher,
    tracking: Tracking | None,
) -> Result:
    """Write the answer of either engine. Returns its result, with the counters."""

    def work(lock: WriteLock) -> Result:
        _note_tracked(connection, job)
        if job.score_property and answer.scores is not None:
            writer.scores(lock, job.score_property, answer.scores, watcher.progress)
        names = (job.write_property, job.density_property)
        held = writer.scan.holders(*names)
        written, records = tracking.refreshed().compare(answer, held) if tracking else (answer, None)
        result = written.result
        numbers = [rank if one.community_id is None else one.community_id for rank, one in enumerate(result)]
        members = Members.of(answer.members, numbers, [one.density for one in result])
        writer.members(lock, names, members, held, records)
        return result

    began = time.perf_counter()
    watcher.progress("Writing")
    result = interrupt.watched(
        connection, watcher.cancelled, lambda: with_write_lock(connection, outputs(job), work)
    )
    return replace(
        result,
        write_millis=millis_since(began),
        node_properties_written=writer.counts["written"],
        node_properties_unchanged=writer.counts["unchanged"],
        node_properties_removed=writer.counts["removed"],
        nodes_skipped=len(writer.skipped),
    )
