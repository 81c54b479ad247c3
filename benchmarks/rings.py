"""The objective `surprise` beside igraph's Leiden: planted rings, shuffles, distrust, time and memory."""

import argparse
import random
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import psutil

import neo4j_densek as dk
from neo4j_densek._graph.sets import Sets
from neo4j_densek._kernels.jit import Array
from neo4j_densek._surprise.chance import Chance

from . import planting
from .common import expected, graph, name, show, target, timed, warm_up
from .scale import PLANTED, in_fresh_process, peak_memory, power_law

RESOLUTIONS = (0.05, 0.1, 0.2, 0.4)
KINDS = {"one-sided": (0.6, False, 1.0), "two-sided": (0.6, True, 1.5), "weak": (0.35, False, 1.0)}
FIRST = 20
BITCOIN = "networks/soc-sign-bitcoinotc.csv.gz"


def surprising(network: dk.Graph) -> list[dk.Community]:
    return dk.communities(network, objective="surprise")


def leiden(network: igraph.Graph, links: Array, resolution: float | None) -> tuple[list[Array], float]:
    """Its groups of 4 to 100 nodes, by links inside over Σ(degree + 20), and the seconds of the run."""
    found, seconds = timed(
        network.community_leiden, "CPM" if resolution else "modularity", resolution=resolution or 1
    )
    labels = np.array(found.membership)
    sizes, ends = np.bincount(labels), labels[links]
    inside = np.bincount(ends[ends[:, 0] == ends[:, 1], 0], minlength=len(sizes))
    order = np.argsort(-inside / (np.bincount(ends.ravel(), minlength=len(sizes)) + 20 * sizes))
    nodes, stops = np.argsort(labels), np.cumsum(sizes)
    order = order[(sizes[order] >= 4) & (sizes[order] <= 100)]
    return [nodes[stops[i] - sizes[i] : stops[i]] for i in order], seconds


def tally(places: list[int | None]) -> Array:
    """Rings among the first groups, anywhere, and planted."""
    found = [place for place in places if place is not None]
    return np.array([sum(place < FIRST for place in found), len(found), len(places)])


def with_rings(links: Array, kind: str, rng: np.random.Generator) -> planting.Planted:
    chance, two_sided, _ = KINDS[kind]
    return (planting.plant_between_sides if two_sided else planting.plant)(links, chance, rng)


def networks_in(data: Path) -> dict[str, Array]:
    return {
        name(row["file"]): planting.links_of(graph(data, row["file"])) for row in expected(data, "densest")
    }


def planted_rings(networks: dict[str, Array], kind: str, seeds: range) -> None:
    _, two_sided, factor = KINDS[kind]
    show(f"\n{kind}", f"first {FIRST}", "anywhere", "of", "significant", "seconds", "Leiden's")
    ours, theirs, times = np.zeros(4, int), np.zeros((len(RESOLUTIONS), 3), int), []
    for title, links in networks.items():
        counts, seconds = np.zeros(4, int), np.zeros(2)
        for seed in seeds:
            rng = np.random.default_rng([seed, len(links)])
            random.seed(seed)  # igraph draws from it
            rows, rings = with_rings(planting.split_in_two(links, rng) if two_sided else links, kind, rng)
            network = dk.Graph.from_edges(rows, nodes=range(rows.max()))
            found, took = timed(surprising, network)
            counts[:3] += tally(planting.places(rings, [one.nodes for one in found]))
            counts[3] += (Chance.of(network._csr).measure(Sets.of(rings)).p_values(97) <= 0.01).sum()
            rows = planting.links_of(network)
            peer = igraph.Graph(edges=rows.tolist())
            runs = [leiden(peer, rows, resolution) for resolution in RESOLUTIONS]
            theirs += [tally(planting.places(rings, groups)) for groups, _ in runs]
            seconds += np.array([took, np.mean([took for _, took in runs])])
        show(title, *counts, *np.round(seconds / len(seeds), 3))
        ours += counts
        times.append(seconds)
    show("all", *ours, *np.round(np.sum(times, axis=0) / len(seeds), 2))
    for resolution, counts in zip(RESOLUTIONS, theirs, strict=True):
        show(f"Leiden at {resolution}", *counts)
    for measure, found, best in zip((f"in the first {FIRST}", "anywhere"), ours, theirs.max(0), strict=False):
        target(found >= factor * best, f"{found} {measure}, against Leiden's best {best} (times {factor:g})")
    ratios, total = np.divide(*np.transpose(times)), np.divide(*np.sum(times, axis=0))
    target(total <= 1, f"{total:.2f} of Leiden's time; by network, {ratios.min():.2f} to {ratios.max():.2f}")


