"""The risks from all flags, and the backtest from some of them."""

import math

import numpy as np

from .._budget import Budget
from .._graph.csr import largest, mask_of
from .._kernels.jit import Array
from .._notices import log
from .._surprise.chance import Chance
from .._text import plural
from . import model
from .backtest import LEVEL, Backtest
from .figures import FOLDS, own_figures, pageranks
from .flags import Flags
from .kinds import OTHER, flagged_kinds

SUSPECTS = 100
_SHOWN = FOLDS - FOLDS // 4  # the folds that the backtest may see


def estimate(
    chance: Chance, flags: Flags, lead_scores: Array, seed: int, budget: Budget
) -> tuple[Array, Backtest]:
    """`lead_scores` has a value for each node, from a search that knew no flag."""
    rng = np.random.default_rng([seed, 2**32])  # not the stream with which a caller may have drawn the flags
    shuffled = rng.permutation(chance.csr.nodes)
    shown, hidden = split(flags.nodes, rng)
    nodes, seen = np.append(shown, hidden), min(_SHOWN, len(shown))
    folds = np.append(np.arange(len(shown)) % seen, seen + np.arange(len(hidden)) % (FOLDS - _SHOWN))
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

    def from_the_first(count: int) -> tuple[Array, Array]:
        """The risks and the kinds, as if no other node were flagged."""
        kinds = flagged_kinds(chance, flags._replace(nodes=nodes[:count]))
        used = visits[:, : folds[:count].max() + 1]
        return model.risks(used, figures, kinds, nodes[:count], folds[:count], shuffled), kinds

    budget.progress("Fitting the risks")
    backtest = Backtest(len(nodes))
    if len(hidden):
        trial, kinds = from_the_first(len(shown))
        kinds[shown] = OTHER
        backtest = _judge(trial, visits[:, :seen].sum(axis=1), kinds, hidden, shuffled, len(nodes))
    return from_the_first(len(nodes))[0], backtest


def split(flags: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The flags in view, and a random quarter to hide."""
    order, hidden = rng.permutation(flags), (len(flags) + 2) // 4
    return order[hidden:], order[:hidden]


def _judge(
    risks: Array, pagerank: Array, kinds: Array, hidden: Array, shuffled: Array, count: int
) -> Backtest:
    """Ties fall as in `shuffled`, since the order of ids may know who is bad."""
    candidates, is_hidden = shuffled[kinds[shuffled] != OTHER], mask_of(hidden, len(kinds))
    depth = min(SUSPECTS, math.ceil(len(candidates) / 10))
    if not depth:
        return Backtest(count, len(hidden))
    first, by_pagerank = (candidates[largest(values[candidates], depth)] for values in (risks, pagerank))
    sizes = np.bincount(kinds[candidates])
    among, drawn = (
        np.bincount(kinds[nodes], minlength=len(sizes)) for nodes in (hidden[kinds[hidden] != OTHER], first)
    )
    curves = [np.cumsum(is_hidden[first]), np.cumsum(is_hidden[by_pagerank])]
    curves.append(np.cumsum((among / np.maximum(sizes, 1))[kinds[first]]))
    ours, theirs, chance = (tuple(curve.tolist()) for curve in curves)
    chances = np.ones(1)
    for kind in zip(sizes.tolist(), among.tolist(), drawn.tolist(), strict=True):
        chances = np.convolve(chances, _hypergeometric(*kind))
    p = min(1.0, float(chances[ours[-1] :].sum())) if ours[-1] else 1.0
    counts = count, len(hidden), depth, len(candidates), ours[-1], theirs[-1], chance[-1]
    return Backtest(*counts, p, p <= LEVEL, ours, theirs, chance)


def _hypergeometric(size: int, marked: int, drawn: int) -> list[float]:
    """The chance of each number of marked nodes among those drawn. scipy.stats is slow to import."""
    ways = math.comb(size, drawn)
    return [math.comb(marked, i) * math.comb(size - marked, drawn - i) / ways for i in range(drawn + 1)]
