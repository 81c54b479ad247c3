"""One run of a job on a graph in memory: its communities, and the scores and risks that it asks for."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._database.facts import Traits, TypedLinks
from .._graph.csr import NO_NODES
from .._graph.graph import Graph, kinds_of, window_of
from .._kernels.jit import Array
from . import compute, hubs
from .community import updated
from .compute import NO_GROUPS, NO_STARTS, Groups, Starts, Watcher, millis_since
from .exclusion import Rest
from .findings import Dealings, Evidence
from .job import Job, has_flags, objective_of
from .label_counts import LabelCounts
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
    main: Array | None = None  # as in `Groups`
    left_out: Array = NO_NODES
    node_ids: Array | None = None  # from a database, each node's integer id there
    evidence: Sequence[Evidence] = ()  # for each suspect
    dealings: Sequence[Dealings] = ()  # for each community, with total_property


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
    labels_of: hubs.KindsOf | None = None,
) -> Answer:
    """`millis` is the time that loading the graph took. `known` communities need no search.

    `labels_of` looks up the kinds of a few nodes, where `traits` were not read for all.
    """
    began = time.perf_counter()
    rest = Rest(graph, job)
    if not job.around:
        kinds = _kinds(graph, traits) or labels_of
        hubs.note(rest.graph, kinds and (lambda nodes: kinds(rest.in_whole(nodes))))
    if mode == "write" and not job.write_communities:
        known = NO_GROUPS
    if not rest.is_whole:
        starts = rest.starts(starts)
        traits = traits and rest.traits(traits)
        known = known and rest.groups(known)
    answer = _solve(rest.graph, job, mode, watcher, starts, traits, known)
    result = replace(answer.result, project_millis=millis, compute_millis=millis_since(began))
    return _in_whole(answer._replace(result=result), rest)


def _kinds(graph: Graph, traits: Traits | None) -> hubs.KindsOf | None:
    known = (traits.names, traits.kinds) if traits else kinds_of(graph)
    return known and (lambda nodes: [known[0][code] for code in known[1][nodes]])


def _in_whole(answer: Answer, rest: Rest) -> Answer:
    if rest.is_whole:
        return answer
    return answer._replace(
        members=list(map(rest.in_whole, answer.members)),
        scores=None if answer.scores is None else rest.spread(answer.scores),
        flagged=None if answer.flagged is None else rest.in_whole(answer.flagged),
        risks=None if answer.risks is None else rest.spread(answer.risks),
        suspects=rest.in_whole(answer.suspects),
        left_out=rest.left_out,
    )


def _solve(
    graph: Graph,
    job: Job,
    mode: str,
    watcher: Watcher,
    starts: Starts,
    traits: Traits | None,
    known: Groups | None,
) -> Answer:
    blank = Result(mode, [], graph.node_count, graph.edge_count, 0, 0, window=window_of(graph))
    counts = LabelCounts(graph, job, traits) if job.min_per_label else None
    searched = job.model_copy(update={"count": None}) if counts else job

    def listed(groups: Groups) -> Groups:
        if known or not counts:
            return groups
        passes = counts.met_by(groups.members)
        passes[:1] |= bool(job.include)
        return groups.only(np.flatnonzero(passes)[: job.count])

    if has_flags(job):
        answer = _with_flags(graph, searched, watcher, starts, traits, known, blank, listed)
    else:
        groups = listed(known or compute.communities(graph, searched, watcher, starts))
        answer = Answer(
            replace(blank, communities=groups.communities), list(groups.members), main=groups.main
        )
    needs_scores = mode == "nodes" or (mode == "write" and job.score_property)
    return answer._replace(scores=compute.scores(graph, job, watcher)) if needs_scores else answer


def _with_flags(
    graph: Graph,
    job: Job,
    watcher: Watcher,
    starts: Starts,
    traits: Traits | None,
    known: Groups | None,
    blank: Result,
    listed: Callable[[Groups], Groups],
) -> Answer:
    from . import flagged, suspects  # their kernels load only for a job with flags

    flags = flagged.flags_of(graph, job, traits)
    if job.around:  # risks would need the whole graph
        return with_flagged(blank, compute.communities(graph, job, watcher), flags.nodes)
    began = time.perf_counter()
    search = objective_of(job).search_with_flags
    if search and not known:
        groups, assessment = loaded(search)(graph, job, watcher, starts, flags)
    else:
        limit = job.time_limit
        for_risks = limit if known or not limit else limit * _FOR_RISKS
        assessment = flagged.assess(graph, _within(job, for_risks), watcher, flags)
        left = limit and max(limit - (time.perf_counter() - began), limit * _FOR_RISKS)
        groups = known or compute.communities(graph, _within(job, left), watcher, starts)
    groups = listed(groups)
    found = suspects.find(graph, flags, assessment.risks, groups.members, spare=starts.dismissed)
    answer = with_flagged(
        replace(blank, backtest=assessment.backtest, suspects=found.listed), groups, flags.nodes
    )
    return answer._replace(risks=assessment.risks, suspects=found.nodes, evidence=found.evidence)


def with_flagged(result: Result, groups: Groups, flagged: Array) -> Answer:
    """The result with these communities, each with its count of flagged members."""
    counts = groups.members.count(np.isin(groups.members.members, flagged)).tolist()
    communities = [updated(one, flagged=count) for one, count in zip(groups.communities, counts, strict=True)]
    return Answer(
        replace(result, communities=communities), list(groups.members), flagged=flagged, main=groups.main
    )


def _within(job: Job, seconds: float | None) -> Job:
    return job.model_copy(update={"time_limit": seconds})
