"""The search for one densest set, through one window after another.

Any window may give the best set. Only the core that peeling leaves gives a bound.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable

import numpy as np

from .._errors import InfeasibleError
from .._graph.csr import TOLERANCE
from .._graph.graph import Graph, csr_of, keys_of
from .._kernels.jit import Array
from .._solve.result import Found
from . import bounds, collected, peeling, pruning, sides
from .bounds import Sizes
from .figures import IdSet
from .remote import RemoteGraph
from .tables import among, arcs, columns, jitter, real, rows

Solver = Callable[[Graph, Sizes, bool], Found]  # the last argument asks for a connected set
_PRUNING_ROUNDS = 200  # real networks need under 30; a long chain loses only its two ends in each
_LIMITED_PRUNING_ROUNDS = 8  # with a max_size the floor is low, and the core seldom comes to fit
_STEPS = 4  # through the surroundings of the best set, each of which must gain
_REACH = 32  # steps outwards in search of any allowed set


class DensestSearch:
    """`best` is the densest allowed set so far, and `bound` holds for all of `edges`."""

    def __init__(
        self, remote: RemoteGraph, edges: str, sizes: Sizes, connected: bool, solver: Solver
    ) -> None:
        self.remote, self.edges, self.sizes, self._solver = remote, edges, sizes, solver
        self._connected = connected
        self.best: IdSet | None = None
        self.bound = bounds.of_any_set(remote, sizes)
        self.core: tuple[Graph, Array] | None = None  # with its charges, while it is the window that is held
        self.saw_all = False  # whether one window had every edge
        self._lead: Array | None = None  # the best ids that are not an allowed set
        self._tables: list[str] = []
        self._inside = 0.0  # the bound within the last core
        self._stage: tuple[float, str, peeling.Peeled, int] | None = None  # the densest that did not fit

    @property
    def density(self) -> float:
        return self.best.density if self.best else -1.0

    @property
    def proved(self) -> bool:
        return self.bound <= self.density * (1 if self.remote.integral else 1 + TOLERANCE)

    def in_core(self, graph: Graph, charges: Array) -> None:
        """Search a window, and bound the whole graph by the charges of the nodes outside it."""
        self._inside = self._search(graph)
        self._charge(graph, charges)

    def _charge(self, graph: Graph, charges: Array) -> None:
        self.bound = min(
            self.bound, bounds.of_whole(self.remote, self.sizes, csr_of(graph), self._inside, charges)
        )
        self.core = graph, charges

    def _search(self, graph: Graph) -> float:
        """Returns a bound on the window's sets of an allowed size, connected or not."""
        if graph.node_count < self.sizes.low:
            return 0.0
        found = self._solver(graph, self.sizes, self._connected and self.sizes.low == 1)
        group = IdSet.of(graph, found.nodes)
        if self._connected and not group.connected:
            parts = csr_of(graph).components(found.nodes)
            self._lead = keys_of(graph)[found.nodes[parts == np.argmax(np.bincount(parts))]]
            with contextlib.suppress(InfeasibleError):
                self._offer(IdSet.of(graph, self._solver(graph, self.sizes, True).nodes))
        else:
            self._offer(group)
        return found.bound  # with no least size, some best set is connected

    def _offer(self, group: IdSet) -> None:
        if group.density > self.density:
            self.best = group

    def by_peeling(self) -> None:
        self._peel(self.edges, 0.0)
        if self.sizes.low == 1:
            self._prune()

    def _prune(self) -> None:
        """Prune at the density found. If that does not fit and any size will do, bisect on the floor.

        So if the core at the optimal density fits, it is reached, however poor the first set was.
        """
        remote, largest, edges = self.remote, self.sizes.high, self.edges
        rounds = _PRUNING_ROUNDS if largest >= remote.n else _LIMITED_PRUNING_ROUNDS
        too_low, too_high = 0.0, math.inf  # floors whose cores do not fit, and fit without a proof
        while rounds > 0 and not self.proved:
            known = self._known_density()
            safe = pruning.is_above(remote, known, too_low)
            floor = (
                known
                if safe
                else pruning.between(remote, too_low, min(too_high, self.bound + remote.integral))
            )
            if floor is None or not (safe or largest >= remote.n):
                return
            self.core = None
            pruned = pruning.prune(remote, edges, floor, largest, rounds)
            self._tables.append(pruned.edges)
            rounds -= pruned.rounds
            if pruned.size <= remote.limit:
                self.in_core(collected.collect(remote, pruned.edges, pruned.size), np.array([pruned.charge]))
                too_high = floor
                if safe:
                    return
            else:
                edges, too_low = pruned.edges, pruned.floor
                if safe:
                    self._peel(edges, pruned.charge)

    def close(self) -> None:
        self.remote.tables.drop(*self._tables)

    def _known_density(self) -> float:
        return max(self.density, self._stage[0] * (1 - peeling.SLACK) if self._stage else 0.0)

    def _peel(self, edges: str, floor: float) -> None:
        """`floor` is at least the charge of any node that `edges` has lost."""
        remote, (low, high) = self.remote, self.sizes
        self.core = None
        peeled = peeling.peel(remote, edges)
        self._tables.append(peeled.ranking)
        last = len(peeled.stages) - 1
        self.saw_all |= last == 0 and not floor
        for number, stage in enumerate(peeled.stages[:last]):
            if low <= stage.nodes <= high and stage.density > (self._stage[0] if self._stage else 0):
                self._stage = stage.density, edges, peeled, number
        graph, cut = collected.best_ranked(remote, edges, peeled.ranking, low)
        self._inside = self._search(graph)
        # Fewer nodes outside leave fewer charges, but whole rounds share theirs more evenly. Both are valid.
        for at in (cut, max(cut, last - 0.01)):
            found = peeling.charges(remote, edges, peeled.ranking, at, low) if last else np.zeros(0)
            self._charge(graph, np.maximum(np.append(found, 0.0), floor))
            if self.proved:
                break

    def in_ranking(self, ranking: str) -> None:
        self.core = None
        self._search(collected.best_ranked(self.remote, self.edges, ranking, self.sizes.low).graph)

    def nearby(self) -> None:
        """Search the best set with the nodes that are most attached to it, for as long as that gains."""
        for _ in range(_STEPS):
            if self.best is None or self.proved:
                return
            before = self.density
            self._search(self._surroundings(self.best.ids))
            if self.density <= before:
                return

    def anywhere(self) -> None:
        """When no window has held an allowed set: widen one from the best lead, or from the heaviest edge."""
        self.core, ids = None, self._lead
        if ids is None or len(ids) < 2:
            heaviest = f"SELECT u, v FROM {self.edges} ORDER BY w DESC, u, v LIMIT 1"
            ids = np.concatenate(columns(self.remote.tables, heaviest))
        for _ in range(_REACH):
            graph = self._surroundings(ids)
            self._search(graph)
            if self.best or graph.node_count <= len(ids):
                return
            ids = keys_of(graph)
            del graph

    def _surroundings(self, ids: Array) -> Graph:
        """The window on these nodes, their neighbours by attachment, and the next ones out."""
        self.core = None
        self.remote.show(f"Searching around {len(ids):,} nodes: density {max(0.0, self.density):.6g}")
        tables, base, ends = self.remote.tables, self.remote.put(ids), arcs(self.edges)
        share = f"sum(w) / (sum(w) + {real(2 * max(self.density, 0.0) or 1.0)})"
        near = tables.keep(
            f"SELECT other AS id, {share} AS k FROM {ends} WHERE id IN (SELECT id FROM {base}) GROUP BY other"
        )
        ranking = tables.keep(
            f"SELECT id, max(k) + {jitter('id')} AS k FROM (SELECT id, 2e0 AS k FROM {base} UNION ALL "
            f"SELECT id, k FROM {near} UNION ALL SELECT other, sum(k) / (sum(k) + 1) - 1 FROM {ends} e "
            f"JOIN {near} a ON a.id = e.id GROUP BY other) GROUP BY id"
        )
        graph = collected.best_ranked(self.remote, self.edges, ranking, self.sizes.low).graph
        tables.drop(base, near, ranking)
        return graph

    def among_stages(self) -> None:
        """Take a whole stage of the peeling, if it beats the best set. Only its nodes come to the driver."""
        if self._stage is None or self._stage[0] <= self.density:
            return
        remote, tables, (_, edges, peeled, number) = self.remote, self.remote.tables, self._stage
        if peeled.stages[number].nodes > remote.node_limit:
            return
        self.core = None
        nodes = f"(SELECT id FROM {peeled.ranking} WHERE stage >= {number})"
        inside = tables.keep(among(edges, f"SELECT id FROM {nodes}"))
        coloured = sides.colour(remote, inside, nodes)
        ids, roots = columns(tables, f"SELECT id, root FROM {coloured}")
        query = f"SELECT root, sum(w), count(*) FROM {inside} e JOIN {coloured} a ON a.id = e.u GROUP BY root"
        parts = sorted(rows(tables, query))
        tables.drop(inside, coloured)
        _, part_of, counts = np.unique(roots, return_inverse=True, return_counts=True)
        weights, links = np.array([part[1] for part in parts]), [part[2] for part in parts]
        top = int(np.argmax(np.where(counts >= self.sizes.low, weights / counts, -1)))
        if counts[top] >= self.sizes.low:
            self._offer(IdSet(np.sort(ids[part_of == top]), float(weights[top]), links[top], True, False))
        if not self._connected:
            self._offer(IdSet(np.sort(ids), math.fsum(weights), sum(links), len(parts) == 1, False))
