"""What the caller said about a file, and the last step that every format shares."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..._errors import InputError
from ..._kernels.jit import Array
from ..edges import Describe, checked_weights


@dataclass(frozen=True)
class Options:
    source: str | int | None
    target: str | int | None
    weight: str | int | None
    default_weight: float | None
    min_weight: float | None
    aggregation: str | None
    header: bool | None
    delimiter: str | None
    decimal: str | None
    comment: str | None

    def __post_init__(self) -> None:
        if self.weight is None and (self.default_weight is not None or self.min_weight is not None):
            raise InputError("default_weight and min_weight need a weight. Name its column.")
        for name, value in (("default_weight", self.default_weight), ("min_weight", self.min_weight)):
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < np.inf):
                raise InputError(f"{name} must be a number of at least 0, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.delimiter in ("\\t", "tab"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and (len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n'):
            raise InputError(
                f"delimiter must be one character, such as ',' or 'tab', not {self.delimiter!r}."
            )

    def weigh(self, values: Array, describe: Describe) -> tuple[Array, Array | slice]:
        """The checked weights of the rows that `min_weight` keeps, and which rows those are."""
        weights = checked_weights(values, self.default_weight, describe, "remove that row", signed=True)
        if self.min_weight is None:
            return checked_weights(weights, None, describe, "drop such rows with min_weight=0"), slice(None)
        keep = weights >= self.min_weight
        return weights[keep], keep
