"""Stopping database work at once, on Ctrl-C or when the job is called off.

A statement that waits on a lock ends only if the server terminates it. So the work runs on a thread
of its own, while the caller's thread watches, and can ask for that on another connection.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from typing import TypeVar
from uuid import uuid4

from .._errors import CancelledError, DensekError
from .connection import Connection

T = TypeVar("T")
_TAG = "densekRun"
_PATIENCE = 30.0  # seconds, as in the driver's own retries: enough for a cluster to elect a leader
_POLL = 0.05
_GRACE = 5.0  # seconds for the server to confirm a stop; without an answer, nothing commits either


def for_one_job(connection: Connection) -> Connection:
    """A connection that can be stopped alone, and repeats work after a drop, as all of a job's may be."""
    tagged = connection.tagged(**{_TAG: str(uuid4())})
    return replace(tagged, patience=connection.patience or _PATIENCE, stop=threading.Event())


def watched(connection: Connection, cancelled: Callable[[], bool], work: Callable[[], T]) -> T:
    """Do work that uses a connection from `for_one_job`. No commit begins once this has raised."""
    future: Future[T] = Future()

    def attempt() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    def terminate() -> None:
        deadline = time.monotonic() + _GRACE
        while not future.done() and time.monotonic() < deadline:  # a statement may have been on its way
            with suppress(DensekError):
                connection.end_transactions(_TAG, [connection.metadata[_TAG]], future.done)
            wait([future], 4 * _POLL)

    try:
        threading.Thread(target=copy_context().run, args=(attempt,), name="densek-bolt", daemon=True).start()
        while not wait([future], _POLL).done:
            if cancelled():
                raise CancelledError("The job was cancelled.")
    except BaseException:
        connection.stop.set()
        threading.Thread(target=terminate, name="densek-stop", daemon=True).start()
        wait([future], _GRACE)
        raise
    return future.result()
