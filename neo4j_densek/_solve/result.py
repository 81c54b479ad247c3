"""What a solve returns."""

import html
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from .._graph.graph import Graph
from .._kernels.jit import Array
from .._text import camel


class Found(NamedTuple):
    """A set in node numbers. `bound` equals its density exactly when it is proved optimal."""

    nodes: Array
    weight: float
    bound: float

    @property
    def density(self) -> float:
        return self.weight / len(self.nodes)


@dataclass(frozen=True, repr=False)
class Community:
    """A dense set of nodes, and how far from the best possible it can be.

    Attributes:
        nodes: the caller's ids, sorted.
        size: the number of nodes.
        weight: the total weight of the edges inside; their count when unweighted.
        density: weight / size, the quantity that is maximised.
        edge_density: the edges inside over size·(size−1)/2; 0 for a single node.
        upper_bound: a proved limit on the density of any set that meets the same constraints.
        gap: 1 − density / upper_bound; 0 when the bound is 0.
        optimal: true only when proved.
        connected: whether the set is connected, asked for or not.
        method: the method that found it.
    """

    nodes: tuple[Any, ...]
    size: int
    weight: float
    density: float
    edge_density: float
    upper_bound: float
    gap: float
    optimal: bool
    connected: bool
    method: str

    def __repr__(self) -> str:
        nodes = ", ".join(map(repr, self.nodes[:6])) + (", ..." if self.size > 6 else "")
        return f"Community(size={self.size}, density={self.density:.6g}, {self._proof()}, nodes=({nodes}))"

    def to_dict(self) -> dict[str, Any]:
        """The fields in camelCase, as JSON shows them."""
        return {camel(field.name): getattr(self, field.name) for field in fields(self)} | {
            "nodes": list(self.nodes)
        }

    def _proof(self) -> str:
        return "optimal" if self.optimal else f"gap {self._gap()}"

    def _gap(self) -> str:
        return "optimal" if self.optimal else f"{self.gap:.2%}" if self.gap >= 1e-4 else "<0.01%"

    def _repr_html_(self) -> str:
        shown = ", ".join(map(str, self.nodes[:50]))
        rows = {
            "Density": f"{self.density:.6g} ({self._proof()})",
            "Upper bound": f"{self.upper_bound:.6g}",
            "Weight": f"{self.weight:.6g}",
            "Edge density": f"{self.edge_density:.1%}",
            "Connected": "yes" if self.connected else "no",
            "Method": self.method,
            "Nodes": shown + (f" and {self.size - 50:,} more" if self.size > 50 else ""),
        }
        cell = 'style="text-align:left" class="tex2jax_ignore mathjax_ignore"'
        body = "".join(f"<tr><th>{k}</th><td {cell}>{html.escape(v)}</td></tr>" for k, v in rows.items())
        return f"<table><caption>Community of {self.size:,} nodes</caption>{body}</table>"


def describe(graph: Graph, found: Found, method: str) -> Community:
    nodes, size = np.sort(found.nodes), len(found.nodes)
    return Community(
        nodes=tuple(graph._names(nodes)),
        size=size,
        weight=found.weight,
        density=found.density,
        edge_density=graph._csr.edges_in(nodes) / max(1, size * (size - 1) // 2),
        upper_bound=float(found.bound),
        gap=float(1 - found.density / found.bound) if found.bound else 0.0,
        optimal=bool(found.bound == found.density),
        connected=graph._csr.is_connected(nodes),
        method=method,
    )


def as_record(community: Community, number: int, with_nodes: bool) -> dict[str, Any]:
    """The community as JSON, CSV and Cypher show it."""
    record = community.to_dict()
    nodes = record.pop("nodes")
    return {"communityId": number, **record, **({"nodes": nodes} if with_nodes else {})}
