"""A worker: it claims job nodes and runs them, one at a time, and beside them those with `around`."""

import json
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, partial
from typing import Any

from .. import _notices
from .._database import community_nodes
from .._database.queue import BOOKKEEPING, FORMAT_VERSION, Claim, Queue, Written
from .._errors import CancelledError, DatabaseError, DensekError, InputError, UnavailableError, marked
from .._jobs.compute import Watcher
from .._jobs.job import Job, from_cypher, in_cypher_terms, outputs, written_properties
from .._jobs.job_keys import Role, keys_for
from .._jobs.result import Result
from .._marks import key
from .._notices import log
from .._run import runner
from .._status import Status
from .._text import camel
from .._tracking.tracking import Attempt
from . import metrics
from .keeper import Keeper
from .schedule import Entry

SUMMARISED = 1000  # communities on a job node, some 400 kB: every lock and listing of the node carries them
_MEMBERS_SUMMARISED = 2000  # with `show`, of all communities together
_NODES_SUMMARISED = 20_000  # of a job that only reads, likewise
MODES = ("write", "stream")


def _keys_written(job: Job) -> list[list[str | None]]:
    all_named = job.model_copy(update={name: name for name in keys_for(Role.PROPERTY)})
    return [[camel(name), getattr(job, name)] for name in written_properties(all_named)]


@cache
def written_keys() -> Written:
    return Written(
        plain=_keys_written(Job()),
        overlapping=_keys_written(Job(objective="clusters", overlap=True)),
        without_communities=_keys_written(Job().model_copy(update={"write_communities": False})),
    )


@dataclass(frozen=True)
class WorkerSettings:
    allowed: tuple[str, ...] = ("densek*",)  # the properties that a job node may write
    lease: float = 30.0
    max_attempts: int = 5
    poll: float = 1.0
    schedule: dict[str, Entry] = field(default_factory=dict)


def job_of(properties: dict[str, Any], rules: WorkerSettings) -> Job:
    """The job that a node describes. It runs with the worker's rights, so it is not trusted."""
    if properties.get("formatVersion", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"formatVersion is {properties['formatVersion']!r}, but this worker reads {FORMAT_VERSION}. "
            "Upgrade it."
        )
    config = {name: value for name, value in properties.items() if name not in BOOKKEEPING}
    if forbidden := config.keys() & {"query", "parameters"}:
        raise InputError(
            f"A job node cannot carry {max(forbidden)}, since it runs with the worker's rights. "
            "Use a schedule file."
        )
    if "schedule" in properties:
        if config or not isinstance(properties["schedule"], str):
            raise InputError(
                "schedule must name a job of the schedule file, "
                f"and takes no {min(config, default='other value')}."
            )
        return rules.schedule[properties["schedule"]].job
    mode = config.pop("mode", "write")
    if mode not in MODES:
        raise InputError(f"mode cannot be {mode!r:.80}: it must be 'write' or 'stream'.")
    job = from_cypher(config, also_known=["mode"])
    if mode == "stream":
        return job
    if job.around:
        raise InputError(f"{key.around} writes nothing, since its groups may overlap. Set mode to 'stream'.")
    for name, written in written_properties(job).items():
        if not any(fnmatchcase(written, pattern) for pattern in rules.allowed):
            raise InputError(
                f"{key(name)} is {written!r}, but this worker writes only "
                f"{', '.join(map(repr, rules.allowed))}. Choose such a name, or start the worker with "
                "--allow-write."
            )
    return job


