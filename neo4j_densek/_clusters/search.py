"""The list of clusters: the search of leads, on links that weigh as much as their ends are alike."""

from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._errors import InfeasibleError
from .._graph.csr import mask_of
from .._graph.sets import Sets
from .._kernels.clusters.absorb import NOBODY
from .._kernels.clusters.overlap import guests
from .._kernels.jit import Array
from .._kernels.surprise.figures import LEFT
from .._leads.candidates import Proposer
from .._marks import key
from .._notices import log
from .._surprise import search as surprise
from .._surprise.chance import Chance, Figures
from .._surprise.search import Question
from .candidates import dense_blocks, for_clusters, propose
from .likeness import ties_of
from .settle import settle
from .tasks import MOST_ON_SETS, in_slices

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
    kinds = proposer.carry_over(question, share.stop)
    kinds.append((proposer.develop(dense_blocks(chance, proposer), share.stop), 1.0))
    if sizes:
        kinds.append((propose(proposer, share), 1.0))
    cut_short = share.expired
    budget.progress("Choosing among the candidates")
    owners = settle(chance.csr, proposer, kinds, question, smallest, budget.stop)
    sets, at_home = _sets(chance, proposer, owners, overlap, budget.stop)
    if (cut_short or budget.expired) and not budget.abandoned:
        log.warning(surprise.CUT_SHORT)
    allowed = max(1, sizes.stop - int(sets.sizes.min(initial=sizes.start)))
    figures = _measure(chance, sets, budget)
    edge_densities = figures.links / np.maximum(1, _pairs(sets, proposer.ties.side))
    keep = figures.weight / sets.sizes >= question.min_density
    if len(smallest):
        keep[0] = True
        _check_included(edge_densities[0], proposer.limits.edge_density)
    chosen = np.flatnonzero(keep)[: question.count]
    listed = sets[chosen]
    main = _main(listed, Sets(sets.sizes, at_home)[chosen].members > 0, chance.n)
    return Clusters(listed, figures.only(chosen, sets), allowed, main, edge_densities[chosen])


def _sets(
    chance: Chance, proposer: Proposer, owners: Array, overlap: bool, stop: Array
) -> tuple[Sets, Array]:
    """The sorted sets, and for each entry of `members` whether the set is that node's own."""
    nodes = np.flatnonzero(owners != NOBODY)
    hosts = owners[nodes]
    if overlap and len(nodes):
        count = int(hosts.max()) + 1
        more_hosts, more_nodes = guests(
            proposer.ties, chance.csr.weights, proposer.limits, owners, count, stop
        )
        hosts = np.append(hosts, more_hosts)
        nodes = np.append(nodes, more_nodes)
    pairs = np.sort(hosts.astype(np.int64) << 32 | nodes)
    sizes = np.bincount(hosts)
    sets = Sets(sizes[sizes > 0], pairs & 0xFFFFFFFF)
    return sets, owners[sets.members] == pairs >> 32


def _measure(chance: Chance, sets: Sets, budget: Budget) -> Figures:
    slices = in_slices(sets.starts, min(budget.threads, MOST_ON_SETS), each=1)
    parts = budget.map(lambda some: chance.measure(sets[some]), slices)
    return Figures(*map(np.concatenate, zip(*parts, strict=True)))


def _pairs(sets: Sets, side: Array) -> Array:
    """For each set, the pairs that can be linked."""
    left = sets.count(side[sets.members] == LEFT)
    return np.where(left > 0, left * (sets.sizes - left), sets.sizes * (sets.sizes - 1) // 2)


def _check_included(edge_density: float, least: float) -> None:
    if edge_density < least * (1 - 1e-12):
        raise InfeasibleError(
            f"No cluster was found that holds {key.include} and has an edge density of {least:g}. "
            f"Lower {key.min_edge_density}, or include other nodes."
        )


def _main(sets: Sets, at_home: Array, n: int) -> Array:
    """A node's main cluster is its own. If that is not listed, it is the best that holds it."""
    homeless = np.flatnonzero(~mask_of(sets.members[at_home], n)[sets.members])
    main = at_home.copy()
    main[homeless[np.unique(sets.members[homeless], return_index=True)[1]]] = True
    return main
