"""Schedule files: named jobs in TOML, each with an optional cron expression and time zone."""

import re
import tomllib
import zoneinfo
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cronsim import CronSimError

from .._errors import InputError
from .._jobs.job import Job, check_known, check_method
from .._text import read_text, suggest
from .cron import Cron

FORMAT_VERSION = 1
MAX_DEPTH = 64  # far more than a query's parameters need, and far less than Python's stack holds

_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?|'
    r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[\w \t-]++){{{MAX_DEPTH}}}")


@dataclass(frozen=True)
class Entry:
    job: Job
    cron: Cron | None
    zone: zoneinfo.ZoneInfo

    def next_tick(self, after: datetime) -> datetime | None:
        return self.cron.next_tick(after) if self.cron else None

    def last_tick(self, now: datetime) -> datetime | None:
        """The latest tick that is not after `now`."""
        return self.cron.last_tick(now) if self.cron else None


def load(path: Path) -> dict[str, Entry]:
    document = _parse(path)
    _check_version(path, document.get("version", FORMAT_VERSION))
    tables = document.get("jobs")
    odd = document.keys() - {"version", "jobs"}
    if (
        odd
        or not tables
        or not isinstance(tables, dict)
        or not all(isinstance(t, dict) for t in tables.values())
    ):
        found = f", but has {min(odd)!r}" if odd else ""
        raise InputError(f"{path} must hold one table for each job, such as [jobs.nightly]{found}.")
    entries = {}
    for name, table in tables.items():
        try:
            entries[name] = _entry(dict(table))
        except InputError as error:
            raise InputError(f"{path}, job {name!r}: {error}") from None
    return entries


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    too_deep = InputError(f"{path} nests tables or arrays more than {MAX_DEPTH} deep. Flatten them.")
    if _LONG_DOTTED_KEY.search(_STRING_OR_COMMENT.sub("_", text)):  # tomllib takes quadratic memory for it
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    level: list[Any] = [document]
    for _ in range(MAX_DEPTH + 1):
        inside = (value for one in level for value in (one.values() if isinstance(one, dict) else one))
        level = [value for value in inside if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return document


def _check_version(path: Path, version: object) -> None:
    if version == FORMAT_VERSION:
        return
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has version {version}, but this densek reads {FORMAT_VERSION}. Upgrade densek."
        )
    raise InputError(
        f"{path} has version {version!r:.40}, which is not the number of a format. "
        f"Write `version = {FORMAT_VERSION}`, without quotes."
    )


def _entry(table: dict[str, Any]) -> Entry:
    for key in table:
        if key == "schedule":
            raise InputError("Unknown key 'schedule'. Did you mean 'cron'?")
        check_known(key, [*Job.model_fields, "cron", "timezone"])
    cron, zone = table.pop("cron", None), str(table.pop("timezone", "UTC"))
    if zone not in zoneinfo.available_timezones():
        raise InputError(f"There is no timezone {zone!r}. {suggest(zone, zoneinfo.available_timezones())}")
    job, place = Job(**table), zoneinfo.ZoneInfo(zone)
    check_method(job)
    try:
        entry = Entry(job, None if cron is None else Cron(str(cron), place), place)
        if cron is not None and entry.next_tick(datetime.now(UTC)) is None:
            raise CronSimError("It never comes round")
    except CronSimError as error:
        raise InputError(
            f"cron cannot be {cron!r}. {error}: write it like '30 2 * * *' for 02:30 daily."
        ) from None
    return entry
