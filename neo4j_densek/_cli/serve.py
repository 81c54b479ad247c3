"""`densek serve`, `densek compile` and `densek plugin`."""

import os
import signal
import threading
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .._errors import InputError, UnavailableError
from .._text import read_text
from . import console
from .options import LoginOptions, Texts, option

if TYPE_CHECKING:
    from .._workers.worker import Worker


class LogFormat(StrEnum):
    text = "text"
    json = "json"


LogFormatOption = Annotated[
    LogFormat,
    Option(metavar="FORMAT", envvar="DENSEK_LOG_FORMAT", help="text or json, for the log on stderr."),
]


@dataclass
class Http:
    host: Annotated[
        str,
        Option(metavar="ADDRESS", envvar="DENSEK_HOST", help="Any address but loopback needs DENSEK_TOKEN."),
    ] = "127.0.0.1"
    port: Annotated[
        int, Option(metavar="PORT", envvar="DENSEK_PORT", min=0, max=65535, help="0 picks a free one.")
    ] = 7697
    token_file: Annotated[
        Path | None, Option(metavar="FILE", envvar="DENSEK_TOKEN_FILE", help="Read the token from here.")
    ] = None
    max_request_size: Annotated[str, option("SIZE", "The largest graph from the plugin.")] = "1g"
    max_solves: Annotated[
        int,
        Option(
            metavar="N", min=1, max=1000, help="Solves at once for the plugin, and as many calls with around."
        ),
    ] = 8
    max_wait: Annotated[
        float, Option(metavar="SECONDS", min=0, max=3600, help="How long a further call waits for its turn.")
    ] = 10


@dataclass
class Work:
    schedule: Annotated[Path | None, option("FILE", "A TOML file of jobs to queue on time.")] = None
    allow_write: Annotated[
        Texts, option("PROPERTY", "A property or glob that job nodes may write; repeatable. Default: densek*")
    ] = None
    lease: Annotated[
        float,
        Option(
            metavar="SECONDS", min=1, max=86400, help="Seconds of silence before another worker takes a job."
        ),
    ] = 30
    max_attempts: Annotated[
        int, Option(metavar="N", min=1, max=1000, help="Tries before a job is FAILED.")
    ] = 5
    poll: Annotated[
        float, Option(metavar="SECONDS", min=0.01, max=3600, help="Seconds between looks at an empty queue.")
    ] = 1


def serve(
    http: Http,
    work: Work,
    login: LoginOptions,
    log_format: LogFormatOption = LogFormat.text,
    verbose: Annotated[bool, Option("--verbose", help="Log each step of a job.")] = False,
) -> None:
    """Solve for the Cypher procedures. Given a database, also run queued jobs and schedules."""
    console.start_logging(log_format, verbose)
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: threading.Thread(target=stopping.set).start())
    from .._machine import parse_bytes
    from .._run.warm import warm_up
    from .._service.app import Settings
    from .._service.server import serving

    token = read_text(http.token_file) if http.token_file else os.environ.get("DENSEK_TOKEN", "")
    limit = parse_bytes(http.max_request_size, "--max-request-size")
    with ExitStack() as running:
        worker = _worker(work, login, stopping, running)
        url = running.enter_context(
            serving(Settings(http.host, http.port, token.strip(), limit, http.max_solves, http.max_wait))
        )
        console.log.info("Listening", extra={"fields": {"url": url, "worker": worker is not None}})
        threading.Thread(target=warm_up, args=(False,), name="densek-warm", daemon=True).start()
        working = threading.Thread(target=worker.run if worker else None, name="densek-worker", daemon=True)
        working.start()
        while not stopping.wait(0.5):
            continue
        working.join(8)  # a job stuck on a lock is left to its lease
    console.log.info("Stopped")


def _worker(
    work: Work, login: LoginOptions, stopping: threading.Event, running: ExitStack
) -> "Worker | None":
    from .._database.queue import Queue
    from .._workers import schedule
    from .._workers.worker import Worker, WorkerSettings

    entries = schedule.load(work.schedule) if work.schedule else {}
    if not (login.uri or login.env_file or os.environ.get("NEO4J_URI")):
        if entries:
            raise InputError("A schedule needs a database. Set NEO4J_URI, or pass --uri or --env-file.")
        return None
    connection = running.enter_context(closing(login.open()))
    with suppress(UnavailableError):  # it may still be starting; a wrong login will not mend itself
        connection.run("RETURN 1")
    rules = WorkerSettings(
        tuple(work.allow_write or WorkerSettings.allowed), work.lease, work.max_attempts, work.poll, entries
    )
    return Worker(Queue(connection), rules, stopping)


def compile() -> None:
    """Compile any kernel that did not come with the installation, so that no job has to wait for it."""
    from .._kernels.cache.ahead import compile_all
    from .._kernels.jit import compiling
    from .._run.warm import warm_up

    with console.progress("Compiling"):
        if compiling.cached:  # or the other processes' work would be lost
            compile_all()
        warm_up(every_method=True)
    print("The kernels are ready.")


def install(home: Annotated[Path, Argument(metavar="NEO4J_HOME", help="Or its plugins folder.")]) -> None:
    """Build the plugin jar, which needs Java and Maven, and put it in place."""
    from .._local import plugin

    print(f"Installed {plugin.install(home)}. Restart Neo4j, and run `densek serve` beside it.")
