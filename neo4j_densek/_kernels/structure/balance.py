"""Nearly the density decomposition, by evening out the loads along one edge after another.

This is over-relaxed coordinate descent on the sum of squared loads, in 32-bit floats. It proves
nothing: it guesses which edges join different layers, and gives the cuts a start on the others.
"""

import numpy as np

from ..graph.sparse import Arrays
from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, as_int, inline, kernel, prefetch, stopped

# Both ends, in rising order of the first and then the second; the weight, if any; and the tilt,
# which is what the first end carries beyond half of the edge.
EdgeList = tuple[Array, Array, Array, Array]

WHOLE = 2**30  # the tilt of an arc whose tail carries the whole edge, in `fill_rows`
_AHEAD = as_u64(24)  # edges, for prefetching
_LANES = 8  # places in the list that a sweep works on at once, so that no step waits for the last


@kernel
def list_edges(g: Arrays, nodes: Array, local: Array, edges: EdgeList) -> int:
    """Fill in the edges among the sorted `nodes`, and count them. `local` is −1 for other nodes.

    The list needs one spare place.
    """
    indptr, indices, weights = g
    tails, heads, out, _ = edges
    count = as_u64(0)
    for i, v in enumerate(nodes):
        for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
            j = local[as_u32(indices[e])]
            tails[count], heads[count] = i, j
            if len(weights):
                out[count] = weights[e]
            count += as_u64(j > i)
    return as_int(count)


@inline
def _half(weights: Array, e: int, unit: float) -> np.float32:
    return np.float32(weights[e] * unit / 2) if len(weights) else np.float32(0.5)


@kernel
def add_loads(edges: EdgeList, unit: float, load: Array) -> None:
    """Add what each node carries of the edges, whose weights count `unit` each."""
    tails, heads, weights, tilt = edges
    for e in range(as_u64(len(tails))):
        load[tails[e]] += _half(weights, e, unit) + tilt[e]
        load[heads[e]] += _half(weights, e, unit) - tilt[e]


@inline
def _even(edges: EdgeList, e: int, half: np.float32, step: np.float32, load: Array) -> None:
    tails, heads, _, tilt = edges
    u, v, before = tails[e], heads[e], tilt[e]
    mine, theirs = load[u], load[v]
    after = min(half, max(-half, before + step * (theirs - mine)))
    tilt[e], load[u], load[v] = after, mine + (after - before), theirs - (after - before)


@kernel
def sweep(edges: EdgeList, unit: float, step: float, times: int, load: Array, stop: Array) -> None:
    """Move `step` times the difference of the loads along each edge, as far as the edge allows."""
    weights, count = edges[2], as_u64(len(edges[0]))
    lane = count // as_u64(_LANES)
    for _ in range(times):
        for i in range(lane):
            if stopped(stop):
                return
            for j in range(as_u64(_LANES)):
                _even(edges, i + j * lane, _half(weights, i + j * lane, unit), np.float32(step), load)
        for e in range(lane * as_u64(_LANES), count):
            _even(edges, e, _half(weights, e, unit), np.float32(step), load)


@kernel
def shed(edges: EdgeList, unit: float, spans: Array, offset: Array, given: Array) -> int:
    """Give away each edge that one end carries whole, if its span of likely loads lies below the other's.

    Its weight goes to `offset`, and its ends to `given`, the carrier first. The others close up.
    Returns how many those are.
    """
    tails, heads, weights, tilt = edges
    kept, last = as_u64(0), as_u64(len(tails) - 1)
    for e in range(as_u64(len(tails))):
        prefetch(spans, 2 * np.int64(heads[min(e + _AHEAD, last)]))
        u, v, lean = tails[e], heads[e], tilt[e]
        low, high = (u, v) if lean > 0 else (v, u)
        if (abs(lean) == _half(weights, e, unit)) & (spans[low, 1] < spans[high, 0]):
            given[e - kept, 0], given[e - kept, 1] = low, high
            offset[low] += weights[e] if len(weights) else 1.0
        else:
            tails[kept], heads[kept], tilt[kept] = u, v, lean
            if len(weights):
                weights[kept] = weights[e]
            kept += as_u64(1)
    return as_int(kept)


@kernel
def fill_rows(edges: EdgeList, unit: float, rows: Arrays) -> None:
    """Write the edges as sorted rows, in which an arc is its head and its tilt, from −WHOLE to WHOLE.

    The rows' indptr comes as zeros, with a spare place at the end.
    """
    tails, heads, weights, tilt = edges
    indptr, arcs, out = rows
    cursor, last = indptr[1:], as_u64(len(tails) - 1)
    for e in range(as_u64(len(tails))):
        indptr[tails[e] + 2] += 1
        indptr[heads[e] + 2] += 1
    for v in range(len(cursor)):
        cursor[v] += indptr[v]
    for e in range(as_u64(len(tails))):
        prefetch(cursor, np.int64(heads[min(e + _AHEAD + _AHEAD, last)]))
        prefetch(arcs, 2 * cursor[heads[min(e + _AHEAD, last)]])
        u, v, half = tails[e], heads[e], _half(weights, e, unit)
        lean = np.int32(np.float64(tilt[e]) / half * WHOLE) if half > 0 else np.int32(0)
        forth, back = cursor[u], cursor[v]
        cursor[u], cursor[v] = forth + 1, back + 1
        arcs[forth, 0], arcs[forth, 1], arcs[back, 0], arcs[back, 1] = v, lean, u, -lean
        if len(weights):
            out[forth] = out[back] = weights[e]
