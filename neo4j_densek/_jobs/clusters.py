"""The objective `clusters`: all of the graph's dense communities."""

from .._clusters.search import search
from .._graph.graph import Graph, csr_of
from .._surprise.chance import Chance
from .against_chance import asked_for
from .compute import Groups, Starts, Watcher, budget_of
from .describe import describe
from .job import Job


def clusters(graph: Graph, job: Job, watcher: Watcher, starts: Starts) -> Groups:
    question = asked_for(graph, job, starts)
    budget = budget_of(job, watcher)
    found = budget.run(
        lambda: search(Chance.of(csr_of(graph)), question, budget, job.min_edge_density, job.overlap)
    )
    shares = found.edge_densities.tolist()
    communities = describe(
        graph, found.sets, found.figures, found.allowed_sizes, "clusters", edge_density=shares
    )
    return Groups(communities, found.sets, found.main if job.overlap else None)
