"""What the search asks of a graph, and the answer of one in memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr
from .._kernels.jit import Array


class BatchLinks(NamedTuple):
    """The links of a batch of nodes, as the whole projection would hold them, in any order.

    Link i leads from the node at position `owners[i]` of the batch to the node with the id `neighbours[i]`.
    There are no loops, and parallel relationships are merged. `weights` is None if every link weighs 1.
    A node with more links than were asked for has none here, and is marked in `hubs`.
    """

    owners: Array
    neighbours: Array
    weights: Array | None
    hubs: Array

    def of(self, positions: Array) -> BatchLinks:
        """The rows of the batch that holds only the nodes at these distinct positions."""
        place = np.full(len(self.hubs), -1)
        place[positions] = np.arange(len(positions))
        owners = place[self.owners]
        kept = owners >= 0
        weights = None if self.weights is None else self.weights[kept]
        return BatchLinks(owners[kept], self.neighbours[kept], weights, self.hubs[positions])


# Takes distinct ids, and the most links that a node may have without being a hub. Ids come in arrays of
# integers or of objects, as from `ids.as_column`.
Source = Callable[[Array, int], BatchLinks]


def in_memory(csr: Csr) -> Source:
    """Its ids are node numbers, which are in the order of the graph's ids. It costs only what it returns."""

    def links_of(nodes: Array, most: int) -> BatchLinks:
        begins = csr.indptr[nodes]
        degrees = csr.indptr[nodes + 1] - begins
        hubs = degrees > most
        degrees[hubs] = 0
        owners = np.repeat(np.arange(len(nodes)), degrees)
        arcs = np.arange(len(owners)) + (begins + degrees - np.cumsum(degrees))[owners]
        return BatchLinks(owners, csr.indices[arcs], csr.weights[arcs] if csr.weighted else None, hubs)

    return links_of
