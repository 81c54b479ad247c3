"""From sets that overlap to leads that do not: each is polished and scored, and the best choose first."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ..graph.lookup import as_index
from ..graph.sparse import Arrays
from ..jit import Array, as_int, inline, kernel, prefetch, stopped
from ..surprise.figures import LEFT, excess

FREE, TAKEN, WAITING, MEMBER, PINNED = range(5)  # the states of a node; those WAITING are in the same set
_LINKS, _DEGREE, STATE, _SIDE = range(4)  # the columns for each node, side by side as they are read together
_INSIDE, _SQUARES, _VOLUMES = 0, 1, 2  # the totals; the last has an entry for each side
_SIZE, _MET, _TWO_SIDED = range(3)  # the counters
ROUNDS = 3  # of polishing; more change next to nothing
# How many times its size a set may reach by polishing. In a sparse graph any tree gains by growing, and
# candidates that all overlap would have to be judged again and again.
_GROWTH = 3
# How much closure counts against a set. Between two sides it is about pairs on one side, which cannot be
# linked, so it explains far less.
_ONE_SIDED_CLOSURE, _TWO_SIDED_CLOSURE = 15.0, 2.0


class Limits(NamedTuple):
    low: int
    high: int
    m: int
    costs: Array  # of naming a set, for each size s up to high + 1: ln C(n, s), and ln of the number of sizes


class Draft(NamedTuple):
    """One set as it gains and loses members. Its memory is O(n), and clearing it costs only its volume."""

    nodes: Array  # a row for each node of the graph
    met: Array  # the nodes whose _LINKS is not 0: it is 1 more than their links into the set
    totals: Array
    counters: Array


@kernel
def new_draft(g: Arrays, side: Array) -> Draft:
    nodes = np.zeros((len(side), 4), np.int32)
    for v in range(len(side)):
        nodes[v, _DEGREE], nodes[v, _SIDE] = g[0][v + 1] - g[0][v], side[v]
    return Draft(nodes, np.empty(len(side) + 1, np.int32), np.zeros(4), np.zeros(3, np.int64))


@inline
def _move(g: Arrays, draft: Draft, v: int, step: int) -> None:
    """With `step` 1, the node joins. With −1 it leaves."""
    indptr, indices, _ = g
    nodes, met, totals, count = draft.nodes, draft.met, draft.totals, draft.counters[_MET]
    if nodes[v, _LINKS] == 0:
        nodes[v, _LINKS], met[count] = 1, v
        count += 1
    degree = np.float64(nodes[v, _DEGREE])
    totals[_INSIDE] += step * (nodes[v, _LINKS] - 1)
    totals[_SQUARES] += step * degree * degree
    totals[_VOLUMES + (nodes[v, _SIDE] & 1)] += step * degree
    nodes[v, STATE] = MEMBER if step > 0 else FREE
    for e in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
        u = as_index(indices[e])
        met[as_index(count)] = u
        new = nodes[u, _LINKS] == 0
        nodes[u, _LINKS] += step + new
        count += new
    draft.counters[_SIZE] += step
    draft.counters[_MET] = count


@inline
def _expected(draft: Draft, m: int) -> float:
    left, right = draft.totals[_VOLUMES], draft.totals[_VOLUMES + 1]
    return (
        left * right / m if draft.counters[_TWO_SIDED] else (right * right - draft.totals[_SQUARES]) / (4 * m)
    )


@inline
def _strength(draft: Draft, limits: Limits) -> float:
    return excess(draft.totals[_INSIDE], _expected(draft, limits.m)) / limits.costs[draft.counters[_SIZE]]


@inline
def _prices(draft: Draft, limits: Limits, step: int) -> tuple[float, float, float, float]:
    """What a link is worth, what a unit of degree costs on each side, and what a member costs.

    Evidence is convex in the links and their expectation, so strength rises by at least what these promise.
    """
    size, totals = draft.counters[_SIZE], draft.totals
    ratio = max(totals[_INSIDE], 1.0) / max(_expected(draft, limits.m), 1e-300)
    rate = max(ratio - 1, 0.0) / limits.m
    member = _strength(draft, limits) * step * (limits.costs[size + step] - limits.costs[size])
    right = totals[_VOLUMES] if draft.counters[_TWO_SIDED] else totals[_VOLUMES + 1] / 2
    return math.log(max(ratio, 1.0)), rate * totals[_VOLUMES + 1], rate * right, member


@inline
def _gain(draft: Draft, prices: tuple[float, float, float, float], v: int) -> float:
    """What the node adds to the set."""
    per_degree = prices[2] if draft.nodes[v, _SIDE] & 1 else prices[1]
    return (draft.nodes[v, _LINKS] - 1) * prices[0] - draft.nodes[v, _DEGREE] * per_degree - prices[3]


@inline
def _grow(g: Arrays, draft: Draft, limits: Limits) -> None:
    """Add the best neighbours until the set has the least size, or has none."""
    while draft.counters[_SIZE] < limits.low:
        prices, best, chosen = _prices(draft, limits, 1), -np.inf, -1
        for v in draft.met[: draft.counters[_MET]]:
            if draft.nodes[v, STATE] == FREE and _gain(draft, prices, v) > best:
                best, chosen = _gain(draft, prices, v), v
        if chosen < 0:
            break
        _move(g, draft, chosen, 1)


@inline
def _sweep(g: Arrays, draft: Draft, limits: Limits, step: int, most: int) -> bool:
    """Let every node join, or leave, that raises the strength. Only one with a single link may leave."""
    nodes, moved, prices = draft.nodes, False, _prices(draft, limits, step)
    for v in draft.met[: draft.counters[_MET]]:
        if not limits.low <= draft.counters[_SIZE] + step <= most:
            break
        if step > 0:
            able = nodes[v, STATE] == FREE and nodes[v, _LINKS] > 1
        else:
            able = nodes[v, STATE] == MEMBER and nodes[v, _LINKS] == 2
        if able and step * _gain(draft, prices, v) > 1e-9:
            _move(g, draft, v, step)
            moved, prices = True, _prices(draft, limits, step)
    return moved


@inline
def _finish(draft: Draft, limits: Limits, out: Array) -> float:
    """Put the members in `out`, empty the set, and return its score."""
    nodes, closure, size, links = draft.nodes, 0.0, 0, draft.totals[_INSIDE]
    for v in draft.met[: draft.counters[_MET]]:
        k = nodes[v, _LINKS] - 1
        if nodes[v, STATE] >= MEMBER:
            out[size], nodes[v, STATE] = v, FREE
            size += 1
        elif k > 1:
            closure += k * (k - 1.0) / (2 * nodes[v, _DEGREE])
        nodes[v, _LINKS] = 0
    closure *= _TWO_SIDED_CLOSURE if draft.counters[_TWO_SIDED] else _ONE_SIDED_CLOSURE
    score = _strength(draft, limits) * links / (links + closure) if links else 0.0
    for i in range(len(draft.totals)):
        draft.totals[i] = 0
    draft.counters[_SIZE] = draft.counters[_MET] = 0
    return score


@inline
def _take_part(g: Arrays, draft: Draft, root: int) -> None:
    """Fill the empty set with the WAITING nodes that the root reaches through such nodes."""
    draft.counters[_TWO_SIDED] = draft.nodes[root, _SIDE] >= LEFT
    _move(g, draft, root, 1)
    at = 1
    while at < draft.counters[_MET]:
        if draft.nodes[draft.met[at], STATE] == WAITING:
            _move(g, draft, draft.met[at], 1)
        at += 1


@kernel
def best_part(
    g: Arrays, draft: Draft, limits: Limits, nodes: Array, least: int, rounds: int, pinned: int, out: Array
) -> tuple[int, float]:
    """The best lead that a connected part of the free `nodes` gives: its size in `out`, or 0, and its score.

    A part needs `least` nodes. The first `pinned` nodes stay. `out` has room for two leads.
    """
    size, best = 0, -1.0
    for v in nodes:
        prefetch(g[1], g[0][v])
        if draft.nodes[v, STATE] == FREE:
            draft.nodes[v, STATE] = WAITING
    for root in nodes:
        if draft.nodes[root, STATE] != WAITING:
            continue
        _take_part(g, draft, root)
        for v in nodes[:pinned]:
            if draft.nodes[v, STATE] == MEMBER:
                draft.nodes[v, STATE] = PINNED
        if draft.counters[_SIZE] >= least:
            _grow(g, draft, limits)
        most = limits.high if pinned else min(limits.high, draft.counters[_SIZE] * _GROWTH)
        for _ in range(rounds if draft.counters[_SIZE] >= limits.low else 0):
            left = _sweep(g, draft, limits, -1, most)
            if not (_sweep(g, draft, limits, 1, most) or left):
                break
        count = draft.counters[_SIZE]
        score = _finish(draft, limits, out[limits.high :])
        if count >= limits.low and score > best:
            size, best = count, score
            for i in range(size):
                out[i] = out[limits.high + i]
    return size, best


@kernel
def _with_room(values: Array, room: int) -> Array:
    if room <= len(values):
        return values
    out = np.empty(2 * room, values.dtype)
    for i in range(len(values)):
        out[i] = values[i]
    return out


@kernel
def develop(
    g: Arrays,
    side: Array,
    taken: Array,
    limits: Limits,
    starts: Array,
    members: Array,
    polish: bool,
    pinned: int,
    stop: Array,
) -> tuple[Array, Array, Array]:
    """A candidate from each set of at most `high` nodes: their sizes, which may be 0, members and scores."""
    draft, count = new_draft(g, side), len(starts) - 1
    for v in range(len(taken)):
        draft.nodes[v, STATE] = TAKEN if taken[v] else FREE
    sizes, scores, out, end = np.zeros(count, np.int64), np.zeros(count), np.empty(len(members), np.int32), 0
    for i in range(count):
        if stopped(stop):
            break
        out, nodes = _with_room(out, end + 2 * limits.high), members[starts[i] : starts[i + 1]]
        least = 1 if pinned else limits.low - limits.low // 5
        sizes[i], scores[i] = best_part(g, draft, limits, nodes, least, ROUNDS * polish, pinned, out[end:])
        end += sizes[i]
    return sizes, out[:end], scores


@kernel
def choose(
    g: Arrays,
    side: Array,
    limits: Limits,
    starts: Array,
    members: Array,
    scores: Array,
    standing: Array,
    stop: Array,
) -> tuple[Array, Array, Array]:
    """Disjoint leads, as `develop` returns them. Candidates choose by their score times their standing.

    One that has lost a node is developed again from the rest, and waits with its new score.
    """
    draft, begins, ends, values = new_draft(g, side), starts[:-1].copy(), starts[1:].copy(), scores.copy()
    # With a comprehension here, numba would take the writes through `draft` for dead code.
    waiting = list(zip(-(scores + 1e-9) * standing, range(len(scores))))  # noqa: B905
    heapq.heapify(waiting)
    pool, end, spare = members.copy(), len(members), np.empty(2 * limits.high, np.int32)
    sizes, out, kept = np.empty(len(scores), np.int64), np.empty(len(side), np.int32), np.empty(len(scores))
    count = filled = 0
    while len(waiting) and not stopped(stop):
        i = heapq.heappop(waiting)[1]
        nodes, free = pool[begins[i] : ends[i]], 0
        for v in nodes:
            free += draft.nodes[v, STATE] == FREE
        if free == len(nodes):
            sizes[count], kept[count] = free, values[i]
            count += 1
            for v in nodes:
                draft.nodes[v, STATE], out[filled] = TAKEN, v
                filled += 1
        elif free >= limits.low:
            size, score = best_part(g, draft, limits, nodes, limits.low, as_int(ROUNDS), as_int(0), spare)
            if size:
                pool = _with_room(pool, end + size)
                for at in range(size):
                    pool[end + at] = spare[at]
                begins[i], ends[i], values[i] = end, end + size, score
                end += size
                heapq.heappush(waiting, (-score, i))
    return sizes[:count], out[:filled], kept[:count]
