"""The density decomposition, by minimum cuts with 64-bit capacities.

Each edge is split between its ends: held[e] is the part that the tail of arc e carries, and may
hand to the head. A node's load is what it carries. Pushing load from nodes above λ to nodes below
λ is a maximum flow with no source or sink arcs, and what stays above λ reaches exactly the nodes
whose score exceeds λ. Cutting each connected block at its own mean load ends in level blocks: the
layers. A cut starts from the nearly even split that `balance` has found, or from the flow of an earlier
cut, if that was hard to find.

With `integral` weights a block is scaled by twice its size, and all arithmetic is exact. Otherwise
it is scaled to fill 61 bits and weights round up, so levels remain upper bounds.
"""

import math

import numpy as np

from ..graph.sparse import Arrays
from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, as_int, inline, kernel, prefetch, stopped
from .balance import WHOLE

# indptr, end of each node's arcs within its block, head and tilt of each arc, weight, load held by the tail
Network = tuple[Array, Array, Array, Array, Array]

_ROOMY = WHOLE - WHOLE // 8  # an edge with less tilt has room both ways
_HARD = 6  # rounds of pushes; a flow that took more is a better start for later cuts than the even split
OPEN = -2.0  # the level of a node that is yet to be placed


@inline
def _span(net: Network, v: int) -> tuple[int, int]:
    return as_u64(net[0][as_u32(v)]), as_u64(net[1][as_u32(v)])


@inline
def _head(net: Network, e: int) -> int:
    return as_u32(net[2][e, 0])


@inline
def _half(net: Network, e: int, scale: float) -> int:
    """Half of the edge's capacity."""
    return math.ceil(net[3][e] * scale) if len(net[3]) else int(scale)


@inline
def _push(net: Network, v: int, e: int, amount: int, excess: Array) -> None:
    """Hand load along one of v's arcs. The reverse arc is found by bisection, which saves storing it."""
    u, held = _head(net, e), net[4]
    back, end = _span(net, u)
    count = end - back
    while count > 1:
        step = count >> as_u64(1)
        back += step if _head(net, back + step) <= v else as_u64(0)
        count -= step
    held[e] -= amount
    held[back] += amount
    excess[v] -= amount
    excess[u] += amount


@inline
def _fetch(net: Network, queue: Array, far: int, near: int) -> None:
    """Start loading the rows of two nodes that wait in the queue."""
    prefetch(net[0], queue[far])
    prefetch(net[1], queue[far])
    prefetch(net[2], 2 * net[0][queue[near]])
    prefetch(net[2], 2 * net[0][queue[near]] + 16)
    prefetch(net[4], net[0][queue[near]])
    prefetch(net[4], net[0][queue[near]] + 8)


@kernel
def _scale(net: Network, nodes: Array, offset: Array, integral: bool) -> float:
    if integral:
        return float(len(nodes))
    heaviest = 1e-300
    for v in nodes:
        degree = offset[v]
        for e in range(*_span(net, v)):
            degree += net[3][e] if len(net[3]) else 1.0
        heaviest = max(heaviest, degree)
    return 2.0 ** min(1000.0, 59.0 - math.ceil(math.log2(heaviest)))


@kernel
def _split(net: Network, nodes: Array, offset: Array, scale: float, load: Array) -> int:
    """Split the block's edges as their tilts say, in whole numbers. Returns the mean load, rounded up."""
    arcs, held = net[2], net[4]
    whole = rest = 0
    for v in nodes:
        total = 2 * math.ceil(offset[v] * scale)
        for e in range(*_span(net, v)):
            half = _half(net, e, scale)
            held[e] = half + int(arcs[e, 1] / WHOLE * half)
            total += held[e]
        load[v] = total
        rest += total
        if rest >= 2**61:
            whole, rest = whole + rest // len(nodes), rest % len(nodes)
    return whole + (rest + len(nodes) - 1) // len(nodes)


@kernel
def _pool(net: Network, nodes: Array, scale: float, excess: Array, scratch: Array, stop: Array) -> None:
    """Pass every excess and deficit up a spanning tree, where they cancel as far as its edges allow.

    In a layer that is nearly level this is the whole flow. Pushes alone would need many rounds to
    match the last excesses with the last deficits. The tree grows breadth first along edges with
    room both ways, and takes any other only when it must.
    """
    held = net[4]
    parent, place, lean, waiting, queue = scratch[0], scratch[1], scratch[2], scratch[3], scratch[5]
    for v in nodes:
        lean[v] = WHOLE + 1  # the least tilt from the tree to the node, or −1 in the tree
    lean[nodes[0]], queue[0] = -1, nodes[0]
    at, tail, served, seen = 0, 1, 0, 0
    while tail < len(nodes) and not stopped(stop):
        if at == tail:
            while lean[waiting[served]] < 0:
                served += 1
            lean[waiting[served]], queue[tail] = -1, waiting[served]
            tail += 1
        _fetch(net, queue, min(at + 16, tail - 1), min(at + 8, tail - 1))
        v = queue[at]
        at += 1
        begin, end = _span(net, v)
        for e in range(begin, end):
            u, tilt = _head(net, e), abs(net[2][e, 1])
            if tilt < lean[u]:
                parent[u], place[u] = v, e - begin
                if tilt < _ROOMY:
                    lean[u], queue[tail] = -1, u
                    tail += 1
                else:
                    waiting[seen] = u
                    seen += lean[u] > WHOLE
                    lean[u] = tilt
    for at in range(tail - 1, 0, -1):
        if stopped(stop):
            return
        _fetch(net, queue, max(at - 16, 0), max(at - 8, 0))
        for values in (parent, place):
            prefetch(values, queue[max(at - 8, 0)])
        prefetch(excess, queue[max(at - 8, 0)])
        u = queue[at]
        if excess[u]:
            e = as_u64(net[0][parent[u]] + place[u])
            amount = max(held[e] - 2 * _half(net, e, scale), min(held[e], -excess[u]))
            _push(net, parent[u], e, amount, excess)


