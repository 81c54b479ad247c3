"""Quality and time of `auto` on a data folder, beside baselines, and its growth on generated graphs."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

import neo4j_densek as dk

from . import scale, shapes
from .common import bound, expected, gap, graph, name, show, target, timed, warm_up

CLOSE = 1 - 1e-6  # the tables have six decimals


def frank_wolfe(matrix: Any, k: int) -> None:
    """The work of 200 steps: a sparse product and a top-k each."""
    x = np.full(matrix.shape[0], k / matrix.shape[0])
    for step in range(200):
        top = np.argpartition(-(matrix @ x + x), k - 1)[:k]
        x *= 1 - 2 / (step + 3)
        x[top] += 2 / (step + 3)


def any_size(data: Path) -> None:
    show("\nAny size", "density", "proved", "seconds", "components", "ratio")
    right, ratios = [], {}
    for row in expected(data, "densest"):
        matrix = graph(data, row["file"]).to_scipy()
        found, seconds = timed(dk.densest, matrix, repeat=5)
        _, baseline = timed(connected_components, matrix, directed=False, repeat=5)
        right.append(found.optimal and abs(found.density - float(row["density"])) < 1e-6)
        ratios[name(row["file"])] = seconds / baseline
        show(
            name(row["file"]),
            found.density,
            found.optimal,
            round(seconds, 4),
            round(baseline, 4),
            round(seconds / baseline, 1),
        )
    target(all(right), f"{sum(right)} of {len(right)} exact and proved")
    for large in ratios.keys() & {"com-dblp", "soc-Epinions"}:
        target(ratios[large] <= 15, f"{large}: {ratios[large]:.1f} times connected_components (at most 15)")


def fixed_size(data: Path) -> None:
    show(
        "\nFixed size", "k", "weight", "/best known", "gap %", "seconds", "200 FW s", "conn./known", "seconds"
    )
    rows = []
    for row in expected(data, "fixed-size"):
        g, k = graph(data, row["file"]), int(row["k"])
        found, seconds = timed(dk.densest, g, k)
        _, baseline = timed(frank_wolfe, g.to_scipy(), k)
        joined, joining = 1.0, 0.0
        if row["connected_known"]:
            connected, joining = timed(dk.densest, g, k, connected=True)
            joined = connected.weight / float(row["connected_known"])
        share = found.weight / float(row["best_known"])
        floor = max(float(row["peeling"]), float(row["frank_wolfe"]))
        ceiling = bound(found) / float(row["bound"])
        rows.append((share, joined, found.weight / floor, ceiling, found.optimal, seconds, baseline, joining))
        show(
            name(row["file"]),
            k,
            found.weight,
            share,
            round(100 * gap(found), 2),
            round(seconds, 3),
            round(baseline, 3),
            joined,
            round(joining, 3),
        )
    shares, joins, floors, bounds, proved, ours, theirs, linking = np.array(rows).T
    for label, ratios in (("best known", shares), ("connected known", joins)):
        reached, better = (ratios >= CLOSE).sum(), (ratios > 1 / CLOSE).sum()
        text = f"{label} reached in {reached} of {len(rows)}, beaten in {better}, worst {ratios.min():.4f}"
        target(reached >= len(rows) - 3 and ratios.min() >= 0.995, text)
    target(floors.min() >= CLOSE, f"at least {floors.min():.4f} of peeling and Frank-Wolfe")
    target(bounds.max() <= 1.001, f"bound at most {bounds.max():.4f} of the table's")
    target(proved.sum() >= 50, f"{proved.sum():.0f} proved optimal (at least 50)")
    text = f"{ours.sum():.1f} s against {theirs.sum():.1f} s of Frank-Wolfe; connected {linking.sum():.1f} s"
    target(ours.sum() < theirs.sum(), text)


def published(data: Path) -> None:
    show("\nPublished optima", "k", "weight", "optimum", "seconds", "exact s")
    clusters: list[tuple[bool, float]] = []
    cliques, proofs = clusters[:], clusters[:]
    for row in expected(data, "published"):
        g, k, best = graph(data, row["file"]), int(row["k"]), int(row["optimum"])
        found, seconds = timed(dk.densest, g, k)
        (cliques if "dimacs" in row["file"] else clusters).append((found.weight == best, seconds))
        if g.node_count == 40:
            exact, proving = timed(dk.densest, g, k, method="exact", time_limit=10)
            proofs.append((exact.optimal and exact.weight == best, proving))
        show(
            name(row["file"]),
            k,
            found.weight,
            best,
            round(seconds, 3),
            round(proofs[-1][1], 2) if g.node_count == 40 else "",
        )
    for label, results, misses, limit in (
        ("k-cluster optima found", clusters, 0, 1),
        ("40-node optima proved", proofs, 0, 10),
        ("cliques found", cliques, 1, np.inf),
    ):
        hits, times = np.array(results).T
        met = hits.sum() >= len(hits) - misses and times.max() <= limit
        target(met, f"{hits.sum():.0f} of {len(hits)} {label}, the slowest in {times.max():.2f} s")


def main() -> None:
    parts = {"any-size": any_size, "fixed-size": fixed_size, "published": published}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, nargs="?", help="a folder with expected/*.tsv and the graphs they name"
    )
    parser.add_argument("--only", choices=[*parts, "shapes", "flat", "scale"])
    parser.add_argument(
        "--millions", type=int, nargs="+", default=[1, 10, 100], help="edges in generated graphs"
    )
    options = parser.parse_args()
    warm_up()
    for part, run in parts.items():
        if options.data and options.only in (None, part):
            run(options.data)
    if options.only in (None, "shapes"):
        shapes.compare(options.data)
    if options.only in (None, "flat"):
        shapes.flat()
    if options.only in (None, "scale"):
        scale.compare(options.millions)


if __name__ == "__main__":
    main()