def shuffles(networks: dict[str, Array], seeds: range) -> None:
    groups = Counter[str]()
    for title, links in networks.items():
        for seed in seeds:
            rng = np.random.default_rng(seed)
            for two_sided, rows in enumerate((links, planting.split_in_two(links, rng))):
                network = dk.Graph.from_edges(planting.shuffled(rows, bool(two_sided), rng))
                groups[f"{title}, {two_sided + 1}-sided, seed {seed}"] = len(surprising(network))
    text = f"{len(+groups)} of {len(groups)} shuffles hold a group (at most 1%) {dict(+groups) or ''}"
    target(len(+groups) <= 0.01 * len(groups), text)


def distrust(data: Path) -> None:
    """A trader is distrusted if the ratings that they received add up to less than 0."""
    _, rated, rating = np.loadtxt(data / BITCOIN, int, delimiter=",", usecols=(0, 1, 2)).T
    network = graph(data, BITCOIN)
    distrusted = np.bincount(rated, rating, minlength=network.ids.max() + 1) < 0
    count = sum(distrusted[list(one.nodes)].mean() >= 0.7 for one in surprising(network)[:10])
    target(count >= 7, f"{count} of the first 10 groups of traders are at least 70% distrusted (7)")


def _measure(path: Path, keys: dict[str, Any]) -> tuple[int, int, list[int], float, float]:
    warm_up()
    idle = psutil.Process().memory_info().rss
    network = dk.Graph.from_edges(np.load(path))
    found, seconds = timed(dk.communities, network, **keys)
    each = (peak_memory() - idle) / network.edge_count
    return network.edge_count, int(network._csr.degrees.max()), [one.size for one in found], seconds, each


def growth(millions: list[int], most_bytes: int, **keys: Any) -> None:
    show("\nEdges", "largest hub", "groups", "seconds", "bytes each")
    times, memory = [], []
    for size in millions:
        rows = power_law(size * 10**6)
        hubs = rows[-size * 40_000 :]  # at 100 million edges, three hubs of over a million links
        hubs[:] = np.random.default_rng(0).integers([3, size * 10**5], size=hubs.shape)
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "rows.npy"), rows)
            del rows, hubs
            edges, hub, sizes, seconds, each = in_fresh_process(_measure, Path(folder, "rows.npy"), keys)
        show(f"{edges:,}", hub, len(sizes), round(seconds, 2), round(each, 1))
        if keys["objective"] == "clusters":  # it lists every group, however weak
            target(sorted(sizes[:3]) == sorted(PLANTED), f"the first have the planted sizes: {sizes[:3]}")
        elif "flagged" not in keys:
            target(sorted(sizes) == sorted(PLANTED), f"the groups have the planted sizes: {sizes[:9]}")
        times.append(seconds)
        memory.append(each)
    for i in range(1, len(millions)):
        ratio, allowed = times[i] / times[i - 1], 1.5 * millions[i] / millions[i - 1]
        target(
            ratio <= allowed, f"time grows {ratio:.1f}-fold to {millions[i]} million (at most {allowed:g})"
        )
    text = f"{memory[-1]:.0f} bytes an edge above idle, with the input (at most {most_bytes})"
    target(memory[-1] <= most_bytes, text)


def main() -> None:
    parts = [*KINDS, "shuffles", "distrust", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="without it, only growth is measured")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--millions", type=int, nargs="+", default=[1, 10, 100])
    given = parser.parse_args()
    warm_up()
    if given.data:
        networks = networks_in(given.data)
        seeds = range(given.first_seed, given.first_seed + given.seeds)
        for kind in KINDS:
            if kind in given.only:
                planted_rings(networks, kind, seeds)
        if "shuffles" in given.only:
            shuffles(networks, seeds)
        if "distrust" in given.only:
            distrust(given.data)
    if "growth" in given.only:
        growth(given.millions, 60, objective="surprise")


if __name__ == "__main__":
    main()
