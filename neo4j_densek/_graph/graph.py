"""The Graph type."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key
from .._text import suggest
from .._values.kept import Window
from . import convert, frames
from .csr import Csr, as_nodes
from .ids import as_column
from .sides import Kinds
from .table_options import TableOptions


class Graph:
    """An immutable, undirected, simple graph.

    Make one with `from_edges`, `from_scipy`, `from_networkx`, `read` or `Database.project`.

    >>> graph = dk.Graph.from_edges([("ann", "bob"), ("bob", "cy")])
    >>> graph.ids.tolist(), graph.edge_count
    (['ann', 'bob', 'cy'], 2)
    """

    def __init__(
        self,
        csr: Csr,
        keys: Array,
        kinds: Kinds | None = None,
        folded: bool = False,
        window: Window | None = None,
        *,
        prefix: str = "",
        listed: Array | None = None,
    ) -> None:
        self._csr = csr
        self._kinds = kinds
        self._folded = folded  # whether the ids were put in lower case
        self._window = window
        self._keys = keys  # keys[v] names node v; sorted, or with two sides, sorted within each
        self._prefix = prefix  # when set, an id is this text followed by the key
        self._listed = listed  # the order of `ids`, when it is not the sorted one

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        *,
        source: str | int | None = None,
        target: str | int | Sequence[str | int] | None = None,
        weight: Any = None,
        default_weight: float | None = None,
        aggregation: str | None = None,
        nodes: Iterable[Hashable] = (),
        bipartite: bool | None = None,
        absolute: bool = False,
        missing: str | Sequence[str] | None = None,
        fold_case: bool | None = None,
        time: str | int | Sequence[str | int] | None = None,
        time_format: str | None = None,
        since: Any = None,
        until: Any = None,
    ) -> Graph:
        """Build from (source, target) or (source, target, weight) rows, an array or a DataFrame.

        In a DataFrame, `source`, `target` and `weight` pick columns by name or by position from 1.
        Left alone, the ends are told as in a file, and no column is a weight. `weight` may also hold
        one weight per row. `nodes` adds ids that have no edge. `bipartite` keeps the two columns' ids
        apart, and starts each with its column's name, as in "userId:1" or "source:1". So does a list as
        `target`, which links the source to each. The options after `bipartite` are those of `read`.

        A DataFrame is one of pandas, with its index, or anything that offers an Arrow stream. O(m log m).

        >>> dk.Graph.from_edges([("ann", "bob", 20), ("bob", "ann", 5), ("bob", "cy", 1)])
        Graph(node_count=3, edge_count=2, weighted=True)
        """
        options = TableOptions(
            source=source, target=target, weight=weight, default_weight=default_weight, absolute=absolute,
            aggregation=aggregation, bipartite=bipartite, missing=missing, fold_case=fold_case,
            time=time, time_format=time_format, since=since, until=until,
        )  # fmt: skip
        if hasattr(edges, "is_multigraph"):
            if options != TableOptions(
                weight=weight, default_weight=default_weight, aggregation=aggregation, absolute=False
            ) or len(as_column(nodes)):
                raise InputError("A networkx graph has no columns. Use from_networkx(), or pass its edges.")
            return cls.from_networkx(
                edges, weight=weight, default_weight=default_weight, aggregation=aggregation
            )
        return cls(*frames.from_edges(edges, nodes, options))

    @classmethod
    def from_scipy(cls, matrix: Any, *, aggregation: str | None = None) -> Graph:
        """Build from a square sparse array. Its stored values are weights; ids are row numbers.

        A symmetric array holds each edge twice. In any other, each entry is one relationship.

        >>> from scipy.sparse import csr_array
        >>> dk.Graph.from_scipy(csr_array([[0, 1, 1], [1, 0, 0], [1, 0, 0]]))
        Graph(node_count=3, edge_count=2, weighted=False)
        """
        csr = convert.from_matrix(matrix, aggregation)
        return cls(csr, np.arange(csr.n))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = None,
        default_weight: float | None = None,
        aggregation: str | None = None,
    ) -> Graph:
        """Build from any networkx graph, keeping its node order. `weight` names an edge attribute.

        >>> import networkx as nx
        >>> dk.Graph.from_networkx(nx.karate_club_graph(), weight="weight")
        Graph(node_count=34, edge_count=78, weighted=True)
        """
        csr, keys, listed = convert.from_networkx(graph, weight, default_weight, aggregation)
        return cls(csr, keys, listed=listed)

    @cached_property
    def ids(self) -> Array:
        """The caller's id of each node, in the order of `scores` and `to_scipy`. Read-only."""
        keys = as_listed(self, self._keys)
        ids = np.array(self._format(keys), object) if self._prefix else keys.view()
        ids.flags.writeable = False
        return ids

    @property
    def node_count(self) -> int:
        return self._csr.n

    @property
    def edge_count(self) -> int:
        return self._csr.m

    @property
    def weighted(self) -> bool:
        """False when every weight is 1."""
        return self._csr.weighted

    def to_scipy(self) -> Any:
        """A new symmetric `scipy.sparse.csr_array` of the weights, aligned with `ids`.

        >>> dk.Graph.from_edges([("ann", "bob", 2.5)]).to_scipy().toarray().tolist()
        [[0.0, 2.5], [2.5, 0.0]]
        """
        from scipy.sparse import csr_array

        csr = self._csr if self._listed is None else self._csr.induced(self._listed)
        indptr = csr.indptr.astype(np.int32) if len(csr.indices) < 2**31 else csr.indptr
        return csr_array((csr.values(), csr.indices, indptr), shape=(csr.n, csr.n), copy=True)

    def __repr__(self) -> str:
        return f"Graph(node_count={self.node_count}, edge_count={self.edge_count}, weighted={self.weighted})"

    def _format(self, keys: Array) -> list[Any]:
        return list(map((self._prefix + "{}").format, keys.tolist())) if self._prefix else keys.tolist()

    def _find(self, value: Any) -> int:
        """The node with this id, or −1."""
        text = str(value).removeprefix(self._prefix)
        whole = int(text) if text.isascii() and text.removeprefix("-").isdigit() else None
        if self._keys.dtype == object:
            for form in (value, whole, text, self._in_lower_case(text)):
                if isinstance(form, Hashable) and form in self._positions:
                    return self._positions[form]
        elif whole is not None and abs(whole) < 2**63 and str(value).startswith(self._prefix):
            at = int(np.searchsorted(self._keys, whole))
            if at < self.node_count and self._keys[at] == whole:
                return at
        return -1

    def _in_lower_case(self, text: str) -> str:
        """As the reader would have folded it. The name of its side keeps its case."""
        if not self._folded:
            return text
        sides = (f"{name}:" for name in (self._kinds[0] if self._kinds else ()))
        side = next(filter(text.startswith, sides), "")
        return side + text.removeprefix(side).lower()

    def _find_one(self, value: Any, by_key: str) -> int:
        if (node := self._find(value)) >= 0:
            return node
        text = str(value).removeprefix(self._prefix)
        hint = "Check the id, and that the node is part of the graph."
        if self._prefix:
            hint = f"Give the element id of a projected node, or set {key.node_key}."
        elif self._keys.dtype == object and 0 < self.node_count <= 20_000:
            hint = suggest(text, map(str, self._keys))
        raise InputError(f"{key(by_key)} names {value!r}, which is not in the graph. {hint}")

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return dict(zip(self._keys.tolist(), itertools.count()))


