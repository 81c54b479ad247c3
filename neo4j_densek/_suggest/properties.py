"""The properties that look like a weight, a time or a flag, by their sampled values."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from .._database.survey import TIME, Values

_SECONDS = (6e8, 2.5e9)  # since 1970: from 1989 to 2049
_YEARS = (1800, 2100)


def _columns(rows: Sequence[Values], fits: Callable[[list[Any]], bool]) -> dict[str, list[Any]]:
    """The values of each property that fits, without those that densek writes by default."""
    names = sorted({name for row in rows for name in row if not name.startswith("densek")})
    columns = {name: [row[name] for row in rows if name in row] for name in names}
    return {name: values for name, values in columns.items() if fits(values)}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_time(value: Any) -> bool:
    first, last = _SECONDS
    return value == TIME or (_is_number(value) and any(first <= value / unit <= last for unit in (1, 1000)))


def _is_year(value: Any) -> bool:
    return isinstance(value, int) and _YEARS[0] <= value <= _YEARS[1]


def time_among(rows: Sequence[Values]) -> str | None:
    columns = _columns(rows, lambda values: 2 * len(values) > len(rows) and all(map(_is_time, values)))
    return max(columns, key=lambda name: len(columns[name]), default=None)


def weight_among(rows: Sequence[Values], unique: Collection[str]) -> str | None:
    """A number that every link has, and that varies. One with fractions is least likely to be a code."""

    def fits(values: list[Any]) -> bool:
        if len(values) < len(rows) or not all(_is_number(one) and 0 <= one <= 1e100 for one in values):
            return False
        is_date = all(map(_is_time, values)) or all(map(_is_year, values))
        return len(set(values)) > 1 and not is_date and not _is_flag(values) and not _is_serial(values)

    columns = {name: values for name, values in _columns(rows, fits).items() if name not in unique}
    return max(columns, key=lambda name: len({one for one in columns[name] if one % 1}), default=None)


def _is_serial(values: list[Any]) -> bool:
    """Whole numbers that rise, or fall, in the order in which they were stored."""
    return all(isinstance(one, int) for one in values) and sorted(set(values)) in (values, values[::-1])


def _is_flag(values: list[Any]) -> bool:
    return all(isinstance(one, int) and one in (0, 1) for one in values)


def flag_among(rows: Sequence[Values]) -> str | None:
    """True or 1 on a few nodes. Known cases can be so rare that a sample has none."""
    columns = _columns(rows, lambda values: _is_flag(values) and 4 * sum(values) <= len(rows))
    return max(columns, key=lambda name: any(columns[name]), default=None)
