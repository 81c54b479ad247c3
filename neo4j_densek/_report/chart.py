"""The charts, in SVG coordinates."""

import math
from collections.abc import Iterable, Sequence

from .._jobs.community import Community
from .._risks.backtest import Backtest


class Chart:
    """Density against size, on a logarithmic axis."""

    LEFT, RIGHT, TOP, BOTTOM = 70, 980, 14, 270
    MARKS = 20  # communities; more would hide the curve

    def __init__(self, profile: Sequence[Community], communities: Sequence[Community]) -> None:
        self.profile, communities = sorted(profile, key=lambda one: one.size), communities[: self.MARKS]
        sizes = [one.size for one in (*profile, *communities)]
        self._low, self._high = min(sizes) / 1.1, max(sizes) * 1.1
        highest = (
            max([*(one.upper_bound or 0.0 for one in profile), *(one.density for one in communities)]) or 1
        )
        step = next(step for step in _round_numbers(highest / 5) if step >= highest / 5)
        self.densities = [i * step for i in range(math.floor(highest / step) + 2)]
        self.sizes = [round(s) for s in _round_numbers(1, 10) if self._low <= s <= self._high] or sizes[:1]

    def x(self, size: int) -> float:
        share = math.log(size / self._low) / math.log(self._high / self._low)
        return round(self.LEFT + share * (self.RIGHT - self.LEFT), 1)

    def y(self, density: float) -> float:
        return round(self.BOTTOM - density / self.densities[-1] * (self.BOTTOM - self.TOP), 1)

    @property
    def line(self) -> str:
        return self._points((one.size, one.density) for one in self.profile)

    @property
    def band(self) -> str:
        return (
            self.line + " " + self._points((one.size, one.upper_bound or 0.0) for one in self.profile[::-1])
        )

    def _points(self, pairs: Iterable[tuple[int, float]]) -> str:
        return " ".join(f"{self.x(size)},{self.y(density)}" for size, density in pairs)


class RecoveryChart:
    """The hidden flags that have come back, against the number of suspects read."""

    LEFT, RIGHT, TOP, BOTTOM = 70, 980, 14, 220

    def __init__(self, backtest: Backtest) -> None:
        curves = {
            "risk": backtest.curve,
            "pagerank": backtest.pagerank_curve,
            "degree": backtest.degree_curve,
            "chance": backtest.chance_curve,
        }
        self._most = backtest.suspects
        self.counts = _ticks(max(1, *(curve[-1] for curve in curves.values())))
        self.depths = [depth for depth in _ticks(self._most) if depth <= self._most]
        self.lines = {
            name: " ".join(f"{self.x(depth)},{self.y(count)}" for depth, count in enumerate((0, *curve)))
            for name, curve in curves.items()
        }

    def x(self, depth: int) -> float:
        return round(self.LEFT + depth / self._most * (self.RIGHT - self.LEFT), 1)

    def y(self, count: float) -> float:
        return round(self.BOTTOM - count / self.counts[-1] * (self.BOTTOM - self.TOP), 1)


def _ticks(highest: float) -> list[int]:
    """About five whole, round numbers from 0 to `highest` or just beyond."""
    step = round(next(step for step in _round_numbers(max(1, highest / 5)) if step >= highest / 5))
    return list(range(0, math.ceil(highest) + step, step))


def _round_numbers(start: float, decades: int = 2) -> list[float]:
    """1, 2, 5, 10, 20, … from the power of ten at or below `start`."""
    first = math.floor(math.log10(start))
    return [digit * 10.0**power for power in range(first, first + decades) for digit in (1, 2, 5)]
