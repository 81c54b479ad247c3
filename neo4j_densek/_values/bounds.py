"""What `since` and `until` mean."""

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from numbers import Integral, Real
from typing import Any
from zoneinfo import ZoneInfo

from .._errors import InputError
from .._marks import key
from .epochs import SECOND, unit_of

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPANS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_SPAN = re.compile(rf"([0-9]+(?:\.[0-9]+)?) ?({'|'.join(_SPANS)})")
_ISO_SPAN = re.compile(  # as Cypher writes a duration
    r"P(?=.)(?:(?P<weeks>\d+)W)?(?:(?P<days>\d+)D)?"
    r"(?:T(?=.)(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>\d+(?:\.\d+)?)S)?)?"
)
_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_IN_REGION = re.compile(r"(.*T.*)\[([-+/\w]+)\]")  # as Cypher writes a zone
_CLOCK = re.compile(r"(?i)\d(:|t\d| ?[ap]\.?m)")
_FORMS = (
    "a date such as 2024-03-01, a date and time such as 2024-03-01T09:30:00Z, a span before now "
    "such as 90min, 12h, 30d or 2w, or an epoch number"
)
Bound = datetime | date | timedelta | int | float


def check_bound(value: Any, name: str) -> Bound:
    """A value of `since` or `until`, as an aware datetime in UTC, a date, a span before now or a number."""
    if isinstance(value, str) and (zoned := _IN_REGION.fullmatch(value.strip())):
        value = _in_region(zoned[1], zoned[2], name) or value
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
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper())
    return _as_stored(text)


def _as_stored(text: str) -> date | None:
    """Any spelling that a stored time may have."""
    import pyarrow as pa

    from .text_times import parse

    parsed = parse(pa.array([text]))
    if not parsed.valid[0]:
        return None
    time = EPOCH + timedelta(microseconds=int(parsed.times[0]))
    return time if _CLOCK.search(text) or time != time.replace(hour=0, minute=0) else time.date()


def _in_region(text: str, region: str, name: str) -> datetime | None:
    try:
        zone = ZoneInfo(region)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{key(name)} names the unknown zone {region!r}. Give one such as Europe/Berlin."
        ) from None
    try:
        time = datetime.fromisoformat(text)
        local = time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
    except (ValueError, OverflowError):
        return None
    if time.tzinfo and local.utcoffset() != time.utcoffset():
        raise InputError(
            f"{key(name)} is {text!r}, but {region} then has the offset {local:%z}. Leave the offset out."
        )
    return local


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


def is_number(bound: Bound) -> bool:
    return isinstance(bound, int | float)


def is_start(name: str, bound: Any) -> bool:
    """Whether it is `since=0` or the like, which is the start of time in any unit."""
    return name == "since" and is_number(bound) and bound <= 1


def check_window(since: Any, until: Any) -> dict[str, Bound]:
    """The bounds that are given, by name. Only the stored times tell what a small number means."""
    pairs = (("since", since), ("until", until))
    given: dict[str, Any] = {name: check_bound(value, name) for name, value in pairs if value is not None}
    ends = list(given.values())
    if not all(map(is_number, ends)) or all(map(unit_of, ends)):
        now = datetime.now(UTC)
        ends = [moment(bound, name, now) for name, bound in given.items()]
    if len(ends) == 2 and ends[0] >= ends[1]:
        raise InputError(
            f"{key.since} ({since}) is not before {key.until} ({until}), so nothing lies between. Swap them."
        )
    return given


def moment(bound: Bound, name: str, now: datetime) -> datetime:
    """A bare date as `until` includes that day."""
    if isinstance(bound, datetime):
        return bound
    if isinstance(bound, date):
        whole_day = timedelta(days=name == "until" and bound < date.max)
        return datetime(bound.year, bound.month, bound.day, tzinfo=UTC) + whole_day
    if isinstance(bound, timedelta):
        return now - bound
    if is_start(name, bound):
        return EPOCH + timedelta(seconds=max(bound, -(10**10)))
    if (unit := unit_of(bound)) is None:
        raise InputError(f"{key(name)} is {bound}, a number that is no time since 1970. Give {_FORMS}.")
    return EPOCH + timedelta(microseconds=int(bound * SECOND // unit))
