"""What is known of each node: how near it is to the flags, and four figures that owe nothing to them."""

from itertools import pairwise

import numpy as np

from .._budget import Budget
from .._graph.csr import Csr
from .._kernels.jit import Array
from .._kernels.risks import walk

FOLDS = walk.WALKS
_DAMPING = 0.85
_STEPS, _FEWEST_STEPS = 8, 2  # longer walks rank no better; the fewest reach those who share a neighbour
_TASK = 2_000_000  # entries of rows


def pageranks(csr: Csr, flags: Array, folds: Array, budget: Budget) -> tuple[Array, bool]:
    """A column for each fold: the visits of walks from its flags. Then whether time cut them short."""
    sent, passed, visits = (np.zeros((csr.n, FOLDS), np.float32) for _ in range(3))
    sent[flags, folds] = _DAMPING / np.maximum(1, csr.degrees[flags])
    cuts = [0, *np.searchsorted(csr.indptr, range(_TASK, 2 * csr.m, _TASK)).tolist(), csr.n]

    def advance(rows: tuple[int, int]) -> None:
        if not budget.abandoned:
            walk.step(csr.arrays, sent.ravel(), _DAMPING, *rows, passed.ravel(), visits.ravel())

    for step in range(_STEPS):
        if step >= _FEWEST_STEPS and budget.expired:
            return visits, True
        budget.progress(f"Walking from the flags: step {step + 1} of {_STEPS}")
        budget.map(advance, list(pairwise(cuts)))
        sent, passed = passed, sent
    return visits, False


def own_figures(csr: Csr, lead_scores: Array) -> list[Array]:
    """Logarithms of how rare so good a lead is, the degree, the neighbours' degree and a link's weight."""
    _, of_node, counts = np.unique(lead_scores.astype(np.float32), return_inverse=True, return_counts=True)
    place = np.cumsum(counts[::-1])[::-1] - (counts - 1) / 2
    degree = np.log(np.maximum(1, csr.degrees), dtype=np.float32)
    around, weight = walk.surroundings(csr.arrays, degree)
    figures = [np.log(csr.n / place).astype(np.float32)[of_node], degree, around]
    if csr.weighted and (weight > 0).any():
        figures.append(np.log(np.maximum(weight, weight[weight > 0].min())).astype(np.float32))
    return figures
