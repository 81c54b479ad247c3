"""From rows of ids to a graph. Every route ends here, and so does the plugin's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..._graph.csr import NO_NODES, NO_WEIGHTS, Csr, as_nodes, look_up
from ..._graph.edges import Describe, build, checked_weights
from ..._kernels.jit import Array
from ..facts import TypedLinks
from ..selection import Selection
from .events import NO_EVENTS, Events, join
from .nodes import NodeSet
from .rows import Rows, weight_column
from .timeline import Timeline


class _Kept(NamedTuple):
    """Events are numbered after the nodes. A column that the job has no use for is empty."""

    sources: Array = NO_NODES
    targets: Array = NO_NODES
    weights: Array = NO_WEIGHTS
    types: Array = NO_NODES
    undated: Array = np.zeros(0, np.bool_)

    def only(self, chosen: Array) -> "_Kept":
        return _Kept(*(column[chosen] if len(column) else column for column in self))


class EdgeCollector:
    """Keeps the rows between projected nodes or events that lie in the window, with checked weights."""

    def __init__(
        self,
        nodes: NodeSet,
        wanted: Selection,
        weighted: bool,
        events: Events = NO_EVENTS,
        describe: Callable[[int, int], str] = lambda source, target: "the relationship",
    ) -> None:
        """`describe` names the relationship between two ids that has a bad weight."""
        self._nodes, self._wanted, self._weighted = nodes, wanted, weighted
        self._events, self._describe, self._n = events, describe, len(nodes.ids)
        self._timeline = Timeline(wanted) if wanted.time else None
        self._types = list(wanted.via)
        self._columns = [[column] for column in _Kept()]
        self.count = 0
        self.typed: TypedLinks | None = None

    def add(self, rows: Rows) -> None:
        sources, targets = self._find(rows.sources), self._find(rows.targets)
        lower = np.minimum(sources, targets)
        at = np.flatnonzero((lower >= 0) & (lower < self._n) & (sources != targets))
        links = _Kept(sources[at], targets[at])
        self.count += len(at)
        if rows.types is not None:
            links = links._replace(types=self._codes(rows.types)[at])
        if self._timeline:
            times = (
                np.full(len(at), False, object) if rows.times is None else np.array(rows.times, object)[at]
            )
            keep, undated = self._timeline.sift(times.tolist(), self._sorts(links), self._namer(links, False))
            links, at = links._replace(undated=undated).only(keep), at[keep]
        if self._weighted:
            direct = (
                np.maximum(links.sources, links.targets) < self._n
            )  # an event has the weight of its links
            values = np.full(direct.sum(), None) if rows.weights is None else rows.weights[at[direct]]
            links = links._replace(weights=np.zeros(len(at)))
            links.weights[direct] = self._weights(values, self._namer(links.only(direct), True))
        for parts, column in zip(self._columns, links, strict=True):
            parts.append(column)

    def build(self) -> Csr:
        links = _Kept(*map(_drain, self._columns))
        links, lacking = self._dated(links)
        if self._wanted.via:
            links, also_lacking = self._through_events(links)
            lacking += also_lacking
        if self._timeline:
            untimed = np.flatnonzero(np.bincount(links.types[links.undated]))
            self._timeline.report(lacking, sorted(self._types[code] for code in untimed))
        if self._wanted.with_types:
            self.typed = TypedLinks(links.sources, links.targets, links.types, self._types)
        columns: list[Any] = [links.weights if self._weighted else None, links.targets, links.sources]
        del links  # `build` frees the rows as it goes, if nothing else holds them
        return build(self._n, columns.pop(), columns.pop(), columns.pop(), self._wanted.aggregation)

    def _dated(self, links: _Kept) -> tuple[_Kept, int]:
        """Without those that lack the time which their type has, and how many those are."""
        if not self._timeline:
            return links, 0
        lacking = self._timeline.lacking(self._sorts(links), links.undated)
        return links.only(~lacking), int(lacking.sum())

    def _sorts(self, links: _Kept) -> Array:
        """A code for each row, shared by those that should all have a time if one of them has.

        That is its type, and the label of the event that it enters or leaves. A query's rows have no types,
        and one type may serve both for direct links and on the way to an event.
        """
        label_count = len(self._wanted.via)
        if not label_count:
            return links.types
        sorts = links.types * (1 + 2 * label_count)
        for first, ends in ((1, links.targets), (1 + label_count, links.sources)):
            at_event = ends >= self._n
            sorts[at_event] += first + self._events.labels[ends[at_event] - self._n]
        return sorts

    def _through_events(self, links: _Kept) -> tuple[_Kept, int]:
        n, events = self._n, self._events
        into, out_of = links.only(links.targets >= n), links.only(links.sources >= n)
        through, sources, targets = join(
            into.targets - n, into.sources, out_of.sources - n, out_of.targets, self._wanted.via
        )
        made, lacking = _Kept(sources, targets), 0
        if self._timeline or self._wanted.with_types:
            made = made._replace(types=events.labels[through])
        if self._timeline:
            keep, undated = self._timeline.sift(
                events.times[through].tolist(), self._sorts(made), self._event(through)
            )
            absent = self._timeline.lacking(self._sorts(made), undated)
            lacking = len(np.unique(through[absent]))
            # An event without a time is still in the window's hands if one of its relationships has one.
            timed = np.concatenate([into.targets[~into.undated], out_of.sources[~out_of.undated]]) - n
            made = made._replace(undated=undated & ~np.isin(through, timed)).only(keep & ~absent)
            through = through[keep & ~absent]
        if self._weighted:
            values = events.weights[through].tolist() if self._wanted.weight else [None] * len(through)
            made = made._replace(weights=self._weights(weight_column(values), self._event(through)))
        direct = links.only(np.maximum(links.sources, links.targets) < n)
        return _Kept(*map(np.concatenate, zip(direct, made, strict=True))), lacking

    def _find(self, ids: Array) -> Array:
        numbers = self._nodes.find(ids)
        if len(self._events.ids):
            others = np.flatnonzero(numbers < 0)
            at = look_up(self._events.ids, ids[others])
            numbers[others[at >= 0]] = self._n + at[at >= 0]
        return numbers

    def _codes(self, types: list[str]) -> Array:
        coded, first = pa.array(types, pa.string()).dictionary_encode(), len(self._wanted.via)
        names = coded.dictionary.to_pylist()
        self._types += [name for name in names if name not in self._types[first:]]
        return as_nodes([self._types.index(name, first) for name in names])[coded.indices.to_numpy()]

    def _weights(self, values: Array | None, describe: Describe) -> Array:
        cure = "leave such relationships out with a query"
        return checked_weights(values, self._wanted.default_weight, describe, cure)

    def _namer(self, links: _Kept, by_weight: bool) -> Describe:
        def describe(row: int) -> str:
            ends = links.sources[row], links.targets[row]
            which = f"the {self._types[links.types[row]]!r} link" if len(links.types) else "the relationship"
            if by_weight:
                which = self._describe(*self._nodes.ids[list(ends)].tolist())
            return "{} from {} to {}".format(which, *map(self._name, ends))

        return describe

    def _event(self, through: Array) -> Describe:
        return lambda row: self._name(self._n + through[row])

    def _name(self, node: int) -> str:
        if node < self._n:
            return self._nodes.name(node)
        label, number = self._events.labels[node - self._n], self._events.ids[node - self._n]
        return f"the {self._wanted.via[label]} node {self._nodes.prefix}{number}"


def _drain(parts: list[Array]) -> Array:
    whole = np.concatenate(parts)
    parts.clear()
    return whole
