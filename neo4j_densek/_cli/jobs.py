"""`densek jobs ...` for the queue, and `densek run` for a schedule file."""

import json
import time
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .._errors import DensekError, InputError
from .._status import JOB_STATUSES
from .._text import camel, plural, printable, suggest
from . import console, output
from .job_options import WriteOptions, job_keys
from .options import Format, FormatOption, LoginOptions, SparkOptions, parse_age
from .serve import LogFormat, LogFormatOption

_COLUMNS = ("id", "name", "status", "attempts", "createdAt", "finishedAt", "communityCount", "error")

JobStatus = StrEnum("JobStatus", {name: name for name in JOB_STATUSES})  # type: ignore[misc]


class JobMode(StrEnum):
    write = "write"
    stream = "stream"


def _show(jobs: list[dict[str, Any]], form: Format) -> None:
    from .._database.queue import why_waiting

    for job in jobs:
        job.pop("token", None)
        if reason := why_waiting(job):
            job["waiting"] = reason
    if form is not Format.table:
        return output.records(jobs, (*_COLUMNS, "waiting"), form)
    rows = [(j["id"], j.get("status"), str(j.get("createdAt", ""))[:16], j.get("name")) for j in jobs]
    output.table(("id", "status", "created", "name"), rows, unwrapped="id")
    for job in jobs:
        for note in ("error", "waiting"):
            if note in job:
                print("\n" + printable(f"{job['id']}: {job[note]}"))


def list_jobs(
    login: LoginOptions,
    status: Annotated[
        JobStatus | None,
        Option(
            case_sensitive=False, metavar="STATUS", help="Only QUEUED, RUNNING, DONE, FAILED or CANCELLED."
        ),
    ] = None,
    limit: Annotated[int, Option(min=1, max=10**9, metavar="N", help="At most this many.")] = 50,
    form: FormatOption = Format.table,
) -> None:
    """Show jobs, newest first."""
    from .._database.queue import Queue

    with login.connect() as connection:
        _show(Queue(connection).find(status and status.value, limit=limit), form)


def submit(
    given: WriteOptions,
    spark: SparkOptions,
    login: LoginOptions,
    name: Annotated[str | None, Option(metavar="TEXT", help="A note to know the job by.")] = None,
    mode: Annotated[
        JobMode,
        Option(
            "--mode",
            metavar="MODE",
            help="write, or stream, which only reads. --wait then prints its summary.",
        ),
    ] = JobMode.write,
    wait: Annotated[
        bool, Option("--wait", help="Wait for the job to end; exit 1 unless it is DONE.")
    ] = False,
) -> None:
    """Queue a job for `densek serve`, and print its id."""
    from .._database.queue import Queue
    from .._jobs.job import Job, check_method
    from .._workers.worker import WorkerSettings, job_of

    if spark.spark_master or spark.spark_scratch:
        raise InputError("A queued job cannot choose where Spark runs. Set that in the worker's environment.")
    keys = job_keys(given)
    check_method(Job(**keys))
    properties = {camel(key): value for key, value in keys.items()}
    if mode is JobMode.stream:  # a write names none, so that a worker of any release takes it
        properties["mode"] = mode.value
    job_of(properties, WorkerSettings(allowed=("*",)))
    with login.connect() as connection:
        queue = Queue(connection)
        job_id = queue.submit({**properties, "name": name})
        print(job_id, flush=True)
        if wait:
            console.log.warning("Waiting. Ctrl-C leaves the job to run; `densek jobs cancel` stops it.")
        while wait:
            job = [*queue.find(job_id=job_id), {"status": "deleted"}][0]
            if job.get("status") == "DONE":
                if mode is JobMode.stream:
                    print(job["summary"])
                return
            if job.get("status") not in ("QUEUED", "RUNNING"):
                raise DensekError(f"The job is {job.get('status')}. {job.get('error', '')}".strip())
            time.sleep(0.5)


def cancel(
    ids: Annotated[list[str], Argument(metavar="ID...", help="As `jobs list` shows.")], login: LoginOptions
) -> None:
    """Stop jobs that are queued or running."""
    from .._database.queue import Queue

    with login.connect() as connection:
        queue = Queue(connection)
        if missing := [job_id for job_id in ids if not queue.find(job_id=job_id)]:
            raise InputError(f"There is no job {missing[0]!r}. `densek jobs list` shows the ids.")
        for job_id in ids:
            print(printable(f"{job_id}: {'cancelled' if queue.cancel(job_id) else 'had already ended'}"))


def prune(
    login: LoginOptions,
    older_than: Annotated[str, Option(metavar="AGE", help="Such as 12h or 30d; 0 for all.")] = "7d",
) -> None:
    """Delete the nodes of jobs that have ended."""
    from .._database.queue import Queue

    seconds = parse_age(older_than)
    with login.connect() as connection:
        print(f"Deleted {plural(Queue(connection).prune(seconds), 'job')}.")


def run(
    file: Annotated[Path, Argument(metavar="FILE", help="A TOML file of jobs.")],
    login: LoginOptions,
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Default: every job.")] = None,
    check: Annotated[
        bool, Option("--check", help="Only validate the file, and show each job's next tick.")
    ] = False,
    log_format: LogFormatOption = LogFormat.text,
) -> None:
    """Run a schedule file's jobs once, and print a line of JSON for each.

    A failure does not stop the other jobs. Exit status: 0 if all were done, 2 if only bad input was
    at fault, and 1 if trying again may help.
    """
    console.start_logging(log_format)
    from .._run import runner
    from .._tracking.tracking import Attempt
    from .._workers import schedule

    entries = schedule.load(file)
    for name in names or []:
        if name not in entries:
            raise InputError(f"{file} has no job {name!r}. {suggest(name, entries)}")
    chosen = {name: entries[name] for name in names or entries}
    if check:
        ticks = {name: entry.next_tick(datetime.now(UTC)) for name, entry in chosen.items()}
        rows = [
            (name, e.cron, e.zone, (t := ticks[name]) and t.astimezone(e.zone)) for name, e in chosen.items()
        ]
        output.table(("job", "cron", "timezone", "next tick"), rows)
        return
    statuses = []
    with login.connect() as connection:
        for name, entry in chosen.items():
            try:
                tick = entry.last_tick(datetime.now(UTC))  # so that a scheduler's retry is the same night
                attempt = Attempt(f"{name}@{tick:%Y-%m-%dT%H:%M:%SZ}") if tick else None
                outcome = {
                    "status": "DONE",
                    **runner.write(connection, entry.job, attempt=attempt).to_dict(),
                }
            except DensekError as error:
                console.log.error("Job failed", extra={"fields": {"job": name, "error": str(error)}})
                outcome = {"status": "FAILED", "error": str(error)}
                statuses.append(2 if isinstance(error, InputError) else 1)
            print(json.dumps({"job": name, **outcome}), flush=True)
    raise typer.Exit(min(statuses, default=0))
