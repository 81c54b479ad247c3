"""Sharing out work among threads. No answer depends on where it is cut."""

import itertools

import numpy as np

from .._kernels.jit import Array

_LEAST_TASK = 10_000  # entries
_TASKS_PER_THREAD = 4


def in_slices(starts: Array, threads: int) -> list[slice]:
    """Slices of the rows that begin at `starts`, with about as many entries each. There is at least one."""
    tasks = 1 if threads == 1 else min(_TASKS_PER_THREAD * threads, 1 + int(starts[-1]) // _LEAST_TASK)
    cuts = np.searchsorted(starts, np.linspace(0, starts[-1], tasks + 1)[:-1]).tolist()
    return [slice(begin, end) for begin, end in itertools.pairwise([*cuts, len(starts) - 1])]
