"""The Spark engine on a DataFrame, files or a database. Only running a job imports pyspark."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyarrow as pa

from .._database import interrupt
from .._database.connection import Connection
from .._database.id_guard import IdGuard
from .._database.read import nodes
from .._database.write import partial
from .._database.write.writeback import Fence, Writer
from .._errors import InputError
from .._graph.ids import as_column
from .._jobs import limits, memory
from .._jobs.answer import Answer
from .._jobs.community import Community
from .._jobs.compute import UNWATCHED, Watcher, millis_since
from .._jobs.job import Job, outputs, selection
from .._jobs.result import Result
from .._marks import key
from .._spark import answers, files, frames, from_neo4j, remote
from .._spark.remote import EdgeTable, RemoteGraph
from .._spark.session import SparkTables, with_tables
from .._spark.tables import columns
from . import File, SparkFrame
from .on_database import store

T = TypeVar("T")


def densest(source: SparkFrame, job: Job) -> Community:
    limits.check(job, limits.SPARK)
    return _on_frame(source, lambda tables, rows: answers.densest(_built(tables, rows, job, UNWATCHED), job))


def read(source: SparkFrame | File | Connection, job: Job, mode: str, watcher: Watcher) -> Result:
    """From a database, a held transaction keeps ids from being reused for as long as the job runs."""
    limits.check(job, limits.SPARK)

    def run(tables: SparkTables, load: Callable[[], EdgeTable]) -> Result:
        return _run(tables, load, job, mode, watcher)[0]

    if isinstance(source, SparkFrame):
        return _on_frame(source, lambda tables, rows: run(tables, lambda: rows))
    if isinstance(source, File):
        limits.check(job, limits.FILE)
        path, options = os.fspath(source.path), files.options_of(source.options)
        return with_tables(lambda tables: run(tables, lambda: files.read(tables, path, options)))
    from_neo4j.login_of(source)
    with IdGuard(source, write=False) as guard:
        wanted, prefix = selection(job), nodes.element_prefix(guard)
        result = with_tables(
            lambda tables: run(tables, lambda: from_neo4j.read(tables, source, wanted, prefix))
        )
    if wanted.key:
        return result
    named = [replace(one, nodes=tuple(f"{prefix}{node}" for node in one.nodes)) for one in result]
    return replace(result, communities=named)


def write(connection: Connection, job: Job, watcher: Watcher, fence: Fence) -> Result:
    """The writer is given only the members, and the nodes that hold the job's properties already."""
    limits.check(job, limits.SPARK)
    if not job.node_key:
        raise InputError(
            f"With the engine 'spark', write needs {key.node_key}, since Neo4j may reuse ids while the job "
            "runs. Name a property that identifies every projected node."
        )
    from_neo4j.login_of(connection)
    connection, wanted = interrupt.for_one_job(connection), selection(job)
    partial.spare_other_data(connection, wanted, outputs(job))

    def work(tables: SparkTables) -> tuple[Result, nodes.Batch]:
        def project() -> EdgeTable:
            # Under the guard, no id changes hands between the two ends of a join.
            with IdGuard(connection, write=False) as guard:
                return from_neo4j.read(tables, connection, wanted, nodes.element_prefix(guard))

        result, graph, rows = _run(tables, project, job, "write", watcher)
        holders = tables.put(pa.table({"node": partial.holders(connection, wanted, job.write_property)}))
        members = graph.put(as_column([name for community in result for name in community.nodes]))
        ids, keys = columns(
            tables,
            f"SELECT node, id FROM {rows.nodes} WHERE id IN (SELECT id FROM {members}) "
            f"UNION SELECT node, id FROM {rows.nodes} WHERE node IN (SELECT node FROM {holders})",
        )
        return result, (ids, keys.tolist())

    result, known = with_tables(work)
    with IdGuard(connection, write=True) as guard:  # the key tells that a node is still the projected one
        projected = partial.projection(guard, known, wanted)
        writer = Writer(guard, projected, fence)
        interrupt.watched(connection, watcher.cancelled, lambda: writer.scan.spare_other_data(outputs(job)))
        groups = [np.searchsorted(projected.nodes.keys, as_column(community.nodes)) for community in result]
        return store(connection, writer, job, Answer(result, groups), watcher, None)


def _on_frame(source: SparkFrame, work: Callable[[SparkTables, EdgeTable], T]) -> T:
    frame, merging = source.frame, dict(source.options)
    if not isinstance(scratch := merging.pop("scratch", None), str | os.PathLike | None):
        raise InputError(f"scratch must be the path of a folder, not {scratch!r:.80}.")
    chosen = frames.named_columns(frame)
    return with_tables(
        lambda tables: work(tables, frames.rows_of(tables, frame, chosen, **merging)),
        frame.sparkSession,
        os.fspath(scratch) if scratch else None,
    )


def _built(tables: SparkTables, rows: EdgeTable, job: Job, watcher: Watcher) -> RemoteGraph:
    most = memory.collect_limit(rows.text_ids)
    return remote.build(tables, rows, min(job.collect_limit or most, most), watcher)


def _run(
    tables: SparkTables, load: Callable[[], EdgeTable], job: Job, mode: str, watcher: Watcher
) -> tuple[Result, RemoteGraph, EdgeTable]:
    began = time.perf_counter()
    watcher.progress("Reading")
    rows = load()
    graph = _built(tables, rows, job, watcher)
    project_millis, began = millis_since(began), time.perf_counter()
    found = answers.communities(graph, job)
    return Result(mode, found, graph.n, graph.m, project_millis, millis_since(began)), graph, rows
