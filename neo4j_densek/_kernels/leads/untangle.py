"""Swapping ends until randomly dealt links hold no loop and no repeat."""

import numpy as np

from ..jit import Array, kernel, random_below

_TRIES = 200  # for one link, which is then given up


@kernel
def untangle(sources: Array, targets: Array, one_sided: bool, state: Array) -> None:
    """Each faulty row trades targets with a random row, if that mends it and spoils nothing."""
    seen, fine = {np.int64(-1)}, np.zeros(len(sources), np.bool_)
    for row in range(len(sources)):
        key = _key(sources[row], targets[row])
        fine[row] = sources[row] != targets[row] and key not in seen
        seen.add(key)
    for row in range(len(sources)):
        for _ in range(0 if fine[row] else _TRIES):
            other = random_below(state, len(sources))
            if one_sided and random_below(state, 2):
                sources[other], targets[other] = targets[other], sources[other]
            a, b, c, d = sources[row], targets[row], sources[other], targets[other]
            first, second = _key(a, d), _key(c, b)
            if other == row or a == d or c == b or first == second or first in seen or second in seen:
                continue
            if fine[other]:
                seen.discard(_key(c, d))
            seen.add(first)
            seen.add(second)
            targets[row], targets[other] = d, b
            fine[row] = fine[other] = True
            break


@kernel
def _key(u: int, v: int) -> np.int64:
    return np.int64(min(u, v)) << 32 | np.int64(max(u, v))
