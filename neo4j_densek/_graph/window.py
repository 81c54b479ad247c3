"""A window of time: what `since` and `until` mean, for files, DataFrames and databases alike."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Real
from typing import Any

from .._errors import InputError
from .._marks import key

# A number is a time since 1970 if one of these units puts it between 1973 and 2286. No two of them do.
EPOCH_UNITS = (1, 10**3, 10**6, 10**9)  # in a second
EPOCH_LEAST, EPOCH_BEYOND = 10**8, 10**10  # seconds
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_SPANS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_SPAN = re.compile(rf"([0-9]+(?:\.[0-9]+)?) ?({'|'.join(_SPANS)})")
_ISO_SPAN = re.compile(  # as Cypher writes a duration
    r"P(?=.)(?:(?P<weeks>\d+)W)?(?:(?P<days>\d+)D)?"
    r"(?:T(?=.)(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>\d+(?:\.\d+)?)S)?)?"
)
_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_FORMS = (
    "a date such as 2024-03-01, a date and time such as 2024-03-01T09:30:00Z, a span before now "
    "such as 90min, 12h, 30d or 2w, or an epoch number"
)
Bound = datetime | date | timedelta | int | float


def check_bound(value: Any, name: str) -> Bound:
    """A value of `since` or `until`, as an aware datetime in UTC, a date, a span before now or a number."""
    with suppress(ValueError, OverflowError):
        bound = _from_text(value.strip()) if isinstance(value, str) else _native(value)
        if isinstance(bound, datetime):
            return bound.astimezone(UTC) if bound.tzinfo else bound.replace(tzinfo=UTC)
        if isinstance(bound, date):
            return bound
        if isinstance(bound, timedelta) and timedelta(0) <= bound < datetime.now() - datetime.min:
            return bound
        if isinstance(bound, Real) and not isinstance(bound, bool) and math.isfinite(bound):
            return int(bound) if isinstance(bound, Integral) else float(bound)
    raise InputError(f"{key(name)} must be {_FORMS}, not {value!r}.")


def _from_text(text: str) -> Bound | None:
    if _NUMBER.fullmatch(text):
        return float(text) if "." in text else int(text)
    if span := _SPAN.fullmatch(text.lower()):
        return timedelta(**{_SPANS[span[2]]: float(span[1])})
    if span := _ISO_SPAN.fullmatch(text):
        return timedelta(**{unit: float(count) for unit, count in span.groupdict("0").items()})
    if _DATE.fullmatch(text):
        return date.fromisoformat(text)
    if re.match(_DATE.pattern + "[Tt ]", text):
        return datetime.fromisoformat(re.sub(r" ?UTC$", "Z", text.upper()))
    return None


def _native(value: Any) -> Any:
    """Python's own type for one of Neo4j, numpy or pandas. Months have no one length."""
    if hasattr(value, "to_native"):
        return value.to_native()
    if hasattr(value, "months") and hasattr(value, "nanoseconds"):
        return None if value.months else timedelta(value.days, value.seconds, value.nanoseconds / 1000)
    if getattr(getattr(value, "dtype", None), "kind", "") in ("M", "m"):
        return (value.astype(f"{value.dtype.kind}8[us]") if isinstance(value.item(), int) else value).item()
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False) if value == value else None
    return value


def epoch_unit(number: float) -> int | None:
    """How many of its unit make a second, or None if the number is no time since 1970."""
    return next((unit for unit in EPOCH_UNITS if EPOCH_LEAST * unit <= number < EPOCH_BEYOND * unit), None)


def plain_bounds(since: Any, until: Any) -> tuple[float, float] | None:
    """If the bounds are numbers and not all are epoch numbers: the least value kept, and the first not kept.

    They are for values that count steps, blocks or years, and compare as they stand.
    """
    low, high = (None if v is None else check_bound(v, k) for k, v in (("since", since), ("until", until)))
    if isinstance(low, date | timedelta) or isinstance(high, date | timedelta):
        return None
    if all(bound is None or epoch_unit(bound) for bound in (low, high)):
        return None
    least, beyond = -math.inf if low is None else low, math.inf if high is None else high
    if least >= beyond:
        raise _backwards(since, until)
    return least, beyond


@dataclass(frozen=True)
class TimeWindow:
    """From `start` up to, but without, `end`. Both are in UTC, and None leaves that side open."""

    start: datetime | None
    end: datetime | None

    @classmethod
    def of(cls, since: Any, until: Any, now: datetime | None = None) -> "TimeWindow":
        """A bare date as `until` includes that day. A number must be an epoch number: see `plain_bounds`."""
        now = datetime.now(UTC) if now is None else _moment(now, "now", EPOCH)
        start = None if since is None else _moment(since, "since", now)
        end = None if until is None else _moment(until, "until", now)
        if start and end and start >= end:
            raise _backwards(since, until)
        return cls(start, end)


def _moment(value: Any, name: str, now: datetime) -> datetime:
    bound = check_bound(value, name)
    if isinstance(bound, datetime):
        return bound
    if isinstance(bound, date):
        whole_day = timedelta(days=name == "until" and bound < date.max)
        return datetime(bound.year, bound.month, bound.day, tzinfo=UTC) + whole_day
    if isinstance(bound, timedelta):
        return now - bound
    if (unit := epoch_unit(bound)) is None:
        raise InputError(f"{key(name)} is {value!r}, a number that is no time since 1970. Give {_FORMS}.")
    return EPOCH + timedelta(microseconds=int(bound * 10**6 // unit))


def _backwards(since: Any, until: Any) -> InputError:
    return InputError(
        f"{key.since} ({since}) is not before {key.until} ({until}), so nothing lies between. Swap them."
    )
