"""The log, and notices: warnings about a job that finishes, for doors whose user cannot see the log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ._marks import in_python_terms

log = logging.getLogger("neo4j_densek")
_heard: ContextVar[list[str]] = ContextVar("notices")


def _overhear(record: logging.LogRecord) -> bool:
    """A record keeps its marked message aside, so that a program's own handlers get Python's spelling."""
    message = record.getMessage()
    vars(record).update(msg=in_python_terms(message), args=(), marked=message)
    heard = _heard.get([])
    if record.levelno == logging.WARNING and message not in heard:
        heard.append(message)
    return True


# A filter, because a handler would keep Python from printing warnings where logging is not set up.
log.addFilter(_overhear)


@contextmanager
def collected() -> Iterator[list[str]]:
    """The warnings of the block, with their keys marked: this thread's, and those of any that it starts."""
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
