"""Exact layers from nearly even loads: guess the edges between layers, cut the rest, and check the guess.

Loads are the scores if every edge is carried by its lower end, or by ends of one level. The cuts see
to that for the edges that they get, so one look at each guessed edge completes the proof.
"""

import numpy as np

from .._graph.csr import Csr
from .._kernels.graph.sparse import Arrays
from .._kernels.jit import Array
from .._kernels.structure import balance, flow
from . import currents

_STEP = 0.88  # of the difference between two loads; a half would make them equal, and converge more slowly
_FIRST = 3  # sweeps in the first batch; each further one has half as many again
_WORK = 64  # sweeps over all edges, at most
_RESTLESS = 1e-3  # sweeps end once no more than this part of the nodes changes by this part of its load
_OWN, _COMMON, _NOISE = 3.0, 5.0, 1e-4  # a load is in doubt by its last change, the mean one, and rounding
_WIDE = 2000  # nodes; in a smaller block, no load has far to go
_PATIENCE = 12  # rounds of pushes in a wide block, after which currents are the quicker way


def decompose(
    csr: Csr, nodes: Array, offset: Array, floor: float, stop: Array, guess: bool = True
) -> tuple[Array, Array]:
    """For each of the sorted `nodes`, its score if above `floor` (else −1), and a label for its layer.

    `offset` is the weight of each one's edges to higher layers. Edges to other nodes do not count.
    If stopped, the result means nothing.
    """
    carried = offset.copy()
    balanced = _balanced(csr, nodes, carried, floor, guess, stop)
    if balanced is None:
        return np.full(len(nodes), -1.0), np.zeros(len(nodes), np.int32)
    rows, given = balanced
    level, layer = _cut(rows, carried, floor, csr.integral, stop)
    del balanced, rows, carried
    wrong = given[flow.misplaced(given, level, layer)]
    del given
    if len(wrong) and not stop[0]:
        again = _unsettled(csr, nodes, level, wrong)
        offset = offset[again] + _from_above(csr, nodes, level, again)
        level[again], labels = decompose(csr, nodes[again], offset, floor, stop, guess=False)
        layer[again] = again[labels]
    return level, layer


def _cut(rows: Arrays, offset: Array, floor: float, integral: bool, stop: Array) -> tuple[Array, Array]:
    """The levels and layers of these rows. Blocks whose cuts are slow get a better start, and a second go."""
    indptr, arcs, weights = rows
    n = len(offset)
    net = indptr, indptr[1:].copy(), arcs, weights, np.empty(len(arcs), np.int64)
    placed = np.full(n, flow.OPEN), np.arange(n, dtype=np.int32)
    work = np.empty(n, np.int64), np.empty((6, n), np.int32)
    flow.decompose(net, offset, floor, integral, (_WIDE, _PATIENCE), placed, work, stop)
    slow = np.flatnonzero(placed[0] == flow.OPEN)
    if len(slow) and not stop[0]:
        currents.even_out(net, slow, offset, stop)
        flow.decompose(net, offset, floor, integral, (n, 0), placed, work, stop)
    return placed


def _balanced(
    csr: Csr, nodes: Array, offset: Array, floor: float, guess: bool, stop: Array
) -> tuple[Arrays, Array] | None:
    """The rows to be cut, and the edges that were instead given to one end and added to its `offset`.

    None if stopped, or if no load is left above the floor, which proves that no score is.
    """
    edges = _edges_among(csr, nodes)
    unit = 1 / max(edges[2].max(initial=0), offset.max(initial=0), 1e-300) if csr.weighted else 1.0
    given = np.empty((len(edges[0]), 2), np.uint32)
    work, times = _WORK * len(given), _FIRST
    balance.sweep(edges, unit, 0.5, times, _loads(edges, unit, offset).astype(np.float32), stop)
    load = _loads(edges, unit, offset).astype(np.float32)  # afresh: a hub's first load has cost it digits
    safe = float(floor) * float(unit) * (1 - 1e-6) - 1e-25  # allows for the rounding of weights to 32 bits
    while work > 0:
        before = load.copy()
        balance.sweep(edges, unit, _STEP, times, load, stop)
        work -= (times + 2) * len(edges[0]) + len(nodes) // 2
        if stop[0] or (load.max() < safe and _loads(edges, unit, offset).max() < safe):
            return None
        change = np.abs(load - before) / np.maximum(np.maximum(load, before), 1e-30)
        if guess:
            doubt = load * (_OWN * change + (_COMMON * change.mean() + _NOISE))
            spans = np.column_stack([load - doubt, load + doubt])
            kept = balance.shed(edges, unit, spans, offset, given[len(given) - len(edges[0]) :])
            edges = _first(edges, kept)
        if np.count_nonzero(change > _RESTLESS) <= _RESTLESS * len(nodes):
            break
        times += times // 2
    given = given[: len(given) - len(edges[0])]
    arcs = 2 * len(edges[0])
    rows = np.zeros(len(nodes) + 2, np.int64), np.empty((arcs, 2), np.int32), np.empty(2 * len(edges[2]))
    balance.fill_rows(edges, unit, rows)
    return (rows[0][:-1], *rows[1:]), given


def _edges_among(csr: Csr, nodes: Array) -> balance.EdgeList:
    local = np.full(csr.n, -1, np.int32)
    local[nodes] = np.arange(len(nodes), dtype=np.int32)
    room = int((csr.indptr[nodes + 1] - csr.indptr[nodes]).sum()) // 2 + 1
    tails, heads = np.empty((2, room), np.uint32)
    edges = tails, heads, np.empty(room if csr.weighted else 0), np.zeros(room, np.float32)
    return _first(edges, balance.list_edges(csr.arrays, nodes, local, edges))


def _first(edges: balance.EdgeList, count: int) -> balance.EdgeList:
    tails, heads, weights, tilt = edges
    return tails[:count], heads[:count], weights[:count], tilt[:count]


def _loads(edges: balance.EdgeList, unit: float, offset: Array) -> Array:
    load = offset * unit
    balance.add_loads(edges, unit, load)
    return load


def _unsettled(csr: Csr, nodes: Array, level: Array, wrong: Array) -> Array:
    """The positions of the nodes whose levels may be wrong.

    A level that no misplaced edge spans is an exact cut. Between two such levels, a component that
    holds no misplaced edge is exact too.
    """
    tops, bottoms = np.sort(level[wrong[:, 0]]), np.sort(level[wrong[:, 1]])
    spanned = np.flatnonzero(np.searchsorted(bottoms, level, "right") > np.searchsorted(tops, level))
    labels = csr.components(nodes[spanned])
    return spanned[np.isin(labels, labels[np.searchsorted(spanned, wrong[:, 0])])]


def _from_above(csr: Csr, nodes: Array, level: Array, some: Array) -> Array:
    """For `some` positions, the weight of the edges to those other nodes that have a higher level."""
    height = np.full(csr.n, -np.inf)
    height[nodes] = level
    height[nodes[some]] = -np.inf
    return flow.weight_above(csr.arrays, nodes[some], level[some], height)
