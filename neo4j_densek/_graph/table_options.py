"""What the caller said about a table of edges, be it a file, a DataFrame or rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key, keyword
from .._values.bounds import check_window
from .._values.time_formats import check_format
from .edges import Describe, checked_weights


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    source: str | int | None = None
    target: Any = None  # a column, or several
    weight: Any = None
    default_weight: float | None = None
    min_weight: float | None = None
    absolute: bool | None = None
    aggregation: str | None = None
    bipartite: bool | None = None
    missing: str | Sequence[str] | None = None
    fold_case: bool | None = None
    time: Any = None  # a column, or several of which a row uses the first that it has
    time_format: str | None = None
    since: Any = None
    until: Any = None

    IF_UNUSABLE: ClassVar[str] = "drop such edges first"
    IF_NEGATIVE: ClassVar[str] = (
        f"set {keyword('absolute', True)} to ignore the sign, or drop such edges first"
    )

    def __post_init__(self) -> None:
        for name in ("bipartite", "absolute", "fold_case"):
            if not isinstance(value := getattr(self, name), bool | np.bool_ | None):
                raise InputError(f"{key(name)} must be True or False, not {value!r}.")
        if not self.targets:
            raise InputError(f"{key.target} is an empty list. Name a column, or leave it out.")
        if not all(isinstance(word, str) for word in _listed("" if self.missing is None else self.missing)):
            raise InputError(f"{key.missing} must be a word or a list of words, not {self.missing!r}.")
        bounded = self.since is not None or self.until is not None
        if bool(self.times) != bounded or (self.time_format is not None and not bounded):
            raise InputError(
                f"A window needs {key.time}, which names a column, and {key.since} or {key.until}. Give both."
            )
        check_window(self.since, self.until)
        if self.time_format is not None:
            check_format(self.time_format)

    @property
    def times(self) -> list[Any]:
        return [] if self.time is None else _listed(self.time)

    @property
    def targets(self) -> list[Any]:
        return _listed(self.target)

    @property
    def names_an_end(self) -> bool:
        return self.source is not None or self.target is not None

    @property
    def names_both_ends(self) -> bool:
        return self.source is not None and self.target is not None

    @property
    def missing_words(self) -> list[str]:
        return [word.strip() for word in _listed(self.missing or []) if word.strip()]

    @property
    def keeps_every_word(self) -> bool:
        return self.missing is not None and not self.missing_words

    def weigh(self, values: Any, describe: Describe) -> tuple[Array, Array | slice]:
        """The checked weights of the rows that `min_weight` keeps, and which rows those are."""
        weights = checked_weights(values, self.default_weight, describe, self.IF_UNUSABLE, signed=True)
        weights = np.abs(weights) if self.absolute else weights
        if self.min_weight is None:
            return checked_weights(weights, None, describe, self.IF_NEGATIVE), slice(None)
        keep = weights >= self.min_weight
        return weights[keep], keep


def _listed(value: Any) -> list[Any]:
    return list(value) if hasattr(value, "__iter__") and not isinstance(value, str) else [value]
