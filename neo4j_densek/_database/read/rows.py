"""Moving relationships as a few long lists.

The driver spends some 45 µs on a row and 0.1 µs on a list element, so every route collects on the
server. Lists are capped, to bound the server's heap, and two ids share one integer where they fit.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..._graph.csr import NO_NODES, NO_WEIGHTS, Csr
from ..._graph.edges import build, checked_weights
from ..._kernels.jit import Array
from ..selection import Selection
from .nodes import NodeSet, integers

T = TypeVar("T")
R = TypeVar("R")
PACKS_BELOW = 2**31
STREAM_CAP = 2_000_000  # the most rows to collect on a server whose heap is unknown: 140 MB with weights


class Rows(NamedTuple):
    """Node ids, and the weights as they came: an array if all are numbers, else objects."""

    sources: Array
    targets: Array
    weights: Array | None


def packed(weight: str | None) -> list[str]:
    """The columns for `unpack`, from rows of the ids `s` and `t`, with −1 for none, and maybe a weight."""
    fits = f"s < {PACKS_BELOW - 1} AND t < {PACKS_BELOW - 1}"
    pair = f"CASE WHEN {fits} THEN (s + 1) * {PACKS_BELOW} + t + 1 ELSE [s, t] END"
    # collect() drops nulls, which would misalign the lists, so a missing weight becomes a map.
    return [pair, f"coalesce({weight}, {{}})"] if weight else [pair]


def returning(weight: str | None) -> str:
    """The end of a query that returns those columns as one list each."""
    return "RETURN " + ", ".join(f"collect({column})" for column in packed(weight))


def unpack(pairs: list[Any], weights: list[Any] | None = None) -> Rows:
    try:
        both = integers(pairs)
        return Rows(both // PACKS_BELOW - 1, both % PACKS_BELOW - 1, weight_column(weights))
    except (TypeError, ValueError):  # some ids were too large to share an integer
        items = np.fromiter(pairs, object, len(pairs))
        wide = np.fromiter(map(type, pairs), object, len(pairs)) == np.array(list)
        ends = np.empty((len(pairs), 2), np.int64)
        ends[wide] = items[wide].tolist()
        ends[~wide] = np.stack(unpack(items[~wide].tolist())[:2], axis=1)
        return Rows(ends[:, 0], ends[:, 1], weight_column(weights))


def weight_column(values: list[Any] | None) -> Array | None:
    if values is None:
        return None
    kinds = set(map(type, values))
    column = np.fromiter(values, np.float64 if kinds <= {int, float} else object, len(values))
    if dict in kinds:
        column[np.equal(column, np.array({}))] = None
    return column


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


class EdgeCollector:
    """Keeps the rows whose ends are both projected, in node numbers, with checked weights."""

    def __init__(self, nodes: NodeSet, wanted: Selection, describe: Callable[[int, int], str] | None = None):
        self._nodes, self._wanted, self._describe = nodes, wanted, describe
        self._sources, self._targets = [NO_NODES], [NO_NODES]
        self._weights: list[Array] = []
        self.count = 0

    def add(self, rows: Rows) -> None:
        sources, targets = self._nodes.find(rows.sources), self._nodes.find(rows.targets)
        keep = (sources >= 0) & (targets >= 0) & (sources != targets)
        sources, targets = sources[keep], targets[keep]

        def describe(row: int) -> str:
            u, v = sources[row], targets[row]
            which = (
                self._describe(*self._nodes.ids[[u, v]].tolist()) if self._describe else "the relationship"
            )
            return f"{which} from {self._nodes.name(u)} to {self._nodes.name(v)}"

        if rows.weights is not None:
            cure = "leave such relationships out with a query"
            self._weights.append(
                checked_weights(rows.weights[keep], self._wanted.default_weight, describe, cure)
            )
        self._sources.append(sources)
        self._targets.append(targets)
        self.count += len(sources)

    def build(self, weighted: bool) -> Csr:
        self._weights.append(NO_WEIGHTS)
        return build(
            len(self._nodes.ids),
            _drain(self._sources),
            _drain(self._targets),
            _drain(self._weights) if weighted else None,
            self._wanted.aggregation,
        )


def _drain(parts: list[Array]) -> Array:
    whole = np.concatenate(parts)
    parts.clear()
    return whole