class Worker:
    def __init__(self, queue: Queue, rules: WorkerSettings, stopping: threading.Event) -> None:
        self._queue, self._rules, self._stopping = queue, rules, stopping
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        self._prepared = False

    def run(self) -> None:
        """Work until `stopping` is set. Leases and ticks are kept on a thread that no job can hold up."""
        keeper = Keeper(self._queue, self._rules.schedule, self._rules.max_attempts)
        steps = {"densek-keeper": keeper.step, "densek-quick": partial(self.step, quick=True)}
        threads = [
            threading.Thread(target=self._repeat, args=(step, False), name=name, daemon=True)
            for name, step in steps.items()
        ]
        for thread in threads:
            thread.start()
        self._repeat(self.step, True)
        for thread in threads:
            thread.join(5)

    def _repeat(self, step: Callable[[], bool], prepares: bool) -> None:
        """Repeat a step, at once if it returns true. After a failure, wait longer each time."""
        pause, complaint = 0.0, ""
        while not self._stopping.wait(pause):
            try:
                if prepares and not self._prepared:
                    self._queue.prepare()
                    self._prepared = True
                pause = 0.0 if self._prepared and step() else self._rules.poll
                if complaint:
                    log.info("The database answers again")
                complaint = ""
                metrics.DATABASE_UP.set(self._prepared)
            except Exception as error:
                metrics.DATABASE_UP.set(0)
                if str(error) != complaint:
                    log.error("Cannot use the queue; retrying", extra={"fields": {"error": str(error)}})
                self._prepared, pause, complaint = False, min(5.0, 2 * pause + 0.2), str(error)

    def step(self, quick: bool = False) -> bool:
        """Run one job, if there is one."""
        writes = {name: outputs(entry.job) for name, entry in self._rules.schedule.items()}
        claim = self._queue.claim(self._name, self._rules.lease, writes, written_keys(), quick)
        if claim is None:
            return False
        fields = {"job": claim.properties["id"], "attempt": claim.properties["attempts"]}
        log.info("Job started", extra={"fields": fields})
        finished, lost = threading.Event(), threading.Event()
        threading.Thread(
            target=self._keep_lease, args=(claim, finished, lost), name="densek-lease", daemon=True
        ).start()
        try:
            with metrics.JOB_SECONDS.time():
                changes = self._attempt(claim, lost, fields)
            status = self._release(claim, changes) or "LOST"
        finally:
            finished.set()
        metrics.JOBS.labels(status if status in ("DONE", "FAILED", "CANCELLED", "QUEUED") else "LOST").inc()
        is_tracked = "statusCounts" in json.loads(changes.get("summary", "{}"))
        if status == "DONE" and is_tracked and not _only_reads(claim):
            community_nodes.close(self._queue.connection, claim.token)
        if status == "DONE" and "schedule" in claim.properties:
            metrics.LAST_DONE.labels(claim.properties["schedule"]).set_to_current_time()
        details = {
            name: value for name, value in changes.items() if name in ("error", "nodePropertiesWritten")
        }
        level = logging.INFO if status == "DONE" else logging.WARNING
        log.log(level, "Job ended", extra={"fields": {**fields, "status": status, **details}})
        return status != "QUEUED"

    def _attempt(self, claim: Claim, lost: threading.Event, fields: dict[str, Any]) -> dict[str, Any]:
        """Run the job, and return what to record on its node."""
        attempts = claim.properties["attempts"]

        def fence(transaction: Any) -> None:
            if self._stopping.is_set():
                raise CancelledError("The worker is stopping.")
            self._queue.fence(claim, transaction)

        watcher = Watcher(partial(_log_step, fields), lambda: lost.is_set() or self._stopping.is_set())
        try:
            with _notices.collected() as notices:
                job = job_of(claim.properties, self._rules)
                connection = self._queue.tagged(claim)
                if _only_reads(claim):
                    result = runner.read(connection, job, "stream", watcher)
                else:
                    attempt = Attempt(str(claim.properties["id"]), attempts > 1, claim.token)
                    result = runner.write(connection, job, watcher, fence, attempt)
        except CancelledError:
            return {"status": "QUEUED", "attempts": attempts - 1}  # applies only if the job is still ours
        except Exception as error:
            again = isinstance(error, UnavailableError) and attempts < self._rules.max_attempts
            message = (
                in_cypher_terms(marked(error)) if isinstance(error, DensekError) else f"Unexpected {error!r}"
            )
            return {"status": "QUEUED" if again else "FAILED", "error": message}
        summary = _summary(result, notices)
        if job.track and not _only_reads(claim):
            for status in Status:
                count = summary["statusCounts"][status]
                metrics.COMMUNITIES.labels(job.write_property, status.value).set(count)
        counts = {"communityCount": len(result), "nodePropertiesWritten": result.node_properties_written or 0}
        return {"status": "DONE", "summary": json.dumps(summary), **counts}

    def _keep_lease(self, claim: Claim, finished: threading.Event, lost: threading.Event) -> None:
        while not finished.wait(min(1.0, self._rules.lease / 4)):
            try:
                if not self._queue.renew(claim, self._rules.lease):
                    lost.set()
            except DensekError:
                continue  # the fence protects the data until the database is back

    def _release(self, claim: Claim, changes: dict[str, Any]) -> str | None:
        """Try for as long as the lease might last. After that, the keeper requeues the job."""
        deadline = time.monotonic() + self._rules.lease
        while True:
            try:
                return self._queue.release(claim, changes)
            except DatabaseError:
                if time.monotonic() > deadline or self._stopping.wait(0.5):
                    raise


def _only_reads(claim: Claim) -> bool:
    return claim.properties.get("mode") == "stream"


def _summary(result: Result, notices: list[str]) -> dict[str, Any]:
    """A long list is cut. If it is tracked, what has changed stays."""
    summary = result.to_dict()
    rows = summary["communities"]
    is_quiet = [row.get("status") in ("SAME", "DISMISSED") for row in rows]
    kept = sorted(range(len(rows)), key=is_quiet.__getitem__)[:SUMMARISED]
    summary["communities"] = [rows[i] for i in sorted(kept)]
    for name, room in (("members", _MEMBERS_SUMMARISED), ("nodes", _NODES_SUMMARISED)):
        for row in summary["communities"]:
            if name in row:
                row[name] = row[name][:room]
                room -= len(row[name])
    if omitted := sum(row["size"] - len(row["nodes"]) for row in summary["communities"] if "nodes" in row):
        summary["nodesOmitted"] = omitted
    if "gone" in summary:
        summary["gone"] = summary["gone"][:SUMMARISED]
    if len(result) > SUMMARISED:
        summary["communitiesOmitted"] = len(result) - SUMMARISED
    if notices:
        summary["notices"] = list(map(in_cypher_terms, notices))
    return summary


def _log_step(fields: dict[str, Any], step: str) -> None:
    log.debug(step, extra={"fields": fields})
