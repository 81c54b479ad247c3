"""A community as a ring of named nodes. A force layout would pull a dense group into one blot."""

from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr, largest
from .._kernels.jit import Array

MOST = 80  # nodes; the names of more would overlap
RADIUS = 200
_SHADES = 4


class Dot(NamedTuple):
    member: int  # its position among the community's nodes
    angle: float  # in degrees, clockwise from the right
    radius: float
    spokes: str  # the SVG path of its edges


class Drawing(NamedTuple):
    dots: list[Dot]
    chords: list[tuple[str, float]]  # SVG paths with their stroke widths, which grow with weight
    opacity: float


def draw(community: Csr, strength: Array) -> Drawing:
    """The `MOST` members of greatest `strength`, their weight inside, with neighbours near one another."""
    members = np.sort(largest(strength, MOST))
    members = members[_ring_order(community.induced(members).dense())]
    part = community.induced(members)
    angles = np.arange(part.n) * 360 / part.n - 90
    points = [f"{RADIUS * np.cos(a):.0f} {RADIUS * np.sin(a):.0f}" for a in np.radians(angles)]
    tails, heads, weights = part.tails(), part.indices, part.values()
    lines = np.array([f"M{points[u]}L{points[v]}" for u, v in zip(tails, heads, strict=True)], str)
    shades = np.ceil(_SHADES * np.sqrt(weights / (weights.max(initial=0) or 1)))
    chords = [
        ("".join(lines[(tails < heads) & (shades == shade)]), 0.4 + 0.6 * shade if part.weighted else 1.0)
        for shade in np.unique(shades)
    ]
    radii = 2 + min(6, 400 / part.n) * np.sqrt(strength[members] / (strength.max() or 1))
    dots = [
        Dot(int(members[v]), round(angles[v], 1), round(radii[v], 1), "".join(lines[tails == v]))
        for v in range(part.n)
    ]
    return Drawing(dots, chords, round(min(0.6, 7 / np.sqrt(part.m + 1)), 2))


def _ring_order(weights: Array) -> Array:
    """By angle in the plane of the Laplacian's two slowest modes."""
    if len(weights) < 4 or not weights.any():
        return np.arange(len(weights))
    weights = weights / weights.max() + 1e-3  # so that separate parts have modes too
    scale = weights.sum(axis=1) ** -0.5
    modes = np.linalg.eigh(weights * scale * scale[:, None])[1]
    return np.argsort(np.arctan2(modes[:, -2], modes[:, -3]), kind="stable")
