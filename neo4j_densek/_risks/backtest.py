"""How well the risks find flags that were hidden from them. Nothing here loads a kernel."""

from dataclasses import dataclass, fields
from typing import Any

from .._text import camel, plural

LEVEL = 0.05
SUSPECTS = 100
_TELLING_FLAGS = 10


@dataclass(frozen=True)
class Backtest:
    """Each quarter of the flags was hidden in turn, and the nodes were ranked by what the other flags say.

    Attributes:
        flagged: the number of flags in the graph.
        hidden: how many were hidden at some time: all, unless there is only one.
        suspects: how far down each ranking was read: 100, or a tenth of the candidates if that is less.
        candidates: the fewest nodes in a ranking. It has those of a flag's kind, but for the flags in view.
        found: how many flags, while hidden, were among the first suspects by risk.
        found_by_pagerank: the same, by personalised PageRank from the flags in view.
        found_by_degree: the same, with the busiest nodes first or, if that finds more, those whose degree
            is nearest to the flags' median.
        found_by_chance: how many a random choice of as many nodes of each kind would hold, on average.
        p_value: a limit on the chance that flags drawn at random from their kind would rank as high.
        better_than_chance: whether p_value is 0.05 or less.
        better_than_degree: whether they beat chance, and `found` also passes `found_by_degree` by more than
            twice the square root of that.
        curve, pagerank_curve, chance_curve, degree_curve: the counts among the first 1, 2, ... `suspects`.
    """

    flagged: int
    hidden: int = 0
    suspects: int = 0
    candidates: int = 0
    found: int = 0
    found_by_pagerank: int = 0
    found_by_chance: float = 0.0
    p_value: float = 1.0
    better_than_chance: bool = False
    curve: tuple[int, ...] = ()
    pagerank_curve: tuple[int, ...] = ()
    chance_curve: tuple[float, ...] = ()
    found_by_degree: int = 0
    better_than_degree: bool = False
    degree_curve: tuple[int, ...] = ()

    def __str__(self) -> str:
        return sentence(self)

    def __repr__(self) -> str:
        shown = (
            "hidden",
            "suspects",
            "found",
            "found_by_pagerank",
            "found_by_degree",
            "found_by_chance",
            "p_value",
        )
        return f"Backtest({', '.join(f'{name}={getattr(self, name):.6g}' for name in shown)})"

    def to_dict(self) -> dict[str, Any]:
        """The fields in camelCase, as JSON shows them."""
        values = {camel(field.name): getattr(self, field.name) for field in fields(self)}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


def sentence(backtest: Backtest) -> str:
    if not backtest.hidden:
        return "A backtest needs at least two flags, so nothing shows whether these risks beat chance."
    chance = backtest.found_by_chance
    by_chance = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}" if chance >= 0.01 else "under 0.01"
    each = "each quarter" if backtest.flagged >= 4 else "each"
    return (
        f"With {each} of the {backtest.flagged:,} flags hidden in turn, "
        f"{backtest.found:,} came back in the first {plural(backtest.suspects, 'suspect')}; "
        f"PageRank finds {backtest.found_by_pagerank:,}, degree alone {backtest.found_by_degree:,}, "
        f"and chance {by_chance}. {_verdict(backtest)}."
    )


def _verdict(backtest: Backtest) -> str:
    p = backtest.p_value
    shown = "< 0.001" if p < 0.001 else f"> {LEVEL}" if LEVEL < p < 1.02 * LEVEL else f"= {p:.2g}"
    if not backtest.better_than_chance:
        few = ", though so few flags can show little" if backtest.flagged < _TELLING_FLAGS else ""
        return f"That is no better than chance (p {shown}){few}"
    subject = "That is" if backtest.found > backtest.found_by_chance else "Further down, their ranks are"
    but = "" if backtest.better_than_degree else ", but no better than degree alone"
    return f"{subject} better than chance (p {shown}){but}"
