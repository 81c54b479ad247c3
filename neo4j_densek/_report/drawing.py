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
_MOST_ARROWS = 200
_ARROW = 13  # its length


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
    arrows: str  # the SVG path of the arrowheads
    payments: str  # and of the lines for arcs that are no links


def draw(community: Csr, strength: Array, right: Array | None, labels: Sequence[str], arcs: Array) -> Drawing:
    """The `MOST` members of greatest `strength`, their weight inside. `right` marks one of two sides.

    `arcs` has a row for each pair of members with a known direction, from the first to the second.
    """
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
    arcs = _drawn_arcs(arcs, members, community.n)
    is_link = np.isin(arcs @ [part.n, 1], tails * part.n + heads)
    unlinked = np.unique(np.sort(arcs[~is_link]), axis=0)
    return Drawing(
        dots=dots,
        chords=chords,
        opacity=round(min(0.6, 6 / np.sqrt(part.m + 1)), 2),
        view=view,
        links=part.m + len(arcs),
        arrows="".join(map(_arrowhead, points[arcs[:, 0]], points[arcs[:, 1]], is_link)),
        payments="".join(_line(points[one], points[other]) for one, other in unlinked),
    )


def _drawn_arcs(arcs: Array, members: Array, size: int) -> Array:
    """By the places of their ends among the drawn `members`. None, if they would only be clutter."""
    places = np.full(size, -1)
    places[members] = np.arange(len(members))
    drawn = np.unique(places[arcs], axis=0)
    drawn = drawn[(drawn >= 0).all(axis=1)]
    return drawn if len(drawn) <= _MOST_ARROWS else drawn[:0]


def _bend(start: Array, end: Array) -> Array:
    """The middle of a payment's line. Within a column it bows inwards, or it would cross the others."""
    is_upright = start[0] == end[0]
    return (start + end) / 2 - is_upright * np.array([np.sign(start[0]) * abs(end[1] - start[1]) / 4, 0])


def _line(start: Array, end: Array) -> str:
    return "M{} {}Q{:.0f} {:.0f} {} {}".format(*start, *(2 * _bend(start, end) - (start + end) / 2), *end)


def _arrowhead(start: Array, end: Array, is_link: bool) -> str:
    """Just past the middle, where no node hides it, and the head of the way back has room."""
    along = _ARROW * (end - start) / max(1.0, float(np.linalg.norm(end - start)))
    across = np.array([-along[1], along[0]]) / 3
    base = ((start + end) / 2 if is_link else _bend(start, end)) + along / 3
    corners = np.concatenate([base + across, base + along, base - across])
    return "M{:.0f} {:.0f}L{:.0f} {:.0f}L{:.0f} {:.0f}z".format(*corners)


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
