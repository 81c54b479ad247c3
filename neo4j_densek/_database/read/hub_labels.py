"""The kinds of a few nodes, which tell whether a busy one stands out from its own."""

from collections import Counter
from collections.abc import Sequence

from ..selection import Selection
from .nodes import by_ids
from .traits import telling_labels

STATEMENT = by_ids(["labels(n)"])


def kinds(
    ids: Sequence[int], found: Sequence[int], labels: Sequence[list[str]], wanted: Selection
) -> list[str]:
    """For each of `ids`, from the two lists that the statement gave."""
    label_sets = dict(zip(found, map(tuple, labels), strict=True))
    kind_of = telling_labels(Counter(label_sets.values()), wanted)
    return [kind_of[label_sets[one]] if one in label_sets else "" for one in ids]
