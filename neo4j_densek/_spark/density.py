"""The objective "density" on a graph in tables. Every bound holds for the whole graph."""

from functools import cached_property

import numpy as np

from .._errors import InfeasibleError, ResourceError
from .._graph.graph import Graph, csr_of, keys_of
from .._jobs.community import Community
from .._jobs.job import Job
from .._kernels.jit import Array
from .._marks import key, set_to
from .._notices import log
from .._solve import questions
from .._solve.result import Found
from .._structure.problem import Problem
from . import collected, mates
from .bounds import Sizes
from .clock import Clock
from .densest import DensestSearch
from .figures import Colours, IdSet, described
from .remote import RemoteGraph
from .tables import apart_from, columns, jitter

_WINDOW_SHARE = 0.5  # of the time left for one community, since more windows may follow


def densest(remote: RemoteGraph, job: Job) -> Community:
    rounds = _ListSearch(remote, job)
    return rounds.described([rounds.next(1)])[0]


def communities(remote: RemoteGraph, job: Job) -> list[Community]:
    """Take the best set, remove it and repeat. Each bound holds for the graph without those before it."""
    rounds, count = _ListSearch(remote, job), job.count or 1
    found: list[tuple[IdSet, float]] = []
    while len(found) < count and rounds.left >= (rounds.low if found or rounds.low == 1 else 0):
        if found and rounds.clock.expired:
            log.warning("The time limit ended the search after %d of %d communities.", len(found), count)
            break
        try:
            group, bound = rounds.next(count - len(found))
        except (InfeasibleError, _OutOfReachError) as error:
            if not found:
                raise
            if isinstance(error, _OutOfReachError):
                log.warning("The search ended after %d of %d communities. %s", len(found), count, error)
            break
        if group.weight == 0 or group.density < (job.min_density or 0):
            if bound > 0 and bound >= (job.min_density or 0):
                log.warning(f"No further community was found, but one may exist. Raise {key.collect_limit}.")
            break
        found.append((group, bound))
        rounds.remove(group.ids)
    # A set that moves up takes the bound of a round that had at least its graph.
    order = sorted(range(len(found)), key=lambda i: -found[i][0].density)
    earliest = np.minimum.accumulate(order[::-1])[::-1]
    return rounds.described([(found[i][0], found[j][1]) for i, j in zip(order, earliest, strict=True)])


class _OutOfReachError(ResourceError):
    """No window held an allowed set, although the graph may."""


class _ListSearch:
    """The graph as it shrinks from one community to the next, and what is learnt once for all of them."""

    def __init__(self, remote: RemoteGraph, job: Job) -> None:
        self._remote, self._job, self.clock = remote, job, Clock(job, remote.watcher)
        self.low, self._high = job.k or job.min_size or 1, min(job.k or job.max_size or remote.n, remote.n)
        self.left = remote.n
        self._taken: list[Array] = []
        self._core: tuple[Graph, Array] | None = None

    def remove(self, ids: Array) -> None:
        """Charges stay valid when nodes go, so the core that is held may prove the next community too."""
        self._taken.append(ids)
        self.left -= len(ids)
        if self._core:
            self._core = collected.without(self._core[0], ids), self._core[1]

    def next(self, remaining: int) -> tuple[IdSet, float]:
        """The best set and its bound, with `remaining` communities to share the time."""
        remote = self._remote
        if remote.n == 0:
            raise InfeasibleError("The graph has no nodes. Check what it was read or projected from.")
        if self.low > remote.n:
            raise InfeasibleError(
                f"Asked for {self.low:,} nodes, but the graph has {remote.n:,}. Ask for fewer."
            )
        if self.low > remote.node_limit:
            raise ResourceError(
                f"A set of {self.low:,} nodes does not fit the driver. "
                f"Raise {key.collect_limit}, or ask for fewer."
            )

        def solve(graph: Graph, sizes: Sizes, connected: bool) -> Found:
            problem = Problem(*sizes, connected, seed=self._job.seed % 2**64)
            return self.clock.run(
                _WINDOW_SHARE / remaining,
                lambda budget: questions.densest(csr_of(graph), problem, "auto", budget),
            )

        taken = remote.put(np.concatenate(self._taken)) if self._taken else None
        edges = f"({apart_from(remote.edges, taken)})" if taken else remote.edges
        search = DensestSearch(remote, edges, Sizes(self.low, self._high), self._job.connected, solve)
        if self._core:
            search.in_core(*self._core)
            self._core = None
        if not search.proved:
            self._pursue(search)
        if search.best is None and (self.low == 1 or not self._job.connected) and search.saw_all:
            search.best = self._padded(search, taken)
        if search.best is None:
            raise self._nothing(search)
        self._core = search.core
        search.close()
        remote.tables.drop(*[taken] if taken else [])
        return search.best, search.density if search.proved else search.bound

    def _pursue(self, search: DensestSearch) -> None:
        search.by_peeling()
        if search.saw_all:
            return
        if search.best is None:
            search.anywhere()
        if not self.clock.expired:
            search.nearby()
        # Peeling goes by degree, and so loses a small ring of quiet nodes.
        if not (search.proved or self.clock.expired) and self._high < self._remote.n:
            before = search.density
            search.in_ranking(self._by_similarity)
            if search.density > before:
                search.nearby()
        search.among_stages()

    @cached_property
    def _by_similarity(self) -> str:
        found, tables = mates.find(self._remote), self._remote.tables
        both = f"SELECT id, evidence FROM {found.pairs} UNION ALL SELECT mate, evidence FROM {found.pairs}"
        ranking = tables.keep(f"SELECT id, ln(max(evidence)) + {jitter('id')} AS k FROM ({both}) GROUP BY id")
        tables.drop(*found)
        return ranking

    def _padded(self, search: DensestSearch, taken: str | None) -> IdSet:
        """Every linked node, and as many lone ones as the least size needs."""
        assert search.core is not None
        graph = search.core[0]
        free = f" WHERE NOT EXISTS (SELECT 1 FROM {taken} t WHERE t.id = a.id)" if taken else ""
        query = f"SELECT id FROM {self._remote.nodes} a{free} ORDER BY id LIMIT {self.low}"
        (ids,) = columns(self._remote.tables, query)
        lone = ids[~collected.numbers_of(graph, ids)[1]][: self.low - graph.node_count]
        weight = csr_of(graph).weight_of(csr_of(graph).nodes)
        return IdSet(
            np.sort(np.concatenate([keys_of(graph), lone])), weight, graph.edge_count, self.low == 1, False
        )

    def _nothing(self, search: DensestSearch) -> Exception:
        wanted = f"{'connected ' * self._job.connected}set of {self.low:,} nodes"
        if search.saw_all:
            return InfeasibleError(
                f"The graph has no {wanted}. Ask for fewer, or {set_to('connected', False)}."
            )
        return _OutOfReachError(
            f"No {wanted} was found in any part of {self._remote.limit:,} edges. "
            f"Raise {key.collect_limit}, or ask for fewer nodes."
        )

    def described(self, found: list[tuple[IdSet, float]]) -> list[Community]:
        groups, bounds = [group for group, _ in found], [max(bound, group.density) for group, bound in found]
        return described(Colours(self._remote), groups, max(1, self._high - self.low + 1), "auto", bounds)
