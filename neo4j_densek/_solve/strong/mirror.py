"""The same model in terms of what is left out.

The relaxation is tightest, and converges fastest, where most of x is near 0. So when most of the
pool is taken, it is given x' = 1 − x and s' = spare − s instead.
"""

import numpy as np

from .certificate import Certified, Model


def left_out(model: Model) -> int:
    return len(model.gains) + model.spare - model.size


def mirrored(model: Model) -> Model:
    degrees = model.weights.sum(axis=1, dtype=np.float64)
    everything = model.base + model.gains.sum() + degrees.sum() / 2 + model.load * model.spare
    return Model(model.weights, -model.gains - degrees, everything, left_out(model), -model.load, model.spare)


def turned_back(certified: Certified, spare: int) -> Certified:
    missing = spare + 1 - len(certified.by_outside)
    by_outside = np.pad(certified.by_outside, (0, missing), constant_values=-np.inf)[::-1]
    return Certified(by_outside, certified.without_node, certified.with_node)
