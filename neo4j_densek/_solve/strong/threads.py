"""Threads for dense algebra that leave the result as it is.

A BLAS divides a product by its number of threads, which changes the rounding. So it is held to one
thread, and our own threads work on fixed blocks.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

_lock, _limit, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def spreading(threads: int) -> Iterator[Mapper]:
    """The limit holds for the whole process, so the last solve to leave lifts it."""
    global _users
    with _lock:
        if _users == 0:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _users += 1
    try:
        with ThreadPoolExecutor(threads) as pool:
            yield map if threads == 1 else pool.map
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()
