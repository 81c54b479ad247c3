"""Evening out loads over long distances, by the currents that an electrical network would carry.

Sweeps and pushes move load one edge at a time, so on a grid or a chain their work grows with its width.
Currents take nearly linear time: conjugate gradients with the K-cycle of aggregation multigrid. Like the
sweeps they prove nothing, and only give the cuts a start.
"""

import numpy as np

from .._graph.csr import Csr, as_nodes
from .._kernels.jit import Array
from .._kernels.structure import flow, laplacian
from .._kernels.structure.balance import WHOLE

_STEPS = 30  # of conjugate gradients, at most
_COARSE_STEPS = 2
_SOLVED = 1e-9  # of the squared imbalance
_FAINT = 1e-9  # of the heaviest edge: what any edge conducts


def even_out(net: flow.Network, nodes: Array, offset: Array, stop: Array) -> None:
    """Tilt the edges of the blocks that the sorted `nodes` make up, towards level loads in each block.

    It starts from halves. The sweeps' tilts run in circles too, which takes up room that the currents need.
    """
    indptr, ends, arcs, weights, _ = net
    degrees = ends[nodes] - indptr[nodes]
    starts = np.append(0, np.cumsum(degrees))
    places = np.repeat(indptr[nodes] - starts[:-1], degrees) + np.arange(starts[-1])
    local = np.empty(len(ends), np.int32)
    local[nodes] = np.arange(len(nodes))
    values = weights[places] if len(weights) else np.ones(len(places))
    unit = max(values.max(), offset[nodes].max())
    blocks = Csr(starts, local[arcs[places, 0]], np.maximum(values / unit, _FAINT))
    tails = blocks.tails()
    loads = offset[nodes] / unit + np.bincount(tails, blocks.weights) / 2
    labels = blocks.components(blocks.nodes)
    means = np.bincount(labels, loads) / np.bincount(labels)
    potential = _Level(blocks).solve(means[labels] - loads, _STEPS, stop)
    tilts = 2 * (potential[tails] - potential[blocks.indices])
    if np.isfinite(tilts).all():
        arcs[places, 1] = tilts.clip(-1, 1) * WHOLE  # the two arcs of an edge round to opposites


def _dot(left: Array, right: Array) -> float:
    """Without BLAS, whose sums depend on the number of threads."""
    return float(np.einsum("i,i", left, right))


class _Level:
    """A graph and the ever coarser graphs of its aggregates, for as long as those have far fewer edges."""

    def __init__(self, csr: Csr) -> None:
        self._csr = csr
        self._labels = laplacian.aggregate(csr.arrays)
        order = as_nodes(np.argsort(self._labels, kind="stable"))
        coarse = Csr(*laplacian.contract(csr.arrays, self._labels, order))
        self._coarser = _Level(coarse) if 0 < coarse.m <= csr.m / 2 else None

    def solve(self, wanted: Array, steps: int, stop: Array) -> Array:
        """Potentials that give each node about the wanted inflow, by flexible conjugate gradients."""
        potential = np.zeros(len(wanted))
        lacking = wanted.copy()
        enough = _SOLVED * _dot(wanted, wanted)
        previous: tuple[Array, Array, float] | None = None
        for _ in range(steps):
            direction = self._cycle(lacking, stop)
            if previous:
                last_direction, last_inflows, last_energy = previous
                direction -= _dot(direction, last_inflows) / last_energy * last_direction
            inflows = laplacian.inflows(self._csr.arrays, direction)
            energy = _dot(direction, inflows)
            if not energy > 0 or stop[0]:
                break
            length = _dot(direction, lacking) / energy
            potential += length * direction
            lacking -= length * inflows
            if _dot(lacking, lacking) <= enough:
                break
            previous = direction, inflows, energy
        return potential

    def _cycle(self, wanted: Array, stop: Array) -> Array:
        """A rough solution: relax, mend what is left on the coarser graph, and relax backwards."""
        g = self._csr.arrays
        potential = np.zeros(len(wanted))
        laplacian.relax(g, wanted, potential, False)
        if self._coarser:
            lacking = np.bincount(self._labels, wanted - laplacian.inflows(g, potential))
            potential += self._coarser.solve(lacking, _COARSE_STEPS, stop)[self._labels]
        laplacian.relax(g, wanted, potential, True)
        return potential
