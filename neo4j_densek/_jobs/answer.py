"""One run of a job on a graph in memory: its communities, and the scores and risks that it asks for."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._database.facts import Traits, TypedLinks
from .._graph.csr import NO_NODES
from .._graph.graph import Graph, window_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from . import compute
from .community import updated
from .compute import NO_STARTS, Groups, Starts, Watcher, millis_since
from .job import Job, has_flags, objective_of
from .objectives import loaded
from .result import Result

_FOR_RISKS = 1 / 3  # of the time limit, where the search for communities has no use for them


class Answer(NamedTuple):
    """A result, with what writing and drawing it need, by node number."""

    result: Result
    members: list[Array]
    scores: Array | None = None
    newcomers: Array = NO_NODES  # when tracked, the members that have joined an earlier community
    flagged: Array | None = None
    risks: Array | None = None  # NaN for nodes that are not of a flag's kind
    suspects: Array = NO_NODES
    typed: TypedLinks | None = None


class Examined(NamedTuple):
    """`job` has its node_key as the database settled it."""

    graph: Graph
    job: Job
    answer: Answer


def run(
    graph: Graph,
    job: Job,
    mode: str,
    millis: int,
    watcher: Watcher,
    starts: Starts = NO_STARTS,
    traits: Traits | None = None,
    known: Groups | None = None,
) -> Answer:
    """`millis` is the time that loading the graph took. `known` communities need no search."""
    began = time.perf_counter()
    blank = Result(mode, [], graph.node_count, graph.edge_count, millis, 0, window=window_of(graph))
    if has_flags(job):
        answer = _with_flags(graph, job, watcher, starts, traits, known, blank)
    else:
        communities, members = known or compute.communities(graph, job, watcher, starts)
        answer = Answer(replace(blank, communities=communities), list(members))
    scores = compute.scores(graph, job, watcher) if mode == "write" and job.score_property else None
    return answer._replace(result=replace(answer.result, compute_millis=millis_since(began)), scores=scores)


def _with_flags(
    graph: Graph,
    job: Job,
    watcher: Watcher,
    starts: Starts,
    traits: Traits | None,
    known: Groups | None,
    blank: Result,
) -> Answer:
    from . import flagged, suspects  # their kernels load only for a job with flags

    flags = flagged.flags_of(graph, job, traits)
    began = time.perf_counter()
    search = objective_of(job).search_with_flags
    if search and not known:
        groups, assessment = loaded(search)(graph, job, watcher, starts, flags)
    else:
        limit = job.time_limit
        assessment = flagged.assess(graph, _within(job, limit and limit * _FOR_RISKS), watcher, flags)
        left = limit and max(limit - (time.perf_counter() - began), limit * _FOR_RISKS)
        groups = known or compute.communities(graph, _within(job, left), watcher, starts)
    members: Sets = groups.members
    counts = members.count(np.isin(members.members, flags.nodes)).tolist()
    communities = [updated(one, flagged=count) for one, count in zip(groups.communities, counts, strict=True)]
    nodes, listed = suspects.listed(graph, flags, assessment.risks, members)
    result = replace(blank, communities=communities, backtest=assessment.backtest, suspects=listed)
    return Answer(result, list(members), flagged=flags.nodes, risks=assessment.risks, suspects=nodes)


def _within(job: Job, seconds: float | None) -> Job:
    return job.model_copy(update={"time_limit": seconds})
