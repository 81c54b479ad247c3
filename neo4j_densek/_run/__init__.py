"""The one runner. Every door hands it a source and a job, and it alone chooses the engine.

A source is a `Graph` in memory, a `Connection` to a database, or one of these two.
"""

from typing import Any, NamedTuple


class File(NamedTuple):
    path: Any
    options: dict[str, Any]  # keywords of `read`


class SparkFrame(NamedTuple):
    frame: Any
    options: dict[str, Any]  # any of `aggregation`, `default_weight` and `scratch`
