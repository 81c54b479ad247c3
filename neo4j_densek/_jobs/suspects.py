"""The unflagged nodes with the most risk above the average, and what ties each to the flags, in words."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._graph.csr import NO_NODES, largest
from .._graph.graph import Graph, csr_of, ids_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._risks.backtest import SUSPECTS
from .._risks.flags import Flags
from .._risks.ties import FlagTies
from . import reasons
from .findings import Evidence
from .result import Suspect


class Suspects(NamedTuple):
    nodes: Array
    listed: list[Suspect]
    evidence: list[Evidence]


def find(graph: Graph, flags: Flags, risks: Array, communities: Sets, spare: int = 0) -> Suspects:
    """The `spare` ones are for a caller that will strike out as many."""
    ties = FlagTies(csr_of(graph), flags.nodes)
    candidates = np.flatnonzero(~ties.is_flagged & (risks > 1))
    nodes = candidates[largest(risks[candidates], SUSPECTS + spare)]
    members, firsts = np.unique(communities.members, return_index=True)
    rank_of = np.full(graph.node_count, -1)
    rank_of[members] = communities.owners[firsts]
    flagged_mates = list(communities.where(ties.is_flagged[communities.members]))
    kinds = _KindNames(flags)
    listed = []
    evidence = []
    for name, v, rank in zip(ids_of(graph, nodes), nodes.tolist(), rank_of[nodes].tolist(), strict=True):
        found = _evidence(graph, ties, kinds, v, flagged_mates[rank] if rank >= 0 else NO_NODES)
        evidence.append(found)
        listed.append(
            Suspect(
                id=name,
                risk=float(risks[v]),
                reason=reasons.in_words(found),
                kind=kinds.of(v),
                community_id=rank if rank >= 0 else None,
            )
        )
    return Suspects(nodes, listed, evidence)


class _KindNames:
    """What nodes are called."""

    def __init__(self, flags: Flags) -> None:
        self._flags = flags
        codes = np.unique([] if flags.kinds is None else flags.kinds[flags.nodes])
        self.of_flags = (flags.names[codes[0]] if len(codes) == 1 else "") or "node"

    def of(self, v: int) -> str:
        return "" if self._flags.kinds is None else self._flags.names[self._flags.kinds[v]]

    def as_shared(self, v: int) -> str:
        return "neighbour" if self.of(v) in ("", self.of_flags) else self.of(v)


def _evidence(graph: Graph, ties: FlagTies, kinds: _KindNames, v: int, mates: Array) -> Evidence:
    def first(nodes: Array) -> Any:
        return ids_of(graph, nodes[:1])[0] if len(nodes) else None

    tie = ties.of(v)
    found = Evidence(
        kinds.of_flags,
        linked=len(tie.linked),
        linked_to=first(tie.linked),
        flagged_mates=len(mates),
        mate=first(mates),
    )
    shared = tie.shared if len(tie.shared) else tie.busy[:1]
    if not len(shared):
        return found
    return found._replace(
        shared=tuple(Counter(map(kinds.as_shared, shared.tolist())).most_common()),
        closeness=tie.closeness,
        sharers=len(ties.sharers(shared)),
        detail=first(shared),
        sharer=first(ties.sharers(shared[:1])),
        crowd=0 if len(tie.shared) else len(csr_of(graph).neighbours(shared[0])) - 1,
    )
