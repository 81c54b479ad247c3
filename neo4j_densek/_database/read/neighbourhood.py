"""The links of a few nodes at a time, as the whole projection would hold them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._kernels.jit import Array
from ..._notices import collected, log
from .. import keys
from ..selection import Selection
from . import nodes, projection, traits
from .by_steps import Read, Steps
from .links import EdgeCollector
from .projection import Projection
from .timeline import Timeline

_SLACK = 16  # for neighbours that prove to be none: the node itself, and those whose key is a placeholder
_quiet = ContextVar("quiet", default=False)
log.addFilter(lambda record: not _quiet.get())


@contextmanager
def without_notices() -> Iterator[None]:
    """What is true of one batch, such as that none of its rows is in the window, is no news."""
    token = _quiet.set(True)
    try:
        with collected():
            yield
    finally:
        _quiet.reset(token)


class _PartialTimeline(Timeline):
    def note_untimed(self, types: Sequence[str]) -> None:
        """That nothing nearby has a time is no fault of the job's."""
        with suppress(InputError):
            return super().note_untimed(types)
        log.warning(f"No link of the members has {self._names}, so all of them were kept.")


class _PartialEdges(EdgeCollector):
    def __init__(self, known: nodes.NodeSet, wanted: Selection, *others: Any) -> None:
        super().__init__(known, wanted, *others)
        self._timeline = _PartialTimeline(wanted) if wanted.time else None


class Vicinity:
    """It takes nodes by their keys in a Graph, and only those that are `asked` or that it has itself read."""

    def __init__(self, read: Read, wanted: Selection, asked: nodes.NodeSet, unique: keys.Unique) -> None:
        self._read = read
        self._wanted = wanted
        self._prefix = asked.prefix
        self._unique = unique
        self._steps = Steps(read, wanted)
        self._ids: dict[Any, int] = {}
        self._remember(asked)

    def _remember(self, known: nodes.NodeSet) -> None:
        if not self._wanted.key:
            return
        ids = nodes.integers(list(map(self._ids.setdefault, known.keys.tolist(), known.ids.tolist())))
        if (ids != known.ids).any():  # a set of both refuses the key, as it does in a whole projection
            self._node_set([(ids, known.keys.tolist()), (known.ids, known.keys.tolist())])

    def _batch(self, names: Array) -> nodes.Batch:
        if not self._wanted.key:
            return names, []
        return nodes.integers([self._ids[name] for name in names.tolist()]), names.tolist()

    def _node_set(self, batches: list[nodes.Batch]) -> nodes.NodeSet:
        return nodes.NodeSet(batches, self._wanted, self._prefix, self._unique)

    def nodes_named(self, names: Array) -> nodes.NodeSet:
        return self._node_set([self._batch(names)])

    def around(self, names: Array, most: int) -> tuple[Projection, Array, Array]:
        """A projection that has these nodes, their numbers in it, and a mask of those that were not read.

        It has every link of the others. Each with at most `most` links is read, as far as the budget allows.
        """
        batch = self._batch(names)
        step = self._steps.take(batch[0].tolist(), most + _SLACK)
        known = self._node_set([batch, step.known])
        self._remember(known)
        edges = _PartialEdges(known, self._wanted, self._wanted.weight is not None, step.events)
        edges.add(step.relationships)
        unread = np.isin(batch[0], step.hubs) if step.hubs else np.zeros(len(names), np.bool_)
        return projection.of(known, edges, self._wanted, None), known.find(batch[0]), unread

    def flagged(self, known: nodes.NodeSet, chosen: Array) -> Array:
        """Those of the nodes `chosen` on which the job's flag is set."""
        statement = nodes.by_ids(traits.columns(self._wanted))
        ids, labels, flags = self._read(statement, {"ids": known.ids[chosen].tolist()})[0]
        found = known.find(nodes.integers(ids))
        return traits.of(known, self._wanted, found, nodes.objects(labels), nodes.objects(flags)).flagged
