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
_AHEAD = 4  # rows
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


@kernel
def fill(g: Arrays, scales: Array, begin: int, end: int, out: Array, stop: Array) -> None:
    """Give `out` both entries of each link whose busier end is in range(begin, end)."""
    indptr, indices, weights = g
    near = np.zeros(len(scales), np.uint8)
    row = np.zeros(len(scales) if len(weights) else 0, np.float32)
    arcs = np.empty(len(scales) + 1, np.int64)  # from v to its quieter neighbours
    for v in range(begin, end):
        if stopped(stop):
            break
        degree = indptr[v + 1] - indptr[v]
        count = 0
        for e in range(indptr[v], indptr[v + 1]):
            u = as_u32(indices[as_u64(e)])
            near[u] = 1
            if len(weights):
                row[u] = weights[e] / scales[v, _HEAVIEST]
            arcs[count] = e
            count += 2 * (indptr[u + 1] - indptr[u]) + (u > v) <= 2 * degree
        for at in range(count):
            ahead = indices[arcs[min(at + _AHEAD, count - 1)]]
            prefetch(indices, indptr[ahead])
            prefetch(indices, indptr[ahead] + 16)
            prefetch(out, indptr[ahead])
            prefetch(scales, 2 * ahead)
            e = arcs[at]
            u = indices[e]
            shared, back = _shared(g, near, row, v, u)
            weight = weight_at(weights, e)
            product = (shared + weight) / scales[u, _HEAVIEST] + weight / scales[v, _HEAVIEST]
            cosine = product / (scales[u, _LENGTH] * scales[v, _LENGTH])
            # The last limit keeps the sum over a hub's links within 32 bits.
            out[e] = out[back] = max(1, int(min(cosine * UNIT + 0.5, UNIT, 2**30 / degree)))
        for u in indices[indptr[v] : indptr[v + 1]]:
            near[as_u32(u)] = 0
            if len(weights):
                row[as_u32(u)] = 0


@kernel
def row_sums(indptr: Array, values: Array) -> Array:
    sums = np.zeros(len(indptr) - 1, np.int32)
    for v in range(len(sums)):
        total = 0
        for e in range(as_u64(indptr[v]), as_u64(indptr[v + 1])):
            total += values[e]
        sums[v] = total
    return sums
