"""The density decomposition, by minimum cuts with 64-bit capacities.

Each edge is split between its ends: held[e] is the part that the tail of arc e carries, and may
hand to the head. A node's load is what it carries. Pushing load from nodes above λ to nodes below
λ is a maximum flow with no source or sink arcs, and what stays above λ reaches exactly the nodes
whose score exceeds λ. Cutting each connected block at its own mean load ends in level blocks: the
layers. A block starts from its parent's split, so later cuts move little.

With `integral` weights a block is scaled by its size, and all arithmetic is exact. Otherwise it is
scaled to fill 61 bits and weights round up, so levels remain upper bounds.
"""

import math

import numpy as np

from ..graph.sparse import Arrays
from ..jit import Array, as_int, kernel, stopped, weight_at

# indptr, end of each node's arcs within its block, head, reverse arc, load held by the tail
Network = tuple[Array, Array, Array, Array, Array]


@kernel
def _drain(net: Network, nodes: Array, excess: Array, scratch: Array, stop: Array) -> None:
    """Highest-label push-relabel, from positive to negative `excess`, within one block."""
    indptr, ends, heads, reverse, held = net
    label, cursor, following, first, count, queue = (
        scratch[0], scratch[1], scratch[2], scratch[3], scratch[4], scratch[5]
    )  # fmt: skip
    dead = len(nodes)
    while not stopped(stop):
        tail = allowance = 0
        for i, v in enumerate(nodes):
            label[v], cursor[v], first[i], count[i] = dead, 0, -1, 0
            allowance += 4 + ends[v] - indptr[v]
            if excess[v] < 0:
                label[v], queue[tail] = 0, v
                tail += 1
        at, top = 0, -1
        while at < tail:
            v = queue[at]
            at += 1
            count[label[v]] += 1
            if excess[v] > 0:
                top = label[v]
                following[v], first[top] = first[top], v
            if tail < dead:
                for e in range(indptr[v], ends[v]):
                    if label[heads[e]] == dead and held[reverse[e]] > 0:
                        label[heads[e]], queue[tail] = label[v] + 1, heads[e]
                        tail += 1
        while top >= 0 and allowance > 0 and not stopped(stop):
            v = first[top]
            if v < 0:
                top -= 1
                continue
            first[top] = following[v]
            while excess[v] > 0 and label[v] < dead:
                below = label[v] - 1
                for e in range(indptr[v] + cursor[v], ends[v]):
                    u = heads[e]
                    if held[e] > 0 and label[u] == below:
                        amount = min(excess[v], held[e])
                        held[e] -= amount
                        held[reverse[e]] += amount
                        if -amount < excess[u] <= 0:
                            following[u], first[below] = first[below], u
                            top = max(top, below)
                        excess[u] += amount
                        excess[v] -= amount
                        if excess[v] == 0:
                            cursor[v] = e - indptr[v]
                            break
                if excess[v] > 0:
                    count[label[v]] -= 1
                    least = dead
                    if count[label[v]] > 0:  # otherwise no path crosses the gap
                        for e in range(indptr[v], ends[v]):
                            if held[e] > 0:
                                least = min(least, label[heads[e]] + 1)
                    allowance -= 4 + ends[v] - indptr[v]
                    label[v], cursor[v] = least, 0
                    if least < dead:
                        count[least] += 1
        if top < 0:
            return


@kernel
def _rescale(net: Network, weights: Array, nodes: Array, offset: Array, scale: float, load: Array) -> None:
    """Give the block's edges a new scale, keeping their splits, and even the loads out a little."""
    indptr, ends, heads, reverse, held = net
    for v in nodes:
        load[v] = math.ceil(offset[v] * scale)
    for v in nodes:
        for e in range(indptr[v], ends[v]):
            if heads[e] > v:
                capacity = math.ceil(weight_at(weights, e) * scale)
                before = held[e] + held[reverse[e]]
                mine = min(capacity, int(capacity * (held[e] / before))) if before else capacity // 2
                held[e], held[reverse[e]] = mine, capacity - mine
                load[v] += mine
                load[heads[e]] += capacity - mine
    for v in nodes:
        for e in range(indptr[v], ends[v]):
            amount = max(0, min(held[e], (load[v] - load[heads[e]]) >> 1))
            held[e] -= amount
            held[reverse[e]] += amount
            load[v] -= amount
            load[heads[e]] += amount


