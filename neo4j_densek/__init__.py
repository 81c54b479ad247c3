"""Dense communities in a graph, and in Neo4j.

The names in `__all__` are the whole public interface. They load on first use, which keeps the
command line quick to start.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._errors import (
    CancelledError,
    DatabaseError,
    DensekError,
    InfeasibleError,
    InputError,
    ResourceError,
    UnavailableError,
)
from ._version import __version__

if _TYPE_CHECKING:
    from ._api import backtest, communities, densest, nodes, profile, risks, scores
    from ._client import Database, connect
    from ._files import read
    from ._graph.graph import Graph
    from ._jobs.community import Community
    from ._jobs.job import Job
    from ._jobs.member import Member
    from ._jobs.result import Estimate, Result, Suspect
    from ._jobs.tables import to_pandas
    from ._methods.catalogue import Method, methods
    from ._risks.backtest import Backtest
    from ._suggest.suggestion import Suggestion

_HOMES = {
    "._api": ("backtest", "communities", "densest", "nodes", "profile", "risks", "scores"),
    "._files": ("read",),
    "._graph.graph": ("Graph",),
    "._client": ("Database", "connect"),
    "._jobs.community": ("Community",),
    "._jobs.job": ("Job",),
    "._jobs.result": ("Estimate", "Result", "Suspect"),
    "._jobs.member": ("Member",),
    "._jobs.tables": ("to_pandas",),
    "._risks.backtest": ("Backtest",),
    "._suggest.suggestion": ("Suggestion",),
    "._methods.catalogue": ("Method", "methods"),
}

__all__ = [
    "Backtest",
    "CancelledError",
    "Community",
    "Database",
    "DatabaseError",
    "DensekError",
    "Estimate",
    "Graph",
    "InfeasibleError",
    "InputError",
    "Job",
    "Member",
    "Method",
    "ResourceError",
    "Result",
    "Suggestion",
    "Suspect",
    "UnavailableError",
    "__version__",
    "backtest",
    "communities",
    "connect",
    "densest",
    "methods",
    "nodes",
    "profile",
    "read",
    "risks",
    "scores",
    "to_pandas",
]


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_import_module(home, __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
