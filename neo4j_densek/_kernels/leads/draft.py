"""One set of nodes as it gains and loses members, and its figures. Leads and clusters share it."""

from typing import NamedTuple

import numpy as np

from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, inline, kernel
from ..surprise.figures import excess

FREE, TAKEN, WAITING, MEMBER, PINNED = range(5)  # the states of a node; those WAITING are in the same set
LINKS, WEIGHT, DEGREE, STATE = range(4)  # the columns for each node, side by side as they are read together
INSIDE, SQUARES, VOLUMES = range(3)  # the totals; the last has an entry for each side
SIZE, MET, TWO_SIDED, EDGES, LEAVES, SIDES = range(6)  # the counters; the last has an entry for each side


class Ties(NamedTuple):
    """A graph with whole weights, so that sums are exact. Without `weights`, each link weighs 1."""

    indptr: Array
    indices: Array
    weights: Array  # uint16
    degrees: Array  # int32: the weight of each node's links
    side: Array


class Limits(NamedTuple):
    """What a set must be, and how it is scored."""

    low: int
    high: int
    m: float  # the weight of all links
    costs: Array  # of naming a set, for each size up to high + 1
    one_sided_closure: float  # how much it counts against a set that its surroundings explain its links
    two_sided_closure: float
    edge_density: float  # the least share of the pairs that can be linked, and are
    rounds_again: int  # of polishing what is left of a candidate that has lost nodes
    joining_links: int  # which a node needs, to join a set by polishing
    stars: bool  # whether one node with its own neighbours is a group


class Draft(NamedTuple):
    """Its memory is O(n), and clearing it costs only the set's volume."""

    nodes: Array  # a row for each node of the graph
    met: Array  # the nodes whose LINKS is not 0: it is 1 more than their links into the set
    totals: Array
    counters: Array


@kernel
def new_draft(g: Ties) -> Draft:
    nodes = np.zeros((len(g.side), 4), np.int32)
    for v in range(len(nodes)):
        nodes[v, DEGREE] = g.degrees[v]
    return Draft(nodes, np.empty(len(nodes) + 1, np.int32), np.zeros(4), np.zeros(7, np.int64))


@inline
def tie_at(g: Ties, arc: int) -> int:
    return np.int32(g.weights[arc]) if len(g.weights) else np.int32(1)  # type: ignore[return-value]


@inline
def move(g: Ties, draft: Draft, v: int, step: int) -> None:
    """With `step` 1, the node joins. With −1 it leaves."""
    nodes, met, totals, counters = draft
    count = counters[MET]
    if nodes[v, LINKS] == 0:
        nodes[v, LINKS] = 1
        met[count] = v
        count += 1
    degree = np.float64(nodes[v, DEGREE])
    totals[INSIDE] += step * nodes[v, WEIGHT]
    totals[SQUARES] += step * degree * degree
    totals[VOLUMES + (g.side[v] & 1)] += step * degree
    counters[SIZE] += step
    counters[EDGES] += step * (nodes[v, LINKS] - 1)
    counters[LEAVES] += step * (g.indptr[v + 1] - g.indptr[v] == 1)
    counters[SIDES + (g.side[v] & 1)] += step
    nodes[v, STATE] = MEMBER if step > 0 else FREE
    for e in range(as_u64(g.indptr[v]), as_u64(g.indptr[v + 1])):
        u = as_u32(g.indices[e])
        met[as_u32(count)] = u
        new = nodes[u, LINKS] == 0
        nodes[u, LINKS] += step + new
        nodes[u, WEIGHT] += step * tie_at(g, e)
        count += new
    counters[MET] = count


@inline
def expected(draft: Draft, m: float) -> float:
    """The weight that the members' degrees would put among them by chance."""
    left = draft.totals[VOLUMES]
    right = draft.totals[VOLUMES + 1]
    if draft.counters[TWO_SIDED]:
        return left * right / m
    return (right * right - draft.totals[SQUARES]) / (4 * m)


@inline
def strength(draft: Draft, limits: Limits) -> float:
    return excess(draft.totals[INSIDE], expected(draft, limits.m)) / limits.costs[draft.counters[SIZE]]


@inline
def is_dense(links: int, left: int, right: int, two_sided: bool, edge_density: float) -> bool:
    """Whether enough of the pairs that can be linked are, with so many members on each side."""
    size = left + right
    pairs = left * right if two_sided else size * (size - 1) // 2
    return links >= edge_density * pairs * (1 - 1e-12)


@inline
def stays_dense(g: Ties, draft: Draft, limits: Limits, v: int) -> bool:
    """Whether the set is dense enough once v has joined."""
    counters = draft.counters
    column = g.side[v] & 1
    links = counters[EDGES] + draft.nodes[v, LINKS] - 1
    own = counters[SIDES + column] + 1
    return is_dense(links, own, counters[SIDES + 1 - column], counters[TWO_SIDED], limits.edge_density)


@inline
def is_allowed(draft: Draft, limits: Limits) -> bool:
    counters = draft.counters
    left = counters[SIDES]
    right = counters[SIDES + 1]
    if counters[TWO_SIDED]:
        star = min(left, right) < 2
    else:
        star = counters[SIZE] > 2 and counters[LEAVES] >= counters[SIZE] - 1
    dense = is_dense(counters[EDGES], left, right, counters[TWO_SIDED], limits.edge_density)
    return counters[SIZE] >= limits.low and dense and (limits.stars or not star)


@inline
def finish(draft: Draft, limits: Limits, out: Array) -> float:
    """Put the members in `out`, empty the set, and return its score.

    Closure is the weight that nodes outside explain: two neighbours of one node are often linked.
    """
    nodes = draft.nodes
    closure = 0.0
    size = 0
    for v in draft.met[: draft.counters[MET]]:
        row = as_u32(v)
        links = nodes[row, LINKS] - 1
        if nodes[row, STATE] >= MEMBER:
            out[size] = v
            nodes[row, STATE] = FREE
            size += 1
        elif links > 1:
            weight = np.float64(nodes[row, WEIGHT])
            closure += weight * (weight - weight / links) / (2.0 * nodes[row, DEGREE])
        nodes[row, LINKS] = nodes[row, WEIGHT] = 0
    closure *= limits.two_sided_closure if draft.counters[TWO_SIDED] else limits.one_sided_closure
    inside = draft.totals[INSIDE]
    score = strength(draft, limits) * inside / (inside + closure) if inside else 0.0
    for i in range(len(draft.totals)):
        draft.totals[i] = 0
    for i in range(len(draft.counters)):
        draft.counters[i] = 0
    return score
