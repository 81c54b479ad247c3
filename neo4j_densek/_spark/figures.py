"""Sets of ids as communities, with the figures that the whole graph gives them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._graph.csr import NO_NODES, NO_WEIGHTS, Csr, as_nodes
from .._graph.graph import Graph, csr_of, keys_of
from .._graph.ids import number
from .._graph.sets import Sets
from .._jobs.community import Community
from .._jobs.describe import describe
from .._kernels.jit import Array
from .._kernels.surprise.figures import ONE_SIDED
from .._solve.result import Found
from .._surprise.chance import Chance
from . import sides
from .collected import numbers_of
from .remote import RemoteGraph
from .tables import columns


class IdSet(NamedTuple):
    """Sorted ids, and what lies between them. `one_sided` is true if an odd cycle was seen near each."""

    ids: Array
    weight: float
    links: int
    connected: bool
    one_sided: bool

    @property
    def density(self) -> float:
        return self.weight / len(self.ids)

    @classmethod
    def of(cls, window: Graph, nodes: Array) -> "IdSet":
        csr, nodes = csr_of(window), np.sort(nodes)
        one_sided = bool((Chance.of(csr, nodes).side[nodes] == ONE_SIDED).all())
        return cls(
            keys_of(window)[nodes],
            csr.weight_of(nodes),
            csr.edges_in(nodes),
            csr.is_connected(nodes),
            one_sided,
        )


class Colours:
    """The whole graph's degrees and sides. Sides cost several rounds, and are found when first needed."""

    def __init__(self, remote: RemoteGraph) -> None:
        self._remote, self._table = remote, ""

    def chance(self, window: Graph, one_sided: bool = False) -> Chance:
        """For the nodes of a window. `one_sided` says that they are all known to be."""
        remote, n = self._remote, window.node_count
        side, component = np.full(n, ONE_SIDED, np.int8), np.zeros(n, np.int32)
        if not (one_sided or self._table):
            coloured = sides.colour(remote, remote.edges, remote.nodes)
            query = f"SELECT a.id, degree, root, side FROM {remote.nodes} a JOIN {coloured} b ON b.id = a.id"
            self._table = remote.tables.keep(query)
            remote.tables.drop(coloured)
        wanted = remote.put(keys_of(window))
        source = (
            f"id, degree FROM {remote.nodes}" if one_sided else f"id, degree, root, side FROM {self._table}"
        )
        ids, found, *colours = columns(
            remote.tables, f"SELECT {source} WHERE id IN (SELECT id FROM {wanted})"
        )
        remote.tables.drop(wanted)
        at, degrees = numbers_of(window, ids)[0], np.zeros(n, np.int32)
        degrees[at] = found
        if colours:
            component[at], side[at] = number(colours[:1])[1][0], colours[1]
        return Chance(csr_of(window), degrees, side, component, remote.n, remote.m)


def described(
    colours: Colours, groups: Sequence[IdSet], allowed_sizes: int, method: str, bounds: Sequence[float] = ()
) -> list[Community]:
    """`bounds` has an entry for each group under "density", and none under "surprise"."""
    if not groups:
        return []
    keys, (members,) = number([np.concatenate([group.ids for group in groups])])
    bare = Graph(Csr(np.zeros(len(keys) + 1, np.int64), NO_NODES, NO_WEIGHTS), keys)
    sets = Sets(np.array([len(group.ids) for group in groups]), as_nodes(members))
    unlinked = colours.chance(bare, all(group.one_sided for group in groups)).measure(sets)
    links, expected = np.array([group.links for group in groups], np.int64), unlinked.expected
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.where(links > expected, links * np.log(links / expected) - links + expected, 0.0)
    figures = unlinked._replace(
        links=links,
        weight=np.array([group.weight for group in groups], np.float64),
        surprise=excess + unlinked.surprise,
        strength=np.divide(excess, -unlinked.surprise, np.zeros(len(groups)), where=unlinked.surprise < 0),
        connected=np.array([group.connected for group in groups]),
    )
    proofs = [
        Found(nodes, group.weight, bound) for nodes, group, bound in zip(sets, groups, bounds, strict=False)
    ]
    return describe(bare, sets, figures, allowed_sizes, method, proofs)
