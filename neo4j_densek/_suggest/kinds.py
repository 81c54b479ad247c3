"""The one label that says what kind of node a node is."""

from collections.abc import Iterable, Mapping
from functools import cache

from .._database.survey import SeenNode, SeenRelationship


class Kinds:
    """A node's kind is its commonest label: a Client that is also a Mule is a Client. Without one it is "".

    An umbrella, such as Entity on both clients and phones, gives way to the labels under it.
    """

    def __init__(self, counts: Mapping[str, int], samples: Iterable[list[SeenRelationship]]) -> None:
        """`samples` has some relationships of each type."""
        self.counts = counts
        self._umbrellas = {label for sample in samples for label in _umbrellas(sample)}
        self._of_labels = cache(self._first_of)

    def of(self, node: SeenNode) -> str:
        return self._of_labels(node.labels)

    def _first_of(self, labels: frozenset[str]) -> str:
        return min(labels & self.counts.keys(), key=self._place, default="")

    def _place(self, label: str) -> tuple[bool, int, str]:
        return label in self._umbrellas, -self.counts[label], label


def _umbrellas(sample: list[SeenRelationship]) -> frozenset[str]:
    """The labels at both ends of all relationships of a type, if other labels tell those ends apart."""
    if not sample:
        return frozenset()
    common = frozenset.intersection(*(one.start.labels & one.end.labels for one in sample))
    starts = {one.start.labels - common for one in sample}
    ends = {one.end.labels - common for one in sample}
    told_apart = all(starts) and all(ends) and starts.isdisjoint(ends)
    return common if told_apart else frozenset()
