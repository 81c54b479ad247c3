"""Leaving nodes out by id or by degree. A job is solved on the rest, and its answer is put back."""

import numpy as np

from .._database.facts import Traits
from .._errors import InputError
from .._graph.csr import as_nodes
from .._graph.graph import Graph, csr_of, find_ids, ids_of, subgraph
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import key
from .._notices import log
from .compute import Groups, Starts
from .job import Job


class Rest:
    """The graph without what the job leaves out, and the way between its node numbers and the whole's."""

    def __init__(self, whole: Graph, job: Job) -> None:
        self._count = whole.node_count
        self.left_out = _checked_left_out(whole, job)
        self.is_whole = not len(self.left_out)
        self.graph = whole
        if self.is_whole:
            return
        self.nodes = csr_of(whole).complement(self.left_out)
        self.graph = subgraph(whole, self.nodes)
        self._numbers = np.full(self._count, -1, np.int32)
        self._numbers[self.nodes] = np.arange(len(self.nodes))

    def within(self, nodes: Array) -> Array:
        """The rest's numbers for those of these nodes that it has."""
        numbers = self._numbers[nodes]
        return numbers[numbers >= 0]

    def in_whole(self, nodes: Array) -> Array:
        return nodes if self.is_whole else self.nodes[nodes]

    def starts(self, starts: Starts) -> Starts:
        return starts._replace(sets=tuple(map(self.within, starts.sets)), steady=self.within(starts.steady))

    def traits(self, traits: Traits) -> Traits:
        return traits._replace(
            kinds=traits.kinds[self.nodes],
            flagged=self.within(traits.flagged),
            label_codes=traits.label_codes[self.nodes],
        )

    def groups(self, groups: Groups) -> Groups:
        """They must have been found under the same keys, and so hold no node that is left out."""
        return groups._replace(members=Sets(groups.members.sizes, self._numbers[groups.members.members]))

    def spread(self, values: Array) -> Array:
        """Values by the whole graph's node numbers, with NaN for the nodes that are left out."""
        if self.is_whole:
            return values
        spread = np.full(self._count, np.nan)
        spread[self.nodes] = values
        return spread


def left_out(graph: Graph, job: Job) -> Array:
    nodes = find_ids(graph, job.exclude)
    nodes = nodes[nodes >= 0]
    if job.max_degree:
        nodes = np.append(nodes, np.flatnonzero(csr_of(graph).degrees > job.max_degree))
    return as_nodes(np.unique(nodes))


def _checked_left_out(graph: Graph, job: Job) -> Array:
    found = find_ids(graph, job.exclude).tolist()
    if strangers := [name for name, node in zip(job.exclude, found, strict=True) if node < 0]:
        log.warning(
            f"The graph lacks {len(strangers):,} of the ids in {key.exclude}, such as {strangers[0]!r:.80}."
        )
    nodes = left_out(graph, job)
    for name in ("include", "around") if len(nodes) else ():
        if len(both := np.intersect1d(nodes, find_ids(graph, getattr(job, name)))):
            raise InputError(
                f"{key(name)} names {ids_of(graph, both[:1])[0]!r:.80}, which {key.exclude} or "
                f"{key.max_degree} leaves out. Change one of them."
            )
    if 0 < graph.node_count == len(nodes):
        raise InputError(f"{key.exclude} and {key.max_degree} leave no node in the graph. Leave out fewer.")
    return nodes
