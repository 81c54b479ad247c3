"""Keeping only the communities with at least so many members of some labels."""

import numpy as np

from .._database.facts import Traits
from .._errors import InputError
from .._graph.graph import Graph, kinds_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import key
from .._text import suggest
from .job import Job


class LabelCounts:
    """A job's `min_per_label` in one graph. A table's labels are the columns that it keeps apart."""

    def __init__(self, graph: Graph, job: Job, traits: Traits | None) -> None:
        if traits:
            label_sets, self._codes = traits.label_sets, traits.label_codes
        elif kinds := kinds_of(graph):
            label_sets, self._codes = [(name,) for name in kinds[0]], kinds[1]
        else:
            raise InputError(
                f"{key.min_per_label} counts members by their labels, but this graph has none. "
                f"If its two columns hold different kinds of node, set {key.bipartite}."
            )
        known = {label for labels in label_sets for label in labels}
        self._wanted: list[tuple[Array, int]] = []  # which sets of labels count, and the least number
        for entry in job.min_per_label:
            label, _, least = entry.rpartition(":")
            if label not in known:
                raise InputError(
                    f"{key.min_per_label} names {label!r}, which no node of the graph has. "
                    + suggest(label, known)
                )
            self._wanted.append((np.array([label in labels for labels in label_sets]), int(least)))

    def met_by(self, sets: Sets) -> Array:
        codes = self._codes[sets.members]
        return np.all([sets.count(counts[codes]) >= least for counts, least in self._wanted], axis=0)
