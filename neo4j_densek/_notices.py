"""The log, and notices: warnings about a job that finishes, for doors whose user cannot see the log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("neo4j_densek")
_heard: ContextVar[list[str]] = ContextVar("notices")


def _overhear(record: logging.LogRecord) -> bool:
    if record.levelno == logging.WARNING and record.getMessage() not in (heard := _heard.get([])):
        heard.append(record.getMessage())
    return True


# A filter, because a handler would keep Python from printing warnings where logging is not set up.
log.addFilter(_overhear)


@contextmanager
def collected() -> Iterator[list[str]]:
    """The warnings that this thread logs in the block, and any thread that runs in a copy of its context."""
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
