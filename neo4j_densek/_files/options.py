"""What the caller said about a file, and the checks that every format shares."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from .._errors import InputError
from .._graph.edges import Describe, checked_weights
from .._graph.sides import check_bipartite
from .._kernels.jit import Array


@dataclass(frozen=True)
class Options:
    source: str | int | None
    target: str | int | None
    weight: str | int | None
    default_weight: float | None
    min_weight: float | None
    aggregation: str | None
    bipartite: bool | None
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
        if self.delimiter is not None and (not self.delimiter or set(self.delimiter) & set('"\r\n\0')):
            raise InputError(f"delimiter must be text such as ',', '::' or 'tab', not {self.delimiter!r}.")
        check_bipartite(self.bipartite)

    @property
    def marks(self) -> str:
        """The characters that start a comment line."""
        return "#%" if self.comment is None else self.comment

    @property
    def names_an_end(self) -> bool:
        return self.source is not None or self.target is not None

    def refuse_columns(self, format_name: str, value_at: int = 0, two_sided: bool = False) -> None:
        """For a format without columns. `value_at` is the position of its one value, if it has only one."""
        if self.names_an_end:
            raise InputError(f"A {format_name} file has no columns to choose. Leave out source and target.")
        if value_at and self.weight not in (None, "value", "weight", value_at, str(value_at)):
            raise InputError(
                f"A {format_name} file has one value for each edge. Ask for it as the weight 'value'."
            )
        if self.bipartite and not two_sided:
            raise InputError(f"A {format_name} file gives each node its own id. Leave out bipartite=True.")

    def weigh(self, values: Array, describe: Describe) -> tuple[Array, Array | slice]:
        """The checked weights of the rows that `min_weight` keeps, and which rows those are."""
        weights = checked_weights(values, self.default_weight, describe, "remove that row", signed=True)
        if self.min_weight is None:
            return checked_weights(weights, None, describe, "drop such rows with min_weight=0"), slice(None)
        keep = weights >= self.min_weight
        return weights[keep], keep
