"""Numbers that stand for times: those that count from 1970, and dates that are written as digits."""

import numpy as np

from .._kernels.jit import Array

SECOND = 10**6  # every time is held as microseconds since 1970, in UTC
DAY = 86_400 * SECOND
UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}  # in a second
# A number is a time since 1970 if one of the units puts it between 1973 and 2286. No two of them do.
LEAST = 10**8
_BEYOND = 10**10
# Dates as digits, by their length. Those of 10 and of 12 digits are also times since 1970.
DIGIT_FORMATS = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S", 17: "%Y%m%d%H%M%S%f"}
AMBIGUOUS_LENGTHS = (10, 12)
_SPREADSHEET_1970 = 25_569  # the serial number of that day


def unit_of(number: float) -> int | None:
    """How many of its unit make a second, or None if the number is no time since 1970."""
    return next((unit for unit in UNITS.values() if LEAST * unit <= number < _BEYOND * unit), None)


def units_of(numbers: Array) -> Array:
    """As `unit_of`, with 0 for None."""
    units = np.zeros(len(numbers), np.int32)
    for unit in UNITS.values():
        units[(numbers >= float(LEAST * unit)) & (numbers < float(_BEYOND * unit))] = unit
    return units


def from_units(numbers: Array, unit: int) -> Array:
    scaled = numbers * (SECOND // unit) if unit <= SECOND else numbers // (unit // SECOND)
    return scaled.astype(np.int64, copy=False)


def from_serials(days: Array) -> Array:
    """A spreadsheet's days, to the second: it cannot hold 09:05 exactly."""
    return np.rint((days - _SPREADSHEET_1970) * 86_400.0).astype(np.int64) * SECOND


def from_digits(numbers: Array) -> tuple[Array, Array]:
    """The times of dates from 1900 to 2099 such as 20240301, and their lengths. Other numbers get 0."""
    times = np.zeros(len(numbers), np.int64)
    lengths = np.zeros(len(numbers), np.int8)
    for length in DIGIT_FORMATS:
        century = 10 ** (length - 2)
        rows = np.flatnonzero((numbers >= 19 * century) & (numbers < 21 * century))
        rows = rows[numbers[rows] % 1 == 0]
        rest, milliseconds = np.divmod(numbers[rows].astype(np.int64) * 10 ** (17 - length), 1000)
        pairs = [rest // 100**place % 100 for place in (4, 3, 2, 1, 0)]
        found, valid = from_fields(rest // 100**5, *pairs)
        times[rows[valid]] = (found + 1000 * milliseconds)[valid]
        lengths[rows[valid]] = length
    return times, lengths


def from_fields(year: Array, month: Array, day: Array, *clock: Array) -> tuple[Array, Array]:
    """The times, and which of them exist. `clock` is the hour, the minute and the second."""
    hour, minute, second = clock
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    valid = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    valid &= (hour < 24) & (minute < 60) & (second < 60)
    return days.astype(np.int64) * DAY + (hour * 3600 + minute * 60 + second) * SECOND, valid


def as_text(time: int) -> str:
    """ISO 8601, to the second."""
    return f"{np.datetime64(int(time) // SECOND, 's')}Z"


def offset_as_text(seconds: int) -> str:
    hours, minutes = divmod(abs(int(seconds)) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
