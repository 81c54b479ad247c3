"""Choosing the group among the nodes that were read."""

from collections.abc import Iterator

import numpy as np

from .._graph.csr import Csr, as_nodes
from .._kernels.around.grow import Ground, grow, trim
from .._kernels.graph import sparse
from .._kernels.jit import Array
from .neighbourhood import READ, Neighbourhood

_STARTS = 8  # blocks that are grown between two sides
_BLOCK_SIZE = 100  # unless the sizes say otherwise; a larger block is a natural community
_APART = 40  # how much each link that the surroundings would explain counts against a block


def choose(near: Neighbourhood, low: int, high: int | None) -> Array:
    """The sorted members: connected, and `low` to `high` of them as far as so many were read."""
    count = int(near.read.sum())
    if count <= 1 or high == 1:
        return as_nodes([near.asked])
    low = min(low, count)
    member = None
    if near.sides is not None:
        member = _best_block(near, near.sides, low, min(high or max(_BLOCK_SIZE, 2 * low), count))
    if member is None:
        ground = _ground(near.alike, near.read, None)
        member, _ = grow(ground, as_nodes([near.asked]), low, min(high or count, count))
    return as_nodes(np.flatnonzero(member))


def _ground(csr: Csr, read: Array, sides: Array | None) -> Ground:
    volume = np.add.reduceat(csr.weights, csr.indptr[:-1])
    return Ground(
        csr.arrays, read, volume, np.zeros(csr.n, np.int8) if sides is None else sides, sides is not None
    )


def _best_block(near: Neighbourhood, sides: Array, low: int, high: int) -> Array | None:
    """Between two sides no link lies in a triangle, so likeness says little, and blocks are sought instead.

    None if no block holds a cycle.
    """
    best = None
    best_merit = -1.0
    for member, strength in _blocks(near, sides, low, high):
        links = trim(near.csr.arrays, member, near.asked, low)
        inside = links[member].sum() / 2
        if inside < member.sum():
            continue
        merit = strength * inside / (inside + _APART * _explained(near, member, links))
        if merit > best_merit:
            best = member
            best_merit = merit
    return best


def _blocks(near: Neighbourhood, sides: Array, low: int, high: int) -> Iterator[tuple[Array, float]]:
    """Masks and their strengths. Each grows from the asked node, a mate, and the neighbours that they share.

    The mate is the node that shares most, leaving out all that an earlier block held.
    """
    ground = _ground(_relative(near.scaled, near.asked), near.read, sides)
    fresh = near.read.copy()
    fresh[near.asked] = False
    own = near.csr.neighbours(near.asked)
    for _ in range(_STARTS):
        shared = sparse.attachment(ground.g, own[fresh[own]]) * fresh
        mate = int(np.argmax(shared.astype(np.float32)))  # rounding decides no tie
        if shared[mate] == 0:
            return
        common = np.intersect1d(own[fresh[own]], near.csr.neighbours(mate), assume_unique=True)
        start = as_nodes([near.asked, common[0], mate, *common[1:]][:high])
        member, strength = grow(ground, start, low, high)
        fresh[member] = False
        fresh[mate] = False
        yield member, strength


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
