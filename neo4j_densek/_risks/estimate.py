"""The risks from all flags, and the backtest from some of them."""

import numpy as np

from .._budget import Budget
from .._kernels.jit import Array
from .._notices import log
from .._surprise.chance import Chance
from .._text import plural
from . import model
from .backtest import Backtest
from .figures import FOLDS, own_figures, pageranks
from .flags import Flags
from .judge import Judge, Round
from .kinds import OTHER, flagged_kinds

_QUARTERS = 4
_FOLDS_EACH = FOLDS // _QUARTERS


def estimate(
    chance: Chance, flags: Flags, lead_scores: Array, seed: int, budget: Budget
) -> tuple[Array, Backtest]:
    """`lead_scores` has a value for each node, from a search that knew no flag."""
    rng = np.random.default_rng([seed, 2**32])  # not the stream with which a caller may have drawn the flags
    shuffled = rng.permutation(chance.csr.nodes)
    quarters = split(flags.nodes, rng)
    nodes = np.concatenate(quarters)
    folds = np.concatenate(
        [_FOLDS_EACH * at + np.arange(len(quarter)) % _FOLDS_EACH for at, quarter in enumerate(quarters)]
    )
    visits, cut_short = pageranks(chance.csr, nodes, folds, budget)
    if cut_short and not budget.abandoned:
        log.warning(
            "The time limit cut the walks from the flags short, so risks are rougher. Allow more time."
        )
    if len(nodes) < model.FEWEST:
        log.warning(
            f"With only {plural(len(nodes), 'flag')}, too few to fit a model, risk is nearness to the flags, "
            f"raised in strong leads. A fit needs {model.FEWEST}."
        )
    figures = own_figures(chance.csr, lead_scores)
    quarter_of = folds // _FOLDS_EACH

    def ranked(in_view: Array, hidden: Array) -> Round:
        """As if only the flags that `in_view` marks were known."""
        shown = nodes[in_view]
        kinds = flagged_kinds(chance, flags._replace(nodes=shown))
        columns, places = np.unique(folds[in_view], return_inverse=True)
        walked = visits[:, columns]
        risks = model.risks(walked, figures, kinds, shown, places, shuffled)
        kinds[shown] = OTHER
        return Round(risks, walked.sum(axis=1), kinds, shown, hidden)

    budget.progress("Fitting the risks")
    judge = Judge(chance.csr.degrees, flags, shuffled)
    last = len(quarters) - 1
    for at, hidden in enumerate(quarters if last else ()):
        from_the_rest = ranked(quarter_of != at, hidden)
        judge.count(from_the_rest)
        if at > 0:
            judge.weigh(from_the_rest if at == last else ranked(quarter_of < at, hidden))
    return ranked(quarter_of >= 0, nodes[:0]).risks, judge.verdict()


def split(flags: Array, rng: np.random.Generator) -> list[Array]:
    """Random quarters, smallest first. Fewer than four flags are a part each."""
    return np.array_split(rng.permutation(flags), min(_QUARTERS, len(flags)))[::-1]