# Graph is public, so the rest of the package reads it through these.


def csr_of(graph: Graph) -> Csr:
    return graph._csr


def keys_of(graph: Graph) -> Array:
    """Each node's id, without the prefix that element ids share."""
    return graph._keys


def kinds_of(graph: Graph) -> Kinds | None:
    """If a table's columns were kept apart: their names, and each node's position among those."""
    return graph._kinds


def window_of(graph: Graph) -> Window | None:
    """What its window of time kept, if it was read or projected with one."""
    return graph._window


def ids_of(graph: Graph, nodes: Array) -> list[Any]:
    return graph._format(graph._keys[nodes])


def nodes_of(graph: Graph, ids: Iterable[Any]) -> Array:
    """The sorted nodes with these ids. Text also finds a number, since a shell has only text."""
    return as_nodes(sorted({graph._find_one(value, "include") for value in ids}))


def nodes_in_order(graph: Graph, ids: Iterable[Any], by_key: str) -> Array:
    """The node of each id. An error names the job key that gave them."""
    return as_nodes([graph._find_one(value, by_key) for value in ids])


def prefix_of(graph: Graph) -> str:
    """The text before each of `keys_of` in an element id. It is empty for other ids."""
    return graph._prefix


def subgraph(graph: Graph, nodes: Array) -> Graph:
    """Only these sorted nodes, of which the one at position i becomes node i."""
    kinds = graph._kinds and (graph._kinds[0], graph._kinds[1][nodes])
    listed = graph._listed
    if listed is not None:
        listed = np.searchsorted(nodes, listed[np.isin(listed, nodes)])
    csr = graph._csr.induced(nodes)
    return Graph(
        csr, graph._keys[nodes], kinds, graph._folded, graph._window, prefix=graph._prefix, listed=listed
    )


def find_ids(graph: Graph, ids: Iterable[Any]) -> Array:
    """The node of each id, or −1."""
    return as_nodes(list(map(graph._find, ids)))


def as_listed(graph: Graph, values: Array) -> Array:
    """Values by node number, in the order of `ids`."""
    return values if graph._listed is None else values[graph._listed]


def as_graph(value: Any) -> Graph:
    """A Graph from anything that the public functions accept."""
    if isinstance(value, Graph):
        return value
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value):
        return Graph.from_scipy(value)
    if "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph):
        return Graph.from_networkx(value)
    raise InputError(
        f"Expected a Graph, a scipy sparse array or a networkx graph, not {convert.type_name(value)}. "
        "Use read() for a file and Graph.from_edges() for rows."
    )
