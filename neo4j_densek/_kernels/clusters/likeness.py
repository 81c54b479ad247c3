"""How alike the two ends of each link are: the cosine of their rows of weights.

Each node is also its own neighbour, with the weight of its heaviest link. So the unit of the weights cancels,
and without weights this is (shared neighbours + 2) / √((dᵤ + 1)·(dᵥ + 1)).
"""

import math

import numpy as np

from ..graph.lookup import arc_to
from ..graph.sparse import Arrays
from ..graph.unsigned import as_u32, as_u64
from ..jit import Array, inline, kernel, prefetch, stopped, weight_at

UNIT = 4096  # a likeness of 1, as a whole number. No link has less than 1.
_SAMPLE = 256  # entries of a row. A longer one is read at even steps, so that no link costs more.
_BATCH = 1024  # links, whose rows are fetched ahead
_AHEAD = 8
_HEAVIEST, _LENGTH = range(2)


@kernel
def row_scales(g: Arrays) -> Array:
    """For each node its heaviest weight, and the length of its row in that unit."""
    indptr, _, weights = g
    scales = np.ones((len(indptr) - 1, 2))
    for v in range(len(scales)):
        squares = float(indptr[v + 1] - indptr[v])
        if len(weights):
            heaviest = squares = 0.0
            for weight in weights[indptr[v] : indptr[v + 1]]:
                heaviest = max(heaviest, weight)
            scales[v, _HEAVIEST] = heaviest if heaviest else 1.0
            for weight in weights[indptr[v] : indptr[v + 1]]:
                squares += (weight / scales[v, _HEAVIEST]) ** 2
        scales[v, _LENGTH] = math.sqrt(1 + squares)
    return scales


@inline
def _shared(g: Arrays, near: Array, row: Array, v: int, u: int) -> tuple[float, int]:
    """The product of u's row with v's, and the position of v in u's row.

    `near` marks v's neighbours. In a weighted graph, `row` has v's weight to each of them.
    """
    indptr, indices, weights = g
    begin = indptr[u]
    end = indptr[u + 1]
    if end - begin <= _SAMPLE:
        count = np.int32(0)
        before = np.int32(0)
        for e in range(as_u64(begin), as_u64(end)):
            count += near[as_u32(indices[e])]
            before += indices[e] < v
        if not (count and len(weights)):
            return float(count), begin + before
    step = (end - begin + _SAMPLE - 1) // _SAMPLE
    product = 0.0
    for e in range(begin + v % step, end, step):
        x = as_u32(indices[as_u64(e)])
        product += row[x] * weights[as_u64(e)] if len(weights) else near[x]
    return product * step, arc_to(g, u, v) if step > 1 else begin + before


@inline
def _mark(g: Arrays, scales: Array, v: int, near: Array, row: Array, on: int) -> None:
    indptr, indices, weights = g
    for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
        near[as_u32(indices[e])] = on
        if len(weights):
            row[as_u32(indices[e])] = on * weights[e] / scales[v, _HEAVIEST]


@inline
def _collect(g: Arrays, v: int, arcs: Array, tails: Array, count: int) -> int:
    """Add the entries of v's row that lead to quieter nodes, and return the new count."""
    indptr, indices, _ = g
    degree = indptr[v + 1] - indptr[v]
    for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
        u = as_u32(indices[e])
        arcs[as_u64(count)] = e
        tails[as_u64(count)] = v
        count += 2 * (indptr[u + 1] - indptr[u]) + (u > v) <= 2 * degree
    return count


@kernel
def fill(g: Arrays, scales: Array, begin: int, end: int, out: Array, stop: Array) -> None:
    """Give `out` both entries of each link whose busier end is in range(begin, end)."""
    indptr, indices, weights = g
    near = np.zeros(len(scales), np.uint8)
    row = np.zeros(len(scales) if len(weights) else 0, np.float32)
    arcs = np.empty(len(scales) + _BATCH, np.uint64)
    tails = np.empty(len(arcs), np.uint32)
    while begin < end and not stopped(stop):
        count = 0
        while begin < end and count < _BATCH:
            count = _collect(g, begin, arcs, tails, count)
            begin += 1
        for at in range(count):
            ahead = as_u32(indices[arcs[as_u64(min(at + _AHEAD, count - 1))]])
            prefetch(indices, indptr[ahead])
            prefetch(indices, indptr[ahead] + 15)
            prefetch(indices, indptr[ahead] + 30)
            prefetch(out, indptr[ahead])
            prefetch(scales, 2 * np.int64(ahead))
            e = arcs[at]
            v = tails[at]
            u = as_u32(indices[e])
            if at == 0 or tails[at - 1] != v:
                _mark(g, scales, v, near, row, 1)
            shared, back = _shared(g, near, row, v, u)
            weight = weight_at(weights, e)
            product = (shared + weight) / scales[u, _HEAVIEST] + weight / scales[v, _HEAVIEST]
            cosine = product / (scales[u, _LENGTH] * scales[v, _LENGTH])
            most = min(UNIT, 2**30 / (indptr[v + 1] - indptr[v]))  # a hub's sum stays within 32 bits
            out[e] = out[as_u64(back)] = max(1, int(min(cosine * UNIT + 0.5, most)))
            if at == count - 1 or tails[at + 1] != v:
                _mark(g, scales, v, near, row, 0)


@kernel
def row_sums(indptr: Array, values: Array) -> Array:
    sums = np.zeros(len(indptr) - 1, np.int32)
    for v in range(len(sums)):
        total = 0
        for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
            total += values[e]
        sums[v] = total
    return sums


@kernel
def row_maxima(indptr: Array, values: Array) -> Array:
    maxima = np.zeros(len(indptr) - 1, np.int32)
    for v in range(len(maxima)):
        most = np.int32(0)
        for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
            most = max(most, np.int32(values[e]))
        maxima[v] = most
    return maxima
