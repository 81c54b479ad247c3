"""What a sample of a column shows: above all, why it holds no nodes."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..._kernels.jit import Array
from ..._values.missing import MISSING
from . import words as w

HEAD = 300  # a sample starts with this many rows in order
SPREAD = 700  # and goes on with rows from all over the table, since the head of a sorted one misleads
MANY_ROWS = 30  # with as many, a pattern in the values is hardly chance
INDEX_NAME = re.compile(
    r"(?i)|Unnamed: ?\d+(\.\d+)?|index|level_\d|__index_level_\d+__|\.\.\.1|#|row[ _.]?(names?|no|num(ber)?)?"
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d:?(\d\d)?)?(\[.*\])?"
_DAY = (
    r"(1[89]|20)\d\d([-/.])[01]?\d\2[0-3]?\d|[0-3]?\d([-/.])[0-3]?\d\3(19|20)\d\d|[0-3]?\d/[0-3]?\d/\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ,]+\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}"
)
_SPELT_OUT = rf"(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? (\d\d? )?{_MONTH} .*\d"
MOMENT = re.compile(rf"(?i)(?:{_DAY})(?:[ t,]+{_CLOCK})?|{_CLOCK}|{_SPELT_OUT}|(19|20)\d\d-(0\d|1[0-2])")
_SUM = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?|[-(]?[$€£¥₹] ?-?[\d.,]+\)?|-?[\d.,]+ ?[$€£¥₹]")
_FEW = 25  # categories; with more, a column named for them may well be one side of the graph


def sampled_rows(count: int) -> Array:
    """The head of a table, then rows from all over it."""
    spread = np.linspace(HEAD, count - 1, min(SPREAD, max(0, count - HEAD))).astype(np.int64)
    return np.concatenate([np.arange(min(HEAD, count)), spread])


def as_cells(values: list[Any]) -> list[str]:
    """Values as a file would hold them."""
    texts = ("" if value is None else str(value)[:200].strip() for value in values)
    return ["" if text in ("nan", "NaT", "<NA>") else text.removesuffix(".0") for text in texts]


class Column:
    def __init__(self, name: str | None, cells: Sequence[str]) -> None:
        """`name` is None without a header. `cells` are aligned with those of the other columns."""
        self.name, self.cells = name, cells
        self.words = frozenset(w.words(name or ""))
        self.values = [cell for cell in cells if cell.lower() not in MISSING]
        self.distinct = frozenset(self.values)

    def all_match(self, pattern: re.Pattern[str] | str) -> bool:
        return bool(self.values) and all(re.fullmatch(pattern, value) for value in self.distinct)

    @cached_property
    def integers(self) -> list[int]:
        """The values, if all are whole numbers."""
        return list(map(int, self.values)) if self.all_match(r"-?[0-9]{1,20}") else []

    @cached_property
    def numeric(self) -> bool:
        return self.all_match(rf"[-+]?\d+|[-+]?\d{{1,3}}(,\d{{3}})+(\.\d+)?|{_SUM.pattern}")

    @property
    def unique(self) -> bool:
        return len(self.distinct) == len(self.values)

    @property
    def counts_rows(self) -> bool:
        head = self.integers[:HEAD]
        return len(head) > 2 and self.unique and all(b == a + 1 for a, b in pairwise(head))

    @property
    def looks_like_stamps(self) -> bool:
        """Seconds or milliseconds since 1970, or days written as 20240301."""
        return self.all_match(r"1\d{9}(\d{3})?|20\d\d[01]\d[0-3]\d")

    def repeats_a_few(self, most: int) -> bool:
        """Whether it has at most so many values, which come twice or more on average."""
        return 0 < len(self.distinct) <= min(most, len(self.values) // 2)

    def loops_with(self, other: "Column") -> int:
        return sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True))

    def is_in_step_with(self, other: "Column") -> bool:
        """Whether each value always comes with the same other one, as a code does with its name."""
        pairs = {(a, b) for a, b in zip(self.cells, other.cells, strict=True) if b in other.distinct}
        repeated = len(self.cells) >= max(MANY_ROWS, 2 * len(pairs))
        return repeated and len(pairs) == len(dict(pairs)) == len(other.distinct)

    def shares_nodes_with(self, other: "Column") -> bool:
        """Whether both draw on one set of ids. Numbers meet by chance, so more is asked of them."""
        if not self.distinct & other.distinct or len(self.distinct | other.distinct) < 3:
            return False
        if not (self.numeric and other.numeric):
            return 2 * self.loops_with(other) <= len(self.cells)
        if not (self.integers and other.integers):
            return False
        low, high = sorted((max(self.integers), max(other.integers)))
        return high <= 4 * low and 5 * self.loops_with(other) <= len(self.cells)


def holds_moments(column: Column) -> bool:
    return column.all_match(MOMENT)


def holds_times(column: Column) -> bool:
    named = column.words & w.TIME and not column.words & (w.NODE | w.THING)
    return bool(named) or holds_moments(column)


def holds_row_numbers(column: Column) -> bool:
    if column.name is None:
        return False
    counter = column.name.casefold() in ("x", "n", "no", "no.", "nr", "sno", "s.no", "idx", "_c0")
    return bool(INDEX_NAME.fullmatch(column.name)) or (counter and column.counts_rows)


def holds_record_ids(column: Column) -> bool:
    """An order id that comes again is a node, as in order_id,product_id."""
    named = column.words & w.RECORD and (column.words & w.KEY or column.words <= w.RECORD)
    bare = column.words and column.words <= w.KEY
    return bool(named or bare) and column.unique and not column.words & (w.NODE | w.THING)


def holds_amounts(column: Column) -> bool:
    if column.words & w.KEY or not column.numeric:
        return False
    fractions = (value for value in column.distinct if not re.fullmatch(r"-?\d+(\.0+)?", value))
    return bool(column.words & w.MEASURE) or any(map(_SUM.fullmatch, fractions))


def holds_categories(column: Column) -> bool:
    if column.all_match(r"(?i)true|false|\[:.*\]"):  # the last is a relationship, as Cypher prints it
        return True
    named = column.words & w.CATEGORY or column.words == {"label"}
    return bool(column.words & w.RELATION or (named and len(column.distinct) <= _FEW))


def holds_prose(column: Column) -> bool:
    return bool(column.words & w.PROSE) and not column.words & w.KEY and not column.numeric


NO_NODES: dict[str, Callable[[Column], bool]] = {
    "row numbers": holds_row_numbers,
    "dates or times": holds_times,
    "an id for each row": holds_record_ids,
    "amounts": holds_amounts,
    "categories": holds_categories,
    "free text": holds_prose,
    "nothing": lambda column: bool(column.cells) and not any(column.cells),
}


def why_no_nodes(column: Column) -> str | None:
    return next((what for what, holds in NO_NODES.items() if holds(column)), None)
