"""Telling of a few nodes that have far more links than the others of their kind, as a placeholder has."""

from collections.abc import Callable, Sequence

import numpy as np

from .._graph.csr import as_nodes, largest
from .._graph.graph import Graph, csr_of, ids_of
from .._kernels.jit import Array
from .._marks import keyword, set_to
from .._notices import log
from .._text import listed

KindsOf = Callable[[Array], Sequence[str]]  # the label of each of some nodes, or ""
_FEW = 5
_LEAST_DEGREE = 50
_RATIO = 10  # of a hub's links to those of the busiest other node of its kind
_LOOKED_AT = 200  # of the busiest nodes, and as many that are spread over the graph


def note(graph: Graph, kinds_of: KindsOf | None) -> None:
    """Without `kinds_of`, all nodes are of one kind. It is asked only about a few hundred."""
    degrees = csr_of(graph).degrees
    if degrees.max(initial=0) < _LEAST_DEGREE:
        return
    busy = np.flatnonzero(degrees >= _LEAST_DEGREE // _RATIO)
    busiest = busy[largest(degrees[busy], min(_LOOKED_AT, len(busy)))]
    # No node that is not looked at has more links than this.
    unseen = int(degrees[busiest].min()) if len(busy) > _LOOKED_AT else _LEAST_DEGREE // _RATIO
    nodes = as_nodes(np.union1d(busiest, np.arange(0, len(degrees), 1 + len(degrees) // _LOOKED_AT)))
    nodes = nodes[np.argsort(-degrees[nodes], kind="stable")]
    kinds = np.array(kinds_of(nodes) if kinds_of else [""] * len(nodes), object)
    for kind in sorted(set(kinds)):
        of_kind = nodes[kinds == kind]
        if count := _standing_out(degrees[of_kind], unseen):
            _warn(graph, of_kind[:count], kind)


def _standing_out(degrees: Array, unseen: int) -> int:
    """How many of these descending degrees lie above a wide gap, with most of their kind below it."""
    first = degrees[: min(_FEW, len(degrees) // _RATIO)]
    following = np.maximum(degrees[1 : len(first) + 1], unseen)
    gaps = np.flatnonzero((first >= _LEAST_DEGREE) & (first >= _RATIO * following))
    return int(gaps[-1]) + 1 if len(gaps) else 0


def _warn(graph: Graph, hubs: Array, kind: str) -> None:
    degrees = csr_of(graph).degrees
    names = ids_of(graph, hubs)
    described = listed(
        f"{name!r:.80} ({links:,} links)" for name, links in zip(names, degrees[hubs], strict=True)
    )
    limit = int(degrees[hubs].min()) // 2
    is_enough = np.count_nonzero(degrees > limit) == len(hubs)
    by_degree = f", or {keyword('max_degree', limit)}" if is_enough else ""
    verb, them = ("has", "it") if len(hubs) == 1 else ("have", "them")
    log.warning(
        f"{described} {verb} far more links than any other {kind or 'node'}. A placeholder that many share "
        f"can hide groups. To leave {them} out, {set_to('exclude', names)}{by_degree}."
    )
