"""What the caller said about a file, and the checks that every format shares."""

from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

import numpy as np

from .._errors import InputError
from .._graph.table_options import TableOptions
from .._marks import key, keyword


@dataclass(frozen=True, kw_only=True)
class Options(TableOptions):
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comment: str | None = None

    IF_UNUSABLE: ClassVar[str] = "remove that row"
    IF_NEGATIVE: ClassVar[str] = (
        f"set {keyword('absolute', True)} to ignore the sign, "
        f"or drop such rows with {keyword('min_weight', 0)}"
    )

    def __post_init__(self) -> None:
        if self.weight is None and (self.default_weight is not None or self.min_weight is not None):
            raise InputError(f"{key.default_weight} and {key.min_weight} need a weight. Name its column.")
        if self.weight is None and self.absolute:
            raise InputError(f"{keyword('absolute', True)} needs a weight. Name its column.")
        if not isinstance(self.weight, str | int | None):
            object.__setattr__(self, "weight", str(self.weight))
        for name, value in (("default_weight", self.default_weight), ("min_weight", self.min_weight)):
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < np.inf):
                raise InputError(f"{key(name)} must be a number of at least 0, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{key.decimal} must be '.' or ',', not {self.decimal!r}.")
        if self.delimiter in ("\\t", "tab"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and (not self.delimiter or set(self.delimiter) & set('"\r\n\0')):
            raise InputError(
                f"{key.delimiter} must be text such as ',', '::' or 'tab', not {self.delimiter!r}."
            )
        super().__post_init__()

    @property
    def marks(self) -> str:
        """The characters that start a comment line."""
        return "#%" if self.comment is None else self.comment

    def refuse_columns(self, format_name: str, value_at: int = 0, two_sided: bool = False) -> None:
        """For a format without columns. `value_at` is the position of its one value, if it has only one."""
        if self.names_an_end:
            raise InputError(
                f"A {format_name} file has no columns to choose. Leave out {key.source} and {key.target}."
            )
        if self.time is not None or self.missing_words:
            raise InputError(
                f"A {format_name} file has no columns for {key.time} or {key.missing} to read. "
                "Leave them out."
            )
        if value_at and self.weight not in (None, "value", "weight", value_at, str(value_at)):
            raise InputError(
                f"A {format_name} file has one value for each edge. Ask for it as the weight 'value'."
            )
        if self.bipartite and not two_sided:
            raise InputError(
                f"A {format_name} file gives each node its own id. Leave out {keyword('bipartite', True)}."
            )
