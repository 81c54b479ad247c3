"""From rows of ids to a graph. Every route ends here, and so does the plugin's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..._graph.csr import NO_NODES, NO_WEIGHTS, Csr, as_nodes, look_up
from ..._graph.edges import build, checked_weights, read_weights
from ..._kernels.jit import Array
from ..._values import Describe, as_shape
from ..._values.kept import Window
from ..facts import TypedLinks
from ..selection import Selection
from .events import NO_EVENTS, Events, join
from .key_checks import placeholder_nodes
from .nodes import NodeSet
from .rows import Rows, weight_column
from .timeline import Timeline


class _Kept(NamedTuple):
    """Events are numbered after the nodes. A column that the job has no use for is empty."""

    sources: Array = NO_NODES
    targets: Array = NO_NODES
    weights: Array = NO_WEIGHTS  # as stored, until they are checked
    types: Array = NO_NODES
    undated: Array = np.zeros(0, np.bool_)

    def only(self, chosen: Array) -> "_Kept":
        return _Kept(*(column[chosen] if len(column) else column for column in self))


class EdgeCollector:
    """Keeps the rows between projected nodes or events that lie in the window, with checked weights.

    Values are read when all rows are in, so that the answer does not depend on how they were batched.
    """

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
        self._placeholders = placeholder_nodes(nodes)
        self._types = list(wanted.via)
        self._columns = [[column] for column in _Kept()]
        self.count = 0
        self.typed: TypedLinks | None = None

    @property
    def window(self) -> Window | None:
        return self._timeline.window if self._timeline else None

    def add(self, rows: Rows) -> None:
        sources = self._find(rows.sources)
        targets = self._find(rows.targets)
        lower = np.minimum(sources, targets)
        at = np.flatnonzero((lower >= 0) & (lower < self._n) & (sources != targets))
        links = _Kept(sources[at], targets[at])
        self.count += len(at)
        if rows.types is not None:
            links = links._replace(types=self._codes(rows.types)[at])
        if self._timeline:
            self._timeline.add(rows.times, at)
        if self._weighted:
            stored = np.full(len(at), np.nan) if rows.weights is None else rows.weights[at]
            links = links._replace(weights=stored)
        for parts, column in zip(self._columns, links, strict=True):
            parts.append(column)

    def build(self) -> Csr:
        links = _Kept(*map(_drain, self._columns))
        links = self._through_events(links) if self._wanted.via else self._weighed(self._in_window(links))
        if self._timeline:
            untimed = np.flatnonzero(np.bincount(links.types[links.undated]))
            self._timeline.note_untimed(sorted(self._types[code] for code in untimed))
        if self._wanted.with_types:
            self.typed = TypedLinks(links.sources, links.targets, links.types, self._types)
        columns: list[Any] = [links.weights if self._weighted else None, links.targets, links.sources]
        del links  # `build` frees the rows as it goes, if nothing else holds them
        return build(self._n, columns.pop(), columns.pop(), columns.pop(), self._wanted.aggregation)

    def _in_window(self, links: _Kept) -> _Kept:
        if not self._timeline:
            return links
        keep, undated = self._timeline.sift(links.types, self._namer(links, False))
        return links._replace(undated=undated).only(keep)

    def _weighed(self, links: _Kept) -> _Kept:
        if not self._weighted:
            return links
        return links._replace(weights=self._weights(links.weights, self._namer(links, True)))

    def _sorts(self, links: _Kept) -> Array:
        """A code for each row, shared by those that should all have a time if one of them has.

        That is its type, and the label of the event that it enters or leaves. A query's rows have no types,
        and one type may serve both for direct links and on the way to an event.
        """
        label_count = len(self._wanted.via)
        sorts = links.types * (1 + 2 * label_count)
        for first, ends in ((1, links.targets), (1 + label_count, links.sources)):
            at_event = ends >= self._n
            sorts[at_event] += first + self._events.labels[ends[at_event] - self._n]
        return sorts

    def _through_events(self, links: _Kept) -> _Kept:
        """The direct links in the window, and those that its events make."""
        n = self._n
        events = self._events
        if self._timeline:
            keep, undated, kept_events, undated_events = self._sift_with_events(links, self._timeline)
            links = links._replace(undated=undated).only(keep)
        into = links.only(links.targets >= n)
        out_of = links.only(links.sources >= n)
        through, sources, targets = join(
            into.targets - n, into.sources, out_of.sources - n, out_of.targets, self._wanted.via
        )
        made = _Kept(sources, targets)
        if self._timeline or self._wanted.with_types:
            made = made._replace(types=events.labels[through])
        if self._timeline:
            # An event without a time is still in the window's hands if one of its relationships has one.
            undated_events[into.targets[~into.undated] - n] = False
            undated_events[out_of.sources[~out_of.undated] - n] = False
            made = made._replace(undated=undated_events[through]).only(kept_events[through])
            through = through[kept_events[through]]
        if self._weighted:
            stored = weight_column(
                events.weights[through].tolist() if self._wanted.weight else [{}] * len(through)
            )
            made = made._replace(weights=self._weights(stored, lambda row: self._name(n + through[row])))
        direct = self._weighed(links.only(np.maximum(links.sources, links.targets) < n))
        return _Kept(*map(np.concatenate, zip(direct, made, strict=True)))

    def _sift_with_events(self, links: _Kept, timeline: Timeline) -> tuple[Array, Array, Array, Array]:
        """Masks of the links that are kept, and that have no time; and then the same of the events."""
        events = self._events
        count = len(links.sources)
        degrees = np.bincount(np.maximum(links.sources, links.targets), minlength=self._n + len(events.ids))
        linking = np.flatnonzero(degrees[self._n :] > 1)
        timeline.add(events.times, linking)
        name_link = self._namer(links, False)

        def describe(row: int) -> str:
            return name_link(row) if row < count else self._name(self._n + linking[row - count])

        sorts = self._sorts(links)
        event_sorts = sorts.max(initial=0) + 1 + events.labels[linking]
        keep, undated = timeline.sift(np.concatenate([sorts, event_sorts]), describe)
        of_events = np.zeros((2, len(events.ids)), np.bool_)
        of_events[:, linking] = keep[count:], undated[count:]
        return keep[:count], undated[:count], of_events[0], of_events[1]

    def _find(self, ids: Array) -> Array:
        """The number of each node or event, or −1 for one that has no links here."""
        numbers = self._nodes.find(ids)
        if len(self._events.ids):
            others = np.flatnonzero(numbers < 0)
            at = look_up(self._events.ids, ids[others])
            numbers[others[at >= 0]] = self._n + at[at >= 0]
        if len(self._placeholders):
            numbers[np.isin(numbers, self._placeholders)] = -1
        return numbers

    def _codes(self, types: list[str]) -> Array:
        coded, first = pa.array(types, pa.string()).dictionary_encode(), len(self._wanted.via)
        names = coded.dictionary.to_pylist()
        self._types += [name for name in names if name not in self._types[first:]]
        return as_nodes([self._types.index(name, first) for name in names])[coded.indices.to_numpy()]

    def _weights(self, values: Array, describe: Describe) -> Array:
        cure = "leave such relationships out with a query"
        return checked_weights(
            read_weights(values, describe), self._wanted.default_weight, describe, cure, quote=as_shape
        )

    def _namer(self, links: _Kept, by_weight: bool) -> Describe:
        def describe(row: int) -> str:
            ends = links.sources[row], links.targets[row]
            which = f"the {self._types[links.types[row]]!r} link" if len(links.types) else "the relationship"
            if by_weight:
                which = self._describe(*self._nodes.ids[list(ends)].tolist())
            return "{} from {} to {}".format(which, *map(self._name, ends))

        return describe

    def _name(self, node: int) -> str:
        if node < self._n:
            return self._nodes.name(node)
        label, number = self._events.labels[node - self._n], self._events.ids[node - self._n]
        return f"the {self._wanted.via[label]} node {self._nodes.prefix}{number}"


def _drain(parts: list[Array]) -> Array:
    whole = np.concatenate(parts)
    parts.clear()
    return whole
