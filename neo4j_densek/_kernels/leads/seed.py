"""A group around each flagged node: the node, its closest mate, what they share, and whoever else belongs."""

import numpy as np

from ..jit import Array, as_int, inline, kernel, stopped
from .draft import FREE, STATE, TAKEN, Draft, Limits, Ties, new_draft
from .polish import ROUNDS, best_part

NOBODY = -1
_HUB = 1000  # links. Sharing a busier node says nothing.


@inline
def _closest(g: Ties, draft: Draft, alike: Array, v: int, closeness: Array, met: Array) -> int:
    """The free node of a flag's kind that is closest to v, or NOBODY. `closeness` is 0, before and after.

    A link counts 1, and a shared neighbour 1 over its other links. The quieter of two equals wins.
    """
    indptr, indices = g.indptr, g.indices
    count = 0
    for via in indices[indptr[v] : indptr[v + 1]]:
        if draft.nodes[via, STATE] != FREE:
            continue
        degree = indptr[via + 1] - indptr[via]
        for u in indices[indptr[via] : indptr[via] + (degree if degree <= _HUB else 0)]:
            mate, value = (via, 1.0) if u == v else (u, 1 / (degree - 1))
            if alike[mate] and draft.nodes[mate, STATE] == FREE:
                met[count] = mate
                count += closeness[mate] == 0
                closeness[mate] += value
    best, chosen = 0.0, NOBODY
    for u in met[:count]:
        value, closeness[u] = closeness[u] * (1 + 1e-3 / (indptr[u + 1] - indptr[u])), 0
        if value > best:
            best, chosen = value, u
    return chosen


@inline
def _put(nodes: Array, size: int, v: int) -> int:
    for u in nodes[:size]:
        if u == v:
            return size
    nodes[size] = v
    return size + 1


@inline
def _with_mate(g: Ties, draft: Draft, v: int, mate: int, nodes: Array, size: int, most: int) -> int:
    """Add the mate to nodes[:size], with as many of the free neighbours that it shares with v as fit."""
    indptr, indices = g.indptr, g.indices
    theirs, before = indices[indptr[mate] : indptr[mate + 1]], size
    size, joined = _put(nodes, size, mate), False
    for u in indices[indptr[v] : indptr[v + 1]]:
        low, high = 0, len(theirs)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if theirs[middle] <= u else (low, middle)
        shared = theirs[low] == u and draft.nodes[u, STATE] == FREE and indptr[u + 1] - indptr[u] <= _HUB
        if shared and size < most:
            size, joined = _put(nodes, size, u), True
        joined |= u == mate
    return size if joined and size <= most else before


@kernel
def seed(
    g: Ties,
    limits: Limits,
    flags: Array,
    alike: Array,
    open_to: Array,
    owners: Array,
    stop: Array,
) -> None:
    """Change `owners`, which holds each node's group or NOBODY, so that every flag that can has a group.

    Groups only gain members, and only nodes that had none. A flag's own group is widened if it is `open_to`
    that. New groups are numbered after the given ones. A flag without free neighbours joins theirs.
    """
    indptr, indices = g.indptr, g.indices
    draft, count = new_draft(g), len(open_to)
    last, before = (
        np.full(count + len(flags), NOBODY, np.int32),
        np.empty(len(owners), np.int32),
    )  # linked lists
    sizes = np.zeros(len(last), np.int64)
    for v in range(len(owners)):
        if owners[v] != NOBODY:
            draft.nodes[v, STATE], before[v], last[owners[v]] = TAKEN, last[owners[v]], v
            sizes[owners[v]] += 1
    closeness, met = np.zeros(len(owners)), np.empty(len(owners) + 1, np.int32)
    nodes, out = np.empty(limits.high + 2, np.int32), np.empty(2 * limits.high, np.int32)
    for v in flags:
        group = as_int(owners[v])
        if stopped(stop):
            break
        if group != NOBODY and (group >= len(open_to) or not open_to[group] or sizes[group] >= limits.high):
            continue
        size, u = as_int(0), v if group == NOBODY else last[group]
        while u != NOBODY:
            draft.nodes[u, STATE], nodes[size] = FREE, u
            size, u = size + 1, NOBODY if group == NOBODY else before[u]
        mate = _closest(g, draft, alike, as_int(v), closeness, met)
        if mate != NOBODY:
            size = _with_mate(g, draft, as_int(v), mate, nodes, size, limits.high)
        host, quietest = as_int(NOBODY), len(owners)
        for u in indices[indptr[v] : indptr[v + 1] if size == 1 else indptr[v]]:
            if (
                owners[u] != NOBODY
                and sizes[owners[u]] < limits.high
                and indptr[u + 1] - indptr[u] < quietest
            ):
                host, quietest = as_int(owners[u]), indptr[u + 1] - indptr[u]
        if group != NOBODY and size == sizes[group]:
            for i in range(size):
                out[i] = nodes[i]
        elif host != NOBODY:
            group, out[0] = host, v
        else:
            size = best_part(g, draft, limits, nodes[:size], as_int(1), as_int(ROUNDS), size, out)[0]
            if size and group == NOBODY:
                group, count = count, count + 1
        for u in out[:size]:
            draft.nodes[u, STATE] = TAKEN
            if owners[u] == NOBODY:
                owners[u], before[u], last[group] = group, last[group], u
                sizes[group] += 1
