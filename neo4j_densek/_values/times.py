"""What stored times mean. A column is read whole, since a number alone does not say what it counts."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key, keyword
from .._notices import log
from .._text import plural
from . import Describe, Quote, epochs, text_times
from .lookalikes import matching
from .stored_times import Part, is_counted, is_dated, merged
from .time_formats import NUMBER_FORMATS, SERIALS, STEPS, formats_like, pattern_of

_NUMBER = r"^[-+]?\d+(\.\d*)?([eE][-+]?\d+)?$"
_ROUNDED = r"^\d([.,]\d{1,7})?E\+(09|1\d)$"  # as a spreadsheet shows a long number, and then saves it
_SERIALS = range(20_000, 80_000)  # a spreadsheet's days from 1954 to 2119
_YEARS = (np.datetime64("0001", "s").astype(float), np.datetime64("10000", "s").astype(float))
_LIKELY = (np.datetime64("1990", "s").astype(float), np.datetime64("2100", "s").astype(float))
_MOSTLY = 0.9  # a count that starts from 0 has fewer of its values in the likely years
_SIX_DIGITS = 10_000 * epochs.SECOND  # the step of a time since 1970 that has only so many
_EXPORT_AGAIN = "Export the times again as dates or as text."


class Times:
    """Dates and text are read at once. Numbers wait for `date_numbers`, since they may also be steps."""

    def __init__(
        self, parts: Sequence[Part], count: int, time_format: str | None, describe: Describe, quote: Quote
    ) -> None:
        self.values = np.zeros(count, np.int64)  # in microseconds since 1970
        self.offsets = np.zeros(count, np.int32)  # from UTC as stored, in seconds
        self.format = time_format
        self._describe = describe
        self._quote = quote
        counted = [numbers for part in merged(parts) if (numbers := self._read(part))]
        self.number_rows = np.concatenate([np.empty(0, np.int64), *(part.rows for part in counted)])
        self.numbers = np.concatenate([np.empty(0, np.int64), *(np.asarray(part.values) for part in counted)])
        self.only_numbers = len(self.numbers) == sum(len(part.rows) for part in parts)

    def _read(self, part: Part) -> Part | None:
        """Returns the numbers among it."""
        if is_dated(part.values):
            self._read_dates(part)
            return None
        if self.format and self.format not in NUMBER_FORMATS:
            part = self._read_format(part, self.format)
        if is_counted(part.values) or not len(part.rows):
            return part if len(part.rows) else None
        texts = part.values
        if self.format == SERIALS:
            texts = pc.replace_substring_regex(texts, r"^(\d+),(\d+)$", r"\1.\2")
        if (whole := _cast(texts, pa.int64())) is not None:
            return Part(part.rows, whole)
        if pc.any(pc.match_substring(texts, "E+")).as_py() and (rounded := matching(texts, _ROUNDED)).any():
            self._refuse(part.only(rounded), f"which a spreadsheet has rounded. {_EXPORT_AGAIN}")
        is_number = matching(texts, _NUMBER)
        if not is_number.all():
            self._read_text(part.only(~is_number))
        if not is_number.any():
            return None
        rows, texts = Part(part.rows, texts).only(is_number)
        whole = _cast(texts, pa.int64())
        return Part(rows, texts.cast(pa.float64()) if whole is None else whole)

    def _read_dates(self, part: Part) -> None:
        zone = getattr(part.values.type, "tz", None)
        moments = part.values.cast(pa.timestamp("us", zone), safe=False)
        self.values[part.rows] = np.asarray(moments.cast(pa.int64()))
        if zone not in (None, "UTC"):
            with suppress(pa.ArrowInvalid):  # a zone that Arrow does not know costs only a notice
                wall = np.asarray(pc.local_timestamp(moments).cast(pa.int64()))
                self.offsets[part.rows] = (wall - self.values[part.rows]) // epochs.SECOND

    def _read_format(self, part: Part, time_format: str) -> Part:
        """Returns the rows of another shape, which must speak for themselves."""
        whole = _cast(part.values, pa.int64()) if is_counted(part.values) else None
        texts = (part.values if whole is None else whole).cast(pa.large_string())
        parsed = text_times.parse(texts, [pattern_of(time_format)])
        if (wrong := parsed.matched & ~parsed.valid).any():
            self._refuse(part.only(wrong), self._misfit())
        self.values[part.rows] = parsed.times
        self.offsets[part.rows] = parsed.offsets
        return part.only(~parsed.matched)

    def _read_text(self, part: Part) -> None:
        parsed = text_times.parse(part.values)
        if (wrong := parsed.matched & ~parsed.valid).any():
            self._refuse(part.only(wrong), "a day, an hour or a zone that does not exist. Correct it.")
        if not parsed.matched.all():
            unread = part.only(~parsed.matched)
            self._refuse(unread, self._misfit() if self.format else _why_unread(unread.values))
        self.values[part.rows] = parsed.times
        self.offsets[part.rows] = parsed.offsets

    def _misfit(self) -> str:
        return f"which does not fit {keyword('time_format', self.format)}. Correct the one or the other."

    def _refuse(self, part: Part, fault: str) -> NoReturn:
        value = self._quote(part.values[0].as_py())
        raise InputError(f"The time of {self._describe(int(part.rows[0]))} is {value}, {fault}")

    def _refuse_numbers(self, chosen: Array, fault: str) -> NoReturn:
        self._refuse(Part(self.number_rows[chosen], pa.array(self.numbers[chosen])), fault)

    @cached_property
    def _units(self) -> Array:
        return epochs.units_of(self.numbers)

    @cached_property
    def _digits(self) -> tuple[Array, Array]:
        return epochs.from_digits(self.numbers)

    def _mostly(self, chosen: Array) -> bool:
        """Of the positive numbers. Programs write 0 or -1 for no time, in any unit."""
        return bool(chosen.any()) and chosen.sum() >= _MOSTLY * (self.numbers > 0).sum()

    @cached_property
    def digit_length(self) -> int | None:
        """If the numbers are dates such as 20240301, their length."""
        return next((one for one in epochs.DIGIT_FORMATS if self._mostly(self._digits[1] == one)), None)

    @property
    def all_since_1970(self) -> bool:
        return bool(self._units.any() and self._units[self.numbers > 0].all())

    @cached_property
    def likely_times(self) -> bool:
        """Whether the numbers are times even if no bound says so."""
        seconds = self.numbers / np.maximum(self._units, 1)
        likely = (self._units > 0) & (seconds >= _LIKELY[0]) & (seconds < _LIKELY[1])
        return self._mostly(likely | (self._digits[1] > 0))

    def date_numbers(self) -> None:
        """Read the numbers as times."""
        if len(self.numbers):
            named = self.format in NUMBER_FORMATS
            self.values[self.number_rows] = self._by_format() if named else self._by_size()

    def _by_format(self) -> Array:
        unit = epochs.UNITS.get(self.format or "")
        seconds = self.numbers / unit if unit else self.numbers * 86_400.0
        if (beyond := ~((seconds >= _YEARS[0]) & (seconds < _YEARS[1]))).any():
            self._refuse_numbers(beyond, self._misfit())
        return epochs.from_units(self.numbers, unit) if unit else epochs.from_serials(self.numbers)

    def _by_size(self) -> Array:
        numbers = self.numbers
        times, lengths = self._digits
        if self.digit_length in epochs.AMBIGUOUS_LENGTHS:
            self._refuse_ambiguous(lengths == self.digit_length)
        units = self._units.copy()
        usual = max(epochs.UNITS.values(), key=lambda unit: np.count_nonzero(units == unit))
        unread = (units == 0) & (lengths == 0)
        early = unread & (numbers >= _YEARS[0] * usual) & (numbers < epochs.LEAST * usual)
        early &= (numbers <= 0) | self._mostly(units > 0)
        if (unread & ~early).any():
            self._refuse_numbers(unread & ~early, self._why_no_time(numbers[unread & ~early][0]))
        units[early] = usual
        for unit in epochs.UNITS.values():
            times[units == unit] = epochs.from_units(numbers[units == unit], unit)
        if early.any():
            first = int(np.argmax(early))
            log.warning(
                f"The time is before 1973 in {plural(int(early.sum()), 'row')}, such as {numbers[first]} in "
                f"{self._describe(int(self.number_rows[first]))}, which is read as "
                f"{epochs.as_text(times[first])}. If that stands for no time, mend or remove such rows."
            )
        self._note_unlikely(times[self._units > 0], numbers[self._units > 0])
        return times

    def _refuse_ambiguous(self, chosen: Array) -> NoReturn:
        first = int(np.argmax(chosen))
        name = next(name for name, unit in epochs.UNITS.items() if unit == self._units[first])
        as_digits = epochs.DIGIT_FORMATS[self._digits[1][first]]
        as_epoch = epochs.from_units(self.numbers[[first]], epochs.UNITS[name])[0]
        self._refuse_numbers(
            chosen,
            f"which may be {epochs.as_text(self._digits[0][first])} or, as {name} since 1970, "
            f"{epochs.as_text(as_epoch)}. Set {keyword('time_format', as_digits)} "
            f"or {keyword('time_format', name)}.",
        )

    def _why_no_time(self, number: float) -> str:
        if self.format:
            return self._misfit()
        if _SERIALS.start <= number < _SERIALS.stop:
            day = epochs.as_text(epochs.from_serials(np.array([number]))[0])[:10]
            cure = f"If it is a spreadsheet's serial number for {day}, set {keyword('time_format', SERIALS)}."
        else:
            cure = f"If it is a date, say how it is written with {key.time_format}."
        return (
            f"a number that is no time since 1970. {cure} If it counts steps, give {key.since} and "
            f"{key.until} as such numbers too, with {keyword('time_format', STEPS)} if they are large."
        )

    def _note_unlikely(self, times: Array, numbers: Array) -> None:
        """Times since 1970 that are probably something else, or no longer what they were."""
        if not len(times):
            return
        next_year = (datetime.now(UTC) + timedelta(366)).timestamp() * epochs.SECOND
        if times.min() > next_year:
            log.warning(
                f"Every time lies in the future: {numbers[0]} is read as {epochs.as_text(times[0])}. "
                f"If the numbers do not count from 1970, set {key.time_format}."
            )
        if (
            not (times % _SIX_DIGITS).any()
            and (times % (10 * _SIX_DIGITS)).any()
            and (times % epochs.DAY).any()
        ):
            log.warning(
                f"Every time has at most six digits that are not 0, as {numbers[0]:.5E} has. "
                f"If a spreadsheet rounded them, they are hours off. {_EXPORT_AGAIN}"
            )


def _cast(values: pa.Array, kind: pa.DataType) -> pa.Array | None:
    with suppress(pa.ArrowInvalid):
        values[:1].cast(kind)  # a cast that fails is slow
        return values.cast(kind)
    return None


def _why_unread(texts: pa.Array) -> str:
    """The rest of the refusal for the first text, with the formats that fit all of its shape."""
    example = texts[0].as_py()
    fitting = []
    for time_format in formats_like(example):
        parsed = text_times.parse(texts, [pattern_of(time_format)])
        if parsed.matched[0] and parsed.valid[parsed.matched].all():
            fitting.append(keyword("time_format", time_format))
    if fitting:
        cure = " or ".join(fitting)
        return f"which cannot be compared, since the order of its parts is never guessed. Set {cure}."
    without_zone, _, zone = example.rpartition(" ")
    if zone.isalpha() and text_times.parse(pa.array([without_zone])).valid[0]:
        return (
            f"and an abbreviation such as {zone} may stand for several zones. "
            "Write the offset, as in +01:00, or the region, as in [Europe/Berlin]."
        )
    return (
        "which cannot be compared. Write times year first, as in 2024-03-01 09:30:00, "
        f"or say how they are written, as with {keyword('time_format', '%d.%m.%Y %H:%M')}."
    )
