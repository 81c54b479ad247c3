"""Finding the nodes that hold a job's properties, and telling which of them are the job's to change.

A job's scope is the nodes that it projected. After a query it is also all nodes with its labels, or all
nodes if it has none, since a former member may be in no row. tests/plugin/test_same_rules.py holds the
plugin to the same rules.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from ..._text import plural
from ..cypher import any_of, quote
from ..id_guard import IdGuard
from ..read import nodes
from ..read.projection import Projection
from ..selection import Selection

_NUMBERS = 2**53  # a larger value is no community's number: JSON readers would round it, and those after it


class Holders(NamedTuple):
    """Nodes with a property, by id, with its value if that can be a community's number and else −1.

    `inside` marks those in the job's scope, and `outside` the others that have none of its labels and
    no spared one. Those that hold other data than numbers are never `outside`. `paired` marks those
    that have the companion property too. `names` are their keys, or their ids if the job has no key.
    """

    ids: Array
    numbers: Array
    inside: Array
    outside: Array
    paired: Array
    names: Array


def _numeric(name: str) -> str:
    """The condition that the property is a number or missing."""
    return f"n.{quote(name)} IS :: INTEGER | FLOAT"


def note_outside(wanted: Selection, name: str, count: int, example: str) -> None:
    """Tell of nodes outside the job that hold its property, such as members that have lost their label."""
    if count:
        own = f"{wanted.labels[0]!r}" if wanted.labels else "their label"
        log.warning(
            f"{name!r} is also set on {plural(count, 'node')} outside this job, such as {example}, so a "
            f"community may seem to hold a stranger. To clear such nodes, give {key.clear_outside} every "
            f"label whose nodes should keep the property, or just {own} if no other job writes it."
        )


class PropertyScan:
    def __init__(self, guard: IdGuard, projection: Projection) -> None:
        self._guard, self._nodes, self._wanted = guard, projection.nodes, projection.selection
        self._by_labels = not (self._wanted.query or self._wanted.gds_graph)

    def spare_other_data(self, names: Sequence[str]) -> None:
        """Refuse a property that holds anything but numbers: it is the user's, and would be lost."""
        labels = self._wanted.labels if self._by_labels else ()
        for name in names:
            if not name.startswith("densek"):
                for ids, labelled in nodes.gather(
                    self._guard, labels, f"NOT {_numeric(name)}", [self._has(self._wanted.labels)]
                ):
                    found = nodes.integers(ids)
                    found = found[(self._nodes.find(found) >= 0) | (np.array(labelled, bool) & self._wide)]
                    if len(found):
                        raise InputError(
                            f"The node {self._nodes.prefix}{found[0]} has other data in {name!r}, which "
                            "writing would destroy. Write another property, or remove that one first."
                        )

    def holders(self, name: str, companion: str | None = None) -> Holders:
        """One scan of all nodes. `companion` is the property that is written and cleared with `name`.

        A node that gained the job's label after the projection is in scope only if it has both: then
        another run made it a member, and this run's result replaces that one's.
        """
        wanted, value = self._wanted, f"n.{quote(name)}"
        kept = wanted.labels + wanted.spared
        has_outside = bool(wanted.labels or wanted.gds_graph)
        columns = [
            f"CASE WHEN {value} IS :: INTEGER AND {value} < {_NUMBERS} THEN {value} ELSE -1 END",
            self._has(wanted.labels),
            f"n.{quote(companion or name)} IS NOT NULL",
            f"{_numeric(name)} AND {_numeric(companion or name)} AND NOT {self._has(kept, 'false')}",
            *nodes.key_column(wanted.key),
        ]
        parts = [Holders(*(np.empty(0, kind) for kind in (np.int64, np.int64, bool, bool, bool, object)))]
        for lists in nodes.gather(self._guard, (), f"{value} IS NOT NULL", columns):
            ids, numbers = map(nodes.integers, lists[:2])
            labelled, both, foreign = (np.array(column, bool) for column in lists[2:5])
            names = np.fromiter(lists[5 if wanted.key else 0], object, len(ids))
            inside = self._projected(ids, names) | labelled & (self._wide | both & self._by_labels)
            parts.append(Holders(ids, numbers, inside, foreign & ~inside & has_outside, both, names))
        return Holders(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def _wide(self) -> bool:
        return bool(self._wanted.query)

    def _has(self, labels: Sequence[str], otherwise: str = "true") -> str:
        return f"n{any_of(labels)}" if labels else otherwise

    def _projected(self, ids: Array, names: Array) -> Array:
        """With keys, an id that has passed to another node does not count."""
        numbers = self._nodes.find(ids)
        known = numbers >= 0
        if self._wanted.key:
            known[known] = names[known] == self._nodes.keys[numbers[known]].astype(object)
        return known
