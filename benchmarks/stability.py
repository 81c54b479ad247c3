"""How many untouched communities a tracked run keeps, when a hundredth of the links change at random."""

import argparse
from pathlib import Path

import numpy as np

import neo4j_densek as dk
from neo4j_densek._graph.csr import mask_of
from neo4j_densek._graph.sets import Sets
from neo4j_densek._jobs import compute
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import expected, graph, name, show, target, warm_up

JOBS = {
    "surprise": dk.Job(objective="surprise"),
    "100 of up to 30": dk.Job(count=100, max_size=30),
    "1,000 of up to 10": dk.Job(count=1000, max_size=10),
}
CHANGE = 0.01
_FEWEST = 20  # untouched communities, for a network's share to mean anything


def changed(links: Array, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The new links, and a mask of the nodes touched. As many links go as random ones come."""
    count = round(CHANGE * len(links) / 2)
    links, added = rng.permutation(links), rng.integers(n, size=(count, 2))
    return np.concatenate([links[count:], added]), mask_of(np.concatenate([links[:count], added]).ravel(), n)


def nights(links: Array, job: dk.Job, count: int, rng: np.random.Generator) -> Array:
    """Over `count` nights after the first: the untouched communities that stayed, and all untouched ones."""
    n, counts = links.max() + 1, np.zeros(2, int)
    earlier = compute.communities(dk.Graph.from_edges(links, nodes=range(n)), job).members
    for _ in range(count):
        links, touched = changed(links, n, rng)
        calm: Sets = earlier[earlier.count(touched[earlier.members]) == 0]
        starts = compute.Starts(tuple(earlier), calm.members)
        earlier = compute.communities(dk.Graph.from_edges(links, nodes=range(n)), job, starts=starts).members
        tonight = {nodes.tobytes() for nodes in earlier}
        counts += sum(nodes.tobytes() in tonight for nodes in calm), len(calm)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with expected/*.tsv and the graphs they name")
    parser.add_argument("--nights", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warm_up()
    for title, job in JOBS.items():
        show(f"\n{title}", "stayed", "untouched")
        rows = []
        for row in expected(given.data, "densest"):
            links = planting.links_of(graph(given.data, row["file"]))
            rows.append(nights(links, job, given.nights, np.random.default_rng(given.seed)))
            show(name(row["file"]), *rows[-1])
        stayed, calm = np.transpose(rows)
        worst = (stayed[calm >= _FEWEST] / calm[calm >= _FEWEST]).min(initial=1)
        text = (
            f"{stayed.sum() / calm.sum():.1%} of {calm.sum():,} stay; on the worst network {worst:.1%} (90%)"
        )
        target(worst >= 0.9, text)


if __name__ == "__main__":
    main()
