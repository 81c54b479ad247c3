"""The entrywise half of an ADMM step for the strong bound, on float32 matrices.

Index 0 stands for the constant σ, the last index for s/σ, and the others for the pool's x. The
step projects `cone + pull − dual` on the box and the cuts. `pull` is the objective over the
penalty, plus each cut's normal times its multiplier. A cut is t(t − 1)/2 ≥ 0 for t = c + Σ bᵢxᵢ.
"""

import numpy as np

from ..jit import Array, inline, kernel

STEP = np.float32(1.6)  # the dual step
CutArrays = tuple[Array, Array, Array, Array]  # nodes, signs, constants, multipliers


@kernel
def push_cuts(cuts: CutArrays, sigma: float, pull: Array, lift: Array) -> None:
    """Add every cut's normal times its multiplier: to `pull` for pairs, and to `lift` for x."""
    nodes, signs, constants, multipliers = cuts
    for c in range(len(constants)):
        _push(nodes, signs, constants, c, multipliers[c], 1 / (2 * sigma * sigma + 1), pull, lift)


@inline
def _push(
    nodes: Array,
    signs: Array,
    constants: Array,
    c: int,
    amount: float,
    share: float,
    pull: Array,
    lift: Array,
) -> None:
    for i in range(3):
        u, v, b = nodes[c, i] + 1, nodes[c, (i + 1) % 3] + 1, signs[c, i]
        lift[u] += amount * share * b * (b + 2 * constants[c] - 1) / 2
        pull[u, v] += amount * b * signs[c, (i + 1) % 3] / 2
        pull[v, u] = pull[u, v]


@kernel
def project_cuts(
    cuts: CutArrays, sigma: float, cone: Array, pull: Array, dual: Array, x: Array, lift: Array
) -> None:
    """Ascend on the multipliers, one cut at a time (Hildreth), from where they were. Fills `x`."""
    nodes, signs, constants, multipliers = cuts
    share = 1 / (2 * sigma * sigma + 1)  # xᵥ stands in three entries: σxᵥ twice, and xᵥ
    for v in range(1, len(x) - 1):
        x[v] = share * (2 * sigma * (cone[0, v] - dual[0, v]) + cone[v, v] + pull[v, v] - dual[v, v])
    for _ in range(2):
        for c in range(len(constants)):
            slack, norm = constants[c] * (constants[c] - 1) / 2, 0.0
            for i in range(3):
                u, v, b = nodes[c, i] + 1, nodes[c, (i + 1) % 3] + 1, signs[c, i]
                linear, product = b * (b + 2 * constants[c] - 1) / 2, b * signs[c, (i + 1) % 3]
                slack += linear * min(1.0, max(0.0, x[u] + lift[u]))
                norm += linear * linear * share
                if product:
                    slack += product * min(1.0, max(0.0, cone[u, v] + pull[u, v] - dual[u, v]))
                    norm += 0.5
            change = max(-multipliers[c], -slack / norm)
            if change != 0:
                multipliers[c] += change
                _push(nodes, signs, constants, c, change, share, pull, lift)
    for v in range(1, len(x) - 1):
        x[v] = min(1.0, max(0.0, x[v] + lift[v]))


@kernel
def update_rows(
    first: int,
    last: int,
    sigma: float,
    spare: float,
    cone: Array,
    pull: Array,
    dual: Array,
    x: Array,
    merged: Array,
) -> None:
    """Clip these rows to the box, step their duals, and leave primal + dual in `merged`."""
    end = len(x) - 1
    zero, one = np.float32(0), np.float32(1)
    for u in range(first, last):
        r, p, d, m = cone[u], pull[u], dual[u], merged[u]
        for v in range(end + 1):
            m[v] = min(one, max(zero, r[v] + p[v] - d[v]))
        if u == 0 or u == end:
            for v in range(end + 1):
                m[v] = sigma * x[v] if u == 0 else min(spare / sigma, max(0.0, r[v] + p[v] - d[v]))
        m[u], m[0] = x[u], sigma * x[u]
        m[end] = min(
            spare / sigma * (sigma if u == 0 else spare / sigma if u == end else 1.0),
            max(0.0, r[end] + p[end] - d[end]),
        )
        if u == 0 or u == end:
            m[0] = sigma * sigma if u == 0 else min(spare, max(0.0, r[0] + p[0] - d[0]))
        for v in range(end + 1):
            d[v] += STEP * (m[v] - r[v])
            m[v] += d[v]


@kernel
def separate(y: Array, x: Array, order: Array, wide: int, least: float, found: Array, excess: Array) -> int:
    """List cuts that `y` breaks by more than `least`, as (three nodes, kind). Returns how many.

    Pairs are tried among all of `order`, and triangles among its first `wide`. When the list is
    full, the bar rises and the weaker cuts leave.
    """
    count = 0
    for a, u in enumerate(order):
        for b in range(a + 1, len(order)):
            v = order[b]
            uv = y[u, v]
            if count + 4 * wide + 3 > len(excess):
                least, before, count = least * 1.3, count, 0
                for i in range(before):
                    if excess[i] > least:
                        excess[count] = excess[i]
                        for j in range(4):
                            found[count, j] = found[i, j]
                        count += 1
            count = _note(found, excess, count, least, uv - x[u], u, v, v, 0)
            count = _note(found, excess, count, least, uv - x[v], v, u, u, 0)
            count = _note(
                found, excess, count, least, x[u] + x[v] - uv - 1, min(u, v), max(u, v), max(u, v), 1
            )
            for w in order[b + 1 : wide]:
                uw, vw = y[u, w], y[v, w]
                count = _note(found, excess, count, least, uv + uw - vw - x[u], u, min(v, w), max(v, w), 2)
                count = _note(found, excess, count, least, uv + vw - uw - x[v], v, min(u, w), max(u, w), 2)
                count = _note(found, excess, count, least, uw + vw - uv - x[w], w, min(u, v), max(u, v), 2)
                low, high = min(u, v, w), max(u, v, w)
                broken = x[u] + x[v] + x[w] - uv - uw - vw - 1
                count = _note(found, excess, count, least, broken, low, u + v + w - low - high, high, 3)
    return count


@inline
def _note(
    found: Array, excess: Array, count: int, least: float, broken: float, u: int, v: int, w: int, kind: int
) -> int:
    if broken <= least or count == len(excess):
        return count
    found[count, 0], found[count, 1], found[count, 2], found[count, 3] = u, v, w, kind
    excess[count] = broken
    return count + 1
