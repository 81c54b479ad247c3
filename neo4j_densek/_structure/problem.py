"""One question about one graph, in node numbers."""

from dataclasses import dataclass, field

from .._graph.csr import NO_NODES
from .._kernels.jit import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """The densest set of `low` to `high` nodes that holds `include`."""

    low: int
    high: int
    connected: bool = False
    include: Array = field(default_factory=lambda: NO_NODES)
    seed: int = 0
    max_gap: float | None = None
    rho: float | None = None
