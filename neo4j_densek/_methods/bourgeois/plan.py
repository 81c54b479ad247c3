"""A run of GENERIC, whose cost is known before it starts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._errors import InputError, ResourceError
from ..._graph.csr import NO_NODES, Csr, as_nodes, largest
from ..._kernels.jit import Array
from ..._kernels.methods import generic
from ..._marks import key
from ..task import Task, pad

MOST_STEPS = 1e11  # a few minutes


def log_subsets(n: int, fewest: int, most: int) -> Array:
    """out[i] is the logarithm of the number of subsets of n things with fewest..fewest+i members."""
    sizes = np.arange(1, min(most, n) + 1)
    return np.logaddexp.accumulate(np.append(0.0, np.cumsum(np.log((n + 1 - sizes) / sizes)))[fewest:])


def afford(task: Task, log_steps: float, at_least: bool = False) -> None:
    if log_steps > math.log(MOST_STEPS) and not task.budget.timed:
        raise InputError(
            f"This method needs {'at least' if at_least else 'about'} "
            f"10^{log_steps / math.log(10):.0f} steps on "
            f"this graph, so it cannot finish. Set {key.time_limit} to get the best set found in that time, "
            "or use the method 'auto' or 'exact'."
        )


@dataclass
class Plan:
    """GENERIC(tried, the rest), where the rest has degrees up to 2 among itself."""

    csr: Csr
    k: int
    tried: Array
    most: int | None = None  # of the tried nodes in one set
    greedy: bool = False  # Algorithm 5: exactly `most` nodes, completed greedily from all others

    @cached_property
    def _rest(self) -> tuple[Array, Array]:
        rest = self.csr.nodes if self.greedy else self.csr.complement(self.tried)
        if self.greedy or self.csr.edges_in(rest) == 0:
            return rest, np.empty(0, np.int8)
        order, role = generic.chains(self.csr.induced(rest).arrays)
        return rest[order], role

    @property
    def _range(self) -> tuple[int, int]:
        most = min(self.k, len(self.tried), self.k if self.most is None else self.most)
        return most if self.greedy else max(0, self.k - len(self._rest[0])), most

    @property
    def log_steps(self) -> float:
        (rest, role), (fewest, most) = self._rest, self._range
        if fewest > most:
            return -math.inf
        degree = 2 * self.csr.m / self.csr.n
        completion = (
            4 * len(rest) + 12 * len(role) * (self.k - fewest + 1) / 2 + self.greedy * self.k * degree
        )
        visits = log_subsets(len(self.tried), fewest, most)[-1] + math.log(
            (len(self.tried) + 1) / (len(self.tried) + 1 - fewest)
        )
        completions = log_subsets(len(self.tried), fewest, min(most, self.k - 1))[-1:].sum()
        return float(np.logaddexp(visits + math.log(20 + 2 * degree), completions + math.log(1 + completion)))

    def run(self, task: Task) -> tuple[bool, Array]:
        """Whether it finished, and the best set that it met."""
        fewest, most = self._range
        if fewest > most or self.k == 0:
            return True, pad(self.csr, NO_NODES, self.k)
        if len(self._rest[1]) * (self.k - fewest) > 2**32:
            raise ResourceError(
                "This method's table for paths and cycles would pass 4 GiB. Use the method 'auto'."
            )
        tried = as_nodes(self.tried[largest(self.csr.degrees[self.tried], len(self.tried))])
        finished, best = generic.generic(
            self.csr.arrays, tried, *self._rest, self.k, fewest, most, self.greedy, task.stop
        )
        return finished, pad(self.csr, best, self.k)


def run_all(task: Task, plans: list[Plan], repeats: int = 1) -> tuple[bool, list[Array]]:
    """Refuse, or run the plans on equal parts of the time left. When that is up, the rest are left out."""
    if not task.budget.timed:
        afford(task, np.logaddexp.reduce([plan.log_steps for plan in plans]) + math.log(repeats))
    results = []
    for i, plan in enumerate(plans):
        results.append(plan.run(replace(task, budget=task.budget.share(1 / (len(plans) - i)))))
        if task.budget.expired:
            break
    return sum(finished for finished, _ in results) == len(plans), [nodes for _, nodes in results]
