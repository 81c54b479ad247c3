"""Rings planted in real networks, and how many of them a list of groups holds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

ONE_SIDED = (10, 15, 20, 25, 30)
TWO_SIDED = ((10, 5), (15, 8), (20, 10), (30, 6), (25, 15))
MATCH = 0.8  # the F1 at which a group counts as the ring


class Planted(NamedTuple):
    """`links` has a row for each link, and nodes are numbered from 0."""

    links: Array
    rings: list[Array]


def links_of(graph: dk.Graph) -> Array:
    matrix = graph.to_scipy().tocoo()
    return np.column_stack([matrix.row, matrix.col])[matrix.row < matrix.col].astype(np.int64)


def split_in_two(links: Array, rng: np.random.Generator) -> Array:
    """Each node as a sender and as a receiver, with each link in a random direction. Senders are column 0."""
    ends = rng.permuted(links, axis=1) + np.array([0, links.max() + 1])
    return np.unique(ends, return_inverse=True)[1].reshape(-1, 2)


def plant(links: Array, chance: float, rng: np.random.Generator) -> Planted:
    """Link random nodes pairwise by chance. As camouflage, each gets half as many links again, by degree."""
    nodes = rng.permutation(np.unique(links))
    rings = np.split(nodes, np.cumsum(ONE_SIDED))[:-1]
    added = []
    for ring in rings:
        inside = _some(ring[np.column_stack(np.triu_indices(len(ring), 1))], chance, rng)
        added += [inside, _camouflage(inside.ravel(), links.ravel(), rng)]
    return Planted(np.concatenate([links, *added]), rings)


def plant_between_sides(links: Array, chance: float, rng: np.random.Generator) -> Planted:
    """As `plant`, between the nodes of the two columns."""
    left, right = (
        np.split(rng.permutation(np.unique(links[:, side])), np.cumsum(sizes))[:-1]
        for side, sizes in enumerate(zip(*TWO_SIDED, strict=True))
    )
    added = []
    for a, b in zip(left, right, strict=True):
        inside = _some(np.column_stack([np.repeat(a, len(b)), np.tile(b, len(a))]), chance, rng)
        added += [inside, _camouflage(inside[:, 0], links[:, 1], rng)]
        added += [_camouflage(inside[:, 1], links[:, 0], rng)[:, ::-1]]
    return Planted(np.concatenate([links, *added]), list(map(np.concatenate, zip(left, right, strict=True))))


def _some(pairs: Array, chance: float, rng: np.random.Generator) -> Array:
    return pairs[rng.random(len(pairs)) < chance]


def _camouflage(ends: Array, by_degree: Array, rng: np.random.Generator) -> Array:
    members, counts = np.unique(ends, return_counts=True)
    tails = np.repeat(members, (counts + rng.integers(2, size=len(counts))) // 2)
    return np.column_stack([tails, rng.choice(by_degree, len(tails))])


def details(count: int, pools: Sequence[float], rng: np.random.Generator) -> Array:
    """Each of `count` clients draws one detail from each pool, whose size is that multiple of `count`."""
    drawn = [10**7 * kind + rng.integers(int(count * pool), size=count) for kind, pool in enumerate(pools, 1)]
    return np.column_stack([np.tile(np.arange(count), len(pools)), np.concatenate(drawn)])


def shuffled(links: Array, two_sided: bool, rng: np.random.Generator, rounds: int = 20) -> Array:
    """The same degrees. Random pairs of links swap ends, unless that would make a loop or a repeat."""

    def keys(rows: Array) -> Array:
        return rows.min(axis=1) << 32 | rows.max(axis=1)

    half = len(links) // 2
    for _ in range(rounds):
        links = rng.permutation(links if two_sided else rng.permuted(links, axis=1))
        old = links[: 2 * half]
        new = np.column_stack([old[:, 0], np.roll(old[:, 1], half)])
        _, inverse, counts = np.unique(
            keys(np.concatenate([new, links])), return_inverse=True, return_counts=True
        )
        fine = (counts[inverse[: 2 * half]] == 1) & (new[:, 0] != new[:, 1])
        swaps = np.tile(fine[:half] & fine[half:], 2)
        old[swaps] = new[swaps]
    return links


def places(rings: Sequence[Array], groups: Sequence[Sequence[int] | Array]) -> list[int | None]:
    """For each ring, the position of the group that matches it. The groups are disjoint."""
    sizes = np.array([len(group) for group in groups], np.int64)
    members = np.concatenate([np.empty(0, np.int64), *map(np.asarray, groups)])
    owners = np.repeat(np.arange(len(groups)), sizes)
    found: list[int | None] = []
    for ring in rings:
        f1 = 2 * np.bincount(owners[np.isin(members, ring)], minlength=len(groups)) / (sizes + len(ring))
        found.append(int(np.argmax(f1)) if f1.max(initial=0) >= MATCH else None)
    return found
