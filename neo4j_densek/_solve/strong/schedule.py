"""When to cut, when to certify and when to give up. All is counted in steps, but for the deadline."""

import time
from collections.abc import Iterator

from ..._budget import Budget
from .certificate import Certified
from .relaxation import Relaxation

_ROUND = 25  # steps between changes of the penalty and the cuts


def certificates(relaxation: Relaxation, budget: Budget) -> Iterator[Certified]:
    """Iterate, and now and then yield a certificate. The last one comes just before the deadline."""
    p = relaxation.nodes
    every = _ROUND * min(8, 1 + p // 400)  # a certificate costs as much as about 15 + p/150 steps
    certifying = 0.0
    while not budget.expired:
        late, began = False, time.monotonic()
        for step in range(1, every + 1):
            relaxation.step()
            if budget.expired:
                return
            late = budget.left < 1.3 * (certifying or (15 + p / 150) * (time.monotonic() - began) / step)
            if late and step > 2:
                break
            if step % _ROUND == 0 and step < every:
                relaxation.adapt()
        began = time.monotonic()
        yield relaxation.bound()
        certifying = time.monotonic() - began
        if late:
            return
        relaxation.adapt()


class Trend:
    """The course of one relaxation's bound."""

    def __init__(self, patient: bool) -> None:
        self._bounds: list[float] = []
        self._least, self._share = (8, 0.04) if patient else (3, 0.15)

    def has_stalled(self, bound: float, goal: float) -> bool:
        """Whether the last third of the work has covered little of the way that is left to `goal`."""
        bounds = self._bounds
        bounds.append(min([bound, *bounds[-1:]]))
        if len(bounds) < self._least:
            return False
        gain = bounds[-1 - max(self._least // 2, len(bounds) // 3)] - bounds[-1]
        return not gain > self._share * (bounds[-1] - goal) or len(bounds) > 50 * self._least
