"""How well the risks find flags that were hidden from them. Nothing here loads a kernel."""

from dataclasses import dataclass, fields
from typing import Any

from .._text import camel, plural

LEVEL = 0.05


@dataclass(frozen=True)
class Backtest:
    """Some flags were hidden, and the other nodes were ranked by what the rest of the flags say.

    Attributes:
        flagged: the number of flags in the graph.
        hidden: how many were hidden: a quarter, and none if there is only one.
        suspects: how far down each ranking was read: 100, or a tenth of the candidates if that is less.
        candidates: the nodes that were ranked, which are those of a flag's kind, but for the flags in view.
        found: how many hidden flags are among the first suspects by risk.
        found_by_pagerank: the same, by personalised PageRank from the flags in view.
        found_by_chance: how many a random choice of as many nodes of each kind would hold, on average.
        p_value: the chance that such a choice holds at least `found`.
        better_than_chance: whether p_value is 0.05 or less.
        curve, pagerank_curve, chance_curve: the three counts among the first 1, 2, ... `suspects`.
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

    def __str__(self) -> str:
        return sentence(self)

    def __repr__(self) -> str:
        shown = ("hidden", "suspects", "found", "found_by_pagerank", "found_by_chance", "p_value")
        return f"Backtest({', '.join(f'{name}={getattr(self, name):.6g}' for name in shown)})"

    def to_dict(self) -> dict[str, Any]:
        """The fields in camelCase, as JSON shows them."""
        values = {camel(field.name): getattr(self, field.name) for field in fields(self)}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


def sentence(backtest: Backtest) -> str:
    if not backtest.hidden:
        return "A backtest needs at least two flags, so nothing shows whether these risks beat chance."
    chance, p = backtest.found_by_chance, backtest.p_value
    by_chance = f"{chance:.0f}" if chance >= 10 else f"{chance:.2g}" if chance >= 0.01 else "under 0.01"
    counts = (
        f"With {backtest.hidden:,} of the {backtest.flagged:,} flags hidden, "
        f"{backtest.found:,} came back in the first {plural(backtest.suspects, 'suspect')}; "
        f"PageRank finds {backtest.found_by_pagerank:,}, and chance {by_chance}"
    )
    verdict = "better" if backtest.better_than_chance else "no better"
    shown = "< 0.001" if p < 0.001 else f"> {LEVEL}" if LEVEL < p < 1.02 * LEVEL else f"= {p:.2g}"
    few = (
        "" if backtest.better_than_chance or backtest.hidden >= 5 else ", though so few flags can show little"
    )
    return f"{counts}. That is {verdict} than chance (p {shown}){few}."
