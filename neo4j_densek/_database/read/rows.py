"""Moving relationships as a few long lists.

The driver spends some 45 µs on a row and 0.1 µs on a list element, so every route collects on the
server. Lists are capped, to bound the server's heap, and two ids share one integer where they fit.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..._kernels.jit import Array
from . import timeline
from .nodes import integers, objects

T = TypeVar("T")
R = TypeVar("R")
PACKS_BELOW = 2**31
STREAM_CAP = 2_000_000  # the most rows to collect on a server whose heap is unknown: 140 MB with weights


class Rows(NamedTuple):
    """Node ids, and what the rows carry. Weights are floats, with NaN for none, or else objects."""

    sources: Array
    targets: Array
    weights: Array | None = None
    types: list[str] | None = None
    times: Sequence[list[Any]] = ()  # for each of the job's names, as `timeline.column` gives them


class Carried(NamedTuple):
    """Cypher for what each row carries beside the ids `s` and `t`, which are −1 for none."""

    weight: str | None = None
    type: str | None = None
    times: tuple[str, ...] = ()

    def columns(self) -> list[str]:
        fits = f"s < {PACKS_BELOW - 1} AND t < {PACKS_BELOW - 1}"
        pair = f"CASE WHEN {fits} THEN (s + 1) * {PACKS_BELOW} + t + 1 ELSE [s, t] END"
        # collect() drops nulls, which would misalign the lists, so a missing weight becomes a map.
        weight = self.weight and f"coalesce({self.weight}, {{}})"
        return [pair, *filter(None, (weight, self.type)), *map(timeline.column, self.times)]

    def unpack(self, pairs: list[Any], *lists: list[Any]) -> Rows:
        """From a list for each of the columns."""
        rest = iter(lists)
        weights = weight_column(next(rest)) if self.weight else None
        types = next(rest) if self.type else None
        return Rows(*_ends(pairs), weights, types, list(rest))


def _ends(pairs: list[Any]) -> tuple[Array, Array]:
    try:
        both = integers(pairs)
        return both // PACKS_BELOW - 1, both % PACKS_BELOW - 1
    except (TypeError, ValueError):  # some ids were too large to share an integer
        items = objects(pairs)
        wide = objects(list(map(type, pairs))) == np.array(list)
        ends = np.empty((len(pairs), 2), np.int64)
        ends[wide] = items[wide].tolist()
        ends[~wide] = np.stack(_ends(items[~wide].tolist()), axis=1)
        return ends[:, 0], ends[:, 1]


def weight_column(values: list[Any]) -> Array:
    """A map stands for a missing weight."""
    kinds = set(map(type, values))
    if kinds <= {int, float}:
        return np.fromiter(values, np.float64, len(values))
    column = objects(values)
    if dict in kinds:
        column[np.equal(column, np.array({}))] = np.nan
    return column.astype(np.float64) if kinds <= {int, float, dict} else column


def fetch_all(parts: Sequence[T], fetch: Callable[[T], R | list[T]], threads: int = 2) -> Iterator[R]:
    """Fetch each part, on two connections so that the server and the client work at once.

    A part that proves too large returns a list of smaller ones instead.
    """
    waiting = list(reversed(parts))
    with ThreadPoolExecutor(threads) as pool:
        running: set[Any] = set()
        while waiting or running:
            while waiting and len(running) < threads:
                running.add(pool.submit(fetch, waiting.pop()))
            done, running = wait(running, return_when=FIRST_COMPLETED)
            for result in (future.result() for future in done):
                if isinstance(result, list):
                    waiting += result
                else:
                    yield result
