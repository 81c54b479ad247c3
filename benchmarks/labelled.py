"""How well each search ranks the bad nodes of graphs with real labels, without flags and with some."""

import argparse
import itertools
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import numpy as np
import pandas as pd

import neo4j_densek as dk
from neo4j_densek._kernels.jit import Array

from . import planting
from .common import show, target, timed, warm_up
from .rings import RESOLUTIONS, leiden

GIVEN = 0.2  # of the bad nodes, as flags
DEFAULTS = {"paysim-identifiers": (0.95, 2 / 3), "amlsim": (0.75, 0.4)}  # the precision and recall to reach
Table = dict[str, list[float]]  # for each way of ranking, a figure for each graph


class Labelled(NamedTuple):
    """Nodes are numbered from 0. In `repeats`, a link weighs its number of rows."""

    name: str
    graph: dk.Graph
    repeats: dk.Graph
    peer: igraph.Graph
    judged: Array  # the nodes that have a label
    bad: Array  # for each of those
    users: Array  # for each node, whether it is a person


def read(path: Path) -> Labelled:
    """Links of distrust are left out, since the labels were made from them."""
    name = path.name.removesuffix(".edges.csv.gz")
    edges, labels = pd.read_csv(path), pd.read_csv(path.with_name(f"{name}.labels.csv.gz"))
    edges = edges[edges["type"] != "distrust"] if "type" in edges else edges
    codes, ids = pd.factorize(pd.concat([edges["source"], edges["target"]]), sort=True)
    rows, nodes = codes.reshape(2, -1).T, ids.get_indexer(labels["node"])
    graph, repeats = (dk.Graph.from_edges(rows, aggregation=how, bipartite=False) for how in (None, "count"))
    peer = igraph.Graph(len(ids), planting.links_of(graph).tolist())
    bad = labels["bad"].to_numpy(bool)[nodes >= 0]
    return Labelled(name, graph, repeats, peer, nodes[nodes >= 0], bad, np.asarray(ids.str.startswith("u")))


def average_precision(scores: Array, bad: Array) -> float:
    """Nodes with one score are one step of the curve."""
    _, step = np.unique(-np.nan_to_num(scores, nan=-np.inf), return_inverse=True)
    hits = np.bincount(step, bad)
    return float((hits * np.cumsum(hits) / np.cumsum(np.bincount(step))).sum() / bad.sum())


def by_place(groups: Sequence[Any], n: int) -> Array:
    scores = np.zeros(n)
    for place, nodes in enumerate(groups):
        scores[list(nodes)] = len(groups) - place
    return scores


def rankings(one: Labelled) -> Iterable[tuple[str, Array]]:
    n, links = one.graph.node_count, planting.links_of(one.graph)
    searches: dict[str, dict[str, Any]] = {
        "leads": {"objective": "leads", "max_q_value": 1},
        "surprise": {"objective": "surprise"},
        "density, 50 of up to 40": {"count": 50, "max_size": 40},
    }
    for title, keys in searches.items():
        yield title, by_place([found.nodes for found in dk.communities(one.graph, **keys)], n)
    for resolution in (None, *RESOLUTIONS):
        random.seed(0)  # igraph draws from it
        title = f"Leiden, CPM {resolution}" if resolution else "Leiden, modularity"
        yield title, by_place(leiden(one.peer, links, resolution)[0], n)
    parts = np.array(one.peer.connected_components().membership)
    sizes = np.bincount(parts)[parts]
    yield "components, by size", np.where((sizes >= 4) & (sizes <= 100), sizes, 0)
    yield "degree", np.array(one.peer.degree())
    yield "chance", np.zeros(n)


def show_table(title: str, graphs: list[Labelled], table: Table) -> None:
    show(f"\n{title}", *(one.name[:11] for one in graphs), "mean")
    for name, row in table.items():
        show(name, *(f"{value:.3f}" for value in (*row, np.mean(row))))


def lags(graphs: list[Labelled], ours: list[float], theirs: Any, most: float, peer: str) -> None:
    behind = {
        one.name: round(float(b - a), 3)
        for one, a, b in zip(graphs, ours, theirs, strict=True)
        if b - a > most
    }
    target(not behind, f"no graph more than {most} below {peer} {behind or ''}")


