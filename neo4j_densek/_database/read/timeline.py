"""Which relationships and events lie in a job's window of time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from ..._values import Describe, as_shape
from ..._values.kept import Window
from ..._values.stored_times import Part, first_present, parts_of
from ..._values.window import sift
from ..selection import Selection
from .nodes import objects

# A date travels as microseconds since 1970 less this, which tells it from a stored number. The plugin's
# Times.java does the same.
_DATED = 2**62
# A time beyond this year lies beyond any bound, and could overflow. It travels as so many microseconds.
_FARTHEST_YEAR = 60_000
_FARTHEST = 2 * 10**18


def column(value: str) -> str:
    """Cypher for a time as a number or text, or false for none. One without a zone is taken as UTC.

    One that is on another day in UTC than in its own zone travels as text, which keeps its offset.
    """
    seconds = f"({value}).epochSeconds"
    offset = f"({value}).offsetSeconds"
    other_day = (
        f"{offset} <> 0 AND {seconds} / 86400 <> ({seconds} + {offset}) / 86400 AND 0 < {seconds} < 10^10"
    )
    far = f"WHEN abs(({value}).year) > {_FARTHEST_YEAR} THEN sign(({value}).year) * {_FARTHEST} - {_DATED}"
    since_1970 = f"duration.inSeconds(localdatetime('1970-01-01T00:00'), {value}).microseconds"
    return (
        f"CASE WHEN {value} IS :: ZONED DATETIME NOT NULL THEN CASE {far} "
        f"WHEN {other_day} THEN toString({value}) "
        f"ELSE {seconds} * 1000000 + ({value}).microsecond - {_DATED} END "
        f"WHEN {value} IS NULL THEN false WHEN {value} IS :: INTEGER | FLOAT | STRING THEN {value} "
        f"WHEN {value} IS :: DATE | LOCAL DATETIME THEN CASE {far} ELSE {since_1970} - {_DATED} END "
        f"ELSE coalesce(toStringOrNull({value}), valueType({value})) END"
    )


def parts_from(values: Array) -> list[Part]:
    """From what `column` gave."""
    kinds = objects(list(map(type, values)))
    whole, reals, texts = (np.flatnonzero(kinds == np.array(kind)) for kind in (int, float, str))
    numbers = values[whole].astype(np.int64)
    dated = numbers < -_DATED // 2
    typed = (
        (whole[dated], (numbers[dated] + _DATED).view("M8[us]")),
        (whole[~dated], numbers[~dated]),
        (reals, values[reals].astype(np.float64)),
        (texts, values[texts]),
    )
    return [part for rows, some in typed if len(rows) for part in parts_of(some, rows)]


class Timeline:
    """Gathers times in batches, and judges them at the end, since only the whole tells what they are."""

    def __init__(self, wanted: Selection) -> None:
        self._wanted = wanted
        self._names = " or ".join(map(repr, wanted.times))
        self._parts: list[Part] = []
        self._undated = [np.zeros(0, np.bool_)]
        self._count = 0
        self.window: Window | None = None

    def add(self, columns: Sequence[Any], at: Array) -> None:
        """The rows `at` of a batch, which has a column for each of the job's times that it can have."""
        chosen = [parts_from(objects(times)[at]) for times in columns]
        parts, undated = first_present(chosen, len(at))
        self._parts += [Part(part.rows + self._count, part.values) for part in parts]
        self._undated.append(undated)
        self._count += len(at)

    def sift(self, sorts: Array, describe: Describe) -> tuple[Array, Array]:
        """Of all the rows added: which are kept, and which have no time.

        A row without a time is kept only if none of its sort has one.
        """
        wanted = self._wanted
        undated = np.concatenate(self._undated)
        inside, self.window = sift(
            self._parts, self._count, wanted.since, wanted.until, wanted.time_format, describe, as_shape
        )
        self._parts.clear()
        timed = np.bincount(sorts[~undated], minlength=sorts.max(initial=0) + 1) > 0
        lacking = undated & timed[sorts]
        if lacking.any():
            log.warning(
                f"{self._names} is missing on {int(lacking.sum()):,} of the relationships or events, though "
                "others of their type have it. They were left out."
            )
        return inside | (undated & ~lacking), undated

    def note_untimed(self, types: Sequence[str]) -> None:
        """`types` are those of the links that were kept without a time."""
        if types and not (self.window and self.window.rows):
            raise InputError(
                f"Nothing that was projected has the {key.time_property} {self._names}. It is read from "
                f"relationships, and from the nodes of {key.via_labels}: name one that they have."
            )
        if types:
            kinds = ", ".join(map(repr, types))
            log.warning(f"Links of the type {kinds} never have {self._names}, so all of them were kept.")
