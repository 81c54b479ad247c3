"""The objectives that list every group which stands out from chance: `surprise` and `leads`."""

import numpy as np

from .._graph.graph import Graph, csr_of, nodes_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._leads import search as leads_search
from .._leads.decoys import LEVEL
from .._marks import key, set_to
from .._notices import log
from .._surprise import search as surprise_search
from .._surprise.chance import Chance
from .._text import plural
from .community import Community
from .compute import Groups, Starts, Watcher, budget_of, seed_of
from .describe import describe
from .job import Job


def surprise(graph: Graph, job: Job, watcher: Watcher, starts: Starts) -> Groups:
    question = question_of(graph, job, starts)
    budget = budget_of(job, watcher)
    sets, figures, sizes = budget.run(
        lambda: surprise_search.search(Chance.of(csr_of(graph)), question, budget)
    )
    return Groups(describe(graph, sets, figures, sizes, "surprise"), sets)


def leads(graph: Graph, job: Job, watcher: Watcher, starts: Starts) -> Groups:
    question = question_of(graph, job, starts)
    budget = budget_of(job, watcher)
    found = budget.run(lambda: leads_search.search(Chance.of(csr_of(graph)), question, budget))
    return Groups(*listed(graph, job, found, found.q_values <= (job.max_q_value or LEVEL)))


def listed(graph: Graph, job: Job, found: leads_search.Leads, passes: Array) -> tuple[list[Community], Sets]:
    """Those of the leads that pass and that the job asks for, with a notice if that hides the best."""
    level = job.max_q_value or LEVEL
    dense = found.figures.weight / found.sets.sizes >= (job.min_density or 0)
    keep = dense & passes
    if job.include:
        keep[0] = True
        if found.q_values[0] > level:
            log.warning("The lead around the included nodes could be chance, but comes first as asked.")
    elif dense.any() and not keep.any():
        log.warning(
            f"No lead has a q-value of {level:g} or less: the best has {found.q_values[dense].min():.2g}. "
            f"To see all {plural(int(dense.sum()), 'lead')} anyway, best first, {set_to('max_q_value', 1)}."
        )
    found = found.only(np.flatnonzero(keep)[: job.count])
    described = describe(
        graph, found.sets, found.figures, found.allowed_sizes, "leads", q_value=found.q_values.tolist()
    )
    return described, found.sets


def question_of(graph: Graph, job: Job, starts: Starts) -> surprise_search.Question:
    """With notices of what in the graph bears on a test against chance."""
    if graph.weighted:
        log.warning(f"The objective {job.objective!r} counts links, so the search ignored their weights.")
    # Each member costs ln n to name, so the bar rises by the logarithm of their share.
    if (isolated := int((csr_of(graph).degrees == 0).sum())) > graph.node_count / 3 and graph.edge_count:
        log.warning(
            f"{isolated:,} of the {graph.node_count:,} nodes have no link. They make every group less "
            f"significant, and can hide small ones. Leave them out: set {key.node_labels} to those that the "
            "links join, or with a query, give none."
        )
    return asked_for(graph, job, starts)


def asked_for(graph: Graph, job: Job, starts: Starts) -> surprise_search.Question:
    return surprise_search.Question(
        min_size=job.k or job.min_size,
        max_size=job.k or job.max_size,
        max_p_value=job.max_p_value or surprise_search.MAX_P_VALUE,
        min_density=job.min_density or 0.0,
        count=job.count,
        include=nodes_of(graph, job.include),
        earlier=starts.sets,
        steady=starts.steady,
        seed=seed_of(job),
    )
