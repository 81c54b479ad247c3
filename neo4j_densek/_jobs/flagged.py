"""What flags add to a job: each node's risk, a backtest, the suspects, and under `leads` groups and an order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._graph.csr import mask_of
from .._graph.graph import Graph, csr_of
from .._kernels.jit import Array
from .._leads import seeding
from .._leads.decoys import LEVEL
from .._leads.search import Leads, search
from .._risks.backtest import Backtest
from .._risks.estimate import estimate
from .._risks.flags import Flags
from .._risks.suspects import Suspect, suspects
from .._surprise.chance import Chance
from .._surprise.search import Question
from .against_chance import listed, question_of
from .compute import Groups, Starts, Watcher, budget_of
from .job import Job

_FOR_SEARCHING, _FOR_RISKS = 0.7, 0.6  # of the time left


class Assessment(NamedTuple):
    risks: Array  # by node number; NaN for nodes that are not of a flag's kind
    backtest: Backtest
    suspects: list[Suspect]


def assess(graph: Graph, job: Job, watcher: Watcher, flags: Flags) -> Assessment:
    """The same under every objective: only the job's seed, time limit and threads count."""
    csr, seed, budget = csr_of(graph), job.seed % 2**64, budget_of(job, watcher)

    def work() -> Assessment:
        chance = Chance.of(csr)
        plain = _plain_leads(chance, seed, budget)
        risks, backtest = estimate(chance, flags, _by_node(plain, csr.n), seed, budget)
        return Assessment(risks, backtest, suspects(csr, flags.nodes, risks, plain.sets))

    return budget.run(work)


def leads(
    graph: Graph, job: Job, watcher: Watcher, starts: Starts, flags: Flags
) -> tuple[Groups, Assessment]:
    csr, question, budget = csr_of(graph), question_of(graph, job, starts), budget_of(job, watcher)

    def work() -> tuple[Leads, Assessment]:
        chance, asked = Chance.of(csr), question.include
        # Earlier groups and `include` may know the hidden flags, so the risks must not see their leads.
        shared = question.sizes(csr.n) == Question().sizes(csr.n) and not (question.earlier or len(asked))
        share = budget.share(_FOR_SEARCHING if shared else _FOR_SEARCHING / 2)
        found = search(chance, seeding.without_seeded(chance, question, flags.nodes), share)
        plain = found if shared else _plain_leads(chance, question.seed, budget)
        risks, backtest = estimate(
            chance, flags, _by_node(plain, csr.n), question.seed, budget.share(_FOR_RISKS)
        )
        budget.progress("Growing groups around the flags")
        level = job.max_q_value or LEVEL
        found = seeding.seeded(chance, question, found, level, flags.nodes, ~np.isnan(risks), budget.stop)
        return found, Assessment(risks, backtest, suspects(csr, flags.nodes, risks, found.sets))

    found, assessment = budget.run(work)
    sets, risks = found.sets, assessment.risks[found.sets.members]
    unknown = ~np.isnan(risks) & ~mask_of(flags.nodes, csr.n)[sets.members]
    means = np.bincount(sets.owners[unknown], risks[unknown], len(sets)) / np.maximum(1, sets.count(unknown))
    asked = np.arange(len(sets)) < bool(job.include)
    order = np.lexsort((sets.members[sets.starts[:-1]], -means, ~asked))
    communities, members = listed(graph, job, found.only(order), np.ones(len(sets), np.bool_))
    of_node = np.zeros(csr.n)
    of_node[sets.members] = means[sets.owners]
    shown = of_node[members.members[members.starts[:-1]]].tolist()
    return Groups(
        [replace(one, risk=risk) for one, risk in zip(communities, shown, strict=True)], members
    ), assessment


def _plain_leads(chance: Chance, seed: int, budget: Budget) -> Leads:
    return search(chance, Question(seed=seed), budget.share(_FOR_SEARCHING), tested=False)


def _by_node(found: Leads, n: int) -> Array:
    scores = np.zeros(n)
    scores[found.sets.members] = np.repeat(found.scores, found.sets.sizes)
    return scores
