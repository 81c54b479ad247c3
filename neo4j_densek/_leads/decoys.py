"""How many leads are chance, judged by those that the same search finds in shuffled copies of the graph."""

from collections.abc import Sequence

import numpy as np

from .._graph.csr import Csr
from .._graph.edges import build
from .._kernels.jit import Array
from .._kernels.leads.deal import Piles, count_links, deal
from .._kernels.surprise.figures import LEFT, ONE_SIDED
from .._surprise.chance import Chance

_EDGES = 250_000  # in all copies together, unless that allows fewer than the fewest
_FEWEST, _MOST = 1, 32  # from 20 on, one lead can pass at 0.05 on its own
_FEW_LINKS, _FEW_SHARE = 100, 0.25  # a pile is small with under so many links, and this share of its like
LEVEL = 0.05  # the default of max_q_value


def copies_for(m: int) -> int:
    return min(_MOST, max(_FEWEST, _EDGES // max(1, m)))


def piles_of(chance: Chance) -> Piles:
    """A node's class is its side and ⌈log₄ degree⌉, which stand in for its label.

    Phones and addresses differ in how many clients share one, and a card differs from a user.

    A small pile is no part of the schema, but may be a ring, which every copy would rebuild. It is dealt with
    the largest one. One-sided and two-sided links are kept apart.
    """
    magnitudes = np.searchsorted(4 ** np.arange(16), chance.degrees)
    width = int(magnitudes.max()) + 1
    classes = ((_aligned_sides(chance) - ONE_SIDED) * width + magnitudes).astype(np.int8)
    links = count_links(chance.csr.arrays, classes, 3 * width)
    numbers = np.arange(links.size).reshape(links.shape)
    for sides in (slice(width), slice(width, None)):
        small = links[sides] < min(_FEW_LINKS, _FEW_SHARE * links[sides].sum())
        numbers[sides][small] = numbers[sides].flat[np.argmax(links[sides])]
    sizes = np.bincount(numbers.ravel(), links.ravel(), links.size).astype(np.int64)
    return Piles(classes, numbers, np.append(0, np.cumsum(sizes)))


def shuffled(csr: Csr, piles: Piles, rng: np.random.Generator, stop: Array) -> Csr:
    """The links dealt anew within each pile, so that a node keeps its number of neighbours in each class.

    The links between two classes can be so dense that dropping loops and repeats would leave a copy clearly
    thinner, and so make chance groups look real. They are swapped away, unless the links are very many.
    """
    state = rng.integers(2**63, size=1).astype(np.uint64)
    return build(csr.n, *deal(csr.arrays, piles, _EDGES, state, stop), None, None)


def _aligned_sides(chance: Chance) -> Array:
    """Two-sided components are dealt together, so each has its smaller side on the left."""
    two_sided = chance.side >= LEFT
    component, side = chance.component[two_sided], chance.side[two_sided]
    surplus = np.bincount(component, np.where(side == LEFT, 1, -1))
    sides = chance.side.copy()
    sides[two_sided] = side ^ (surplus > 0)[component]
    return sides


def q_values(scores: Array, p_values: Array, decoys: Sequence[Array]) -> Array:
    """For leads in descending order of score, given the scores of each copy's leads.

    With D decoys in B copies at least as good as the i-th lead, (1 + D) / (B·i) estimates the share of chance
    among the first i. A lead gets the least estimate from it downwards, or its p-value if that is less.
    """
    if not decoys:
        return p_values
    pooled = np.sort(np.concatenate(decoys))
    as_good = len(pooled) - np.searchsorted(pooled, scores * (1 - 1e-9))
    estimates = (1 + as_good) / (len(decoys) * np.arange(1, len(scores) + 1))
    return np.minimum(np.minimum.accumulate(estimates[::-1])[::-1], p_values)
