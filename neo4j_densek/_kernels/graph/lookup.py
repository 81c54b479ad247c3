"""Finding a node in a small hash table, and a link in a sorted row."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ..jit import Array, inline
from .sparse import Arrays

as_index = cast(Callable[[Any], int], np.uint32)  # numba checks a signed index for being negative
LINKS_PER_LOOKUP = 16  # reading this many entries of a row costs about as much as one search in it


@inline
def slot_of(keys: Array, node: int, bits: int) -> int:
    """Where `node + 1` is, or belongs, in a table of 2^bits keys, of which some are 0 for empty."""
    slot = as_index((node * 0x9E3779B1 & 0xFFFFFFFF) >> (32 - bits))
    while keys[slot] != 0 and keys[slot] != node + 1:
        slot = as_index((slot + 1) & ((1 << bits) - 1))
    return slot


@inline
def arc_to(g: Arrays, v: int, u: int) -> int:
    """The position of u in v's row, or −1."""
    indptr, indices, _ = g
    low, high = indptr[v], indptr[v + 1]
    while low < high:
        middle = (low + high) >> 1
        if indices[middle] < u:
            low = middle + 1
        else:
            high = middle
    return low if low < indptr[v + 1] and indices[low] == u else -1


@inline
def linked(g: Arrays, spent: Array, v: int, u: int) -> bool:
    """Whether u is in v's row, at an entry that is not spent."""
    arc = arc_to(g, v, u)
    return arc >= 0 and not spent[arc]


@inline
def arcs_among(g: Arrays, v: int, nodes: Array, inside: Array, out: Array) -> int:
    """Put in `out` the entries of v's row that lead to `nodes`, where `inside` is not 0, and count them.

    A hub's row is searched, not read. `out` must be longer than `nodes`.
    """
    indptr, indices, _ = g
    count = 0
    if indptr[v + 1] - indptr[v] > LINKS_PER_LOOKUP * len(nodes):
        for u in nodes:
            out[count] = arc_to(g, v, u)
            count += out[count] >= 0
    else:
        for e in range(np.uint64(indptr[v]), np.uint64(indptr[v + 1])):
            out[np.uint32(count)] = e
            count += inside[np.uint32(indices[e])] != 0
    return count
