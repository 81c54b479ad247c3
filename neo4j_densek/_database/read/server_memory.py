"""How many bytes of lists a transaction may collect on the server.

Neo4j refuses a transaction cleanly at the limits of its settings. But they take no account of GDS graphs,
and can be turned off. The Java heap then runs out first, which harms the server's other users too. So
the heap is measured before a list is collected, while the settings matter only once one was refused.
"""

import re
from typing import Any

from ..connection import Connection
from ..failures import DeniedError, QueryError

# A boxed number (24), its slot (4), and the slot's copy while the list grows by half (6).
BYTES_PER_VALUE = 34
_OF_FREE_HEAP = 0.6  # under Neo4j's own limit of 70%, and the collector needs room to work
_OF_LITTERED_HEAP = 0.25  # safe unless three quarters of the heap are live without our seeing why
_OF_LIMIT = 0.85  # the rest is for the query itself, and for the slice on its way out
_LIMITS = [
    "db.memory.transaction.max",
    "db.memory.transaction.total.max",
    "dbms.memory.transaction.total.max",
]
_UNITS = {"B": 1, "KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40}

# Of the heap's pools, only the old generation supports a threshold. The young ones are mostly garbage.
_HEAP = """
CALL dbms.queryJmx('java.lang:type=Memory*,*') YIELD attributes AS a
RETURN max(a.HeapMemoryUsage.value.properties.max),
  sum(CASE WHEN a.Type.value = 'HEAP' AND a.UsageThresholdSupported.value
      THEN a.Usage.value.properties.used END)
"""


def _ask(connection: Connection, query: str, write: bool) -> list[Any]:
    """No rows if the server lacks the procedure, or this user may not call it."""
    try:
        return connection.run(query, write=write)
    except (DeniedError, QueryError):
        return []


def in_heap(connection: Connection, write: bool) -> int | None:
    """What the heap has room for, or None if the server does not tell. `write` picks the cluster's member."""
    heap, used = next(iter(_ask(connection, _HEAP, write)), (None, 0))
    if heap is None or heap <= 0:
        return None
    if _OF_FREE_HEAP * (heap - used) >= _OF_LITTERED_HEAP * heap:
        return int(_OF_FREE_HEAP * (heap - used))
    # What is used may be garbage, such as our own last lists, which stays until the room is needed.
    sizes = [row[0] for row in _ask(connection, "CALL gds.graph.list() YIELD sizeInBytes", write)]
    live = used if any(size < 0 for size in sizes) else sum(sizes)  # −1: GDS could not measure it
    return int(max(_OF_FREE_HEAP * (heap - used), _OF_LITTERED_HEAP * (heap - live)))


def in_transaction(connection: Connection, write: bool) -> int | None:
    """What the settings leave room for, or None if they set no limit that this user may see."""
    shown = _ask(connection, f"SHOW SETTINGS YIELD name, value WHERE name IN {_LIMITS} RETURN value", write)
    found = [re.fullmatch(rf"([\d.]+)({'|'.join(_UNITS)})", str(row[0])) for row in shown]
    limits = [float(size[1]) * _UNITS[size[2]] for size in found if size]
    return min((int(_OF_LIMIT * limit) for limit in limits if limit), default=None)
