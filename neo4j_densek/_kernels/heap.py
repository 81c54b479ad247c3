"""An indexed min-heap of nodes. Equal keys go by node number, so results are repeatable.

A heap is (keys, nodes, slots, size). Entries start at 1, so slot 0 means absent and a fresh heap
is all zeros, which costs nothing until it is touched.
"""

import numpy as np

from .jit import Array, inline, kernel

Heap = tuple[Array, Array, Array, Array]


@kernel
def new_heap(n: int) -> Heap:
    return np.empty(n + 1), np.empty(n + 1, np.int32), np.zeros(n, np.int32), np.zeros(1, np.int64)


@inline
def _before(key: float, node: int, other_key: float, other: int) -> bool:
    return key < other_key or (key == other_key and node < other)


@inline
def lower(heap: Heap, node: int, key: float) -> None:
    """Insert the node, or lower its key."""
    keys, nodes, slots, size = heap
    i = np.int64(slots[node])
    if i == 0:
        size[0] += 1
        i = size[0]
    while i > 1 and _before(key, node, keys[i >> 1], nodes[i >> 1]):
        keys[i], nodes[i] = keys[i >> 1], nodes[i >> 1]
        slots[nodes[i]] = i
        i >>= 1
    keys[i], nodes[i], slots[node] = key, node, i


@inline
def pop(heap: Heap) -> int:
    """Remove the node with the least key."""
    keys, nodes, slots, size = heap
    top, key, node = nodes[1], keys[size[0]], nodes[size[0]]
    size[0] -= 1
    i = 1
    while 2 * i <= size[0]:
        child = 2 * i
        if child < size[0] and _before(keys[child + 1], nodes[child + 1], keys[child], nodes[child]):
            child += 1
        if _before(key, node, keys[child], nodes[child]):
            break
        keys[i], nodes[i] = keys[child], nodes[child]
        slots[nodes[i]] = i
        i = child
    keys[i], nodes[i], slots[node] = key, node, i
    slots[top] = 0
    return top
