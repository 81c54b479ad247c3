"""Choosing the group among the nodes that were read."""

import numpy as np

from .._graph.csr import Csr, as_nodes
from .._kernels.around.grow import Ground, grow, trim
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .neighbourhood import READ, Neighbourhood

_STARTS = 8  # blocks that are grown between two sides
_APART = 20  # how much each link that the surroundings would explain counts against a block


def choose(near: Neighbourhood, low: int, high: int) -> Array:
    """The sorted members: connected, and `low` to `high` of them as far as so many were read."""
    count = int(near.read.sum())
    if min(count, high) <= 1:
        return as_nodes([near.asked])
    low = min(low, count)
    member = None if near.sides is None else _best_block(near, near.sides, low, high)
    if member is None:
        ground = _ground(near.alike, near.read, None)
        member, _ = grow(ground, as_nodes([near.asked]), low, high)
    return as_nodes(np.flatnonzero(member))


def _ground(csr: Csr, read: Array, sides: Array | None) -> Ground:
    volume = np.add.reduceat(csr.weights, csr.indptr[:-1])
    return Ground(
        csr.arrays, read, volume, np.zeros(csr.n, np.int8) if sides is None else sides, sides is not None
    )


def _best_block(near: Neighbourhood, sides: Array, low: int, high: int) -> Array | None:
    """Between two sides no link lies in a triangle, so likeness says little, and blocks are sought instead.

    Each grows from the asked node, a mate on its side, and the neighbours that they share. None if no
    block holds a cycle.
    """
    csr = near.csr
    ground = _ground(_relative(near.scaled, near.asked), near.read, sides)
    beside = np.zeros(csr.n, np.bool_)
    beside[csr.neighbours(near.asked)] = True
    beside &= near.read
    shared = sparse.attachment(ground.g, as_nodes(np.flatnonzero(beside))) * near.read
    shared[near.asked] = 0
    best = None
    best_merit = -1.0
    for _ in range(_STARTS):
        mate = int(np.argmax(shared.astype(np.float32)))
        if shared[mate] == 0:
            break
        common = csr.neighbours(mate)[beside[csr.neighbours(mate)]]
        start = as_nodes([near.asked, common[0], mate, *common[1:]][:high])
        member, strength = grow(ground, start, low, high)
        shared[member] = 0
        shared[mate] = 0
        links = trim(csr.arrays, member, near.asked, low)
        inside = links[member].sum() / 2
        if inside < member.sum():
            continue
        merit = strength * inside / (inside + _APART * _explained(near, member, links))
        if merit > best_merit:
            best = member
            best_merit = merit
    return best


def _relative(csr: Csr, asked: int) -> Csr:
    """A link counts in full if it is as heavy as the asked node's mean one, and otherwise in proportion."""
    usual = csr.weights[csr.indptr[asked] : csr.indptr[asked + 1]].mean()
    return Csr(csr.indptr, csr.indices, np.minimum(csr.weights / usual, 1))


def _explained(near: Neighbourhood, member: Array, links: Array) -> float:
    """Σ k(k − 1) / 2d over the other nodes, each with k `links` into the group.

    It is high for a slice of a larger community. A node that was not read is taken to be no quieter than
    the mean member, and hubs explain nothing.
    """
    degrees = near.csr.degrees
    others = np.flatnonzero((links > 1) & ~member & (near.state <= READ))
    least = np.where(near.read[others], 0, degrees[member].mean())
    into = links[others].astype(np.float64)
    return float((into * (into - 1) / (2 * np.maximum(degrees[others], least))).sum())
