"""The published methods beside `auto`: quality on a data folder, and time on its largest graph."""

import argparse
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import neo4j_densek as dk

from .common import expected, graph, name, show, target, timed, warm_up


def chordal_graph(edges: int, seed: int = 0) -> dk.Graph:
    """Random intervals, joined when they overlap."""
    rng = np.random.default_rng(seed)
    n = edges // 4
    starts = np.sort(rng.random(n)) * n
    counts = np.searchsorted(starts, starts + 6 * rng.pareto(2.5, n)) - np.arange(1, n + 1)
    tails = np.repeat(np.arange(n), np.maximum(counts, 0))
    heads = tails + 1 + np.arange(len(tails)) - np.searchsorted(tails, tails)
    return dk.Graph.from_edges(np.column_stack([tails, heads]))


def _limits(method: dk.Method, k: int) -> dict[str, Any]:
    return {"min_size" if method.problem == "at least k" else "k": k, "connected": method.connected}


def _compare(methods: list[dk.Method], cases: list[tuple[dk.Graph, int]], **keys: Any) -> None:
    ratios: dict[str, list[float]] = defaultdict(list)
    for g, k in cases:
        ours: dict[str, float] = {}
        for method in methods:
            limits = _limits(method, k)
            with suppress(dk.InputError):  # the method does not fit, or cannot finish
                found = dk.densest(g, method=method.name, **limits, **keys)
                if str(limits) not in ours:
                    ours[str(limits)] = dk.densest(g, **limits).density
                ratios[method.name].append(found.density / ours[str(limits)])
    show("", "cases", "median", "worst", "best")
    for method_name, values in ratios.items():
        show(method_name, len(values), *np.round([np.median(values), min(values), max(values)], 4))
    target(max(map(max, ratios.values())) <= 1 + 1e-9, "no method beats auto")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warm_up()
    exponential = [method for method in dk.methods() if "Bourgeois" in method.source]
    polynomial = [method for method in dk.methods()[2:] if method not in exponential]
    print("Density as a share of auto's, on the networks")
    rows = [row for row in expected(data, "fixed-size") if row["k"] in ("10", "100", "500")]
    _compare(polynomial, [(graph(data, row["file"]), int(row["k"])) for row in rows])
    print("\nOn the 40-node k-cluster graphs, with 1 s each")
    cases = [(graph(data, row["file"]), int(row["k"])) for row in expected(data, "published")]
    _compare(exponential, [(g, k) for g, k in cases if g.node_count == 40], time_limit=1)
    file = max(expected(data, "densest"), key=lambda row: int(row["edges"]))["file"]
    print(f"\nSeconds at k=100 on {name(file)}, or for chordal on an interval graph of its size")
    dk.densest(chordal_graph(100), 3, method="chordal")
    for method in polynomial:
        g = chordal_graph(graph(data, file).edge_count) if method.name == "chordal" else graph(data, file)
        found, seconds = timed(dk.densest, g, method=method.name, **_limits(method, 100))
        limit = 1 if method.name in ("chalk", "greedy-peel") else 60
        target(
            seconds < limit, f"{method.name}: {seconds:.2f} s on {g.edge_count:,} edges, gap {found.gap:.1%}"
        )


if __name__ == "__main__":
    main()
