"""Finding the nodes that hold a job's properties, and telling which of them are the job's to change.

A job's scope is the nodes that it projected. After a query it is also all nodes with its labels, or all
nodes if it has none, since a former member may be in no row. Events are in it only for properties with
our own names. tests/plugin/test_same_rules.py holds the plugin to the same rules.
"""

import itertools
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
    no spared one. Those that hold other data than numbers are never `outside`. `companions` counts the
    other properties of the job that each has. `names` are their keys, or their ids if the job has no key.
    """

    ids: Array
    numbers: Array
    inside: Array
    outside: Array
    companions: Array
    names: Array


def is_our_name(name: str) -> bool:
    """Whether whatever this property holds is known to be ours."""
    return name.startswith("densek")


def is_numeric(name: str, wanted: Selection) -> str:
    """The condition that the property is missing, or of the type that the job writes to it."""
    written = "LIST<INTEGER NOT NULL>" if name == wanted.list_property else "INTEGER | FLOAT"
    return f"n.{quote(name)} IS :: {written}"


def removable(name: str, wanted: Selection) -> str:
    """The condition that the property may be ours. Nothing else is ever removed."""
    return "true" if is_our_name(name) else is_numeric(name, wanted)


def _has_any(labels: Sequence[str], otherwise: str = "false") -> str:
    return f"n{any_of(labels)}" if labels else otherwise


def note_outside(wanted: Selection, name: str, count: int, example: str) -> None:
    """Tell of nodes outside the job that hold its property, such as members that have lost their label."""
    if count:
        own = f"{wanted.labels[0]!r}" if wanted.labels else "their label"
        log.warning(
            f"{name!r} is also set on {plural(count, 'node')} outside this job, such as {example}, so a "
            f"community may seem to hold a stranger. To clear such nodes, give {key.clear_outside} every "
            f"label whose nodes should keep the property, or just {own} if no other job writes it."
        )


def note_unscored(name: str, count: int, example: str) -> None:
    """Tell of nodes that get no risk or score, and keep the number that they have in its property."""
    log.warning(
        f"{name!r} is also set on {plural(count, 'node')} that this job gives no value, such as {example}. "
        "Those values may be your own, and were left alone. To keep them apart, write another property."
    )


class PropertyScan:
    def __init__(self, guard: IdGuard, projection: Projection) -> None:
        self._guard = guard
        self._nodes = projection.nodes
        self._wanted = projection.selection

    def spare_other_data(self, names: Sequence[str]) -> None:
        """Refuse a property that holds anything but numbers: it is the user's, and would be lost."""
        wanted = self._wanted
        labels = () if wanted.query or wanted.gds_graph else wanted.labels
        for name in itertools.filterfalse(is_our_name, names):
            in_scope = self._unprojected_in_scope(names, paired="false")
            for ids, unprojected in nodes.gather(
                self._guard, labels, f"NOT {is_numeric(name, wanted)}", [in_scope]
            ):
                found = nodes.integers(ids)
                at_stake = found[(self._nodes.find(found) >= 0) | np.array(unprojected, bool)]
                if len(at_stake):
                    raise InputError(
                        f"The node {self._nodes.prefix}{at_stake[0]} has other data in {name!r}, which "
                        "writing would destroy. Write another property, or remove that one first."
                    )

    def holders(self, name: str, *companions: str) -> Holders:
        """One scan of all nodes. `companions` are cleared with `name`. Each member has the first."""
        names = (name, *companions)
        value = f"n.{quote(name)}"
        present = [f"n.{quote(other)} IS NOT NULL" for other in companions]
        paired = [*present[:1], *(removable(one, self._wanted) for one in names)]
        columns = [
            f"CASE WHEN {value} IS :: INTEGER AND {value} < {_NUMBERS} THEN {value} ELSE -1 END",
            " + ".join(f"toInteger({condition})" for condition in present) or "0",
            self._unprojected_in_scope(names, paired=" AND ".join(paired)),
            self._unclaimed(names),
            *nodes.key_column(self._wanted.key),
        ]
        batches = list(nodes.gather(self._guard, (), f"{value} IS NOT NULL", columns))
        ids, numbers, counts, in_scope, unclaimed, *keys = nodes.joined(batches, 1 + len(columns))
        found = nodes.integers(ids)
        known_as = nodes.objects(keys[0] if keys else ids)
        inside = self._projected(found, known_as) | np.array(in_scope, bool)
        return Holders(
            ids=found,
            numbers=nodes.integers(numbers),
            inside=inside,
            outside=np.array(unclaimed, bool) & ~inside,
            companions=nodes.integers(counts),
            names=known_as,
        )

    def _unprojected_in_scope(self, names: Sequence[str], paired: str) -> str:
        """The condition that a node is the job's to change, even if it was not projected.

        A node that gained the job's label after the projection is so only if it is `paired`: then another
        run made it a member, and this run's result replaces that one's.
        """
        wanted = self._wanted
        if wanted.gds_graph:
            return "false"
        conditions = [_has_any(wanted.labels, otherwise="true")]
        if not wanted.query:
            conditions.append(paired)
        elif wanted.excluded:
            conditions.append(f"({nodes.has_none(wanted.excluded)} OR {paired})")
        if not all(map(is_our_name, names)):
            conditions.append(f"NOT {_has_any(wanted.via)}")
        return " AND ".join(conditions)

    def _unclaimed(self, names: Sequence[str]) -> str:
        """The condition that a node holds only numbers, and no label of the job or spared one explains it."""
        wanted = self._wanted
        # A job without labels leaves out nothing but its events.
        left_out = "true" if wanted.labels or wanted.gds_graph else _has_any(wanted.via)
        unexplained = f"NOT {_has_any(wanted.labels + wanted.spared)}"
        return " AND ".join([left_out, unexplained, *(is_numeric(name, wanted) for name in names)])

    def _projected(self, ids: Array, names: Array) -> Array:
        """With keys, an id that has passed to another node does not count."""
        numbers = self._nodes.find(ids)
        known = numbers >= 0
        if self._wanted.key:
            known[known] = names[known] == self._nodes.keys[numbers[known]].astype(object)
        return known
