"""Sharing out work among threads. No answer depends on where it is cut."""

import itertools

import numpy as np

from .._kernels.jit import Array

_LEAST_TASK = 10_000  # entries
MOST_ON_SETS = 4  # threads. Each holds arrays for all nodes, and more would wait for the partitions.


def in_slices(starts: Array, threads: int, each: int = 4) -> list[slice]:
    """Even slices of the rows that begin at `starts`: at least one, and up to `each` for a thread."""
    tasks = 1 if threads == 1 else min(each * threads, 1 + int(starts[-1]) // _LEAST_TASK)
    cuts = np.searchsorted(starts, np.linspace(0, starts[-1], tasks + 1)[:-1]).tolist()
    return [slice(begin, end) for begin, end in itertools.pairwise([*cuts, len(starts) - 1])]
