"""A job and a graph in, communities out."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._budget import Budget, Progress, silent
from .._errors import InputError
from .._graph.graph import Graph
from .._kernels.jit import Array
from .._methods.task import WrongClassError
from .._solve import questions
from .._solve.result import Community, Found, describe
from .._structure.problem import Problem
from .job import Job
from .result import Result

T = TypeVar("T")


@dataclass(frozen=True)
class Watcher:
    """Whoever waits for a job: they hear its progress, and may call it off."""

    progress: Progress = silent
    cancelled: Callable[[], bool] = lambda: False


UNWATCHED = Watcher()


def _problem(graph: Graph, job: Job) -> Problem:
    low, high = job.k or job.min_size or 1, job.k or job.max_size or 2**63
    return Problem(low, high, job.connected, graph._find(job.include), job.seed % 2**64, job.max_gap, job.rho)


def _budget(job: Job, watcher: Watcher, timed: bool = True) -> Budget:
    return Budget(job.time_limit if timed else None, job.concurrency, watcher.progress, watcher.cancelled)


def _ask(
    graph: Graph, job: Job, watcher: Watcher, question: Callable[[Problem, Budget], T], by_size: bool = False
) -> T:
    request = job._request(graph.weighted, by_size)
    problem, budget = _problem(graph, job), _budget(job, watcher)
    try:
        return budget.run(lambda: question(problem, budget))
    except WrongClassError as error:
        names = [repr(name) for name in graph._names(error.witness)]
        shown = " - ".join(names if len(names) <= 200 else [*names[:199], "...", names[-1]])
        raise request.refusal(job.method, f"{error.obstacle}: {shown}") from None


def densest(graph: Graph, job: Job, watcher: Watcher = UNWATCHED) -> Community:
    found = _ask(
        graph,
        job,
        watcher,
        lambda problem, budget: questions.densest(graph._csr, problem, job.method, budget),
    )
    return describe(graph, found, job.method)


def communities(graph: Graph, job: Job, watcher: Watcher = UNWATCHED) -> list[Found]:
    return _ask(
        graph,
        job,
        watcher,
        lambda problem, budget: questions.communities(graph._csr, problem, job.count, job.method, budget),
    )


def profile(
    graph: Graph,
    job: Job,
    sizes: Iterable[int] | None,
    watcher: Watcher = UNWATCHED,
    also: Iterable[int] = (),
) -> list[Community]:
    """Without `sizes`, some are spread over the graph's range, with `also` among them."""

    def question(problem: Problem, budget: Budget) -> list[Found]:
        if sizes is None:
            chosen = sorted({*questions.spread_sizes(graph._csr, problem), *also})
        else:
            chosen = _checked_sizes(sizes)
        return questions.profile(graph._csr, problem, chosen, job.method, budget)

    return [describe(graph, one, job.method) for one in _ask(graph, job, watcher, question, by_size=True)]


def _checked_sizes(sizes: Any) -> list[int]:
    values: list[Any] = list(sizes) if isinstance(sizes, Iterable) else [None]
    if not all(
        isinstance(size, Integral) and not isinstance(size, bool) and int(size) > 0 for size in values
    ):
        raise InputError(f"sizes must be a list of whole numbers from 1 up, not {sizes!r:.80}.")
    return list(map(int, values))


def scores(graph: Graph, job: Job, watcher: Watcher = UNWATCHED) -> Array:
    """Scores in node order. They are exact or nothing, so the time limit does not apply."""
    budget = _budget(job, watcher, timed=False)
    return budget.run(lambda: questions.scores(graph._csr, budget))


class Answer(NamedTuple):
    """A result, with what writing it needs: members and scores by node number."""

    result: Result
    members: list[Array]
    scores: Array | None


def run(graph: Graph, job: Job, mode: str, project_millis: int, watcher: Watcher = UNWATCHED) -> Answer:
    began = time.perf_counter()
    found = communities(graph, job, watcher)
    levels = scores(graph, job, watcher) if mode == "write" and job.score_property else None
    described = [describe(graph, one, job.method) for one in found]
    result = Result(mode, described, graph.node_count, graph.edge_count, project_millis, millis_since(began))
    return Answer(result, [np.sort(one.nodes) for one in found], levels)


def millis_since(began: float) -> int:
    return round(1000 * (time.perf_counter() - began))
