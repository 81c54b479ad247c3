"""The unflagged nodes with the most risk above the average, and what ties each to the flags, in words."""

import numpy as np

from .._graph.csr import largest, mask_of
from .._graph.graph import Graph, csr_of, ids_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._risks.backtest import SUSPECTS
from .._risks.flags import Flags
from .._text import counted, with_article
from .result import Suspect

_TELLING = 20  # a shared neighbour says little if under one in so many of its links are flagged


def listed(graph: Graph, flags: Flags, risks: Array, communities: Sets) -> tuple[Array, list[Suspect]]:
    """Their node numbers too. A shared neighbour tells by its flagged share, so a card beats a hub."""
    csr = csr_of(graph)
    flagged, degrees = mask_of(flags.nodes, csr.n), csr.degrees
    near = np.bincount(Sets(degrees, csr.indices)[flags.nodes].members, minlength=csr.n)
    in_community = np.zeros(csr.n, np.int32)
    in_community[communities.members] = np.repeat(
        communities.count(flagged[communities.members]), communities.sizes
    )

    def kind(nodes: Array, otherwise: str = "node") -> str:
        codes = nodes[:0] if flags.kinds is None else np.unique(flags.kinds[nodes])
        return (flags.names[codes[0]] if len(codes) == 1 else "") or otherwise

    of_flags = kind(flags.nodes)

    def some(count: int) -> str:
        return counted(count, of_flags).replace(" ", " flagged ", 1)

    def reason(v: int) -> str:
        neighbours = csr.neighbours(v)
        shared = neighbours[near[neighbours] > 0]
        if near[v]:
            return f"is linked to {some(near[v])}"
        if len(shared):
            best = shared[[np.argmax(near[shared] / (degrees[shared] + 2))]]
            what, sharers, links = kind(best, "neighbour"), int(near[best][0]), int(degrees[best][0])
            sharing = f"shares {with_article('neighbour' if what == of_flags else what)} with {some(sharers)}"
            if sharers * _TELLING >= links:
                return sharing
            if not in_community[v]:
                return f"{sharing}, among {links - 1:,}"
        if in_community[v]:
            return f"is in a community with {some(in_community[v])}"
        return "has no flag within two links: its risk is from the pattern of its links"

    candidates = np.flatnonzero(~flagged & (risks > 1))
    nodes = candidates[largest(risks[candidates], SUSPECTS)]
    rows = zip(ids_of(graph, nodes), nodes.tolist(), strict=True)
    return nodes, [Suspect(name, float(risks[v]), reason(v), kind(np.array([v]), "")) for name, v in rows]
