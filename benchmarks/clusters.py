"""The objective `clusters` beside Leiden, Infomap and NetworKit's PLM: quality, cliques, time and memory."""

import argparse
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import networkit
import numpy as np
import pandas as pd

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import show, target, timed, warm_up
from .known import Groups, f_measure, greedy_cliques
from .rings import growth, networks_in
from .scale import power_law

# Of 4,000 nodes: the mean degree, the least and the most members, and the share of links that leave a group.
LFR = (
    (20, 10, 50, 0.6),
    (20, 40, 200, 0.4),
    (15, 100, 500, 0.2),
    (10, 20, 100, 0.3),
    (10, 10, 50, 0.5),
    (20, 20, 100, 0.65),
)


class Known(NamedTuple):
    """Nodes are numbered from 0."""

    name: str
    links: Array
    weights: Array | None
    groups: Groups

    @property
    def graph(self) -> dk.Graph:
        return dk.Graph.from_edges(self.links, weight=self.weights)


def read(path: Path) -> Known:
    name = path.name.removesuffix(".edges.csv.gz")
    edges = pd.read_csv(path)
    members = pd.read_csv(path.with_name(f"{name}.groups.csv.gz"))
    weights = edges["weight"].to_numpy() if "weight" in edges else None
    groups = members.groupby("group")["node"].agg(list).tolist()
    return Known(name.removeprefix("yeast-"), edges[["source", "target"]].to_numpy(), weights, groups)


def generated(seed: int) -> Iterator[Known]:
    """The graphs of Lancichinetti, Fortunato and Radicchi, "Benchmark graphs for testing community detection
    algorithms"."""
    threads = networkit.getMaxNumberOfThreads()
    networkit.setNumberOfThreads(1)  # or the seed would not decide the graph
    for degree, least, most, mixing in LFR:
        networkit.setSeed(seed, False)
        maker = networkit.generators.LFRGenerator(4000)
        maker.generatePowerlawDegreeSequence(degree, 50, -2)
        maker.generatePowerlawCommunitySizeSequence(least, most, -1)
        maker.setMu(mixing)
        maker.run()
        links = np.array(list(maker.getGraph().iterEdges()))
        yield Known(f"{degree}/{most}/{mixing}", links, None, by_label(maker.getPartition().getVector()))
    networkit.setNumberOfThreads(threads)


def by_label(labels: list[int]) -> Groups:
    return list(pd.Series(labels).groupby(labels).indices.values())


def in_networkit(links: Array, weights: Array | None = None) -> Any:
    peer = networkit.Graph(int(links.max()) + 1, weighted=weights is not None)
    ends = (links[:, 0].astype(np.uint64), links[:, 1].astype(np.uint64))
    peer.addEdges(ends if weights is None else (weights, ends))
    return peer


def plm(peer: Any) -> Any:
    return networkit.community.PLM(peer).run().getPartition()


def clusters(graph: dk.Graph, **keys: Any) -> list[dk.Community]:
    return dk.communities(graph, objective="clusters", **keys)


def answers(one: Known) -> Iterator[tuple[str, Groups]]:
    """Peers get the weights, divided by their mean."""
    yield "clusters", [found.nodes for found in clusters(one.graph)]
    yield "clusters, overlap", [found.nodes for found in clusters(one.graph, overlap=True)]
    weights = None if one.weights is None else one.weights / one.weights.mean()
    peer = igraph.Graph(edges=one.links.tolist())
    peers: dict[str, Callable[[], Any]] = {
        "Leiden, modularity": lambda: peer.community_leiden("modularity", weights),
        "Leiden, CPM 0.2": lambda: peer.community_leiden("CPM", weights, resolution=0.2),
        "Infomap": lambda: peer.community_infomap(weights, trials=1),
    }
    for title, run in peers.items():
        random.seed(0)  # igraph draws from it
        yield title, list(run())
    yield "PLM", by_label(plm(in_networkit(one.links, weights)).getVector())


def compare(title: str, graphs: list[Known]) -> dict[str, tuple[float, float]]:
    """For each search its mean F, and the mean share of the nodes that are in a group of three or more."""
    table: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for one in graphs:
        for search, found in answers(one):
            placed = set().union(*(group for group in found if len(group) >= 3))
            table[search].append((f_measure(found, one.groups), len(placed) / len(np.unique(one.links))))
    show(f"\n{title}", *(one.name[:11] for one in graphs), "mean", "placed")
    means = {search: tuple(np.mean(rows, axis=0).tolist()) for search, rows in table.items()}
    for search, rows in table.items():
        show(search, *(f"{value:.3f}" for value in (*(f for f, _ in rows), *means[search])))
    return means


def quality(graphs: list[Known]) -> None:
    means = compare("F", graphs)
    f, placed = means["clusters"]
    target(f >= 0.68, f"a mean F of {f:.3f} (0.68, then 0.71)")
    target(placed >= 0.8, f"{placed:.0%} of the nodes are placed (80%)")
    target(means["clusters, overlap"][0] >= f, f"with overlap, {means['clusters, overlap'][0]:.3f} (no less)")


def cliques(networks: dict[str, Array]) -> None:
    show("\nGroups of 5 or more", "80% linked", "cliques")
    fewer = []
    for title, links in networks.items():
        ours = len(clusters(dk.Graph.from_edges(links), min_edge_density=0.8, min_size=5))
        theirs = greedy_cliques(links, 5)
        show(title, ours, theirs)
        fewer += [title] * (ours < theirs)
    target(not fewer, f"as many as there are disjoint cliques, on each graph {fewer or ''}")


def speed(networks: dict[str, Array]) -> None:
    skewed = planting.links_of(dk.Graph.from_edges(power_law(10**7)))
    show("\nSeconds", "clusters", "leads", "PLM")
    total = np.zeros(3)
    for title, links in {**networks, "skewed, 10 million": skewed}.items():
        graph = dk.Graph.from_edges(links)
        repeat = 3 if len(links) < 2_000_000 else 1
        seconds = [
            timed(clusters, graph, repeat=repeat)[1],
            timed(dk.communities, graph, objective="leads", repeat=repeat)[1],
            timed(plm, in_networkit(links), repeat=repeat)[1],
        ]
        show(title, *np.round(seconds, 3))
        total += seconds
    show("all", *np.round(total, 2))
    target(total[0] <= 1.5 * total[2], f"{total[0] / total[2]:.2f} times as long as PLM (1.5, then 1)")


def main() -> None:
    parts = ["quality", "generated", "cliques", "speed", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="without it, only generated graphs are used")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--millions", type=int, nargs="+", default=[1, 10, 100])
    given = parser.parse_args()
    warm_up()
    known = list(map(read, sorted(given.data.glob("communities/*.edges.csv.gz")))) if given.data else []
    if known and "quality" in given.only:
        quality(known)
    if "generated" in given.only:
        compare("LFR: degree/size/mixing", list(generated(given.seed)))
    networks = networks_in(given.data) if given.data and {"cliques", "speed"} & {*given.only} else {}
    if networks and "cliques" in given.only:
        cliques({one.name: one.links for one in known} | networks)
    if "speed" in given.only:
        speed(networks)
    if "growth" in given.only:
        growth(given.millions, 80, objective="clusters")


if __name__ == "__main__":
    main()
