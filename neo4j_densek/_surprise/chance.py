"""What chance would give a set of nodes, and how far the set stands out from that.

By chance, u and v are linked with probability dᵤ·dᵥ / 2m. Within a two-sided component that is doubled
across the sides and 0 along them. Every node keeps its expected degree, however many such components
there are and whichever way each is coloured.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr, as_nodes
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._kernels.surprise import figures


def naming_costs(n: int, most: int) -> Array:
    """ln C(n, s) for each s up to `most`: what it takes to name s of n nodes."""
    sizes = np.arange(1, most + 1)
    return np.append(0, np.cumsum(np.log(np.maximum(n + 1 - sizes, 1) / sizes)))


class Figures(NamedTuple):
    """Arrays with a value for each set. `volume` is the sum of the members' degrees."""

    links: Array
    weight: Array
    volume: Array
    expected: Array
    surprise: Array
    strength: Array
    connected: Array
    member_links: Array  # for each entry of `members`, its links within its set
    member_parts: Array  # and the number of its connected part there

    @property
    def inside_share(self) -> Array:
        return 2 * self.links / np.maximum(self.volume, 1)

    def only(self, chosen: Array, sets: Sets) -> Figures:
        """The figures of sets[chosen]."""
        by_member = (Sets(sets.sizes, values)[chosen].members for values in self[-2:])
        return Figures(*(values[chosen] for values in self[:-2]), *by_member)

    def p_values(self, allowed_sizes: int) -> Array:
        """A union bound over every set of every allowed size, so no search can flatter it."""
        return np.exp(np.minimum(0.0, math.log(allowed_sizes) - self.surprise))


class Chance(NamedTuple):
    """The arrays have a value for each node of `csr`. They, `n` and `m` describe the whole graph."""

    csr: Csr
    degrees: Array
    side: Array
    component: Array
    n: int
    m: int

    @classmethod
    def of(cls, csr: Csr, nodes: Array | None = None) -> Chance:
        """For sets among `nodes`, or else among all nodes."""
        side, component = np.zeros(csr.n, np.int8), np.empty(csr.n, np.int32)
        figures.colour(csr.arrays, csr.nodes if nodes is None else nodes, side, component)
        return cls(csr, as_nodes(csr.degrees), side, component, csr.n, csr.m)

    def measure(self, sets: Sets) -> Figures:
        rows, inside, parts = figures.tally(self.csr.arrays, sets.starts, sets.members, *self[1:])
        links, weight, volume, expected, surprise, strength = rows.T
        connected = sets.count(parts > 0) == 0
        return Figures(
            links.astype(np.int64), weight, volume, expected, surprise, strength, connected, inside, parts
        )
