"""What a figure of a community is, and how figures are printed. `Community` declares each figure once."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field
from enum import Enum, auto
from typing import Any

from .job import Job


class Basis(Enum):
    """What a figure depends on, which tells a tracked write when to store it again."""

    MEMBERS = auto()  # only on the members and their links
    GRAPH = auto()  # also on the rest of the graph, or on the other communities
    PROOF = auto()
    CHANGE = auto()  # on the run before
    JOB = auto()  # it is not stored


@dataclass(frozen=True)
class Figure:
    """
    Attributes:
        title: for people, in lower case.
        form: its text in a terminal.
        page_form: its text in the report, if that differs.
        applies: to which jobs, if not to all. For any other it is None, and has no column or JSON field.
    """

    title: str
    meaning: str
    basis: Basis
    form: Callable[[Any], str] = str
    page_form: Callable[[Any], str] | None = None
    applies: Callable[[Job], bool] | None = None

    def text(self, value: Any, on_page: bool = False) -> str:
        form = self.page_form if on_page and self.page_form else self.form
        return "" if value is None else form(value)


def figure(*arguments: Any, absent: Any = MISSING, **keywords: Any) -> Any:
    """A dataclass field with its `Figure`.

    `absent` is its value for programs and records that are older than the figure. The package's own
    communities get it only where the figure does not apply.
    """
    described = Figure(*arguments, **keywords)
    return field(default=None if described.applies else absent, metadata={"figure": described})


whole = "{:,}".format
rounded = "{:,.6g}".format


def aligned(value: float) -> str:
    return f"{value:.6f}" if value == 0 or 1e-3 <= value < 1e6 else f"{value:.6e}"


def amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if 1 <= abs(value) < 1e15 else f"{value:.6g}"


def share(value: float) -> str:
    return f"{value:.2%}" if value >= 1e-4 else "<0.01%"


def probability(value: float) -> str:
    if value >= 1e-3:
        return f"{value:.2g}"
    return f"{value:.0e}" if value >= 1e-99 else "<1e-99"


def expectation(value: float) -> str:
    if value >= 10:
        return f"{value:,.0f}"
    return f"{value:.2g}" if value >= 1e-3 else "<0.001"
