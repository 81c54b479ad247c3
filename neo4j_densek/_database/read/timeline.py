"""Which relationships and events lie in a job's window of time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._graph.edges import Describe
from ..._graph.times import Sieve
from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from ..selection import Selection
from .nodes import objects

# A date travels as microseconds since 1970 less this, which tells it from a stored number. The plugin's
# Times.java does the same.
_DATED = 2**62


def column(value: str) -> str:
    """Cypher for a time as a number or text, or false for none. One without a zone is taken as UTC."""
    return (
        f"CASE WHEN {value} IS NULL THEN false WHEN {value} IS :: INTEGER | FLOAT | STRING THEN {value} "
        f"WHEN {value} IS :: ZONED DATETIME "
        f"THEN ({value}).epochSeconds * 1000000 + ({value}).microsecond - {_DATED} "
        f"WHEN {value} IS :: DATE | LOCAL DATETIME "
        f"THEN duration.inSeconds(localdatetime('1970-01-01T00:00'), {value}).microseconds - {_DATED} "
        f"ELSE coalesce(toStringOrNull({value}), valueType({value})) END"
    )


class Timeline:
    """Sifts times in batches. What has none is kept if its type never has one, which only the end tells."""

    def __init__(self, wanted: Selection) -> None:
        self._name, self._sieve = wanted.time, Sieve(wanted.since, wanted.until)
        self._timed: set[int] = set()

    def sift(self, times: Sequence[Any], types: Array, describe: Describe) -> tuple[Array, Array]:
        """Which rows lie inside the window or have no time, and which have none. `types` are codes."""
        values, kinds = objects(times), objects(list(map(type, times)))
        undated = kinds == np.array(bool)
        self._timed.update(np.flatnonzero(np.bincount(types[~undated])).tolist())
        whole = np.flatnonzero(kinds == np.array(int))
        numbers = values[whole].astype(np.int64)
        dated, keep = numbers < -_DATED // 2, undated.copy()
        reals, texts = (np.flatnonzero(kinds == np.array(kind)) for kind in (float, str))
        for rows, batch in (
            (whole[dated], (numbers[dated] + _DATED).view("M8[us]")),
            (whole[~dated], numbers[~dated]),
            (reals, values[reals].astype(np.float64)),
            (texts, values[texts]),
        ):
            if len(rows):
                keep[rows] = self._sieve.inside(batch, lambda at, rows=rows: describe(rows[at]))  # type: ignore[misc]
        return keep, undated

    def lacking(self, types: Array, undated: Array) -> Array:
        """After the last batch: the rows that have no time though others of their type have one."""
        return undated & np.isin(types, list(self._timed))

    def report(self, lacking: int, untimed: Sequence[str]) -> None:
        """`untimed` are the types of the links that were kept without a time."""
        if untimed and not self._timed:
            raise InputError(
                f"Nothing that was projected has the {key.time_property} {self._name!r}. It is read from "
                f"relationships, and from the nodes of {key.via_labels}: name one that they have."
            )
        self._sieve.note_if_empty()
        if untimed:
            kinds = ", ".join(map(repr, untimed))
            log.warning(f"Links of the type {kinds} never have {self._name!r}, so all of them were kept.")
        if lacking:
            log.warning(
                f"{self._name!r} is missing on {lacking:,} of the relationships or events, though others of "
                "their type have it. They were left out."
            )
