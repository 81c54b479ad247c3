"""From rows of node pairs to sorted CSR arrays, in linear time.

A pair is one int64, low << 32 | high. One pass scatters the pairs into partitions that fit in the
cache, and a radix sort finishes each there. Values, if there are any, move with their pairs.
"""

import numpy as np

from ..jit import Array, as_int, inline, kernel, popcount, prefetch

_DIGIT = 12  # the most bits sorted in one pass


@inline
def _radix_pass(
    keys: Array, values: Array, to: Array, to_values: Array, shift: int, bits: int, slots: Array
) -> None:
    mask = (1 << bits) - 1
    for digit in range(mask + 2):
        slots[digit] = 0
    for key in keys:
        slots[np.uint64((key >> shift & mask) + 1)] += 1
    for digit in range(mask):
        slots[digit + 1] += slots[digit]
    for i, key in enumerate(keys):
        bucket = np.uint64(key >> shift & mask)
        at = np.uint64(slots[bucket])
        slots[bucket] += 1
        to[at] = key
        if len(values):
            to_values[at] = values[i]


@kernel
def sort_pairs(n: int, sources: Array, targets: Array, weights: Array, keys: Array, values: Array) -> int:
    """Fill `keys` and `values` with the rows that are not loops, sorted. Returns their number."""
    width = 1
    while n >> width:
        width += 1
    shift = width
    while shift > max(0, width - _DIGIT) and len(sources) >> (width - shift) > 16384:
        shift -= 1
    starts = np.zeros((n >> shift) + 3, np.int64)
    for i in range(len(sources)):
        starts[(min(sources[i], targets[i]) >> shift) + 2] += sources[i] != targets[i]
    most = 0
    for part in range(2, len(starts)):
        most = max(most, starts[part])
        starts[part] += starts[part - 1]
    for i in range(len(sources)):
        low, high = as_int(min(sources[i], targets[i])), as_int(max(sources[i], targets[i]))
        if low != high:
            at = starts[(low >> shift) + 1]
            starts[(low >> shift) + 1] = at + 1
            prefetch(keys, at + 16)
            keys[at] = low << 32 | high
            if len(weights):
                values[at] = weights[i]
    spare, spare_values = np.empty(most, np.int64), np.empty(most if len(weights) else 0)
    slots = np.empty((1 << _DIGIT) + 1, np.int64)
    for part in range(len(starts) - 2):
        begin, end = starts[part], starts[part + 1]
        a, a_values, b, b_values = keys[begin:end], values[begin:end], spare[: end - begin], spare_values
        for first, count in ((0, width), (32, shift)):
            passes = (count + _DIGIT - 1) // _DIGIT
            for p in range(passes if end > begin else 0):
                low, high = count * p // passes, count * (p + 1) // passes
                _radix_pass(a, a_values, b, b_values, first + low, high - low, slots)
                a, a_values, b, b_values = b, b_values, a, a_values
        for i in range(end - begin):
            keys[begin + i] = a[i]
            if len(weights):
                values[begin + i] = a_values[i]
    return starts[-1]


@kernel
def fill_rows(keys: Array, values: Array, indptr: Array, indices: Array, weights: Array) -> None:
    """Write both directions of each sorted pair, skipping repeats. `indptr` is zeros, n+2 long.

    Writing to the high ends at random would miss the TLB every time. So they are counted in bytes,
    and written a batch at a time, each batch first sorted by region.
    """
    n = len(indptr) - 2
    few = np.zeros(n, np.uint8)
    for i in range(len(keys)):
        if i == 0 or keys[i] != keys[i - 1]:
            high = np.uint32(keys[i] & 0xFFFFFFFF)
            indptr[(keys[i] >> 32) + 2] += 1
            few[high] += 1
            if few[high] == 0:
                indptr[high + 2] += 256
    for v in range(n):
        indptr[v + 2] += indptr[v + 1] + few[v]
    shift, size = 0, min(len(keys), max(2**18, n // 2))
    while n >> shift >= 512:
        shift += 1
    batch, slots = np.empty(size, np.int64), np.empty(513, np.int64)
    batch_values = np.empty(size if len(values) else 0)
    for begin in range(0, len(keys), max(size, 1)):
        end = min(len(keys), begin + size)
        _radix_pass(keys[begin:end], values[begin:end], batch, batch_values, shift, min(9, 32 - shift), slots)
        for i in range(end - begin):
            if batch[i] != (batch[i - 1] if i else -1) and not (begin and batch[i] == keys[begin - 1]):
                at = indptr[(batch[i] & 0xFFFFFFFF) + 1]
                indices[at], indptr[(batch[i] & 0xFFFFFFFF) + 1] = batch[i] >> 32, at + 1
                if len(values):
                    weights[at] = batch_values[i]
    for i in range(len(keys)):
        if i == 0 or keys[i] != keys[i - 1]:
            at = indptr[(keys[i] >> 32) + 1]
            indices[at], indptr[(keys[i] >> 32) + 1] = keys[i] & 0xFFFFFFFF, at + 1
            if len(values):
                weights[at] = values[i]


@kernel
def mark(ids: Array, bits: Array) -> None:
    for value in ids:
        bits[np.uint64(value >> 6)] |= 1 << (value & 63)


@kernel
def look_up(ids: Array, bits: Array, before: Array, out: Array) -> None:
    """The number of marked ids below each id. `before` holds that for the start of each word."""
    for i, value in enumerate(ids):
        word = np.uint64(value >> 6)
        out[i] = before[word] + popcount(bits[word] & ((1 << (value & 63)) - 1))
