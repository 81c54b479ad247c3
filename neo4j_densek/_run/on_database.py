"""The local engine against a database: project, compute and, in write mode, write."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from .._database import community_nodes, interrupt, schema
from .._database.connection import Connection
from .._database.facts import Identity
from .._database.held_transaction import DroppedError
from .._database.id_guard import IdGuard
from .._database.read import captions, events, hub_labels, projection
from .._database.read.nodes import objects
from .._database.read.projection import Projection
from .._database.write.locks import WriteLock, with_write_lock
from .._database.write.writeback import Fence, Members, Writer
from .._errors import DatabaseError
from .._graph.csr import NO_NODES
from .._graph.graph import Graph, csr_of
from .._jobs import answer as answers
from .._jobs import identify, memory
from .._jobs.answer import Answer, Examined
from .._jobs.compute import NO_STARTS, UNWATCHED, Watcher, millis_since
from .._jobs.job import Job, has_flags, names_members, outputs, selection, settled
from .._jobs.membership import membership
from .._jobs.result import Estimate, Result
from .._kernels.jit import Array
from .._marks import key
from .._notices import log
from .._suggest.notice import note_unchosen
from .._tracking.tracking import Attempt, Tracking
from . import Detail, totalled

_RESTARTS = 3  # each may repeat a long solve


def _project(
    connection: Connection, guard: IdGuard, job: Job, watcher: Watcher, detail: Detail = Detail.ASKED
) -> Projection:
    wanted = replace(selection(job), with_types=detail >= Detail.LINK_TYPES or has_flags(job))

    def work() -> Projection:
        return projection.project(
            connection, guard, wanted, lambda size: memory.admit(size, job), watcher.progress
        )

    found = interrupt.watched(connection, watcher.cancelled, work)
    totalled.check(found, job)
    note_unchosen(connection.run, job)
    if (
        found.graph.edge_count == 0
        and job.node_labels
        and not (job.query or job.gds_graph or job.via_labels or wanted.time)
    ):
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


def examine(connection: Connection, job: Job, mode: str, watcher: Watcher, detail: Detail) -> Examined:
    """Project and solve. With `track`, also compare with what is stored, as the next write would."""
    began, connection = time.perf_counter(), interrupt.for_one_job(connection)
    with IdGuard(connection, write=False) as guard:
        projected = _project(connection, guard, job, watcher, detail)
        job = settled(job, projected.selection, projected.nodes.by_element_id)
        tracking = Tracking(guard, projected, job, Attempt()) if job.track else None
        held = tracking and interrupt.watched(connection, watcher.cancelled, tracking.holders)
        named = detail or (names_members(job) and mode != "nodes")
        if job.node_key or not (named or job.total_property):
            guard.close()  # no id is looked up after the search, or a key confirms it
        answer = _solved(connection, projected, job, mode, began, watcher, tracking)
        if job.total_property and mode != "nodes":
            answer = _totalled(guard, projected, job, answer, watcher, detail >= Detail.LINK_TYPES)
        if named:
            answer = _identified(guard, projected, job, answer)
    if tracking and held:
        answer = tracking.compare(answer, held)[0]
    return Examined(projected.graph, job, answer._replace(node_ids=projected.nodes.ids))


def recall(connection: Connection, job: Job, stored: Callable[[Graph, Job], Answer]) -> Examined:
    connection = interrupt.for_one_job(connection)
    with IdGuard(connection, write=False) as guard:
        projected = _project(connection, guard, job, UNWATCHED, Detail.LINK_TYPES)
        job = settled(job, projected.selection, projected.nodes.by_element_id)
        answer = stored(projected.graph, job)
        if job.flag_property and projected.traits:
            answer = answer._replace(flagged=projected.traits.flagged)
        if job.total_property:  # the sums stay the night's
            answer = answer._replace(
                dealings=_totalled(guard, projected, job, answer, UNWATCHED, True).dealings
            )
        return Examined(projected.graph, job, _identified(guard, projected, job, answer))


def _solved(
    connection: Connection,
    projected: Projection,
    job: Job,
    mode: str,
    began: float,
    watcher: Watcher,
    tracking: Tracking | None,
) -> Answer:
    starts, known, graph = NO_STARTS, None, projected.graph
    if tracking:
        starts = interrupt.watched(connection, watcher.cancelled, tracking.starts)
        known = interrupt.watched(connection, watcher.cancelled, tracking.repeated)
    labels_of = partial(_labels_of, connection, projected) if projected.has_nodes else None
    millis = millis_since(began)
    searched = tracking.widened if tracking else job
    answer = answers.run(graph, searched, mode, millis, watcher, starts, projected.traits, known, labels_of)
    if tracking:
        answer = tracking.cut(answer)
    if projected.has_nodes and (
        asked := events.suspicion(projected.selection, csr_of(graph), projected.nodes.ids, answer.members)
    ):
        with suppress(DatabaseError):  # advice is not worth the answer
            for label, _notice in connection.run(asked["statement"], asked["parameters"]):
                log.warning(events.advice(label))
    return answer


def _totalled(
    guard: IdGuard, projected: Projection, job: Job, answer: Answer, watcher: Watcher, for_report: bool
) -> Answer:
    watcher.progress("Summing")
    work = partial(totalled.over_bolt, guard, projected, job, answer, for_report)
    return interrupt.watched(guard.connection, watcher.cancelled, work)


def _labels_of(connection: Connection, projected: Projection, nodes: Array) -> list[str]:
    """For advice, so an id that has passed to another node does no harm."""
    ids = projected.nodes.ids[nodes].tolist()
    found, labels = connection.run(hub_labels.STATEMENT, {"ids": ids})[0]
    return hub_labels.kinds(ids, found, labels, projected.selection)


def _identified(guard: IdGuard, projected: Projection, job: Job, answer: Answer) -> Answer:
    def look_up(chosen: Array) -> dict[int, Identity]:
        if not projected.has_nodes:
            return {}
        try:
            unique = partial(schema.unique_properties, guard.connection)
            return captions.read(guard, projected.nodes, projected.selection, chosen, outputs(job), unique)
        except DroppedError:
            if guard.write:
                raise
            log.warning(
                "The connection to Neo4j was lost, and an id may have passed to another node since, so "
                f"members have no labels or properties. Run the job again; {key.node_key} avoids that."
            )
            return {}

    return identify.identified(projected.graph, job, answer._replace(typed=projected.typed), look_up)


def write(
    connection: Connection, job: Job, watcher: Watcher, fence: Fence, attempt: Attempt | None
) -> Result:
    """Without `node_key`, projected ids are worthless once the guard has dropped: the job starts again."""
    attempt = attempt or Attempt()
    for _ in range(_RESTARTS):
        try:
            return _write(interrupt.for_one_job(connection), job, watcher, fence, attempt)
        except DroppedError:
            log.warning(
                f"The connection to Neo4j was lost, so the job starts again. {key.node_key} avoids that."
            )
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
        job = settled(job, projected.selection, projected.nodes.by_element_id)
        writer = Writer(guard, projected, fence)
        interrupt.watched(connection, cancelled, lambda: writer.scan.spare_other_data(outputs(job)))
        tracking = Tracking(guard, projected, job, attempt) if job.track else None
        answer = _solved(connection, projected, job, "write", began, guarded, tracking)
        if job.total_property:
            answer = _totalled(guard, projected, job, answer, guarded, for_report=False)
        if names_members(job):
            answer = _identified(guard, projected, job, answer)
        return store(connection, writer, job, answer, guarded, tracking)


def _note_tracked(connection: Connection, job: Job) -> None:
    for name in community_nodes.tracked(connection):
        if name in outputs(job) and not (job.track and name == job.write_property):
            log.warning(
                f"{name!r} holds tracked community numbers, which this write replaces, so a number may now "
                "point to another community. The next tracked write restores them. Write another property, "
                f"or set {key.track}."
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
        writer.scan.spare_other_data(outputs(job))  # again, since the search and the wait took time
        _note_tracked(connection, job)
        for name, values in ((job.score_property, answer.scores), (job.risk_property, answer.risks)):
            if name and values is not None:
                writer.scores(lock, name, values, watcher.progress)
        if not job.write_communities:
            return answer.result
        names = tuple(filter(None, (job.write_property, job.density_property, job.overlap_property)))
        held = writer.scan.holders(*names)
        written, records = tracking.refreshed().compare(answer, held) if tracking else (answer, None)
        found = membership(written)
        lists = objects(found.lists.to_pylist()) if job.overlap else None
        members = Members(found.nodes, found.numbers, found.densities, lists)
        filled = writer.all_but(np.append(found.nodes, answer.left_out)) if job.fill else NO_NODES
        writer.members(lock, names, members, held, records, filled, watcher.progress)
        return written.result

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
