"""The groups around some nodes of a database, from their neighbourhoods alone, over Bolt or the plugin."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from .._around.neighbourhood import numbered
from .._around.search import MOST_LINKS_IF_NEEDED, GroupAround
from .._around.source import BatchLinks, in_memory
from .._database import interrupt, keys, schema
from .._database.connection import Connection
from .._database.id_guard import IdGuard
from .._database.read import by_names, captions
from .._database.read.by_steps import Read
from .._database.read.neighbourhood import Vicinity, without_notices
from .._database.read.nodes import NodeSet
from .._database.read.projection import Projection
from .._database.selection import Selection
from .._errors import InputError
from .._graph.csr import NO_NODES, mask_of
from .._graph.edges import build
from .._graph.graph import Graph, csr_of, find_ids, keys_of, prefix_of, window_of
from .._graph.sets import Sets
from .._jobs import around, identify, limits
from .._jobs.answer import Answer, Examined, with_flagged
from .._jobs.compute import Groups, Watcher, millis_since
from .._jobs.job import Job, has_flags, names_members, outputs, selection, settled
from .._jobs.result import Result
from .._kernels.jit import Array
from .._marks import key
from . import Detail, totalled


def is_local(job: Job) -> bool:
    """Whether the job reads only neighbourhoods. A query and a GDS graph can only be read whole."""
    return bool(job.around) and not (job.query or job.gds_graph)


def examine(connection: Connection, job: Job, mode: str, watcher: Watcher, detail: Detail) -> Examined:
    connection = interrupt.for_one_job(connection)
    unique = cache(partial(schema.unique_properties, connection))

    def work(guard: IdGuard) -> Examined:
        wanted = replace(selection(job), with_types=detail >= Detail.LINK_TYPES)
        projected, found = explore(guard.read, schema.check_names(connection, wanted), job, mode, unique)
        if job.total_property:
            answer = totalled.over_bolt(
                guard, projected, found.job, found.answer, detail >= Detail.LINK_TYPES
            )
            found = found._replace(answer=answer)
        if not (detail or names_members(job)):
            return found

        def look_up(chosen: Array) -> Any:
            return captions.read(guard, projected.nodes, projected.selection, chosen, outputs(job), unique)

        return found._replace(answer=identify.identified(found.graph, found.job, found.answer, look_up))

    watcher.progress("Reading the neighbourhood")
    with IdGuard(connection, write=False) as guard:
        return interrupt.watched(connection, watcher.cancelled, partial(work, guard))


def explore(
    read: Read, wanted: Selection, job: Job, mode: str, unique: keys.Unique
) -> tuple[Projection, Examined]:
    """The answer, on a graph of the members and their neighbours. `wanted` has had its names checked."""
    limits.check(job, limits.NEIGHBOURHOOD)
    began = time.perf_counter()
    known = by_names.find(read, wanted, job.around, unique)
    asked = _asked(known, job)
    source = _DatabaseSource(Vicinity(read, wanted, known, unique), job.exclude)
    with without_notices():
        groups = around.search(source, asked, job)

    projected = source.projection(groups, wanted)
    graph = projected.graph
    job = settled(job, wanted, projected.nodes.by_element_id)
    members = Sets.of([_numbers(graph, group.ids[group.members]) for group in groups]).sorted()
    communities = around.described(groups, partial(_names, prefix_of(graph)))
    millis = round(1000 * source.seconds)
    counters = graph.node_count, graph.edge_count, millis, max(0, millis_since(began) - millis)
    result = Result(mode, communities, *counters, window=window_of(graph))
    answer = Answer(result, list(members))
    if has_flags(job):
        if job.flagged is None:
            flagged = source.vicinity.flagged(projected.nodes, np.unique(members.members))
        else:
            flagged = _present(graph, job.flagged)
        answer = with_flagged(result, Groups(communities, members), flagged)
    return projected, Examined(
        graph, job, answer._replace(typed=projected.typed, node_ids=projected.nodes.ids)
    )


def _asked(known: NodeSet, job: Job) -> Array:
    """The key of each node that the job asks about."""
    graph = _unlinked(known)
    numbers = find_ids(graph, map(known.by_element_id, job.around))
    if (numbers < 0).any():
        hint = f"Give the element id of a projected node, or set {key.node_key}."
        if known.key:
            hint = f"Give the value of {key.node_key} on a projected node."
        stranger = job.around[int(np.argmax(numbers < 0))]
        raise InputError(f"{key.around} names {stranger!r:.80}, which is not in the graph. {hint}")
    if (both := np.isin(numbers, _present(graph, list(map(known.by_element_id, job.exclude))))).any():
        raise InputError(
            f"{key.around} names {job.around[int(np.argmax(both))]!r:.80}, which {key.exclude} leaves out. "
            "Change one of them."
        )
    return known.keys[numbers]


def _unlinked(known: NodeSet) -> Graph:
    csr = build(len(known.ids), NO_NODES, NO_NODES, None, None)
    return Graph(csr, known.keys, prefix="" if known.key else known.prefix)


def _present(graph: Graph, names: Sequence[Any]) -> Array:
    """Most of a list may lie elsewhere, so a name that the graph lacks is no fault."""
    numbers = find_ids(graph, names)
    return np.unique(numbers[numbers >= 0])


def _numbers(graph: Graph, names: Array) -> Array:
    """Of these keys, which it has."""
    is_plain = keys_of(graph).dtype != object
    return np.searchsorted(keys_of(graph), names) if is_plain else find_ids(graph, names.tolist())


def _names(prefix: str, ids: Array) -> list[Any]:
    return [f"{prefix}{one}" for one in ids.tolist()] if prefix else ids.tolist()


class _DatabaseSource:
    """The search's source. `seconds` is the time that reading has taken."""

    def __init__(self, vicinity: Vicinity, excluded: Sequence[Any]) -> None:
        self.vicinity = vicinity
        self._excluded = excluded
        self.seconds = 0.0

    def __call__(self, ids: Array, most: int) -> BatchLinks:
        began = time.perf_counter()
        projected, numbers, unread = self.vicinity.around(ids, most + len(self._excluded))
        graph = projected.graph
        rows = in_memory(csr_of(graph))(numbers, graph.node_count)
        kept = ~self._is_excluded(projected)[rows.neighbours]
        hubs = unread | (np.bincount(rows.owners[kept], minlength=len(ids)) > most)
        kept &= ~hubs[rows.owners]
        weights = None if rows.weights is None else rows.weights[kept]
        self.seconds += time.perf_counter() - began
        return BatchLinks(rows.owners[kept], keys_of(graph)[rows.neighbours[kept]], weights, hubs)

    def _is_excluded(self, projected: Projection) -> Array:
        names = list(map(projected.nodes.by_element_id, self._excluded))
        return mask_of(_present(projected.graph, names), projected.graph.node_count)

    def projection(self, groups: Sequence[GroupAround], wanted: Selection) -> Projection:
        """Of the members and their neighbours. For times and types, their links are read again."""
        if wanted.time or wanted.with_types:
            members, _ = numbered([group.ids[group.members] for group in groups])
            return self.vicinity.around(members, MOST_LINKS_IF_NEEDED + len(self._excluded))[0]
        sources, targets, weights = zip(*map(_links_of_members, groups), strict=True)
        ids, ends = numbered([*sources, *targets, *(group.ids[group.members] for group in groups)])
        count = len(groups)
        first, second = np.concatenate(ends[:count]), np.concatenate(ends[count : 2 * count])
        known = self.vicinity.nodes_named(ids)
        csr = build(len(ids), first, second, np.concatenate(weights), "max")
        return Projection(Graph(csr, known.keys, prefix="" if known.key else known.prefix), known, wanted)


def _links_of_members(group: GroupAround) -> tuple[Array, Array, Array]:
    rows = in_memory(group.csr)(group.members, group.csr.n)
    weights = np.ones(len(rows.owners)) if rows.weights is None else rows.weights
    return group.ids[group.members[rows.owners]], group.ids[rows.neighbours], weights