def without_flags(graphs: list[Labelled], seeds: range) -> None:
    table: Table = defaultdict(list)
    for one in graphs:
        for title, scores in rankings(one):
            table[title].append(average_precision(scores[one.judged], one.bad))
    show_table("Average precision", graphs, table)
    target(bool(np.mean(table["leads"]) >= 0.5), f"a mean of {np.mean(table['leads']):.3f} (0.50)")
    best = np.max([row for title, row in table.items() if title.startswith("Leiden")], axis=0)
    lags(graphs, table["leads"], best, 0.03, "Leiden's best setting for it")
    show("\nDefault settings", "leads", "precision", "recall")
    for one in graphs:
        found = dk.communities(one.graph, objective="leads")
        inside = by_place([lead.nodes for lead in found], one.graph.node_count)[one.judged] > 0
        hits = (inside & one.bad).sum()
        precision, recall = hits / max(1, inside.sum()), hits / one.bad.sum()
        show(one.name, len(found), f"{precision:.2f}", f"{recall:.2f}")
        if one.name == "p2p":
            lone = sum(one.users[list(lead.nodes)].sum() <= 1 for lead in found)
            target(lone < 200, f"{lone} leads are one user with their own cards and devices (under 200)")
        if least := DEFAULTS.get(one.name):
            target(
                precision >= least[0] and recall >= least[1],
                "precision {:.2f} and recall {:.2f}".format(*least),
            )


def with_flags(graphs: list[Labelled], seeds: range) -> None:
    table: Table = defaultdict(list)
    seconds = np.zeros(2)
    for one in graphs:
        runs: Table = defaultdict(list)
        for seed in seeds:
            bad = np.random.default_rng(seed).permutation(one.judged[one.bad])
            flags = bad[: round(GIVEN * len(bad))]
            rest = ~np.isin(one.judged, flags)
            rankings = {
                "risks": dk.risks(one.graph, flags, seed=seed),
                "risks, counting repeats": dk.risks(one.repeats, flags, seed=seed),
                "personalised PageRank": np.array(
                    one.peer.personalized_pagerank(reset_vertices=flags.tolist())
                ),
            }
            for title, scores in rankings.items():
                runs[title].append(average_precision(scores[one.judged[rest]], one.bad[rest]))
        for title, values in runs.items():
            table[title].append(float(np.mean(values)))
        seconds += [
            timed(dk.communities, one.graph, objective="leads", flagged=given, repeat=3)[1]
            for given in (flags, None)
        ]
    show_table("A fifth of the bad given", graphs, table)
    target(bool(np.mean(table["risks"]) >= 0.6), f"a mean of {np.mean(table['risks']):.3f} (0.60, then 0.65)")
    lags(graphs, table["risks"], table["personalised PageRank"], 0.05, "personalised PageRank")
    target(
        seconds[0] <= 2 * seconds[1],
        f"with flags, leads take {seconds[0] / seconds[1]:.2f} times as long (2)",
    )


def random_flags(graphs: list[Labelled], seeds: range) -> None:
    claims = []
    for one, count, seed in itertools.product(graphs, (8, 40, 200), range(3 * len(seeds))):
        flags = np.random.default_rng([seed, count]).choice(one.graph.node_count, count, replace=False)
        claims.append(dk.backtest(one.graph, flags, seed=seed).better_than_chance)
    print()
    target(
        bool(np.mean(claims) <= 0.05),
        f"random flags: a gain is claimed in {sum(claims)} of {len(claims)} runs (5%)",
    )


def main() -> None:
    parts = {"leads": without_flags, "flags": with_flags, "random-flags": random_flags}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="a folder with labelled/NAME.edges.csv.gz and NAME.labels.csv.gz"
    )
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    warm_up()
    graphs = list(map(read, sorted((given.data / "labelled").glob("*.edges.csv.gz"))))
    for part in given.only:
        parts[part](graphs, range(given.seeds))


if __name__ == "__main__":
    main()
