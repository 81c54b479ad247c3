"""The objective `leads` beside `surprise` and Leiden: planted rings, false leads, time and memory."""

import argparse
import itertools
import random
from collections import Counter
from pathlib import Path

import igraph
import numpy as np

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import show, target, timed, warm_up
from .rings import FIRST, KINDS, RESOLUTIONS, growth, leiden, networks_in, surprising, tally, with_rings

POOLS = ((2, 0.05), (2, 0.5), (1, 0.25), (5, 0.3, 0.005), (2, 2, 0.2))  # of details, for each client


def leads(network: dk.Graph, max_q_value: float | None = None) -> list[dk.Community]:
    return dk.communities(network, objective="leads", max_q_value=max_q_value)


def planted(networks: dict[str, Array], seeds: range) -> None:
    for kind, (_, two_sided, _) in KINDS.items():
        counts: dict[str, Array] = {}
        for links in networks.values():
            for seed in seeds:
                rng = np.random.default_rng([seed, len(links)])
                random.seed(seed)  # igraph draws from it
                rows, rings = with_rings(planting.split_in_two(links, rng) if two_sided else links, kind, rng)
                network = dk.Graph.from_edges(rows, nodes=range(rows.max()))
                rows = planting.links_of(network)
                peer = igraph.Graph(edges=rows.tolist())
                lists = {
                    "leads": [np.array(one.nodes) for one in leads(network, 1)],
                    "surprise": [np.array(one.nodes) for one in surprising(network)],
                    **{f"Leiden at {one}": leiden(peer, rows, one)[0] for one in RESOLUTIONS},
                }
                for title, groups in lists.items():
                    counts[title] = counts.get(title, 0) + tally(planting.places(rings, groups))
        show(f"\n{kind}", f"first {FIRST}", "anywhere", "of")
        for title, row in counts.items():
            show(title, *row)
        ours, theirs, *peers = counts.values()
        target(ours[1] >= theirs[1], "as many anywhere as surprise")
        target(ours[0] >= np.max(peers, axis=0)[0], f"as many in the first {FIRST} as Leiden's best")


def false_leads(networks: dict[str, Array], seeds: range) -> None:
    """A lead is false if under half of its members were planted."""
    for two_sided, kind in enumerate(("one-sided", "two-sided")):
        holding, false, total = Counter[str](), 0, 0
        for title, links in networks.items():
            for seed in seeds:
                rng = np.random.default_rng(seed)
                rows = planting.split_in_two(links, rng) if two_sided else links
                rows = planting.shuffled(rows, bool(two_sided), rng)
                holding[title] += bool(leads(dk.Graph.from_edges(rows)))
                rows, rings = with_rings(rows, kind, rng)
                found, members = leads(dk.Graph.from_edges(rows)), np.concatenate(rings)
                false += sum(np.isin(one.nodes, members).mean() < 0.5 for one in found)
                total += len(found)
        runs = len(networks) * len(seeds)
        text = f"{kind}: {holding.total()} of {runs} shuffles hold a lead (5%) {dict(+holding) or ''}"
        target(holding.total() <= 0.05 * runs, text)
        target(false <= 0.05 * total, f"{kind}, with planted rings: {false} of {total} leads are false (5%)")


def schemas(seeds: range) -> None:
    """Clients draw their details at random, so every lead is false."""
    holding = []
    for count, pools, seed in itertools.product((1000, 10_000, 140_000), POOLS, seeds):
        rows = planting.details(count, pools, np.random.default_rng([seed, count]))
        holding.append(bool(leads(dk.Graph.from_edges(rows))))
    text = f"{sum(holding)} of {len(holding)} graphs of clients with random details hold a lead (5%)"
    target(sum(holding) <= 0.05 * len(holding), text)


def speed(networks: dict[str, Array], seeds: range) -> None:
    show("\nSeconds", "leads", "Leiden", "ratio")
    total = np.zeros(2)
    for title, links in networks.items():
        peer = igraph.Graph(edges=links.tolist())
        ours = timed(leads, dk.Graph.from_edges(links), repeat=len(seeds))[1]
        theirs = float(np.mean([leiden(peer, links, resolution)[1] for resolution in RESOLUTIONS]))
        show(title, round(ours, 3), round(theirs, 3), round(ours / theirs, 1))
        total += ours, theirs
    target(total[0] <= 2 * total[1], f"{total[0] / total[1]:.2f} times one Leiden run in all (2, then 1)")


def main() -> None:
    on_data = {"planted": planted, "false": false_leads, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="without it, only generated graphs are used")
    parser.add_argument("--only", nargs="+", choices=[*on_data, "schemas", "growth", "growth-with-flags"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--millions", type=int, nargs="+", default=[1, 10, 100])
    given = parser.parse_args()
    warm_up()
    networks = networks_in(given.data) if given.data else {}
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    for part, run in on_data.items():
        if networks and part in (given.only or on_data):
            run(networks, seeds)
    if "schemas" in (given.only or ["schemas"]):
        schemas(seeds)
    for part, flagged in (("growth", {}), ("growth-with-flags", {"flagged": list(range(0, 50_000, 100))})):
        if part in (given.only or [part]):
            growth(given.millions, 80, objective="leads", **flagged)


if __name__ == "__main__":
    main()
