"""Which rows lie in a window of time, with the checks of its bounds against the times that are stored."""

import math
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key, keyword
from .._notices import log
from .._text import plural
from . import Describe, Quote, as_written, bounds, epochs
from .kept import Window
from .stored_times import Part
from .time_formats import STEPS, check_format
from .times import Times

_OPEN = {"since": -math.inf, "until": math.inf}
_YEARS = range(1900, 2100)


class Sifted(NamedTuple):
    inside: Array  # a mask; false for a row without a time
    window: Window


def sift(
    parts: Sequence[Part],
    count: int,
    since: Any,
    until: Any,
    time_format: str | None,
    describe: Describe,
    quote: Quote = as_written,
) -> Sifted:
    """`parts` hold the times of those of `count` rows that have one. A span is counted from now."""
    given: dict[str, Any] = bounds.check_window(since, until)
    times = Times(parts, count, time_format and check_format(time_format), describe, quote)
    inside = np.zeros(count, np.bool_)
    if not parts:
        return Sifted(inside, Window(0, 0, None, None))
    as_steps = _are_steps(times, given)
    if as_steps:
        rows = times.number_rows
        values = times.numbers
        limits = _OPEN | given
    else:
        times.date_numbers()
        rows = np.concatenate([part.rows for part in parts])
        values = times.values[rows]
        now = datetime.now(UTC)
        limits = _OPEN | {name: _limit(bound, name, times, now) for name, bound in given.items()}
    kept = (values >= limits["since"]) & (values < limits["until"])
    inside[rows] = kept

    def span(some: Array) -> list[Any]:
        return [one.item() if as_steps else epochs.as_text(one) for one in (some.min(), some.max())]

    if not kept.any():
        log.warning("No row lies in the window of time. The rows run from %s to %s.", *span(values))
    elif as_steps and kept.all() and not times.format and _telling(given):
        message = (
            "The window keeps every row. Its bounds are compared as plain numbers with times from %s to %s."
        )
        log.warning(message, *span(values))
    if not as_steps:
        _note_local_days(values, times.offsets[rows], kept, given, limits)
    first, last = span(values[kept]) if kept.any() else (None, None)
    return Sifted(inside, Window(len(rows), int(kept.sum()), first, last))


def _telling(given: dict[str, Any]) -> list[Any]:
    return [bound for name, bound in given.items() if not bounds.is_start(name, bound)]


def _are_steps(times: Times, given: dict[str, Any]) -> bool:
    """Whether the stored numbers and the bounds compare as they stand, as steps, blocks or years do."""
    comparable = times.only_numbers and all(map(bounds.is_number, given.values()))
    if times.format == STEPS and not comparable:
        raise InputError(
            f"With {keyword('time_format', STEPS)}, the times and the bounds must all be numbers. "
            "Give such bounds, or leave it out."
        )
    if times.format or not comparable:
        return times.format == STEPS
    telling = _telling(given)
    if times.digit_length:
        return all(len(str(int(bound))) == times.digit_length for bound in telling)
    if all(map(epochs.unit_of, given.values())) or times.likely_times:
        return False
    return not (times.all_since_1970 and any(map(epochs.unit_of, telling)))


def _limit(bound: Any, name: str, times: Times, now: datetime) -> float:
    """A bound in microseconds since 1970, for times that are no steps. Each number has its own unit."""
    if bounds.is_number(bound) and not bounds.is_start(name, bound):
        _refuse_a_date_as_a_number(bound, name)
        if not epochs.unit_of(bound) and _leaves_out_nothing(bound, name, times):
            log.warning(
                f"{key(name)} is {bound}, which is compared as a plain number with times such as "
                f"{times.numbers.max()}, and so leaves out no row. Give a date, or a span such as 30d."
            )
            return _OPEN[name]
    return (bounds.moment(bound, name, now) - bounds.EPOCH) // timedelta(microseconds=1)


def _leaves_out_nothing(bound: float, name: str, times: Times) -> bool:
    if times.format or not times.only_numbers:
        return False
    positive = times.numbers[times.numbers > 0]
    return bool((positive >= bound).all() if name == "since" else (positive < bound).all())


def _refuse_a_date_as_a_number(bound: float, name: str) -> None:
    if bound % 1 or bound >= 2**63:
        return
    (time,), (length,) = epochs.from_digits(np.array([bound], np.int64))
    if bound in _YEARS:
        meant = f"{bound:.0f}-01-01" if name == "since" else f"{bound:.0f}-12-31"
    elif length:
        meant = epochs.as_text(time).removesuffix("T00:00:00Z")
    else:
        return
    raise InputError(
        f"{key(name)} is {bound}, which looks like a date, but the stored times are not written so. "
        f"Write a date with dashes, as in {keyword(name, meant)}."
    )


def _note_local_days(
    values: Array, offsets: Array, kept: Array, given: dict[str, Any], limits: dict[str, Any]
) -> None:
    """A bare date is a day in UTC. Tell if the rows' own offsets would put some on its other side."""
    days = [name for name, bound in given.items() if type(bound) is date]
    if not days or not offsets.any():
        return
    local = values + offsets.astype(np.int64) * epochs.SECOND
    compared = {name: local if name in days else values for name in _OPEN}
    moved = kept != ((compared["since"] >= limits["since"]) & (compared["until"] < limits["until"]))
    if not moved.any():
        return
    cures = []
    for name in days:
        nearest = np.argmin(np.where(moved, np.abs(local - limits[name]), np.inf))
        midnight = epochs.as_text(limits[name]).removesuffix(":00Z")
        cures.append(keyword(name, midnight + epochs.offset_as_text(offsets[nearest])))
    log.warning(
        f"A bare date means a day in UTC. By their own offset, {plural(int(moved.sum()), 'row')} would lie "
        f"on the other side of a bound. For local days, give {' and '.join(cures)}."
    )
