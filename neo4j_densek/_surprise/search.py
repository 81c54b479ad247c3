"""Every significant group that can be found: disjoint, connected, and the most suspicious first."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from .._budget import Budget
from .._errors import InfeasibleError
from .._graph.csr import NO_NODES
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import key
from .._notices import log
from . import suspect
from .chance import Chance, Figures
from .discover import discover
from .earlier import carried_over, unsplit
from .grower import Grower, Rated
from .settle import EARLIER, STEADY, in_order, settle

SMALLEST, LARGEST = 4, 100  # the default sizes
MAX_P_VALUE = 0.01
CUT_SHORT = "The time limit cut the search short, so there may be more groups. Allow it more time."
_SWEEPS = 8  # each searches again where the one before left nodes over; few graphs need a third
_DISCOVERY = 0.6  # of the time left; the rest is for choosing


@dataclass(frozen=True, eq=False)
class Question:
    """What to look for, in node numbers.

    `earlier` holds a previous run's groups, and `steady` the members of those whose links are as they were.
    """

    min_size: int | None = None
    max_size: int | None = None
    max_p_value: float = MAX_P_VALUE
    min_density: float = 0.0
    count: int | None = None
    include: Array = field(default_factory=lambda: NO_NODES)
    earlier: tuple[Array, ...] = ()
    steady: Array = field(default_factory=lambda: NO_NODES)
    seed: int = 0

    def sizes(self, n: int) -> range:
        """The allowed sizes in a graph of n nodes. A default gives way to a limit that contradicts it."""
        low = self.min_size or min(SMALLEST, self.max_size or SMALLEST)
        high = self.max_size or (LARGEST if low <= LARGEST else 2 * low)
        return range(low, min(high, n) + 1)


def check(chance: Chance, question: Question) -> tuple[range, Array]:
    """The allowed sizes, and the smallest group that holds `include`. Raises if nothing can be found."""
    sizes, include, first = question.sizes(chance.n), question.include, NO_NODES
    if question.min_size and not sizes:
        raise InfeasibleError(
            f"Asked for {sizes.start:,} nodes, but the graph has {chance.n:,}. Ask for fewer."
        )
    if len(include):
        first = suspect.smallest_group(chance.csr, include, sizes.start, sizes.stop - 1)
        if len(first) < (question.min_size or 0):
            raise InfeasibleError(
                f"No connected set of {sizes.start:,} nodes holds {key.include}: "
                f"its component has {len(first):,}. Ask for fewer nodes."
            )
    return sizes, first


def search(chance: Chance, question: Question, budget: Budget) -> tuple[Sets, Figures, int]:
    """The groups, each sorted; their figures; and the number of sizes that their p-values allow for."""
    (sizes, first), include = check(chance, question), question.include
    groups, cut_short = Sets.of([first] * (len(first) > 0)), False
    if sizes:
        groups, cut_short = find(chance, question, sizes, first, budget)
    if cut_short and not budget.abandoned:
        log.warning(CUT_SHORT)
    allowed = max(1, sizes.stop - groups.sizes.min(initial=sizes.start))  # a suspect's may be too small
    groups = groups.sorted()
    figures = chance.measure(groups)
    keep = figures.p_values(allowed) <= question.max_p_value
    if len(include) and not keep[0]:
        log.warning("The group around the included nodes is not significant, but comes first as asked.")
    keep &= figures.weight / groups.sizes >= question.min_density
    keep[: len(include) > 0] = True
    chosen = np.flatnonzero(keep)[: question.count]
    return groups[chosen], figures.only(chosen, groups), allowed


def find(chance: Chance, question: Question, sizes: range, first: Array, budget: Budget) -> tuple[Sets, bool]:
    """The groups, of which the first grows from `first`, if that is not empty; and whether time ran out."""
    # A stricter max_p_value only shortens the list, and changes no group.
    bar = math.log(len(sizes) / max(question.max_p_value, MAX_P_VALUE))
    nodes, found, cut_short = chance.csr.nodes, [], False
    with ThreadPoolExecutor(budget.threads) as pool:
        grower = Grower.of(chance, sizes.start, sizes.stop - 1, bar, budget, pool)
        steady, changed = carried_over(grower, question.earlier, question.steady)
        for sweep in range(_SWEEPS):
            share = budget.share(_DISCOVERY)
            seen = discover(replace(grower, budget=share), nodes, steady.sets, question.seed)
            cut_short |= share.expired
            fresh = grower.finish(seen)
            kinds = [steady, unsplit(grower, changed, fresh), fresh]
            candidates = Rated.joined(kinds)
            standing = np.repeat([STEADY, EARLIER, 1.0], [len(kind.sets) for kind in kinds])
            if sweep == 0 and len(first):
                first = suspect.group_around(grower, question.include, first, candidates)
                grower.graph.taken[first] = True
            found.append(settle(grower, candidates, standing))
            nodes = np.concatenate([seen.members, candidates.sets.members])
            nodes, steady, changed = nodes[~grower.graph.taken[nodes]], Rated.joined([]), Rated.joined([])
            if budget.expired or not (len(nodes) and len(found[-1].sets)):
                break
    groups = Rated.joined(found)
    return Sets.joined(
        [Sets.of([first] * (len(first) > 0)), groups.sets[in_order(groups)]]
    ), cut_short or budget.expired
