"""ADMM on the relaxation. Nothing here is trusted: it only proposes inputs for `certify`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ..._graph.csr import largest
from ..._kernels.jit import Array
from ..._kernels.solve import admm
from . import cuts, mirror
from .certificate import Certified, Model, certify
from .cone import Cone
from .threads import Mapper

_BALANCE = 6  # the norm of the scaled dual over that of the primal, which the penalty aims at
_PENALTY_STEP = 2  # the most that it changes by at once, since each change upsets the iterates
_PENALTIES = (1e-7, 1e7)  # beyond these, 32-bit floats lose either the objective or the iterate
_LEAST_START = 1e-6  # for the penalty, safely inside those
_TWO_BLOCKS, _FOUR_BLOCKS = 400, 1500  # nodes from which that many threads repay their hand-over
_COLD_SHIFT = 0.35  # of the largest eigenvalue: the smaller ones start negative
_COLD_ROUNDS, _FIRST_ROUNDS = 3, 4  # for a subspace that starts at random: to estimate that, and to project
_STEPS_BEFORE_CUTS = 50  # earlier iterates break cuts that the optimum does not need


class Relaxation:
    """Y stands for yyᵀ with y = (σ, x, s/σ). Taking σ = √size keeps the iterates from swinging.

    Large matrices are worked on in fixed blocks of rows, so that threads do not change the result.
    """

    def __init__(self, model: Model, spread: Mapper, mirrored: bool | None = None) -> None:
        self._mirrored = mirror.left_out(model) < model.size if mirrored is None else mirrored
        self._model = model = mirror.mirrored(model) if self._mirrored else model
        self._spread, self.steps, self._cuts = spread, 0, cuts.NO_CUTS
        p = self.nodes = len(model.gains)
        self._sigma = float(np.sqrt(model.size))
        linear = max(np.abs(model.gains).max(), abs(model.load)) / p
        self._unit = max(float(model.weights.max()), float(linear), 1e-300)
        mean = model.weights.sum(dtype=np.float64) / max(1, np.count_nonzero(model.weights)) / self._unit
        self._penalty = max(_LEAST_START, float(mean)) if mean else 1.0
        blocks = 1 if p < _TWO_BLOCKS else 2 if p < _FOUR_BLOCKS else 4
        self._blocks = list(pairwise(np.linspace(0, p + 2, blocks + 1, dtype=int).tolist()))
        self._x = np.zeros(p + 2, np.float32)
        self._dual, self._merged, self._projected, self._pull = np.zeros((4, p + 2, p + 2), np.float32)
        self._cone: Cone | None = None

    def _start_cold(self) -> Cone:
        """Even x, and a dual that leaves only the largest eigenvalues positive: the rank then stays low."""
        cone, p = self._new_cone(None), self.nodes
        self._dual[1:-1, 1:-1] = self._pull[1:-1, 1:-1]
        np.fill_diagonal(self._dual, 0)
        top = np.square(cone.factor(self._dual, _COLD_ROUNDS)).sum(axis=0).max(initial=0)
        np.fill_diagonal(self._dual[1:-1, 1:-1], -_COLD_SHIFT * top)
        y = np.concatenate([[self._sigma], np.full(p, min(1, self._model.size / p)), [0]], dtype=np.float32)
        np.add(self._dual, np.outer(y, y), out=self._merged)
        cone.restart()
        return cone

    def _new_cone(self, basis: Array | None) -> Cone:
        self._repull()
        normal = np.concatenate([[-self._model.size / self._sigma], np.ones(self.nodes), [self._sigma]])
        return Cone(normal, self._multiply, basis)

    def fixed(self, model: Model, free: Array, taken: Array) -> Relaxation:
        """A warm start for `model`, which is this one with only the `free` nodes, and the `taken` ones in."""
        sides = (mirror.left_out(model), model.size)
        if self._cone is None or 2 * sides[self._mirrored] < sides[not self._mirrored]:
            return Relaxation(model, self._spread)
        child = Relaxation(model, self._spread, self._mirrored)
        child._sigma, child._unit, child._penalty = self._sigma, self._unit, self._penalty
        ones = ~free & ~taken if self._mirrored else taken
        keep = np.concatenate([[0], 1 + np.flatnonzero(free), [self.nodes + 1]])
        into_constant = np.pad(ones, 1).astype(np.float32) / np.float32(self._sigma)
        into_constant[-1] = self._mirrored * (self._model.spare - model.spare) / self._sigma**2
        moved = self._dual @ into_constant
        child._dual[:] = self._dual[np.ix_(keep, keep)]
        child._merged[:] = self._merged[np.ix_(keep, keep)] - child._dual
        child._merged[-1] -= into_constant[-1] * child._merged[0]
        child._merged[:, -1] -= into_constant[-1] * child._merged[:, 0]
        child._dual[0] += moved[keep]
        child._dual[:, 0] += moved[keep]
        child._dual[0, 0] += moved @ into_constant
        child._merged += child._dual
        child._cuts = cuts.restricted(self._cuts, free, ones)
        child._cone = child._new_cone(None if self._cone.basis is None else self._cone.basis[keep])
        return child

    def _multiply(self, left: Array, right: Array, out: Array | None = None) -> Array:
        result = np.empty((len(left), right.shape[1]), np.float32) if out is None else out
        self._each(lambda first, last: np.matmul(left[first:last], right, out=result[first:last]))
        return result

    def _each(self, work: Callable[[int, int], Any]) -> None:
        if len(self._blocks) == 1:
            work(*self._blocks[0])
        else:
            list(self._spread(lambda block: work(*block), self._blocks))

    def _repull(self) -> None:
        model, scale, pull = self._model, np.float64(self._unit * self._penalty), self._pull
        np.divide(model.weights, 2 * scale, out=pull[1:-1, 1:-1], casting="same_kind")
        np.fill_diagonal(pull[1:-1, 1:-1], model.gains / scale)
        pull[0, -1] = pull[-1, 0] = model.load / (2 * scale)
        self._lift = np.zeros(len(self._x))
        admm.push_cuts(self._cuts, self._sigma, pull, self._lift)

    def step(self) -> None:
        self._cone = self._cone or self._start_cold()
        factor = self._cone.factor(self._merged, 1 if self.steps else _FIRST_ROUNDS)
        self._multiply(factor, factor.T, self._projected)
        arrays = (self._projected, self._pull, self._dual, self._x)
        admm.project_cuts(self._cuts, self._sigma, *arrays, self._lift)
        state = (self._sigma, float(self._model.spare), *arrays, self._merged)
        self._each(lambda first, last: admm.update_rows(first, last, *state))
        self.steps += 1

    def adapt(self) -> None:
        """Move the penalty towards its balance and, once the iterates have some shape, renew the cuts."""
        primal = np.subtract(self._merged, self._dual, out=self._projected)
        norms = [float(np.linalg.norm(matrix[1:, 1:])) for matrix in (self._dual, primal)]
        change = float(
            np.clip(np.sqrt(norms[0] / max(norms[1], 1e-9) / _BALANCE), 1 / _PENALTY_STEP, _PENALTY_STEP)
        )
        if _PENALTIES[0] < self._penalty * change < _PENALTIES[1]:
            self._penalty *= change
            self._dual /= change
            self._cuts.multipliers[:] /= change
            np.add(primal, self._dual, out=self._merged)
        if len(self._cuts.multipliers) or self.steps >= _STEPS_BEFORE_CUTS:
            self._cuts = cuts.renewed(self._cuts, primal[1:-1, 1:-1].copy(), self._x[1:-1])
        self._repull()

    def bound(self) -> Certified:
        """Split the dual into −FFᵀ and a multiple of the size constraint, and have that certified."""
        self._cone = self._cone or self._start_cold()
        factor, side = self._cone.split(self._merged)
        scale = self._unit * self._penalty
        plain = np.concatenate([[self._sigma], np.ones(self.nodes), [1 / self._sigma]])
        factor *= np.sqrt(scale) * plain[:, None]
        priced = self._cuts._replace(multipliers=scale * self._cuts.multipliers)
        certified = certify(self._model, factor, scale * plain * side, priced)
        return mirror.turned_back(certified, self._model.spare) if self._mirrored else certified

    def rankings(self, count: int) -> list[Array]:
        """How much the relaxation wants each node: outright, and given some node that it is unsure of."""
        x = self._x[1:-1]
        unsure = largest(x * (1 - x), count - 1)
        rows = [x, *((self._merged[1 + v] - self._dual[1 + v])[1:-1] for v in unsure)]
        return [1 - row for row in rows] if self._mirrored else rows
