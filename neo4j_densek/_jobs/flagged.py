"""What flags add to a job: each node's risk, a backtest, and under `leads` groups and an order."""

from typing import NamedTuple

import numpy as np

from .._budget import Budget
from .._database.facts import Traits
from .._errors import InputError
from .._graph.flagged import flagged_nodes
from .._graph.graph import Graph, csr_of, kinds_of
from .._kernels.jit import Array
from .._leads import seeding
from .._leads.decoys import LEVEL
from .._leads.search import Leads, search
from .._marks import key
from .._risks.backtest import Backtest
from .._risks.estimate import estimate
from .._risks.evidence import mean_risks, with_evidence
from .._risks.flags import Flags
from .._surprise.chance import Chance
from .._surprise.search import Question
from .against_chance import listed, question_of
from .community import updated
from .compute import Groups, Starts, Watcher, budget_of, seed_of
from .job import Job

_FOR_SEARCHING, _FOR_RISKS = 0.7, 0.6  # of the time left


class Assessment(NamedTuple):
    risks: Array  # by node number; NaN for nodes that are not of a flag's kind
    backtest: Backtest


def flags_of(graph: Graph, job: Job, traits: Traits | None) -> Flags:
    """`traits` are there if the graph is from a database."""
    nodes = _by_property(job, traits) if job.flagged is None else flagged_nodes(graph, job.flagged)
    if traits and any(traits.names):
        return Flags(nodes, traits.kinds, traits.names)
    names, kinds = kinds_of(graph) or ((), None)
    return Flags(nodes, kinds, names)


def _by_property(job: Job, traits: Traits | None) -> Array:
    if traits is None:
        raise InputError(
            f"{key.flag_property} needs the database's nodes, but this graph's ids are its own. "
            f"Use {key.flagged}."
        )
    if not len(traits.flagged):
        raise InputError(
            f"No projected node has {key.flag_property} {job.flag_property!r} set to true or 1. Flag some "
            "known cases, or project their label."
        )
    return traits.flagged


def assess(graph: Graph, job: Job, watcher: Watcher, flags: Flags) -> Assessment:
    """The same under every objective: only the job's seed, time limit and threads count."""
    budget = budget_of(job, watcher)

    def work() -> Assessment:
        chance = Chance.of(csr_of(graph))
        scores = lead_scores(chance, seed_of(job), budget)
        return Assessment(*estimate(chance, flags, scores, seed_of(job), budget))

    return budget.run(work)


def leads(
    graph: Graph, job: Job, watcher: Watcher, starts: Starts, flags: Flags
) -> tuple[Groups, Assessment]:
    """The leads, with groups around the flags among them, in the order of their risk."""
    question = question_of(graph, job, starts)
    budget = budget_of(job, watcher)
    level = job.max_q_value or LEVEL
    found, assessment = budget.run(lambda: _search(Chance.of(csr_of(graph)), question, level, flags, budget))

    risks = mean_risks(found.sets, assessment.risks, flags.nodes)
    is_included = np.arange(len(risks)) < bool(job.include)
    order = np.lexsort((found.sets.members[found.sets.starts[:-1]], -risks, ~is_included))
    communities, members = listed(graph, job, found.only(order), np.ones(len(order), np.bool_))
    shown = mean_risks(members, assessment.risks, flags.nodes).tolist()
    communities = [updated(one, risk=risk) for one, risk in zip(communities, shown, strict=True)]
    return Groups(communities, members), assessment


def _search(
    chance: Chance, question: Question, level: float, flags: Flags, budget: Budget
) -> tuple[Leads, Assessment]:
    # Earlier groups and `include` may know the hidden flags, so the risks must not see their leads.
    has_plain_sizes = question.sizes(chance.n) == Question().sizes(chance.n)
    is_plain = has_plain_sizes and not question.earlier and not len(question.include)
    share = budget.share(_FOR_SEARCHING if is_plain else _FOR_SEARCHING / 2)
    found = search(chance, seeding.without_seeded(chance, question, flags.nodes), share)
    scores = _by_node(found, chance.n) if is_plain else lead_scores(chance, question.seed, budget)
    assessment = Assessment(*estimate(chance, flags, scores, question.seed, budget.share(_FOR_RISKS)))
    budget.progress("Growing groups around the flags")
    has_risk = ~np.isnan(assessment.risks)
    seeded = seeding.seeded(chance, question, found, level, flags.nodes, has_risk, budget.stop)
    return _with_evidence(chance, question, seeded, assessment.risks, flags), assessment


def _with_evidence(chance: Chance, question: Question, found: Leads, risks: Array, flags: Flags) -> Leads:
    """A group has the best q-value and score of the leads that it holds, as one around a flag has."""
    max_size = question.sizes(chance.n).stop - 1
    sets, places = with_evidence(chance.csr, found.sets, risks, flags.nodes, max_size)
    q_values = np.ones(len(sets))
    scores = np.zeros(len(sets))
    np.minimum.at(q_values, places, found.q_values)
    np.maximum.at(scores, places, found.scores)
    return Leads(sets, chance.measure(sets), found.allowed_sizes, scores, q_values)


def lead_scores(chance: Chance, seed: int, budget: Budget) -> Array:
    """For each node, the score of its lead in a search that knows no flag and no earlier group."""
    found = search(chance, Question(seed=seed), budget.share(_FOR_SEARCHING), tested=False)
    return _by_node(found, chance.n)


def _by_node(found: Leads, n: int) -> Array:
    scores = np.zeros(n)
    scores[found.sets.members] = np.repeat(found.scores, found.sets.sizes)
    return scores
