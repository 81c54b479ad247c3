"""One community as SVG shapes: its nodes, their names where they fit, and its links."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._graph.csr import Csr, largest
from .._kernels.jit import Array
from . import layout

MOST = 80  # nodes; more would be one blot
FONT = 16
_LETTER = 0.66 * FONT  # the width of one, about
_SHADES = 4


class Dot(NamedTuple):
    member: int  # its position among the community's nodes
    x: int
    y: int
    radius: float
    named: bool  # whether its name has room, or shows only when pointed at
    spokes: str  # the SVG path of its edges


class Drawing(NamedTuple):
    dots: list[Dot]
    chords: list[tuple[str, float]]  # SVG paths with their stroke widths, which grow with weight
    opacity: float
    view: str
    links: int


def draw(community: Csr, strength: Array, right: Array | None, labels: Sequence[str]) -> Drawing:
    """The `MOST` members of greatest `strength`, their weight inside. `right` marks one of two sides."""
    members = largest(strength, MOST)
    part = community.induced(members)
    places = (
        layout.by_force(part.dense()) if right is None else layout.in_columns(part.dense(), right[members])
    )
    points = np.rint(places).astype(int)
    ends = np.array([f"{x} {y}" for x, y in points], object)
    tails, heads, weights = part.tails(), part.indices, part.values()
    lines = "M" + ends[tails] + "L" + ends[heads]
    shades = np.ceil(_SHADES * np.sqrt(weights / (weights.max(initial=0) or 1)))
    chords = [
        ("".join(lines[(tails < heads) & (shades == shade)]), 0.4 + 0.6 * shade if part.weighted else 1.0)
        for shade in np.unique(shades)
    ]
    radii = 3 + min(5, 250 / part.n) * np.sqrt(strength[members] / (strength.max() or 1))
    boxes = _name_boxes(points, np.array([len(labels[member]) for member in members]))
    dots = [
        Dot(int(member), x, y, round(radii[v], 1), named, "".join(lines[tails == v]))
        for v, (member, (x, y), named) in enumerate(
            zip(members, points.tolist(), _with_room(boxes), strict=True)
        )
    ]
    width = 2 * max(np.abs(boxes[:, :2]).max(), layout.WIDTH / 2 + 4 * FONT)
    height = 2 * (max(np.abs(points[:, 1]).max(), layout.HEIGHT / 2) + FONT)
    view = f"{-width / 2:.0f} {-height / 2:.0f} {width:.0f} {height:.0f}"
    return Drawing(dots, chords, round(min(0.6, 6 / np.sqrt(part.m + 1)), 2), view, part.m)


def _name_boxes(points: Array, letters: Array) -> Array:
    """For each name its left, right and middle. Names stand on the side that faces away from the centre."""
    x, y = points.T
    far = x + np.where(x < 0, -1, 1) * (FONT + _LETTER * letters)
    return np.column_stack([np.minimum(x, far), np.maximum(x, far), y])


def _with_room(boxes: Array) -> list[bool]:
    """Each name in turn is shown, unless it would cover one that is."""
    left, right, y = boxes.T
    covers = (left[:, None] < right) & (left < right[:, None]) & (np.abs(y[:, None] - y) < FONT)
    shown = np.zeros(len(boxes), np.bool_)
    for v in range(len(boxes)):
        shown[v] = not covers[v, shown].any()
    return shown.tolist()
