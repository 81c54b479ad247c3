"""The list of clusters: the search of leads, on links that weigh as much as their ends are alike."""

from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._errors import InfeasibleError
from .._graph.csr import as_nodes, mask_of
from .._graph.sets import Sets
from .._kernels.clusters.absorb import NOBODY, absorb
from .._kernels.clusters.gather import gather
from .._kernels.clusters.overlap import guests
from .._kernels.jit import Array
from .._kernels.surprise.figures import LEFT
from .._leads.candidates import INCLUDED, Proposer, Ranked, Scored, holds
from .._marks import key
from .._notices import log
from .._structure.connectivity import NEVER
from .._surprise import search as surprise
from .._surprise.chance import Chance, Figures
from .._surprise.search import Question
from .candidates import for_clusters, propose
from .likeness import ties_of

SMALLEST = 3  # the default size. There is no default for the largest.
_FOR_PROPOSING = 0.7  # of the time left


class Clusters(NamedTuple):
    """Sorted sets, best first. `allowed_sizes` is what their p-values allow for."""

    sets: Sets
    figures: Figures
    allowed_sizes: int
    main: Array  # for each entry of `sets.members`, whether this is the node's main cluster
    edge_densities: Array  # for each set, the share of the pairs that can be linked, and are


class _ForClusters(Question):
    def sizes(self, n: int) -> range:
        low = self.min_size or min(SMALLEST, self.max_size or SMALLEST)
        return range(low, min(self.max_size or n, n) + 1)


def search(
    chance: Chance,
    question: Question,
    budget: Budget,
    min_edge_density: float | None = None,
    overlap: bool = False,
) -> Clusters:
    """Every cluster that the question asks for. The first holds `include`."""
    sizes, smallest = surprise.check(chance, _ForClusters(**vars(question)))
    share = budget.share(_FOR_PROPOSING)
    budget.progress("Weighing the links")
    proposer = for_clusters(ties_of(chance, share), sizes, min_edge_density or 0.0)
    owners = np.full(chance.n, NOBODY, np.int32)
    if sizes and chance.m:
        kinds = [*proposer.carry_over(question, share.stop), (propose(proposer, share), 1.0)]
        cut_short = share.expired
        owners = _settle(proposer, kinds, question, budget)
        if len(smallest) and not _together(owners, question.include):
            kinds.append((_around(proposer, question.include, smallest), INCLUDED))
            owners = _settle(proposer, kinds, question, budget)
        if (cut_short or budget.expired) and not budget.abandoned:
            log.warning(surprise.CUT_SHORT)
    if len(smallest):
        owners = _with_first(owners, question.include, smallest)
    sets = _sets(chance, proposer, owners, overlap, budget.stop)
    allowed = max(1, sizes.stop - int(sets.sizes.min(initial=sizes.start)))
    figures = chance.measure(sets)
    keep = figures.weight / sets.sizes >= question.min_density
    keep[: len(smallest) > 0] = True
    chosen = np.flatnonzero(keep)[: question.count]
    at_home = np.unique(owners[owners != NOBODY])[sets.owners] == owners[sets.members]
    at_home = Sets(sets.sizes, at_home)[chosen].members > 0
    figures = figures.only(chosen, sets)
    sets = sets[chosen]
    edge_densities = figures.links / np.maximum(1, _pairs(sets, proposer.ties.side))
    if len(smallest) and edge_densities[0] < proposer.limits.edge_density * (1 - 1e-12):
        raise InfeasibleError(
            f"No cluster was found that holds {key.include} and has an edge density of {min_edge_density:g}. "
            f"Lower {key.min_edge_density}, or include other nodes."
        )
    return Clusters(sets, figures, allowed, _main(sets, at_home, chance.n), edge_densities)


def _settle(proposer: Proposer, kinds: list[Ranked], question: Question, budget: Budget) -> Array:
    """For each node, the rank of its cluster, or NOBODY. Ranks may have gaps."""
    budget.progress("Choosing among the candidates")
    found = proposer.choose(kinds, budget.stop)
    if proposer.limits.edge_density:
        quiet_first = as_nodes(np.argsort(np.diff(proposer.ties.indptr), kind="stable"))
        sizes, members, scores = gather(
            proposer.ties, proposer.limits, found.sets.members, quiet_first, budget.stop
        )
        found = Scored.joined([found, Scored(Sets(sizes, members), scores)])
        found = found.only(np.argsort(-found.scores, kind="stable"))
    sets = found.sets
    closed = sets.count(mask_of(question.steady, proposer.n)[sets.members]) == sets.sizes
    return absorb(proposer.ties, proposer.limits, sets.starts, sets.members, closed, budget.stop)


def _together(owners: Array, nodes: Array) -> bool:
    return bool(owners[nodes[0]] != NOBODY and (owners[nodes] == owners[nodes[0]]).all())


def _around(proposer: Proposer, include: Array, smallest: Array) -> Scored:
    """A group that holds `include`, even if it is a star. Failing that, the smallest that joins them."""
    lenient = proposer._replace(limits=proposer.limits._replace(stars=True))
    grown = lenient.develop(Sets.of([smallest]), NEVER, pinned=len(include))
    if holds(grown.sets, include, proposer.n).any():
        return grown
    return Scored(Sets.of([smallest]), np.zeros(1))


def _with_first(owners: Array, include: Array, smallest: Array) -> Array:
    """The same clusters, with that of `include` first."""
    first = np.flatnonzero(owners == owners[include[0]]) if _together(owners, include) else smallest
    owners = owners + (owners != NOBODY)
    owners[first] = 0
    return owners


def _sets(chance: Chance, proposer: Proposer, owners: Array, overlap: bool, stop: Array) -> Sets:
    nodes = np.flatnonzero(owners != NOBODY)
    hosts = owners[nodes]
    if overlap and len(nodes):
        more = guests(proposer.ties, chance.csr.weights, proposer.limits, owners, int(hosts.max()) + 1, stop)
        hosts = np.append(hosts, more[0])
        nodes = np.append(nodes, more[1])
    sizes = np.bincount(hosts)
    return Sets(sizes[sizes > 0], np.sort(hosts.astype(np.int64) << 32 | nodes) & 0xFFFFFFFF)


def _main(sets: Sets, at_home: Array, n: int) -> Array:
    """A node's main cluster is its own. If that is not listed, it is the best that holds it."""
    homeless = np.flatnonzero(~mask_of(sets.members[at_home], n)[sets.members])
    main = at_home.copy()
    main[homeless[np.unique(sets.members[homeless], return_index=True)[1]]] = True
    return main


def _pairs(sets: Sets, side: Array) -> Array:
    """For each set, the pairs that can be linked."""
    left = sets.count(side[sets.members] == LEFT)
    return np.where(left > 0, left * (sets.sizes - left), sets.sizes * (sets.sizes - 1) // 2)
