"""What flags add to a job: each node's risk, a backtest, and under `leads` groups and an order."""

from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._database.facts import Traits
from .._errors import InputError
from .._graph.csr import mask_of
from .._graph.graph import Graph, csr_of, ids_of, kinds_of, look_up_ids
from .._kernels.jit import Array
from .._leads import seeding
from .._leads.decoys import LEVEL
from .._leads.search import Leads, search
from .._notices import log
from .._risks.backtest import Backtest
from .._risks.estimate import estimate
from .._risks.flags import Flags
from .._surprise.chance import Chance
from .._surprise.search import Question
from .against_chance import listed, question_of
from .community import updated
from .compute import Groups, Starts, Watcher, budget_of
from .job import Job

_FOR_SEARCHING, _FOR_RISKS = 0.7, 0.6  # of the time left


class Assessment(NamedTuple):
    risks: Array  # by node number; NaN for nodes that are not of a flag's kind
    backtest: Backtest


def flags_of(graph: Graph, job: Job, traits: Traits | None) -> Flags:
    """`traits` are there if the graph is from a database."""
    names, kinds = (
        (traits.names, traits.kinds) if traits and any(traits.names) else kinds_of(graph) or ((), None)
    )
    if job.flagged is None:
        if traits is None:
            raise InputError(
                "flag_property needs the database's nodes, but this graph's ids are its own. Use flagged."
            )
        if not len(traits.flagged):
            raise InputError(
                f"No projected node has flag_property {job.flag_property!r} set to true or 1. Flag some "
                "known cases, or project their label."
            )
        return Flags(traits.flagged, kinds, names)
    nodes = look_up_ids(graph, job.flagged)
    strangers = list(dict.fromkeys(repr(job.flagged[at]) for at in np.flatnonzero(nodes < 0)))
    if not (nodes >= 0).any():
        given = (
            f"None of the flagged ids, such as {strangers[0]:.80}, is in the graph"
            if strangers
            else "flagged is empty"
        )
        like = "".join(
            f", which are like {name!r:.80}" for name in ids_of(graph, np.arange(graph.node_count)[-1:])
        )
        raise InputError(f"{given}. Give ids of its nodes{like}.")
    if strangers:
        log.warning(f"The graph lacks {len(strangers):,} of the flagged ids, such as {strangers[0]:.80}.")
    return Flags(np.unique(nodes[nodes >= 0]), kinds, names)


def assess(graph: Graph, job: Job, watcher: Watcher, flags: Flags) -> Assessment:
    """The same under every objective: only the job's seed, time limit and threads count."""
    csr, seed, budget = csr_of(graph), job.seed % 2**64, budget_of(job, watcher)

    def work() -> Assessment:
        chance = Chance.of(csr)
        plain = _plain_leads(chance, seed, budget)
        return Assessment(*estimate(chance, flags, _by_node(plain, csr.n), seed, budget))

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
        return found, Assessment(risks, backtest)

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
        [updated(one, risk=risk) for one, risk in zip(communities, shown, strict=True)], members
    ), assessment


def _plain_leads(chance: Chance, seed: int, budget: Budget) -> Leads:
    return search(chance, Question(seed=seed), budget.share(_FOR_SEARCHING), tested=False)


def _by_node(found: Leads, n: int) -> Array:
    scores = np.zeros(n)
    scores[found.sets.members] = np.repeat(found.scores, found.sets.sizes)
    return scores
