"""The four questions: one set, several disjoint ones, one for each size, and every node's score."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._budget import Budget
from .._errors import InfeasibleError
from .._graph.csr import Csr
from .._kernels.jit import Array
from .._marks import key
from .._methods.catalogue import BY_NAME, function_of
from .._notices import log
from .._structure import connectivity
from .._structure.decomposition import decompose
from .._structure.peeled_graph import PeeledGraph
from .._structure.problem import Problem
from . import auto, named
from .many.rounds import Rounds
from .result import Found
from .search import proved_bound
from .units import Lifted

_GRACE = 0.05  # seconds past the time limit in which another round may still begin


def _solve(peeled: PeeledGraph, problem: Problem, method: str, budget: Budget, share: float = 1.0) -> Found:
    _check_size(peeled.csr, problem)
    problem = replace(
        problem, high=min(problem.high, peeled.csr.n), low=max(problem.low, len(problem.include))
    )
    if function_of(method):
        return named.solve(peeled, problem, BY_NAME[method], budget, share)
    return auto.solve(peeled, problem, budget, method == "exact", share)


def _check_size(csr: Csr, problem: Problem) -> None:
    if csr.n == 0:
        raise InfeasibleError("The graph has no nodes. Check what it was read or projected from.")
    if problem.low > csr.n:
        raise InfeasibleError(f"Asked for {problem.low:,} nodes, but the graph has {csr.n:,}. Ask for fewer.")
    if len(problem.include) > problem.high:
        raise InfeasibleError(
            f"{key.include} names {len(problem.include):,} nodes, but at most {problem.high:,} are allowed. "
            "Allow more nodes, or include fewer."
        )


def _peeled(csr: Csr, problem: Problem, budget: Budget) -> PeeledGraph:
    budget.progress("Peeling")
    return PeeledGraph.of(csr, budget.stop, problem.include)


def _said(answers: list[Found], plural: str, problem: Problem, budget: Budget) -> list[Found]:
    """Say once how far the proofs got, if that is short of what was asked."""
    gaps = [1 - one.density / one.bound for one in answers if one.bound]
    missed = [gap for gap in gaps if gap > (problem.max_gap or 0.0)]
    if missed and (problem.max_gap is not None or budget.shortfalls):
        goal = f"a gap of {100 * problem.max_gap:g}%" if problem.max_gap else "the optimum"
        text = f"The proof did not reach {goal}: the gap is {max(missed):.2%}."
        if len(answers) > 1:
            done = f"{len(answers) - len(missed):,} of {len(answers):,} {plural}"
            text = f"The proofs reached {goal} for {done}. The largest gap is {max(missed):.2%}."
        log.warning("%s", " ".join([text, *budget.shortfalls[:1]]))
    return answers


def densest(csr: Csr, problem: Problem, method: str, budget: Budget) -> Found:
    lifted = Lifted(csr)
    found = _solve(_peeled(lifted.csr, problem, budget), lifted.problem(problem), method, budget)
    return _said([lifted.restored(found)], "", problem, budget)[0]


def profile(csr: Csr, problem: Problem, sizes: Sequence[int], method: str, budget: Budget) -> list[Found]:
    """One answer for each size. They share one peeling and one decomposition."""
    lifted = Lifted(csr)
    problems = {size: replace(lifted.problem(problem), low=size, high=size) for size in sorted(set(sizes))}
    for one in problems.values():
        _check_size(csr, one)
    peeled = _peeled(lifted.csr, problem, budget)
    found = {
        size: _solve(peeled, one, method, budget, 1 / (len(problems) - i))
        for i, (size, one) in enumerate(problems.items())
    }
    return _said([lifted.restored(found[size]) for size in sizes], "sizes", problem, budget)


def spread_sizes(csr: Csr, problem: Problem, most: int = 1000) -> list[int]:
    """About 20 feasible sizes, evenly spread on a logarithmic scale."""
    _check_size(csr, problem)
    low, high = max(problem.low, len(problem.include), 2), min(problem.high, csr.n)
    if problem.connected and len(problem.include):
        high = min(high, len(connectivity.expand(csr, problem.include[:1], csr.n)))
        low = max(low, len(connectivity.join(csr, problem.include, high)))
    elif problem.connected:
        high = min(high, int(np.bincount(csr.components(csr.nodes)).max()))
    high = high if problem.high <= csr.n else min(high, max(most, 10 * low))
    return np.unique(np.rint(np.geomspace(min(low, high), high, 20)).astype(int)).tolist()


def communities(csr: Csr, problem: Problem, count: int, method: str, budget: Budget) -> list[Found]:
    """Take the best set, remove it and repeat. Only the first set holds `include`, and it stays first."""
    if csr.n == 0 and problem.low == 1:
        return []
    lifted = Lifted(csr)
    taken = _take_in_turn(lifted.csr, lifted.problem(problem), count, method, budget)
    return _said([lifted.restored(found) for found in taken], "communities", problem, budget)


def _take_in_turn(csr: Csr, problem: Problem, count: int, method: str, budget: Budget) -> list[Found]:
    pinned = int(len(problem.include) > 0)

    def solve(peeled: PeeledGraph, one: Problem, share: float) -> Found:
        return _solve(peeled, one, method, budget, share)

    rounds = Rounds(_peeled(csr, problem, budget), problem, method == "auto", count, solve, budget)
    taken: list[Found] = []
    while True:
        try:
            found = rounds.find(2 / (count - len(taken) + 1))  # an early proof serves the later rounds too
        except InfeasibleError:
            if not taken:
                raise
            break
        if not _is_wanted(found, problem.min_density, pinned=len(taken) < pinned):
            break
        taken.append(found)
        if len(taken) == count:
            break
        rounds.remove(found)
        if rounds.exhausted:
            break
        if budget.left < -_GRACE:
            log.warning("The time limit ended the search after %d of %d communities.", len(taken), count)
            break
        if rounds.long:
            budget.progress(f"Found {len(taken):,} of {count:,} communities")
    return taken[:pinned] + _densest_first(taken[pinned:], csr.integral)


def _is_wanted(found: Found, min_density: float, pinned: bool) -> bool:
    """Whether the list goes on with this set. After a weak one that holds `include`, better ones may come."""
    if found.weight > 0:
        return pinned or found.density >= min_density
    if found.bound > 0 and found.bound >= min_density:
        log.warning("The search found no set with any weight, but one may exist. Allow it more time.")
    elif pinned and found.bound == 0:
        log.warning("No allowed set that holds the included nodes has any weight.")
    return False


def _densest_first(rounds: list[Found], exact: bool) -> list[Found]:
    """Sort by density. A set that moves up takes the bound of a round that had at least its graph."""
    order = sorted(range(len(rounds)), key=lambda i: -rounds[i].density)
    earliest = np.minimum.accumulate(order[::-1])[::-1]
    return [
        rounds[i]._replace(bound=proved_bound(rounds[i].density, rounds[j].bound, exact))
        if i != j
        else rounds[i]
        for i, j in zip(order, earliest, strict=True)
    ]


def scores(csr: Csr, budget: Budget) -> Array:
    budget.progress("Scoring")
    lifted = Lifted(csr)
    levels, _ = decompose(lifted.csr, csr.nodes, np.zeros(csr.n), 0.0, budget.stop)
    return levels.clip(0) / lifted.factor
