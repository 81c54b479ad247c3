"""The queue's housekeeping, which every worker does: expired leases, new jobs and due ticks."""

import time
from datetime import datetime

from .._database.queue import Queue, why_waiting
from .._notices import log
from .._text import suggest
from . import metrics
from .schedule import Entry

_STRANDED_EVERY = 5.0  # seconds; finding them reads every job node


class Keeper:
    def __init__(self, queue: Queue, schedule: dict[str, Entry], max_attempts: int) -> None:
        self._queue, self._schedule, self._max_attempts = queue, schedule, max_attempts
        self._began: datetime | None = None
        self._settled: dict[str, datetime] = {}
        self._told: set[tuple[str, str]] = set()
        self._next_look = 0.0

    def step(self) -> bool:
        for job, status in self._queue.reap(self._max_attempts):
            log.warning("A lease ran out", extra={"fields": {"job": job, "status": status}})
        metrics.QUEUED.set(self._queue.stamp())
        if self._schedule:
            self.tick(self._queue.now())
        if time.monotonic() >= self._next_look:
            self._tell_of_stranded()
            self._next_look = time.monotonic() + _STRANDED_EVERY
        return False

    def _tell_of_stranded(self) -> None:
        """Say once, for each job that this worker will never take, why not."""
        found = set()
        for job in self._queue.stranded(list(self._schedule)):
            reason = why_waiting(job) or ""
            if job["status"] == "QUEUED":
                hint = suggest(job["schedule"], self._schedule) if self._schedule else "Give it --schedule."
                reason += f" This worker has no such job. {hint}"
            found.add((str(job["id"]), reason))
        for job_id, reason in sorted(found - self._told):
            log.warning("A job is not taken", extra={"fields": {"job": job_id, "reason": reason}})
        self._told = found

    def tick(self, now: datetime) -> None:
        """Queue each job's latest tick. Earlier ones that were missed are covered by it.

        A schedule that has never run starts with its first tick from now.
        """
        self._began = self._began or now
        for name, entry in self._schedule.items():
            tick = entry.last_tick(now)
            if (
                tick
                and tick != self._settled.get(name)
                and self._queue.enqueue_tick(name, tick, tick < self._began)
            ):
                self._settled[name] = tick
