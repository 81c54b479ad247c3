"""A job and a graph in, communities out."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

from .._budget import Budget, Progress, silent
from .._errors import InputError
from .._graph.csr import NO_NODES
from .._graph.graph import Graph, csr_of, ids_of, nodes_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import set_to
from .._methods.task import WrongClassError
from .._notices import log
from .._solve import questions
from .._solve.result import Found
from .._structure.problem import Problem
from .._surprise.chance import Chance
from .community import Community
from .describe import describe
from .job import Job, check_method, objective_of
from .objectives import loaded

T = TypeVar("T")


@dataclass(frozen=True)
class Watcher:
    """Whoever waits for a job: they hear its progress, and may call it off."""

    progress: Progress = silent
    cancelled: Callable[[], bool] = lambda: False


UNWATCHED = Watcher()


class Groups(NamedTuple):
    """Communities, and the sorted node numbers of each.

    Where a node may be in several, `main` marks the entry of `members.members` for its main one.
    """

    communities: list[Community]
    members: Sets
    main: Array | None = None

    def only(self, chosen: Array) -> "Groups":
        main = None if self.main is None else Sets(self.members.sizes, self.main)[chosen].members > 0
        return Groups([self.communities[at] for at in chosen.tolist()], self.members[chosen], main)


NO_GROUPS = Groups([], Sets.of([]))


class Starts(NamedTuple):
    """A previous run's communities in node numbers, and the members of those whose links are as they were."""

    sets: tuple[Array, ...] = ()
    steady: Array = NO_NODES
    dismissed: int = 0  # members of dismissed communities: so many suspects may be struck out


NO_STARTS = Starts()


def _problem(graph: Graph, job: Job) -> Problem:
    smallest = job.k or job.min_size or 1
    largest = job.k or job.max_size or 2**63
    included = nodes_of(graph, job.include)
    return Problem(smallest, largest, job.connected, included, seed_of(job), job.max_gap, job.rho)


def seed_of(job: Job) -> int:
    """As the kernels take it, without a sign."""
    return job.seed % 2**64


def budget_of(job: Job, watcher: Watcher, timed: bool = True) -> Budget:
    return Budget(job.time_limit if timed else None, job.concurrency, watcher.progress, watcher.cancelled)


def _ask(
    graph: Graph, job: Job, watcher: Watcher, question: Callable[[Problem, Budget], T], by_size: bool = False
) -> T:
    request = check_method(job, graph.weighted, by_size)
    problem = _problem(graph, job)
    budget = budget_of(job, watcher)
    try:
        return budget.run(lambda: question(problem, budget))
    except WrongClassError as error:
        names = [repr(name) for name in ids_of(graph, error.witness)]
        shown = " - ".join(names if len(names) <= 200 else [*names[:199], "...", names[-1]])
        raise request.refusal(job.method, f"{error.obstacle}: {shown}") from None


def densest(graph: Graph, job: Job, watcher: Watcher = UNWATCHED) -> Community:
    csr = csr_of(graph)
    found = _ask(graph, job, watcher, lambda asked, budget: questions.densest(csr, asked, job.method, budget))
    return _described(graph, job, [found]).communities[0]


def communities(graph: Graph, job: Job, watcher: Watcher = UNWATCHED, starts: Starts = NO_STARTS) -> Groups:
    search: Callable[..., Groups] = loaded(objective_of(job).search)
    return search(graph, job, watcher, starts)


def dense(graph: Graph, job: Job, watcher: Watcher, starts: Starts) -> Groups:
    def question(problem: Problem, budget: Budget) -> list[Found]:
        problem = replace(problem, min_density=job.min_density or 0.0, earlier=starts.sets)
        return questions.communities(csr_of(graph), problem, job.count or 1, job.method, budget)

    groups = _described(graph, job, _ask(graph, job, watcher, question))
    if groups.communities and (job.k or job.max_size) and _is_hub_core(graph, groups.communities[0]):
        log.warning(
            "The densest group is only the busiest nodes, whose activity explains most of their links. "
            f"To find rings among them, {set_to('objective', 'surprise')}."
        )
    return groups


def _is_hub_core(graph: Graph, community: Community) -> bool:
    """Whether its members are far busier than most, and that explains most of their links."""
    if not (community.edge_count and community.expected_edges):
        return False
    degree = 2 * community.edge_count / community.inside_share / community.size
    busy = degree >= 3 * (2 * graph.edge_count / graph.node_count)
    return busy and community.inside_share < 1 / 3 and community.edge_count < 5 * community.expected_edges


def _described(graph: Graph, job: Job, found: Sequence[Found], by_size: bool = False) -> Groups:
    sets = Sets.of([one.nodes for one in found]).sorted()
    figures = Chance.of(csr_of(graph), sets.members).measure(sets)
    largest = min(job.max_size or graph.node_count, graph.node_count)
    allowed_sizes = 1 if job.k or by_size else max(1, largest - (job.min_size or 1) + 1)
    return Groups(describe(graph, sets, figures, allowed_sizes, job.method, found), sets)


def profile(
    graph: Graph, job: Job, sizes: Iterable[int] | None, watcher: Watcher, also: Iterable[int]
) -> list[Community]:
    """Without `sizes`, some are spread over the graph's range, with `also` among them."""

    def question(problem: Problem, budget: Budget) -> list[Found]:
        if sizes is None:
            chosen = sorted({*questions.spread_sizes(csr_of(graph), problem), *also})
        else:
            chosen = _checked_sizes(sizes)
        return questions.profile(csr_of(graph), problem, chosen, job.method, budget)

    return _described(graph, job, _ask(graph, job, watcher, question, by_size=True), by_size=True).communities


def _checked_sizes(sizes: Any) -> list[int]:
    values: list[Any] = list(sizes) if isinstance(sizes, Iterable) else [None]
    if not all(
        isinstance(size, Integral) and not isinstance(size, bool) and int(size) > 0 for size in values
    ):
        raise InputError(f"sizes must be a list of whole numbers from 1 up, not {sizes!r:.80}.")
    return list(map(int, values))


def scores(graph: Graph, job: Job, watcher: Watcher = UNWATCHED) -> Array:
    """Scores in node order. They are exact or nothing, so the time limit does not apply."""
    budget = budget_of(job, watcher, timed=False)
    return budget.run(lambda: questions.scores(csr_of(graph), budget))


def millis_since(began: float) -> int:
    return round(1000 * (time.perf_counter() - began))