@kernel
def _drain(
    net: Network, nodes: Array, scale: float, excess: Array, scratch: Array, most: int, stop: Array
) -> int:
    """Highest-label push-relabel, from positive to negative `excess`, within one block.

    Each round begins with exact labels. Returns how many it took, or −1 if stopped or `most` were too few.
    """
    held = net[4]
    label, cursor, following, first, count, queue = (
        scratch[0], scratch[1], scratch[2], scratch[3], scratch[4], scratch[5]
    )  # fmt: skip
    dead = len(nodes)
    rounds = 0
    while rounds < most and not stopped(stop):
        rounds += 1
        tail = allowance = active = 0
        for i, v in enumerate(nodes):
            label[v], cursor[v], first[i], count[i] = dead, 0, -1, 0
            allowance += 4 + net[1][v] - net[0][v]
            active += excess[v] > 0
            if excess[v] < 0:
                label[v], queue[tail] = 0, v
                tail += 1
        allowance //= 4
        at, top = 0, -1
        while at < tail and active and not stopped(stop):
            _fetch(net, queue, min(at + 16, tail - 1), min(at + 8, tail - 1))
            v = queue[at]
            at += 1
            count[label[v]] += 1
            if excess[v] > 0:
                top = label[v]
                following[v], first[top] = first[top], v
            if tail < dead:
                for e in range(*_span(net, v)):
                    u = _head(net, e)
                    if (label[u] == dead) & (held[e] < 2 * _half(net, e, scale)):
                        label[u], queue[tail] = label[v] + 1, u
                        tail += 1
        while top >= 0 and allowance > 0 and not stopped(stop):
            v = first[top]
            if v < 0:
                top -= 1
                continue
            first[top] = following[v]
            begin, end = _span(net, v)
            while excess[v] > 0 and label[v] < dead:
                below = label[v] - 1
                for e in range(begin + as_u64(cursor[v]), end):
                    u = _head(net, e)
                    if (held[e] > 0) & (label[u] == below):
                        amount = min(excess[v], held[e])
                        if -amount < excess[u] <= 0:
                            following[u], first[below] = first[below], u
                            top = max(top, below)
                        _push(net, v, e, amount, excess)
                        if excess[v] == 0:
                            cursor[v] = e - begin
                            break
                if excess[v] > 0:
                    count[label[v]] -= 1
                    least = dead
                    if count[label[v]] > 0:  # otherwise no path crosses the gap
                        for e in range(begin, end):
                            least = min(least, label[_head(net, e)] + 1 if held[e] > 0 else dead)
                    allowance -= 4 + as_int(end - begin)
                    label[v], cursor[v] = least, 0
                    if least < dead:
                        count[least] += 1
        if top < 0:
            return rounds
    return -1


@kernel
def _keep_flow(net: Network, nodes: Array, scale: float) -> None:
    """Make the block's tilts say how its edges are split now."""
    arcs, held = net[2], net[4]
    for v in nodes:
        for e in range(*_span(net, v)):
            half = _half(net, e, scale)
            arcs[e, 1] = int((held[e] - half) / half * WHOLE) if half else 0


@kernel
def _cut(net: Network, nodes: Array, excess: Array, offset: Array, high: Array, queue: Array) -> bool:
    """Mark the nodes that leftover excess reaches, and charge the edges that leave them to the rest."""
    _, ends, arcs, weights, held = net
    at = tail = 0
    for v in nodes:
        high[v] = excess[v] > 0
        if high[v]:
            queue[tail] = v
            tail += 1
    if tail == 0:
        return False
    while at < tail:
        _fetch(net, queue, min(at + 16, tail - 1), min(at + 8, tail - 1))
        for e in range(*_span(net, queue[at])):
            u = _head(net, e)
            if (held[e] > 0) & (not high[u]):
                high[u], queue[tail] = True, u
                tail += 1
        at += 1
    for v in nodes:
        to, end = _span(net, v)
        for e in range(to, end):
            if high[_head(net, e)] == high[v]:
                arcs[to, 0], arcs[to, 1] = arcs[e, 0], arcs[e, 1]
                if len(weights):
                    weights[to] = weights[e]
                to += as_u64(1)
            elif not high[v]:
                offset[v] += weights[e] if len(weights) else 1.0
        ends[v] = to
    return True


