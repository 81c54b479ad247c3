"""Section 4: trading the ratio against the exponent."""

import math
from dataclasses import replace

import numpy as np

from ..._graph.csr import NO_NODES, Csr, as_nodes, mask_of
from ..._kernels.jit import Array
from ..task import Task, first_edges, heaviest, pad
from .exact import exhaust
from .plan import Plan, afford, log_subsets, run_all
from .splits import Splitter, branching_order


def _part_size(task: Task) -> int:
    """⌈ρk⌉, where 0.1 × 30 counts as 3."""
    return max(1, math.ceil(task.rho * task.k - 1e-9))


def _smaller_plan(task: Task, csr: Csr) -> Plan:
    """The exact algorithm that Theorems 7 and 8 leave open is that of Theorem 2."""
    return Plan(csr, min(task.k, _part_size(task) + 1), branching_order(csr, 2))


def subset_extend(task: Task) -> Array:
    """Algorithm 5: every set of ⌈ρk⌉ nodes, with the nodes that have most edges into it."""
    finished, (best,) = run_all(task, [Plan(task.csr, task.k, task.csr.nodes, _part_size(task), greedy=True)])
    task.exact = finished and _part_size(task) >= task.k - 1
    return best


def smaller_exact(task: Task) -> Array:
    """Theorem 7: a densest set of ⌈ρk⌉ + 1 nodes, padded."""
    finished, (best,) = run_all(task, [_smaller_plan(task, task.csr)])
    task.exact = finished and len(best) == task.k
    return pad(task.csr, best, task.k)


def repeated_exact(task: Task) -> Array:
    """Algorithm 6: unite densest sets of ⌈ρk⌉ + 1 nodes, removing the edges of each, while they fit."""
    left, union = task.csr, NO_NODES
    while len(union) < task.k and left.m and not task.budget.expired:
        _, (part,) = run_all(task, [_smaller_plan(task, left)], repeats=1 if len(union) else task.k)
        wider = as_nodes(np.union1d(union, part))
        if len(wider) > task.k:
            break
        left, union = left.without_edges_in(part), wider
    return pad(task.csr, union, task.k)


def ratio_bounded(task: Task) -> Array:
    """Theorem 9, with R(n) = 1/ρ: any k/2 edges if k is at most that, and else every set."""
    if task.k * task.rho <= 1 + 1e-12:
        return pad(task.csr, first_edges(task.csr, task.k // 2), task.k)
    return exhaust(task, [Plan(task.csr, task.k, task.csr.nodes)])


def _across(task: Task, first: Array) -> Plan:
    """The bipartite graph of the edges between `first` and the other nodes."""
    csr, inside = task.csr, mask_of(first, task.csr.n)
    return Plan(csr.with_arcs(inside[csr.tails()] != inside[csr.indices]), task.k, first)


def cover_thirds(task: Task) -> Array:
    """Algorithm 7: the best set within half a minimum cover, within the rest, or across the two."""
    csr, k, splitter = task.csr, task.k, Splitter(task)
    splitter.refuse_early(spared_edges=0, share=0.5)
    cover = splitter.cover()
    first = cover[: len(cover) // 2]
    second = csr.complement(first)
    plans = [
        _across(task, first),
        Plan(
            csr.induced(second), min(k, len(second)), as_nodes(np.searchsorted(second, cover[len(first) :]))
        ),
    ]
    plans += [Plan(csr.induced(first), min(k, len(first)), csr.nodes[: len(first)])] * (len(first) > 0)
    _, found = run_all(task, plans)
    named = zip((csr.nodes, second, first), found, strict=False)
    return heaviest(csr, [pad(csr, names[nodes], k) for names, nodes in named])


def halves(task: Task) -> Array:
    """Algorithm 8: the best union of a set from each half, or the best set across the halves."""
    csr, k = task.csr, task.k
    if csr.n == 1:
        return csr.nodes
    first, second = np.split(csr.nodes, [csr.n // 2])
    one, other = csr.induced(first), csr.induced(second)
    sizes = range(max(0, k - other.n), min(k, one.n) + 1)
    afford(task, log_subsets(one.n, sizes[0], sizes[-1])[-1], at_least=True)
    every, each = one.nodes, other.nodes
    plans = [plan for i in sizes for plan in (Plan(one, i, every), Plan(other, k - i, each))]
    crossing = _across(task, first)
    afford(task, crossing.log_steps, at_least=True)
    _, found = run_all(replace(task, budget=task.budget.share(1 / 2)), plans)
    _, tries = run_all(task, [crossing])
    if pairs := list(zip(found[::2], found[1::2], strict=False)):
        x, y = max(pairs, key=lambda pair: one.weight_of(pair[0]) + other.weight_of(pair[1]))
        tries.append(np.concatenate([first[x], second[y]]))
    return heaviest(csr, tries)
