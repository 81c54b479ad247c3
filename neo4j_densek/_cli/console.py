"""Standard error: progress, notices, logs and failures."""

import io
import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from .._notices import log
from .._text import printable
from .job_options import in_shell_terms


class _Handler(logging.Handler):
    """One line for each record, to whatever stderr is now: a progress display replaces it for a while."""

    style = "plain"

    def emit(self, record: logging.LogRecord) -> None:
        message, fields = record.getMessage(), getattr(record, "fields", {})
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        if self.style == "json":
            line = json.dumps(
                {"time": time, "level": record.levelname, "message": message, **fields}, default=str
            )
        elif self.style == "text":
            details = "".join(f" {key}={value!r}" for key, value in fields.items())
            line = printable(f"{time} {record.levelname} {message}{details}")
        else:
            opening = "Error: " if record.levelno >= logging.ERROR else ""
            line = printable(opening + in_shell_terms(getattr(record, "marked", message)))
        sys.stderr.write(line + "\n")
        sys.stderr.flush()


def start_logging(style: str = "plain", verbose: bool = False) -> None:
    """`plain` for a person at a shell; `text` or `json` for a long-running process."""
    handler = _Handler()
    handler.style = style
    handler.addFilter(lambda record: record.name == log.name or record.name.startswith("waitress"))
    logging.basicConfig(handlers=[handler], level=logging.ERROR, force=True)
    logging.captureWarnings(True)  # libraries' warnings are for their programmers, and would break a JSON log
    log.setLevel(logging.WARNING if style == "plain" else logging.DEBUG if verbose else logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def fail(message: str) -> None:
    log.error("%s", message)


@contextmanager
def progress(first: str) -> Iterator[Callable[[str], None]]:
    """A spinner with the current step, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(first) as status:
        yield lambda text: status.update(Text(text))
