"""Time limits, cancellation and threads for one solve.

Compiled kernels cannot see signals. So a solve runs on a thread of its own, while the caller's
thread watches the clock and Ctrl-C and sets the stop signal, which every long kernel polls.
"""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from ._errors import CancelledError, ResourceError
from ._kernels.jit import compiling

T = TypeVar("T")
R = TypeVar("R")
Progress = Callable[[str], None]


def silent(_text: str) -> None:
    """The progress callback that shows nothing."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _now() -> float:
    """A clock that stands still while kernels compile, so a first run gets its whole time limit."""
    return time.monotonic() - compiling.seconds()


class Budget:
    """What a solve may spend. `stop` is the stop signal that kernels take."""

    def __init__(
        self,
        seconds: float | None = None,
        threads: int | None = None,
        progress: Progress = silent,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.stop = np.zeros(1, np.uint8)
        self.threads = threads or cores()
        self.progress = progress
        self.timed = seconds is not None
        self.shortfalls: list[str] = []  # what held this budget or a share of it back, for one notice
        self._deadline = math.inf if seconds is None else _now() + seconds
        self._cancelled = cancelled
        self._share: Budget | None = None

    @property
    def left(self) -> float:
        """Seconds to the deadline: negative after it, and minus infinity once cancelled."""
        return self._deadline - _now()

    @property
    def abandoned(self) -> bool:
        """Whether the solve was cancelled or interrupted, so that nobody waits for its answer or notices."""
        return self._deadline == -math.inf

    @property
    def expired(self) -> bool:
        return bool(self.stop[0])

    def share(self, fraction: float) -> Budget:
        """A budget for that part of the time left. It replaces the previous share."""
        part = Budget(self.left * fraction if self.timed else None, self.threads, self.progress)
        part.shortfalls = self.shortfalls
        self._share = part
        self._tick()
        return part

    def map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Apply a function that releases the GIL. Results keep the order of the items."""
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(min(self.threads, len(items))) as pool:
            return list(pool.map(function, items))

    def run(self, work: Callable[[], R]) -> R:
        """Do the work, setting `stop` at the deadline, on cancellation or on Ctrl-C."""
        future: Future[R] = Future()

        def attempt() -> None:
            try:
                future.set_result(work())
            except MemoryError:
                future.set_exception(ResourceError("Out of memory while solving. Use a smaller graph."))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=copy_context().run, args=(attempt,), name="densek-solve", daemon=True).start()
        try:
            while not wait([future], 0.01).done:
                if self._cancelled():
                    raise CancelledError("The job was cancelled.")
                self._tick()
        except BaseException:
            self._deadline = -math.inf
            self._tick()
            wait([future], 0.5)
            raise
        return future.result()

    def _tick(self) -> None:
        if self.left <= 0:
            self.stop[0] = 1
        if (part := self._share) is not None:
            part._deadline = min(part._deadline, self._deadline)
            part._tick()
