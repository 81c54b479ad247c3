"""One run of a source that cannot seek: a user's query, or a stream from GDS.

Cypher cannot batch a stream, so the server collects all the rows of a run, and hands them out in slices.
A run gives its rows only once it is complete: one that is repeated after a lost connection starts from
nothing, in whatever order the rows then come.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import neo4j
import numpy as np
from neo4j.exceptions import ServiceUnavailable, SessionExpired

from ..._kernels.jit import Array
from ..connection import NO_TIMEOUT, Connection
from ..failures import QueryError, ServerMemoryError, TimedOutError
from . import rows, server_memory

# A row's bucket depends on its two ids alone, so shares are disjoint in any order of the rows. A prime
# spreads ids that come in strides. The sum is never negative for ids from −1 on, and cannot overflow.
BUCKETS = 1021
_BUCKET = f"(s % {BUCKETS} * 389 + t % {BUCKETS} + 390) % {BUCKETS}"
SLICE = 100_000  # the most rows in one record: about 1 MB for each column
_SLICES_AHEAD = 2  # the server packs one while the client unpacks the other; a refusal wastes no more
_SILENT_DROPS = 2  # a heap that runs out may take the connection with it; one drop may be the network's
_WIDE_PAIR = 4  # a list of two ids takes the room of so many numbers
_OUT_OF_HEAP = ("OutOfMemoryError", "Java heap space", "GC overhead limit")
_NOTHING = rows.Carried()

Arrival = Callable[[int], None]  # hears how many of a run's rows have arrived


class TooLargeError(Exception):
    """A run had more rows than the server could hold, or hand out in time."""


@dataclass(frozen=True)
class RowStream:
    """Cypher that gives rows of ids `s` and `t`, with −1 for none.

    Attributes:
        name: the subject of a notice, such as "The query".
        carried: what else a row has.
        wide: whether ids are known to be too large to share an integer.
    """

    connection: Connection
    name: str
    head: str
    parameters: dict[str, Any]
    carried: rows.Carried = _NOTHING
    wide: bool = False
    write: bool = False
    timeout: float | None = NO_TIMEOUT

    @property
    def row_bytes(self) -> int:
        """What a collected row takes on the server."""
        return server_memory.BYTES_PER_VALUE * (
            (_WIDE_PAIR if self.wide else 1) + len(self.carried.columns()) - 1
        )

    def count(self) -> int:
        return int(self._run("RETURN count(*)")[0][0])

    def bucket_sizes(self) -> Array:
        """How many rows each bucket holds."""
        sizes = np.zeros(BUCKETS, np.int64)
        for bucket, size in self._run(f"RETURN {_BUCKET}, count(*)"):
            sizes[int(bucket)] += size
        return sizes

    def collect(
        self, share: Array | None, most: int, admit: Callable[[int], None], arrived: Arrival
    ) -> list[rows.Rows]:
        """All rows, or those of the buckets that `share` flags. `admit` hears their number first.

        Raises TooLargeError if there are over `most`, or if a run with fewer might succeed.
        """
        columns = self.carried.columns()
        lists = [f"list{i}" for i in range(len(columns))]
        collected = ", ".join(f"collect({one}) AS {name}" for one, name in zip(columns, lists, strict=True))
        query = (
            f"{self._only(share)} WITH * LIMIT $densek_limit WITH {collected} "
            "UNWIND range(0, size(list0), $densek_slice) AS at "
            f"RETURN size(list0), {', '.join(f'{name}[at..at + $densek_slice]' for name in lists)}"
        )
        # A slice is copied on its way out, so under a small limit it must be small too.
        values = self._values(share) | {"densek_limit": most + 1, "densek_slice": min(SLICE, 1 + most // 16)}
        answered, drops = False, 0

        def run(transaction: neo4j.Transaction) -> list[rows.Rows]:
            nonlocal answered, drops
            parts, count, answered = [], 0, False
            try:
                for total, *slices in transaction.run(query, values):
                    if total > most:
                        raise TooLargeError
                    if not answered:
                        answered = True
                        admit(total)
                    self.connection.check_stop()
                    parts.append(self.carried.unpack(*slices))
                    arrived(count := count + len(slices[0]))
            except (ServiceUnavailable, SessionExpired):
                drops += not answered
                if drops == _SILENT_DROPS:
                    raise TooLargeError from None
                raise
            return parts

        try:
            return self.connection.transact(run, write=self.write, timeout=self.timeout, ahead=_SLICES_AHEAD)
        except ServerMemoryError:
            raise TooLargeError from None
        except TimedOutError:
            if not answered:  # the source itself is too slow, and would be for any share
                raise
            raise TooLargeError from None
        except QueryError as error:
            if any(sign in error.said for sign in _OUT_OF_HEAP):
                raise TooLargeError from None
            raise

    def trickle(self, share: Array, arrived: Arrival) -> list[rows.Rows]:
        """The rows of these buckets, a record for each: slow, but the server holds nothing."""
        query = f"{self._only(share)} RETURN {', '.join(self.carried.columns())}"

        def run(transaction: neo4j.Transaction) -> list[rows.Rows]:
            records, parts, count = iter(transaction.run(query, self._values(share))), [], 0
            while batch := list(islice(records, SLICE // 10)):
                self.connection.check_stop()
                parts.append(self.carried.unpack(*map(list, zip(*batch, strict=True))))
                arrived(count := count + len(batch))
            return parts

        return self.connection.transact(run, write=self.write, timeout=self.timeout)

    def _only(self, share: Array | None) -> str:
        return self.head if share is None else f"{self.head} WITH * WHERE $densek_share[{_BUCKET}]"

    def _values(self, share: Array | None) -> dict[str, Any]:
        return self.parameters if share is None else {**self.parameters, "densek_share": share.tolist()}

    def _run(self, tail: str) -> list[Any]:
        query = f"{self.head} {tail}"
        return self.connection.run(query, self.parameters, write=self.write, timeout=self.timeout)
