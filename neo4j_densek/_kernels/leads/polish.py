"""From any set of nodes to a candidate: trimmed until it is dense enough, connected, and polished."""

import math

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, inline, kernel, prefetch
from ..surprise.figures import LEFT
from .draft import (
    DEGREE,
    FREE,
    INSIDE,
    LINKS,
    MEMBER,
    MET,
    PINNED,
    SIZE,
    STATE,
    TWO_SIDED,
    VOLUMES,
    WAITING,
    WEIGHT,
    Draft,
    Limits,
    Ties,
    expected,
    finish,
    is_allowed,
    is_dense,
    move,
    stays_dense,
    strength,
)

ROUNDS = 3  # of polishing; more change next to nothing
# How many times its size a set may reach by polishing. In a sparse graph any tree gains by growing, and
# candidates that all overlap would have to be judged again and again.
_GROWTH = 3
_SLACK = 0.2  # of edge density. A set that needs trimming is trimmed further, for polishing to fill up.
_HUB = 100  # links for each node in and around a set. Filling up many sets with one hub takes quadratic time.
_CACHED = 50_000  # nodes, up to which a draft stays in the processor's cache
Prices = tuple[float, float, float, float]


@inline
def _prices(draft: Draft, limits: Limits, step: int) -> Prices:
    """What a unit of weight is worth, what a unit of degree costs on each side, and what a member costs.

    Evidence is convex in the weight and its expectation, so strength rises by at least what these promise.
    """
    size = draft.counters[SIZE]
    totals = draft.totals
    ratio = max(totals[INSIDE], 1.0) / max(expected(draft, limits.m), 1e-300)
    rate = max(ratio - 1, 0.0) / limits.m
    member = strength(draft, limits) * step * (limits.costs[size + step] - limits.costs[size])
    right = totals[VOLUMES] if draft.counters[TWO_SIDED] else totals[VOLUMES + 1] / 2
    return math.log(max(ratio, 1.0)), rate * totals[VOLUMES + 1], rate * right, member


@inline
def _gain(g: Ties, draft: Draft, prices: Prices, v: int) -> float:
    """What the node adds to the set."""
    per_degree = prices[1] if draft.counters[TWO_SIDED] and g.side[v] == LEFT else prices[2]
    return draft.nodes[v, WEIGHT] * prices[0] - draft.nodes[v, DEGREE] * per_degree - prices[3]


@inline
def _grow(g: Ties, draft: Draft, limits: Limits) -> None:
    """Add the best neighbours until the set has the least size, or has none that keeps it dense."""
    while draft.counters[SIZE] < limits.low:
        prices = _prices(draft, limits, 1)
        best = -np.inf
        chosen = -1
        for v in draft.met[: draft.counters[MET]]:
            gain = _gain(g, draft, prices, v)
            if gain <= best or draft.nodes[v, STATE] != FREE:
                continue
            hub = g.indptr[v + 1] - g.indptr[v] > _HUB * draft.counters[MET]
            if not hub and stays_dense(g, draft, limits, v):
                best = gain
                chosen = v
        if chosen < 0:
            break
        move(g, draft, chosen, 1)


@inline
def _sweep(g: Ties, draft: Draft, limits: Limits, among: Array, step: int, most: int) -> bool:
    """Let these nodes join, or leave, if that raises the strength. Only one with a single link may leave."""
    if not limits.low <= draft.counters[SIZE] + step <= most:
        return False
    nodes = draft.nodes
    prices = _prices(draft, limits, step)
    moved = False
    for v in among:
        row = as_u32(v)
        if step > 0:
            able = (nodes[row, STATE] == FREE) & (nodes[row, LINKS] > limits.joining_links)
        else:
            able = (nodes[row, STATE] == MEMBER) & (nodes[row, LINKS] == 2)
        if able & (step * _gain(g, draft, prices, row) > 1e-9):
            if step > 0 and not stays_dense(g, draft, limits, v):
                continue
            move(g, draft, v, step)
            moved = True
            if not limits.low <= draft.counters[SIZE] + step <= most:
                break
            prices = _prices(draft, limits, step)
    return moved


