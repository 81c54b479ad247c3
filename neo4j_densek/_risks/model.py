"""A logistic regression of "is flagged" on a node's figures, shrunk towards nearness to the flags."""

from collections.abc import Sequence

import numpy as np

from .._kernels.jit import Array
from .kinds import OTHER

FEWEST = 5  # flags, to fit
_PRIOR = (0.7, 0.5)  # the weights of nearness and of the lead before any fit; the others start at 0
_SHRINKAGE = 4.0  # the prior's precision, for a figure in standard deviations
_FLOOR = 0.1  # of the mean nearness. Below it, nodes are all about equally far.
_SAMPLE = 20_000  # of the flags, and of the other nodes
_NEWTON_STEPS = 50


def risks(
    visits: Array, figures: Sequence[Array], kinds: Array, flags: Array, folds: Array, shuffled: Array
) -> Array:
    """Each node's fitted chance of a flag, over the mean of its kind; NaN for OTHER.

    `visits` has a column for each fold of `flags`, and `shuffled` holds all nodes in a random order. A flag's
    nearness leaves out its own fold, or the fit would learn that flags are near flags.
    """
    nodes, count = np.flatnonzero(kinds != OTHER), visits.shape[1]
    total = visits.sum(axis=1)
    floor = _FLOOR * total[nodes].mean(dtype=np.float64) + 1e-30

    def nearness_without(rows: Array, left_out: Array) -> Array:
        rest = visits[rows]
        rest[np.arange(len(rows)), left_out] = 0
        return np.log(rest.sum(axis=1, dtype=np.float64) * count / max(1, count - 1) + floor)

    weights = np.append(_PRIOR, np.zeros(len(figures) - 1))
    sizes = np.bincount(kinds[nodes])
    unflagged = kinds != OTHER
    unflagged[flags] = False
    others, intercepts = shuffled[unflagged[shuffled]][:_SAMPLE], None
    if len(flags) >= FEWEST and len(others):
        rows = np.append(flags[:_SAMPLE], others)
        left_out = np.append(folds[:_SAMPLE], np.arange(len(others)) % count)
        table = np.column_stack([nearness_without(rows, left_out), *(values[rows] for values in figures)])
        labels = np.arange(len(rows)) < len(rows) - len(others)
        weights, intercepts = _fit(table, kinds[rows], labels, weights, len(sizes))
        intercepts += np.log(len(others) / unflagged.sum() * len(flags) / labels.sum())  # for the sampling
    odds = np.log(total.astype(np.float64) + floor)
    odds[flags] = nearness_without(flags, folds)
    odds = weights[0] * odds[nodes]
    for weight, values in zip(weights[1:], figures, strict=True):
        odds += weight * values[nodes]
    kind = kinds[nodes]
    chances = np.exp(odds) if intercepts is None else _logistic(odds + intercepts[kind])
    out = np.full(len(kinds), np.nan)
    out[nodes] = chances / (np.bincount(kind, chances) / sizes)[kind]
    return out


def _logistic(odds: Array) -> Array:
    return 1 / (1 + np.exp(-np.clip(odds, -500, 500)))


def _fit(table: Array, kinds: Array, labels: Array, prior: Array, count: int) -> tuple[Array, Array]:
    """A weight for each column, and an intercept for each of `count` kinds, by Newton's method.

    Sums go through einsum, since those of BLAS depend on its number of threads.
    """
    mean, spread, width = table.mean(axis=0), np.maximum(table.std(axis=0), 1e-3), len(prior)
    x = np.vstack([((table - mean) / spread).T, kinds == np.arange(count)[:, None]])
    centre = np.append(prior * spread, np.full(count, np.log(labels.mean())))
    precision = np.append(np.full(width, _SHRINKAGE), np.full(count, 0.01))
    fitted = np.append(np.zeros(width), centre[width:])
    for _ in range(_NEWTON_STEPS):
        p = _logistic(np.einsum("i,ij->j", fitted, x))
        slope = np.einsum("ij,j->i", x, labels - p) - precision * (fitted - centre)
        step = np.linalg.solve(np.einsum("ij,kj->ik", x * (p * (1 - p)), x) + np.diag(precision), slope)
        fitted += step / max(1.0, np.abs(step).max())
        if np.abs(step).max() < 1e-4:
            break
    weights = fitted[:width] / spread
    return weights, fitted[width:] - (weights * mean).sum()
