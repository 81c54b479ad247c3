"""The group around a node: known communities beside the PageRank sweep, rings beside `leads`, and time."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import neo4j_densek as dk
from neo4j_densek._around.search import groups_around
from neo4j_densek._around.source import in_memory
from neo4j_densek._graph.graph import csr_of
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import show, target, warm_up
from .rings import networks_in, with_rings
from .scale import skewed

MEMBERS = 60  # that are asked about in each graph
RING_MEMBERS = 4  # in each ring
SWEEP = 100  # prefixes


def around(graph: dk.Graph, node: int) -> tuple[Array, float]:
    """The members, and the milliseconds of processor time."""
    began = time.thread_time()
    (group,) = groups_around(in_memory(csr_of(graph)), np.array([node]))
    return group.ids[group.members], 1000 * (time.thread_time() - began)


def pagerank_sweep(matrix: csr_array, node: int) -> Array:
    """Andersen, Chung and Lang's: the prefix of least conductance, by personalised PageRank over degree."""
    degrees = matrix.sum(axis=1)
    rank = np.zeros(len(degrees))
    for _ in range(50):
        rank = 0.85 * (matrix @ (rank / degrees))
        rank[node] += 0.15
    rank[node] = np.inf
    order = np.argsort(-rank / degrees, kind="stable")[: min(SWEEP, np.count_nonzero(rank))]
    inside = np.cumsum(np.tril(matrix[order][:, order].toarray()).sum(axis=1))
    volume = np.cumsum(degrees[order])
    smaller = np.minimum(volume, degrees.sum() - volume)
    conductance = np.divide(volume - 2 * inside, smaller, out=np.ones(len(order)), where=smaller > 1e-9)
    return order[: np.argmin(conductance) + 1]


def f1(found: Array, known: Array) -> float:
    return 2 * len(np.intersect1d(found, known)) / (len(found) + len(known))


def with_known_groups(data: Path) -> Iterator[tuple[str, dk.Graph, list[Array]]]:
    """Each graph of the folder `communities`, and its groups as node numbers."""
    for path in sorted((data / "communities").glob("*.edges.csv.gz")):
        title = path.name.partition(".")[0]
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        graph = dk.Graph.from_edges(rows[:, :2].astype(int), weight=rows[:, 2] if rows.shape[1] > 2 else None)
        listed = np.loadtxt(path.with_name(f"{title}.groups.csv.gz"), int, delimiter=",", skiprows=1)
        labels, ids = listed[np.isin(listed[:, 1], graph.ids)].T
        yield title, graph, [np.searchsorted(graph.ids, ids[labels == one]) for one in np.unique(labels)]


def known(data: Path, seeds: range) -> None:
    """A group is held against the best of the known ones that hold the asked member."""
    show("\nMean F1", "around", "PageRank", "median ms")
    means = []
    for title, graph, groups in with_known_groups(data):
        matrix = graph.to_scipy()
        members = np.unique(np.concatenate(groups))
        rows = []
        for seed in seeds:
            for node in np.random.default_rng(seed).permutation(members)[:MEMBERS]:
                own = [group for group in groups if node in group]
                found, took = around(graph, node)
                swept = pagerank_sweep(matrix, node)
                rows.append([max(f1(one, group) for group in own) for one in (found, swept)] + [took])
        ours, theirs, times = np.transpose(rows)
        show(title, round(ours.mean(), 3), round(theirs.mean(), 3), round(np.median(times), 1))
        means.append((ours.mean(), theirs.mean()))
    ours, theirs = np.mean(means, axis=0)
    target(
        ours >= max(0.65, theirs), f"a mean F1 of {ours:.3f} (0.65), and the PageRank sweep's {theirs:.3f}"
    )


def rings(data: Path, seeds: range) -> None:
    """The share of members whose group is their ring, and the share of rings that are any lead at all."""
    show("\nTwo-sided rings", "around", "leads", "median ms")
    shares = []
    for title, links in networks_in(data).items():
        hits, led, times = [], [], []
        for seed in seeds:
            rng = np.random.default_rng([seed, len(links)])
            rows, planted = with_rings(planting.split_in_two(links, rng), "two-sided", rng)
            graph = dk.Graph.from_edges(rows, nodes=range(rows.max()))
            leads = [one.nodes for one in dk.communities(graph, objective="leads", max_q_value=1)]
            led += [place is not None for place in planting.places(planted, leads)]
            for ring in planted:
                for node in rng.permutation(ring)[:RING_MEMBERS]:
                    found, took = around(graph, node)
                    hits.append(f1(found, ring) >= planting.MATCH)
                    times.append(took)
        shares.append((np.mean(hits), np.mean(led)))
        show(title, *np.round(shares[-1], 2), round(np.median(times), 1))
    ours, theirs = np.mean(shares, axis=0)
    target(ours >= theirs, f"{ours:.1%} of members get their ring, and leads finds {theirs:.1%} of the rings")


def _median_time(graph: dk.Graph, nodes: Array) -> float:
    return float(np.median([around(graph, node)[1] for node in nodes]))


def speed() -> None:
    show("\nSkewed graphs", "median ms")
    nodes = np.random.default_rng(0).permutation(10_000)[:200]
    times = []
    for edges in (10**5, 10**7):
        times.append(_median_time(dk.Graph.from_edges(skewed(edges), nodes=nodes), nodes))
        show(f"{edges:,} links", round(times[-1], 2))
    target(times[1] <= 1.5 * times[0], f"the median grows {times[1] / times[0]:.2f}-fold (at most 1.5)")
    hub = np.column_stack([np.full(10**6, 10**6), np.arange(10**6)])
    beside = _median_time(dk.Graph.from_edges(np.concatenate([skewed(10**5), hub])), nodes)
    target(beside <= 5 * times[0], f"beside a hub of a million links, {beside / times[0]:.2f} times that (5)")


def main() -> None:
    on_data = {"known": known, "rings": rings}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="without it, only speed is measured")
    parser.add_argument("--only", nargs="+", choices=[*on_data, "speed"], default=[*on_data, "speed"])
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--first-seed", type=int, default=100)
    given = parser.parse_args()
    warm_up()
    for part, run in on_data.items():
        if given.data and part in given.only:
            run(given.data, range(given.first_seed, given.first_seed + given.seeds))
    if "speed" in given.only:
        speed()


if __name__ == "__main__":
    main()
