"""The one runner. Every door hands it a source and a job, and it alone chooses the engine.

A source is a `Graph` in memory, a `Connection` to a database, or one of these two.
"""

from enum import IntEnum
from typing import Any, NamedTuple


class File(NamedTuple):
    path: Any
    options: dict[str, Any]  # keywords of `read`


class SparkFrame(NamedTuple):
    frame: Any
    options: dict[str, Any]  # any of `aggregation`, `default_weight` and `scratch`


class Detail(IntEnum):
    """How much to find out about members, beyond what the job asks for. Each includes the one before."""

    ASKED = 0
    CAPTIONS = 1
    LINK_TYPES = 2
