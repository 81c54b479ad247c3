"""Running a published method: its own answer, with the bound that all methods share."""

from importlib import import_module

from .._budget import Budget
from .._graph.csr import Csr, as_nodes
from .._kernels.jit import Array
from .._methods.catalogue import DEFAULT_RHO, Method, function_of
from .._methods.task import Task
from .._structure.peeled_graph import PeeledGraph
from .._structure.problem import Problem
from . import auto, starts
from .result import Found
from .search import Search, proved_bound


def solve(peeled: PeeledGraph, problem: Problem, method: Method, budget: Budget, share: float) -> Found:
    own = budget.share(0.9 * share)  # the rest is for the bound

    def at_most(csr: Csr, size: int) -> Array:
        return auto.solve(
            PeeledGraph.of(csr, own.stop), Problem(1, size, seed=problem.seed), own, False, 1.0
        ).nodes

    budget.progress(f"Running {method.name}")
    module, function = function_of(method.name).split(":")
    task = Task(peeled, problem.low, problem.high, problem.rho or DEFAULT_RHO, own, at_most)
    nodes = as_nodes(getattr(import_module(f"neo4j_densek._methods.{module}"), function)(task))
    weight = peeled.csr.weight_of(nodes)
    if task.exact:
        return Found(nodes, weight, weight / len(nodes))
    search = Search.relaxed(peeled, problem, budget)
    if not search.over:
        starts.from_layers(search)
    search.cap_density(problem.bound)
    return Found(nodes, weight, proved_bound(weight / len(nodes), search.bound, peeled.csr.integral))
