"""Reading a source in as few runs as the server's memory allows.

One run does if its rows fit. Otherwise a run counts the rows in each bucket, and the buckets are packed
into shares that fit, with a run for each. Every bucket is read by exactly one run that completed, so no
pair of nodes is counted twice, whatever fails in between.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ..._kernels.jit import Array
from ..._notices import log
from ..._text import plural
from . import rows, server_memory
from .row_stream import BUCKETS, RowStream, TooLargeError

MOST_ROWS = 2**30  # in one run: a Java list cannot grow much further
MOST_SHARES = 128  # so many runs take about as long as a single one with a record for each row
_GROWTH = 1.1  # a share may have grown by this factor since it was counted


def read(
    source: RowStream,
    *,
    about: int = 0,
    admit: Callable[[int], None] = lambda count: None,
    progress: Callable[[int, int], None] = lambda arrived, count: None,
) -> Iterator[rows.Rows]:
    """All the source's rows, in parts. The client holds one run's rows at a time.

    `about` is their number, if known, which saves a run that cannot fit. `admit` hears the number before
    much is moved, and may raise. `progress` hears how many have arrived, and of how many.
    """
    heap = server_memory.in_heap(source.connection, source.write)
    capacity = min(MOST_ROWS, rows.STREAM_CAP if heap is None else heap // source.row_bytes)
    count = about

    def counted(total: int) -> None:
        nonlocal count
        admit(count := total)

    if about <= capacity:
        with suppress(TooLargeError):
            return _drained(source.collect(None, capacity, counted, lambda done: progress(done, count)))
    sizes = source.bucket_sizes()
    counted(int(sizes.sum()))
    capacity = _reduced(source, capacity, failed=count if about <= capacity else None)
    return _in_shares(source, sizes, capacity, lambda done: progress(done, count))


def _reduced(source: RowStream, capacity: int, failed: int | None) -> int:
    """The capacity within the server's settings, and below the size of a run that failed, if one did."""
    if (limit := server_memory.in_transaction(source.connection, source.write)) is not None:
        capacity = min(capacity, limit // source.row_bytes)
    if failed is None or capacity < failed:
        return capacity
    return failed * 3 // 5  # two shares then do, even if they are uneven


def _in_shares(
    source: RowStream, sizes: Array, capacity: int, progress: Callable[[int], None]
) -> Iterator[rows.Rows]:
    left = np.ones(BUCKETS, bool)
    done = runs = 0
    steady = True

    def arrived(count: int) -> None:
        progress(done + count)

    while left.any():
        share = next_share(sizes, left, capacity)
        if share is None:
            share, parts = left, source.trickle(left, arrived)
        else:
            expected = int(sizes[share].sum())
            try:
                parts = source.collect(share, int(_GROWTH * expected) + 1, lambda count: None, arrived)
            except TooLargeError:
                capacity = _reduced(source, capacity, failed=expected)
                continue
        count = sum(len(part.sources) for part in parts)
        steady &= count == sizes[share].sum()
        left, done, runs = left & ~share, done + count, runs + 1
        yield from _drained(parts)
    how = f"in {plural(runs, 'share')}, with a run for each" if runs > 1 else "row by row"
    log.warning(
        f"{source.name} has {done:,} rows, more than Neo4j could collect at once, so it was read {how}. "
        "A larger heap, or higher limits on transactions, would make that faster."
    )
    if not steady:
        log.warning(
            f"{source.name} gave other rows from one run to the next, so the graph mixes several runs. "
            "Unless the data changed meanwhile, make it deterministic: no rand(), no LIMIT without ORDER BY."
        )


def next_share(sizes: Array, left: Array, capacity: int) -> Array | None:
    """Flags the buckets to read next: of those `left`, the largest first, as many as fit together.

    None if the rest must come row by row, as no bucket with rows fits, or there would be too many shares.
    """
    if sizes[left].sum() > MOST_SHARES * capacity:
        return None
    share, free = np.zeros(len(sizes), bool), capacity
    for bucket in np.argsort(-sizes, kind="stable"):
        if left[bucket] and sizes[bucket] <= free:
            share[bucket], free = True, free - sizes[bucket]
    return share if free < capacity else None


def _drained(parts: list[rows.Rows]) -> Iterator[rows.Rows]:
    """Lets go of each part as it is taken."""
    while parts:
        yield parts.pop()
