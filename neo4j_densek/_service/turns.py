"""Calls wait their turn, in the order in which they came."""

import threading
import time
from collections import deque
from collections.abc import Callable

from .._errors import CancelledError

MOST_WAITING = 64  # in each lane; every one holds a thread and its request
_POLL = 0.1  # seconds after which a caller that has hung up is noticed


class BusyError(Exception):
    pass


class Lane:
    """So many calls run at once. The others wait for at most `patience` seconds."""

    def __init__(self, width: int, patience: float) -> None:
        self._free = width
        self._width = width
        self._patience = patience
        self._waiting: deque[threading.Event] = deque()
        self._lock = threading.Lock()

    def enter(self, cancelled: Callable[[], bool]) -> None:
        turn = threading.Event()
        with self._lock:
            if self._free:
                self._free -= 1
                return
            if len(self._waiting) >= MOST_WAITING:
                raise self._busy(f"{MOST_WAITING} more are waiting")
            self._waiting.append(turn)
        deadline = time.monotonic() + self._patience
        while not cancelled() and (left := deadline - time.monotonic()) > 0:
            if turn.wait(min(left, _POLL)):
                return
        with self._lock:
            if turn.is_set():
                return
            self._waiting.remove(turn)
        if cancelled():
            raise CancelledError("The call was stopped while it waited.")
        raise self._busy(f"this one waited {self._patience:g} s for its turn")

    def leave(self) -> None:
        with self._lock:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self._free += 1

    def _busy(self, what: str) -> BusyError:
        return BusyError(
            f"The densek service is busy: it runs {self._width} such calls at once, and {what}. "
            "Call again later, or raise `densek serve --max-solves` or `--max-wait`."
        )
