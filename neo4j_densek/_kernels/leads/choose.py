"""From sets that overlap to groups that do not: each is polished and scored, and the best choose first."""

import heapq

import numpy as np

from ..jit import Array, as_int, inline, kernel, prefetch, stopped
from .draft import FREE, STATE, TAKEN, Draft, Limits, Ties, new_draft
from .polish import ROUNDS, best_part


@kernel
def with_room(values: Array, room: int) -> Array:
    if room <= len(values):
        return values
    out = np.empty(2 * room, values.dtype)
    for i in range(len(values)):
        out[i] = values[i]
    return out


@kernel
def develop(
    g: Ties,
    taken: Array,
    limits: Limits,
    starts: Array,
    members: Array,
    polish: bool,
    pinned: int,
    stop: Array,
) -> tuple[Array, Array, Array]:
    """A candidate from each set of at most `high` nodes: their sizes, which may be 0, members and scores."""
    draft = new_draft(g)
    for v in range(len(taken)):
        draft.nodes[v, STATE] = TAKEN if taken[v] else FREE
    sizes = np.zeros(len(starts) - 1, np.int64)
    scores = np.zeros(len(sizes))
    out = np.empty(len(members), np.int32)
    least = 1 if pinned else limits.low - limits.low // 5
    end = 0
    for i in range(len(sizes)):
        if stopped(stop):
            break
        out = with_room(out, end + 2 * limits.high)
        nodes = members[starts[i] : starts[i + 1]]
        sizes[i], scores[i] = best_part(g, draft, limits, nodes, least, ROUNDS * polish, pinned, out[end:])
        end += sizes[i]
    return sizes, out[:end].copy(), scores


@inline
def _fetch(g: Ties, draft: Draft, starts: Array, members: Array, order: Array, turn: int) -> None:
    """Start loading what the next candidates will read, a step further for each that is nearer."""
    if turn + 6 < len(order):
        prefetch(starts, order[turn + 6])
        prefetch(members, starts[order[turn + 3]])
        for at in range(starts[order[turn]], starts[order[turn] + 1]):
            prefetch(draft.nodes, 4 * np.int64(members[at]))
            prefetch(g.indptr, members[at])


@kernel
def choose(
    g: Ties,
    limits: Limits,
    starts: Array,
    members: Array,
    scores: Array,
    order: Array,
    ranks: Array,
    stop: Array,
) -> tuple[Array, Array, Array]:
    """Disjoint groups, as `develop` returns them. Candidates choose in `order`, which is by rank.

    One that has lost a node is developed again from the rest, and ranks by its new score.
    """
    draft = new_draft(g)
    pool = members.copy()  # candidate i is pool[begins[i]:ends[i]]
    begins = starts[:-1].copy()
    ends = starts[1:].copy()
    values = scores.copy()
    end = len(members)
    waiting = [(0.0, 0)]  # the heap of those developed again
    waiting.pop()
    turn = 0
    spare = np.empty(2 * limits.high, np.int32)
    sizes = np.empty(len(scores), np.int64)
    kept = np.empty(len(scores))
    out = np.empty(len(g.side), np.int32)
    count = filled = 0
    while (turn < len(order) or len(waiting)) and not stopped(stop):
        if turn == len(order) or (len(waiting) and -waiting[0][0] > ranks[order[turn]]):
            i = heapq.heappop(waiting)[1]
        else:
            i = order[turn]
            turn += 1
            _fetch(g, draft, starts, members, order, turn)
        nodes = pool[begins[i] : ends[i]]
        free = 0
        for v in nodes:
            free += draft.nodes[v, STATE] == FREE
        if free == len(nodes):
            sizes[count] = free
            kept[count] = values[i]
            count += 1
            for v in nodes:
                draft.nodes[v, STATE] = TAKEN
                out[filled] = v
                filled += 1
        elif free >= limits.low:
            size, values[i] = best_part(
                g, draft, limits, nodes, limits.low, limits.rounds_again, as_int(0), spare
            )
            if size:
                pool = with_room(pool, end + size)
                for at in range(size):
                    pool[end + at] = spare[at]
                begins[i] = end
                end += size
                ends[i] = end
                heapq.heappush(waiting, (-values[i], i))
    return sizes[:count], out[:filled], kept[:count]