@inline
def _trim(g: Ties, draft: Draft, limits: Limits, nodes: Array, pinned: int) -> None:
    """Free the WAITING nodes with the least share of the links they could have, until the rest are dense.

    Meanwhile a node's LINKS counts its links to the WAITING nodes.
    """
    rows = draft.nodes
    two_sided = g.side[nodes[0]] >= LEFT
    arcs = size = right = 0
    for v in nodes:
        if rows[v, STATE] == WAITING:
            links = 0
            for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1])):
                links += rows[as_u32(g.indices[e]), STATE] == WAITING
            rows[v, LINKS] = links
            arcs += links
            size += 1
            right += g.side[v] & 1
    wanted = limits.edge_density
    least = -1.0  # nodes with this share leave; then it is raised to the least that is left
    while least < np.inf:
        following = np.inf
        for v in nodes[pinned:]:
            if rows[v, STATE] != WAITING:
                continue
            if size < limits.low - 1 or is_dense(arcs // 2, size - right, right, two_sided, wanted):
                following = np.inf
                break
            partners = 1 if not two_sided else right if g.side[v] == LEFT else size - right
            share = rows[v, LINKS] / max(1, partners)
            if share > least:
                following = min(following, share)
                continue
            rows[v, STATE] = FREE
            arcs -= 2 * rows[v, LINKS]
            size -= 1
            wanted = min(1.0, limits.edge_density + _SLACK * (size > limits.low))
            right -= g.side[v] & 1
            for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1] if rows[v, LINKS] else g.indptr[v])):
                u = as_u32(g.indices[e])
                rows[u, LINKS] -= rows[u, STATE] == WAITING
        least = following
    for v in nodes:
        rows[v, LINKS] = 0
        if size < limits.low - 1 and not pinned and rows[v, STATE] == WAITING:
            rows[v, STATE] = FREE


@inline
def _take_part(g: Ties, draft: Draft, root: int, waiting: int) -> None:
    """Fill the empty set with the WAITING nodes that the root reaches through such nodes, of so many."""
    draft.counters[TWO_SIDED] = g.side[root] >= LEFT
    move(g, draft, root, 1)
    at = 1
    while at < draft.counters[MET] and draft.counters[SIZE] < waiting:
        v = as_u32(draft.met[at])
        if draft.nodes[v, STATE] == WAITING:
            move(g, draft, v, 1)
        at += 1


@kernel
def best_part(
    g: Ties, draft: Draft, limits: Limits, nodes: Array, least: int, rounds: int, pinned: int, out: Array
) -> tuple[int, float]:
    """The best group that a connected part of the free `nodes` gives: its size in `out`, or 0, and its score.

    A part needs `least` nodes. The first `pinned` nodes stay. `out` has room for two groups.
    """
    waiting = 0
    for v in nodes:
        prefetch(g.indices, g.indptr[v])
        prefetch(g.weights, g.indptr[v])
        if draft.nodes[v, STATE] == FREE:
            draft.nodes[v, STATE] = WAITING
            waiting += 1
    for v in nodes:
        if draft.nodes[v, STATE] == WAITING and len(draft.nodes) > _CACHED:
            for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1])):
                prefetch(draft.nodes, 4 * np.int64(g.indices[e]))
    if limits.edge_density and len(nodes):
        _trim(g, draft, limits, nodes, pinned)
    size = 0
    best = -1.0
    for root in nodes:
        if draft.nodes[root, STATE] != WAITING:
            continue
        _take_part(g, draft, root, waiting)
        for v in nodes[:pinned]:
            if draft.nodes[v, STATE] == MEMBER:
                draft.nodes[v, STATE] = PINNED
        if draft.counters[SIZE] >= least:
            _grow(g, draft, limits)
        most = limits.high if pinned else min(limits.high, draft.counters[SIZE] * _GROWTH)
        for _ in range(rounds if draft.counters[SIZE] >= limits.low else 0):
            # Those that joined by two links or more will hardly be left with one.
            leavers = nodes if limits.joining_links > 1 else draft.met[: draft.counters[MET]]
            left = _sweep(g, draft, limits, leavers, -1, most)
            if not (_sweep(g, draft, limits, draft.met[: draft.counters[MET]], 1, most) or left):
                break
        count = draft.counters[SIZE]
        allowed = is_allowed(draft, limits)
        score = finish(draft, limits, out[limits.high :])
        if allowed and score > best:
            size = count
            best = score
            for i in range(size):
                out[i] = out[limits.high + i]
    return size, best
