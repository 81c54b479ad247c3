"""The objective "surprise" on a graph in tables.

A group's surprise needs only its own links and the whole graph's degrees, so windows can be searched apart.

1. A node with an unlikely mate is a seed. Its circle is its mates, and the neighbours that led to them.
2. Windows of whole circles are searched for candidates. A seed inside a candidate has had its turn.
3. Windows of candidates, with the nodes that might join them, settle which group gets which node.

The ranking needs each group's outside neighbours, so it is always counted in the tables.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from .._budget import Budget
from .._errors import InfeasibleError
from .._graph.graph import Graph, keys_of
from .._graph.sets import Sets
from .._jobs.community import Community
from .._jobs.job import Job
from .._kernels.jit import Array
from .._kernels.surprise.figures import ONE_SIDED
from .._marks import key
from .._notices import log
from .._surprise import search
from .._surprise.chance import Chance
from .._surprise.discover import discover
from .._surprise.grower import Grower
from .._surprise.settle import settle
from . import collected, mates, neighbourhoods
from .clock import Clock
from .figures import Colours, IdSet, described
from .remote import RemoteGraph
from .tables import apart_from, jitter, real, rows

T = TypeVar("T")
_SEARCHES, _SETTLINGS = 12, 12  # the most windows of each kind
_SHARE = 0.25  # of the time left, for one window


def communities(remote: RemoteGraph, job: Job) -> list[Community]:
    if remote.weighted:
        log.warning("The objective 'surprise' counts links, so the search ignored their weights.")
    question = search.Question(job.k or job.min_size, job.k or job.max_size)
    sizes = question.sizes(remote.n)
    if question.min_size and not sizes:
        raise InfeasibleError(
            f"Asked for {sizes.start:,} nodes, but the graph has {remote.n:,}. Ask for fewer."
        )
    if not sizes:
        return []
    finder = _RingFinder(remote, job, sizes)
    groups = finder.settle(*finder.discover())
    if finder.clock.cut_short:
        log.warning("The time limit cut the search short, so there may be more groups. Allow it more time.")
    elif finder.unfinished:
        log.warning(
            "Only the likeliest parts of the graph were searched. "
            f"A higher {key.collect_limit} may find more."
        )
    found = described(finder.colours, groups, len(sizes), "surprise")
    ranks = neighbourhoods.suspicions(
        remote, [group.ids for group in groups], [(one.edge_count, one.surprise or 0.0) for one in found]
    )
    most, least = job.max_p_value or search.MAX_P_VALUE, job.min_density or 0.0
    ordered = (found[i] for i in np.argsort(-ranks, kind="stable"))
    return [one for one in ordered if one.p_value <= most and one.density >= least][: job.count]


class _RingFinder:
    def __init__(self, remote: RemoteGraph, job: Job, sizes: range) -> None:
        self._remote, self._tables, self._sizes, self._seed = remote, remote.tables, sizes, job.seed % 2**64
        self._bar = math.log(len(sizes) / max(job.max_p_value or 0, search.MAX_P_VALUE))
        self.colours, self.clock, self.unfinished = Colours(remote), Clock(job, remote.watcher), False

    def _grow(self, chance: Chance, work: Callable[[Grower], T]) -> T:
        def run(budget: Budget) -> T:
            with ThreadPoolExecutor(budget.threads) as pool:
                return work(
                    Grower.of(chance, self._sizes.start, self._sizes.stop - 1, self._bar, budget, pool)
                )

        return self.clock.run(_SHARE, run)

    def discover(self) -> tuple[list[Array], Array]:
        """Candidates as ids, which may overlap, and the suspicion of each."""
        remote, tables = self._remote, self._tables
        found = mates.find(remote)
        best = (
            f"SELECT id AS seed, mate, ln(evidence) + {jitter('id')} AS k FROM {found.pairs} WHERE place = 1"
        )
        seeds = tables.keep(best)
        circles = tables.keep(
            f"SELECT id AS seed, mate AS id FROM {found.pairs} UNION SELECT id, id FROM {found.pairs} "
            f"UNION SELECT id, other FROM {found.ways} WHERE id IN (SELECT seed FROM {seeds})"
        )
        tables.drop(*found)
        candidates: dict[tuple[object, ...], tuple[Array, tuple[int, float]]] = {}
        for turn in range(_SEARCHES + 1):
            ((waiting,),) = rows(tables, f"SELECT count(*) FROM {seeds}")
            full = sum(map(len, candidates)) > remote.node_limit
            if not waiting or turn == _SEARCHES or full or self.clock.expired:
                break
            remote.show(f"Searching, round {turn + 1}: {waiting:,} seeds left")
            ranking = tables.keep(
                f"SELECT c.id, max(k) AS k FROM {circles} c JOIN {seeds} s ON s.seed = c.seed GROUP BY c.id"
            )
            cut, groups, values = self._search(ranking)
            candidates.update(
                {tuple(ids.tolist()): (ids, value) for ids, value in zip(groups, values, strict=True)}
            )
            members = neighbourhoods.put(remote, groups)
            served = (
                f"SELECT s.seed FROM {seeds} s JOIN {members} a ON a.id = s.seed "
                f"JOIN {members} b ON b.id = s.mate AND b.g = a.g"
            )
            # The highest seed goes even if its circle did not fit, or it would block every window.
            top = f"(SELECT max(k) FROM {seeds})"
            before = seeds
            seeds = tables.keep(
                f"SELECT * FROM {before} t WHERE k <= {real(cut)} AND k < {top} "
                f"AND NOT EXISTS (SELECT 1 FROM ({served}) d WHERE d.seed = t.seed)"
            )
            tables.drop(before, ranking, members)
        self.unfinished |= waiting > 0
        tables.drop(seeds, circles)
        groups = [ids for ids, _ in candidates.values()]
        return groups, neighbourhoods.suspicions(
            self._remote, groups, [value for _, value in candidates.values()]
        )

    def _search(self, ranking: str) -> tuple[float, list[Array], list[tuple[int, float]]]:
        graph, cut = collected.best_ranked(self._remote, self._remote.edges, ranking)
        if not graph.edge_count:
            return cut, [], []
        chance = self.colours.chance(graph)
        sets = self._grow(
            chance, lambda g: g.finish(discover(g, chance.csr.nodes, Sets.of([]), self._seed))
        ).sets
        return cut, *_measured(graph, chance, sets.sorted())

    def settle(self, candidates: list[Array], ranks: Array) -> list[IdSet]:
        """Disjoint, connected and significant groups. The most suspicious candidates go first."""
        remote, tables = self._remote, self._tables
        waiting = [candidates[i] for i in np.argsort(-ranks, kind="stable")]
        settled: list[IdSet] = []
        for turn in range(_SETTLINGS):
            if not waiting:
                break
            remote.show(f"Choosing, round {turn + 1}: {len(waiting):,} candidates left")
            keys = -np.log1p(np.arange(len(waiting)))
            members = neighbourhoods.put(remote, waiting)
            taken = neighbourhoods.put(remote, [group.ids for group in settled])
            edges = f"({apart_from(remote.edges, taken)})"
            ranking = tables.keep(neighbourhoods.with_joiners(members, edges))
            graph, cut = collected.best_ranked(remote, edges, ranking)
            tables.drop(members, taken, ranking)
            count = max(1, int((keys > cut + 1e-12).sum()))
            fresh = self._settle(graph, waiting[:count])
            del graph
            settled += fresh
            gone = {one for group in fresh for one in group.ids.tolist()}
            rests = (ids[[one not in gone for one in ids.tolist()]] for ids in waiting[count:])
            waiting = [
                rest for rest, ids in zip(rests, waiting[count:], strict=True) if 2 * len(rest) > len(ids)
            ]
        self.unfinished |= bool(waiting)
        return settled

    def _settle(self, graph: Graph, candidates: list[Array]) -> list[IdSet]:
        starts = [
            nodes for nodes in (collected.numbers_of(graph, ids)[0] for ids in candidates) if len(nodes) > 1
        ]
        if not starts:
            return []
        chance = self.colours.chance(graph)
        rated = self._grow(chance, lambda grower: grower.finish(Sets.of(starts)))
        rated = rated._replace(
            suspicion=neighbourhoods.suspicions(self._remote, *_measured(graph, chance, rated.sets))
        )
        sets = self._grow(
            chance, lambda grower: settle(grower, rated, np.ones(len(rated.sets)))
        ).sets.sorted()
        figures = chance.measure(sets)
        one_sided = sets.count(chance.side[sets.members] != ONE_SIDED) == 0
        facts = (values.tolist() for values in (figures.weight, figures.links, figures.connected, one_sided))
        return list(map(IdSet, (keys_of(graph)[nodes] for nodes in sets), *facts))


def _measured(graph: Graph, chance: Chance, sets: Sets) -> tuple[list[Array], list[tuple[int, float]]]:
    figures = chance.measure(sets)
    values = zip(figures.links.tolist(), figures.surprise.tolist(), strict=True)
    return [keys_of(graph)[nodes] for nodes in sets], list(values)
