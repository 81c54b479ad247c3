"""Greedy growth whose cost does not depend on the size of the graph, for use thousands of times."""

import numpy as np

from ..graph.sparse import Arrays
from ..heap import Heap, lower, pop
from ..jit import Array, kernel, weight_at

ROW = 4096  # the most arcs of one node that are followed, so that a hub costs no more than this
_FAVOUR = 1e6  # puts the nodes of the start before the others, and keeps the order among them
_TIE = 1e-12  # what each edge counts against a node: enough to break ties, and no more
_WANTED, _TAKEN = 1, 2


@kernel
def extend(
    g: Arrays, start: Array, size: int, spare: int, claim: Array, limit: float, degree: Array,
    gain: Array, state: Array, heap: Heap,
) -> tuple[Array, Array]:  # fmt: skip
    """Grow from the first usable node of `start` to `size` nodes, then list the `spare` best attached.

    Only nodes whose `claim` is below `limit` are used. Those of `start` go first, and on a tie those
    of low `degree`. Returns the nodes in order, so that each beginning is connected, and at most the
    weight of each beginning. `gain`, `state` and `heap` are scratch: zeros before and after.
    """
    indptr, indices, weights = g
    out, totals = np.empty(size + spare, np.int32), np.zeros(size + spare + 1)
    _, queued, slots, waiting = heap
    for v in start:
        state[v] = _WANTED
        if waiting[0] == 0 and claim[v] < limit:
            lower(heap, v, 0.0)
    count = 0
    while waiting[0] and count < size + spare:
        v = pop(heap)
        out[count], totals[count + 1], state[v] = v, totals[count] + gain[v], _TAKEN
        count += 1
        if count > size:
            continue
        for e in range(indptr[v], min(indptr[v + 1], indptr[v] + ROW)):
            u = indices[e]
            if claim[u] < limit and state[u] != _TAKEN:
                gain[u] += weight_at(weights, e)
                lower(heap, u, -gain[u] * (_FAVOUR if state[u] else 1 - _TIE * degree[u]))
    for i in range(1, waiting[0] + 1):
        gain[queued[i]] = slots[queued[i]] = 0
    waiting[0] = 0
    for v in start:
        state[v] = 0
    for i in range(count):
        gain[out[i]] = state[out[i]] = 0
    return out[:count], totals[: count + 1]
