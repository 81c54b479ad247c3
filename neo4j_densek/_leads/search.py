"""The list of leads: the significant groups that `surprise` finds, and the best of the rest."""

from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._graph.csr import mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._notices import log
from .._structure.connectivity import NEVER
from .._surprise import search as surprise
from .._surprise.chance import Chance, Figures
from .._surprise.search import Question
from . import decoys
from .candidates import INCLUDED, NOTHING, SIGNIFICANT, Proposer, Scored, for_leads, holds, propose

_FOR_SURPRISE, _FOR_PROPOSING = 0.4, 0.7  # of the time left


class Leads(NamedTuple):
    """Sorted sets in the order in which to open them. `allowed_sizes` is what their p-values allow for."""

    sets: Sets
    figures: Figures
    allowed_sizes: int
    scores: Array
    q_values: Array

    def only(self, chosen: Array) -> "Leads":
        figures = self.figures.only(chosen, self.sets)
        return Leads(
            self.sets[chosen], figures, self.allowed_sizes, self.scores[chosen], self.q_values[chosen]
        )


def search(chance: Chance, question: Question, budget: Budget, tested: bool = True) -> Leads:
    """Every lead, whatever its q-value. The first holds `include`. Unless `tested`, no copy is searched."""
    sizes, smallest = surprise.check(chance, question)
    found, decoy_scores = NOTHING, list[Array]()
    if sizes and chance.m:
        copies = decoys.copies_for(chance.m) if tested else 0
        found, decoy_scores = _find(chance, sizes, question, smallest, copies, budget)
    if len(smallest) and not holds(found.sets, question.include, chance.n).any():
        # Its component is too small for a lead.
        rest = found.only(found.sets.count(mask_of(smallest, chance.n)[found.sets.members]) == 0)
        found = Scored.joined([rest, Scored(Sets.of([smallest]), np.zeros(1))])
    sets = found.sets.sorted()
    figures, allowed = chance.measure(sets), max(1, sizes.stop - sets.sizes.min(initial=sizes.start))
    q_values = decoys.q_values(found.scores, figures.p_values(allowed), decoy_scores)
    # A significant group moves up past those that fail at the usual level, so q never falls down the list.
    asked = holds(sets, question.include, chance.n)
    order = np.lexsort((np.maximum(q_values, decoys.LEVEL), ~asked))
    others = order[~asked[order]]
    q_values[others] = np.maximum.accumulate(q_values[others])
    return Leads(sets, figures, int(allowed), found.scores, q_values).only(order)


def _find(
    chance: Chance, sizes: range, question: Question, smallest: Array, copies: int, budget: Budget
) -> tuple[Scored, list[Array]]:
    """The leads in order of score, and the scores of each shuffled copy that there was time for."""
    significant, cut_short = surprise.find(
        chance, _for_surprise(chance, question, sizes), sizes, smallest[:0], budget.share(_FOR_SURPRISE)
    )
    share = budget.share(_FOR_PROPOSING)
    piles = decoys.piles_of(chance)

    def in_graph(copy: int) -> Scored | None:
        if copy == 0:
            budget.progress("Searching for weaker leads")
            return _real(chance, sizes, question, smallest, significant, share.stop, budget.stop)
        if share.expired:
            return None
        budget.progress(f"Searching shuffled copy {copy} of {copies}")
        # A copy holds no significant group, but for one time in a hundred, so none is looked for.
        shuffled = decoys.shuffled(
            chance.csr, piles, np.random.default_rng([question.seed, copy]), share.stop
        )
        decoy = for_leads(Chance.of(shuffled), sizes)
        leads = decoy.choose([(propose(decoy, shuffled, share.stop), 1.0)], share.stop)
        return None if share.expired else leads

    real, *others = budget.map(in_graph, range(1 + copies))
    assert real is not None
    if (cut_short or share.expired) and not budget.abandoned:
        log.warning(surprise.CUT_SHORT)
    return real, [leads.scores for leads in others if leads is not None]


def _for_surprise(chance: Chance, question: Question, sizes: range) -> Question:
    """Only the earlier groups that are significant are its to carry over."""
    earlier = Sets.of(question.earlier)
    kept = chance.measure(earlier).p_values(len(sizes)) <= surprise.MAX_P_VALUE
    return Question(earlier=tuple(earlier[kept]), steady=question.steady, seed=question.seed)


def _real(
    chance: Chance,
    sizes: range,
    question: Question,
    smallest: Array,
    significant: Sets,
    hurry: Array,
    stop: Array,
) -> Scored:
    """`hurry` ends the search for candidates, and `stop` the choice among them."""
    proposer = for_leads(chance, sizes)
    kinds = [
        (proposer.develop(significant, NEVER, polish=False), SIGNIFICANT),
        *proposer.carry_over(question, hurry),
        (propose(proposer, chance.csr, hurry, significant.members), 1.0),
    ]
    if len(smallest):
        kinds.append((_around(proposer, question.include, smallest, [kind for kind, _ in kinds]), INCLUDED))
    return proposer.choose(kinds, stop)


def _around(proposer: Proposer, include: Array, smallest: Array, kinds: list[Scored]) -> Scored:
    """The best candidate that holds all of `include`, from the first kind that has one; else a new one."""
    grown = proposer.develop(Sets.of([smallest]), NEVER, pinned=len(include))
    for kind in [*kinds, grown]:
        holders = kind.only(holds(kind.sets, include, proposer.n))
        if len(holders.sets):
            return holders.only(np.argmax(holders.scores, keepdims=True))
    return grown
