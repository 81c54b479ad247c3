"""What a window of time kept, which a result reports."""

from dataclasses import asdict, dataclass
from typing import Any

from .._text import plural


@dataclass(frozen=True)
class Window:
    """Of the `rows` that have a time, so many were `kept`.

    `first` and `last` are the times of those: ISO text in UTC, a number for steps, or None if there are none.
    """

    rows: int
    kept: int
    first: str | float | None
    last: str | float | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        span = f", from {self.first} to {self.last}" if self.kept else ""
        return f"The window kept {self.kept:,} of {plural(self.rows, 'row')}{span}."
