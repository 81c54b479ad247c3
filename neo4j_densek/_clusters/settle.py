"""From candidates that overlap to a cluster for each node. `owners` has each node's cluster, or NOBODY.

Clusters are numbered best first, and the numbers may have gaps.
"""

import numpy as np

from .._graph.csr import NO_NODES, Csr, as_nodes, mask_of
from .._graph.sets import Sets
from .._kernels.clusters.absorb import NOBODY, absorb
from .._kernels.clusters.gather import gather
from .._kernels.jit import Array
from .._leads.candidates import INCLUDED, Proposer, Ranked, Scored, holds
from .._structure.connectivity import NEVER
from .._surprise.search import Question


def settle(
    csr: Csr, proposer: Proposer, kinds: list[Ranked], question: Question, smallest: Array, stop: Array
) -> Array:
    """Each node's cluster. If there is `include`, which `smallest` holds, its cluster is number 0."""
    owners = _share_out(csr, proposer, kinds, question.steady, NO_NODES, stop)
    include = question.include
    if not len(include):
        return owners
    if owners[include[0]] != NOBODY and (owners[include] == owners[include[0]]).all():
        first = np.flatnonzero(owners == owners[include[0]])
    else:
        around = _around(proposer, include, smallest, owners)
        owners = _share_out(csr, proposer, [*kinds, (around, INCLUDED)], question.steady, include, stop)
        first = around.sets.members
        owners[np.isin(owners, owners[first])] = NOBODY  # only its own, unless time ran out
    owners += owners != NOBODY
    owners[first] = 0
    return owners


def _share_out(
    csr: Csr, proposer: Proposer, kinds: list[Ranked], steady: Array, pinned: Array, stop: Array
) -> Array:
    """A set of `steady` nodes stays as it is, and so does one with a `pinned` node."""
    found = proposer.choose(kinds, stop)
    if proposer.limits.edge_density:
        quiet_first = as_nodes(np.argsort(csr.degrees, kind="stable"))
        sizes, members, scores = gather(proposer.ties, proposer.limits, found.sets.members, quiet_first, stop)
        found = Scored.joined([found, Scored(Sets(sizes, members), scores)])
        found = found.only(np.argsort(-found.scores, kind="stable"))
    sets = found.sets
    closed = sets.count(mask_of(steady, csr.n)[sets.members]) == sets.sizes
    closed |= sets.count(mask_of(pinned, csr.n)[sets.members]) > 0
    volumes = csr.weight_into(csr.nodes, csr.nodes) if csr.weighted else csr.degrees
    shares = volumes / (volumes.sum() or 1)
    return absorb(
        proposer.ties, csr.weights, shares, proposer.limits, sets.starts, sets.members, closed, stop
    )


def _around(proposer: Proposer, include: Array, smallest: Array, owners: Array) -> Scored:
    """A set that holds `include`, which no cluster does. It may be a star.

    It is `smallest` with the cluster that holds most of it, or else grows from `smallest`, or else is that.
    """
    starts = [smallest]
    if len(touched := owners[smallest][owners[smallest] != NOBODY]):
        nearest = np.flatnonzero(owners == np.argmax(np.bincount(touched)))
        starts.insert(0, np.append(smallest, np.setdiff1d(nearest, smallest)))
    lenient = proposer._replace(limits=proposer.limits._replace(stars=True))
    for start in starts:
        grown = lenient.develop(Sets.of([start]), NEVER, pinned=len(include))
        if holds(grown.sets, include, proposer.n).any():
            return grown
    return Scored(Sets.of([smallest]), np.zeros(1))
