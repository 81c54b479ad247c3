"""Standard error: progress, notices, logs and failures."""

import io
import json
import logging
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from .._marks import in_python_terms
from .._notices import log
from .._text import printable, respell
from . import file_options

_FLAGS = {
    "relationship_weight_property": "--weight",
    "node_labels": "--label",
    "relationship_types": "--type",
    "via_labels": "--via",
    "time_property": "--time",
    "flag_property": "--flag",
} | {
    name: "--" + name.replace("_", "-")
    for name in (
        *("default_weight", "min_weight", "node_key", "gds_graph", "min_size", "max_size"),
        *("time_limit", "max_gap", "write_property", "density_property", "score_property"),
        *("clear_outside", "min_density", "max_p_value", "max_q_value", "collect_limit", "risk_property"),
    )
}
_PHRASES = {
    **file_options.PHRASES,
    "a value in parameters": "a value with --param NAME=VALUE",
    "set objective to 'surprise'": "pass --objective surprise",
    "set objective to 'leads'": "pass --objective leads",
    "set max_q_value to 1": "pass --max-q-value 1",
    "set engine to 'spark'": "pass --engine spark",
    "and since or until": "and --since or --until",
    "flag_property or flagged": "--flag or --flagged",
    "turn connected off": "pass --no-connected",
}


def flag_of(key: str) -> str:
    return _FLAGS.get(key, f"--{key}")


def in_flags(message: str) -> str:
    message = in_python_terms(message)
    for phrase, flag in _PHRASES.items():
        message = message.replace(phrase, flag)
    return respell(re.sub(r"set (node_key|via_labels) to (\[.*?\])(?=\.$)", _repeated, message), _FLAGS)


def _repeated(match: re.Match[str]) -> str:
    """A key with a list, as flags."""
    return "pass " + " ".join(
        f"{_FLAGS[match[1]]} {shlex.quote(one)}" for one in re.findall("'(.*?)'", match[2])
    )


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
            line = printable(("Error: " if record.levelno >= logging.ERROR else "") + in_flags(message))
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