@kernel
def _cut(
    net: Network, weights: Array, nodes: Array, excess: Array, offset: Array, high: Array, queue: Array
) -> int:
    """Mark the nodes that leftover excess reaches, and charge the edges that leave them to the rest."""
    indptr, ends, heads, reverse, held = net
    at = tail = 0
    for v in nodes:
        high[v] = excess[v] > 0
        if high[v]:
            queue[tail] = v
            tail += 1
    while at < tail:
        for e in range(indptr[queue[at]], ends[queue[at]]):
            if held[e] > 0 and not high[heads[e]]:
                high[heads[e]], queue[tail] = True, heads[e]
                tail += 1
        at += 1
    if tail == 0:
        return 0
    for v in nodes:
        to = indptr[v]
        for e in range(indptr[v], ends[v]):
            if high[heads[e]] == high[v]:
                heads[to], held[to], reverse[to] = heads[e], held[e], reverse[e]
                reverse[reverse[e]] = to
                if len(weights):
                    weights[to] = weights[e]
                to += 1
            elif not high[v]:
                offset[v] += weight_at(weights, e)
        ends[v] = to
    return tail


@kernel
def _gather(
    net: Network, nodes: Array, wanted: Array, queue: Array, stack: Array, depth: int, base: int
) -> int:
    """Rewrite `nodes` as the components of the wanted ones, and push each one's range on the stack."""
    indptr, ends, heads, _, _ = net
    at = tail = 0
    for root in nodes:
        if wanted[root]:
            stack[depth, 0] = base + tail
            wanted[root], queue[tail] = False, root
            tail += 1
            while at < tail:
                for e in range(indptr[queue[at]], ends[queue[at]]):
                    if wanted[heads[e]]:
                        wanted[heads[e]], queue[tail] = False, heads[e]
                        tail += 1
                at += 1
            stack[depth, 1] = base + tail
            depth += 1
    for i in range(tail):
        nodes[i] = queue[i]
    return depth


@kernel
def decompose(g: Arrays, offset: Array, floor: float, integral: bool, stop: Array) -> tuple[Array, Array]:
    """The score of each node that scores above `floor` (else −1), and the least node of its layer.

    `offset` is the load that each node brings from higher layers. It and `g` are overwritten.
    """
    indptr, heads, weights = g
    n = len(offset)
    reverse = np.empty(len(heads), np.uint32)
    ends = indptr[:n].copy()
    for e in range(len(heads)):
        reverse[e] = ends[heads[e]]
        ends[heads[e]] += 1
    net = (indptr, ends, heads, reverse, np.zeros(len(heads), np.int64))
    level, layer = np.full(n, -1.0), np.zeros(n, np.int32)
    order, stack = np.empty(n, np.int32), np.empty((n + 1, 2), np.int32)
    excess, high = np.zeros(n, np.int64), np.zeros(n, np.bool_)
    scratch = np.empty((6, n), np.int32)
    for v in range(n):
        order[v] = v
    stack[0, 0], stack[0, 1] = 0, n
    depth, opening = as_int(n > 0), True
    while depth and not stopped(stop):
        depth -= 1
        base = as_int(stack[depth, 0])
        nodes = order[base : stack[depth, 1]]
        size = len(nodes)
        if size == 1 and not opening:
            level[nodes[0]], layer[nodes[0]] = offset[nodes[0]], nodes[0]
            continue
        scale = float(size)
        if opening or not integral:
            heaviest = floor if opening else 0.0
            for v in nodes:
                degree = offset[v]
                for e in range(indptr[v], ends[v]):
                    degree += weight_at(weights, e)
                heaviest = max(heaviest, degree)
            scale = 2.0 ** min(1000.0, 60.0 - math.ceil(math.log2(max(heaviest, 1e-300))))
        _rescale(net, weights, nodes, offset, scale, excess)
        whole = rest = 0
        for v in nodes:
            whole += excess[v] // size
            rest += excess[v] % size
        mean = int(floor * scale) if opening else whole + (rest + size - 1) // size
        least = n
        for v in nodes:
            excess[v] -= mean
            least = min(least, v)
        _drain(net, nodes, excess, scratch, stop)
        if stopped(stop):
            break
        if _cut(net, weights, nodes, excess, offset, high, scratch[5]):
            for v in nodes:
                high[v] = high[v] or not opening
            depth = _gather(net, nodes, high, scratch[5], stack, depth, base)
        elif not opening:
            for v in nodes:
                level[v], layer[v] = mean / scale, least
        opening = False
    return level, layer
