"""The `node_key` of a proposed job."""

from collections.abc import Mapping, Sequence
from functools import cache

from .._database import schema, survey
from .._database.connection import Connection
from .._database.read.captions import may_be_secret

_MOST_CHECKED = 1_000_000  # nodes, over all labels


class NodeKeys:
    """A uniqueness constraint makes a key only if every node has the property, so that is checked."""

    def __init__(self, connection: Connection, counts: Mapping[str, int]) -> None:
        self._connection = connection
        self._counts = counts
        self._constraints = sorted(map(tuple, schema.unique_properties(connection)))
        self._unspent = _MOST_CHECKED
        self._key_of = cache(self._find_key)

    def unique(self, label: str) -> list[str]:
        return [name for owner, name in self._constraints if owner == label]

    def for_labels(self, labels: Sequence[str]) -> str | list[str] | None:
        """None unless each of the labels has a key."""
        fits = sum(self._counts[label] for label in labels) <= _MOST_CHECKED
        if not (fits and all(map(self.unique, labels)) and all(map(self._key_of, labels))):
            return None
        if len(labels) == 1:
            return self._key_of(labels[0])
        if ":" in "".join(labels):  # Label:property could not be read back
            return None
        return [f"{label}:{self._key_of(label)}" for label in labels]

    def _find_key(self, label: str) -> str | None:
        count = self._counts[label]
        for name in self.unique(label):
            if count <= self._unspent and not may_be_secret(name):  # results print the key
                self._unspent -= count
                if survey.names_every_node(self._connection, label, name, count):
                    return name
        return None