@inline
def _root(parent: Array, v: int) -> int:
    u = as_u32(v)
    while parent[u] != u:
        parent[u] = parent[as_u32(parent[u])]
        u = as_u32(parent[u])
    return as_int(u)


@inline
def _unite(parent: Array, root: int, v: int) -> int:
    """Join v's tree to a root's, under the lesser root, and return that."""
    other = _root(parent, v)
    parent[max(root, other)] = min(root, other)
    return min(root, other)


@kernel
def _gather(
    net: Network, nodes: Array, wanted: Array, scratch: Array, stack: Array, depth: int, base: int
) -> int:
    """Rewrite `nodes` as the components of the wanted ones, and push each one's range on the stack.

    Nodes keep their rising order within each, so a pass over a block reads memory in order.
    """
    parent, place, copy = scratch[0], scratch[1], scratch[5]
    count = 0
    for v in nodes:
        if wanted[v]:
            parent[v], place[v], copy[count] = v, 0, v
            count += 1
            root = as_int(v)
            for e in range(*_span(net, v)):
                if _head(net, e) > v:
                    break
                root = _unite(parent, root, as_int(_head(net, e)))
    for v in copy[:count]:
        parent[v] = parent[parent[v]]
        place[parent[v]] += 1
    at = 0
    for v in copy[:count]:
        if parent[v] == v:
            stack[depth, 0], stack[depth, 1] = base + at, base + at + place[v]
            depth, at, place[v] = depth + 1, at + place[v], at
        nodes[place[parent[v]]] = v
        place[parent[v]] += 1
    return depth


@kernel
def decompose(
    net: Network,
    offset: Array,
    floor: float,
    integral: bool,
    patience: tuple[int, int],
    placed: tuple[Array, Array],
    work: tuple[Array, Array],
    stop: Array,
) -> None:
    """Place the OPEN nodes: give each its score if above `floor` (else −1), and the least node of its layer.

    `patience` is a size and a number of rounds. A larger block whose cut needs more stays OPEN.
    `offset` is the load that each node brings from other edges. It and `net` are kept up to date.
    `work` is n and 6 × n integers. They come from numpy, which asks for huge pages.
    """
    level, layer = placed
    excess, scratch = work
    n = len(offset)
    high = np.empty(n, np.bool_)
    order, stack = np.empty(n, np.int32), np.empty((n + 1, 2), np.int32)
    for v in range(n):
        order[v] = v
        high[v] = level[v] == OPEN
        if high[v]:
            level[v] = -1.0
    depth = _gather(net, order, high, scratch, stack, as_int(0), as_int(0))
    while depth and not stopped(stop):
        depth -= 1
        base = as_int(stack[depth, 0])
        nodes = order[base : stack[depth, 1]]
        if len(nodes) == 1:
            level[nodes[0]] = offset[nodes[0]] if offset[nodes[0]] > floor else -1.0
            continue
        scale = _scale(net, nodes, offset, integral)
        mean, lowest = _split(net, nodes, offset, scale, excess), int(min(2 * floor * scale, 2.0**61))
        lowest -= lowest / (2 * scale) > floor
        for v in nodes:
            excess[v] -= max(mean, lowest)
        if mean > lowest:
            _pool(net, nodes, scale, excess, scratch, stop)
        most = patience[1] if len(nodes) > patience[0] else 2**62
        rounds = _drain(net, nodes, scale, excess, scratch, most, stop)
        if stopped(stop):
            break
        if rounds < 0:
            for v in nodes:
                level[v] = OPEN
            continue
        if rounds > _HARD:
            _keep_flow(net, nodes, scale)
        if _cut(net, nodes, excess, offset, high, scratch[5]):
            for v in nodes:
                high[v] |= mean > lowest
            depth = _gather(net, nodes, high, scratch, stack, depth, base)
        elif mean > lowest:
            for v in nodes:
                level[v], layer[v] = mean / (2 * scale), nodes[0]


@kernel
def misplaced(given: Array, level: Array, layer: Array) -> Array:
    """Mark the edges whose carrier, which comes first, has the higher level. Ties join their layers."""
    wrong = np.zeros(len(given), np.bool_)
    for e in range(len(given)):
        u, v = given[e, 0], given[e, 1]
        wrong[e] = level[u] > level[v]
        if level[u] == level[v] >= 0:
            _unite(layer, _root(layer, u), v)
    for v in range(len(layer)):
        layer[v] = layer[layer[v]]
    return wrong


@kernel
def weight_above(g: Arrays, nodes: Array, level: Array, height: Array) -> Array:
    """For each of `nodes`, the weight of its edges to nodes whose `height` is above its `level`."""
    indptr, indices, weights = g
    out = np.zeros(len(nodes))
    for i, v in enumerate(nodes):
        for e in range(indptr[v], indptr[v + 1]):
            if height[indices[e]] > level[i]:
                out[i] += weights[e] if len(weights) else 1.0
    return out
