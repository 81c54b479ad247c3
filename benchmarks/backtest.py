"""How often the backtest claims a gain: with a few true flags, and with flags drawn at random."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import neo4j_densek as dk
from neo4j_densek._budget import Budget
from neo4j_densek._graph.graph import csr_of
from neo4j_densek._jobs.flagged import lead_scores
from neo4j_densek._kernels.jit import Array
from neo4j_densek._risks.estimate import estimate
from neo4j_densek._risks.flags import Flags
from neo4j_densek._surprise.chance import Chance

from .common import show, target
from .labelled import read

PAYSIM = "paysim-identifiers"


class Trials:
    """The leads know no flag, so one search serves every draw."""

    def __init__(self, graph: dk.Graph, draws: int) -> None:
        self._chance = Chance.of(csr_of(graph))
        self._scores = lead_scores(self._chance, 0, Budget())
        self._draws = draws

    def _outcomes(self, pool: Array, count: int) -> Iterator[dk.Backtest]:
        for seed in range(self._draws):
            nodes = np.sort(np.random.default_rng([seed, count]).choice(pool, count, replace=False))
            yield estimate(self._chance, Flags(nodes), self._scores, seed, Budget())[1]

    def run(self, title: str, pool: Array, count: int) -> tuple[int, int]:
        """In how many draws the risks beat chance, and in how many degree."""
        outcomes = list(self._outcomes(pool, count))
        chance = sum(one.better_than_chance for one in outcomes)
        degree = sum(one.better_than_degree for one in outcomes)
        found = np.mean([(one.found, one.found_by_degree, one.found_by_chance) for one in outcomes], axis=0)
        show(title, count, chance, degree, *found.round(1))
        return chance, degree


def with_payments(graph: dk.Graph, clients: Array, count: int) -> dk.Graph:
    csr = csr_of(graph)
    payments = np.random.default_rng(0).choice(clients, (count, 2))
    rows = np.concatenate([np.column_stack([csr.tails(), csr.indices]), payments])
    return dk.Graph.from_edges(rows, bipartite=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with labelled/NAME.edges.csv.gz")
    parser.add_argument("--graphs", nargs="+", default=[PAYSIM, "amlsim", "bitcoin-otc", "p2p"])
    parser.add_argument("--draws", type=int, default=20)
    given = parser.parse_args()
    show(
        f"Gains in {given.draws} draws", "flags", "on chance", "on degree", "found", "by degree", "by chance"
    )
    false_claims = []
    for name in given.graphs:
        one = read(given.data / "labelled" / f"{name}.edges.csv.gz")
        trials = Trials(one.graph, given.draws)
        gains = [trials.run(name, one.judged[one.bad], count)[0] for count in (13, 25)]
        everyone = one.judged if name == PAYSIM else np.arange(one.graph.node_count)
        false_claims += [trials.run("  at random", everyone, count)[0] for count in (13, 200)]
        if name == PAYSIM:
            target(gains[0] >= 0.95 * given.draws, f"13 mules beat chance in {gains[0]} draws (19 in 20)")
            for payments in (50, 1000):
                joined = Trials(with_payments(one.graph, one.judged, payments), given.draws)
                joined.run(f"  with {payments:,} payments", one.judged[one.bad], 13)
                false_claims.append(joined.run("    clients at random", one.judged, 200)[0])
    share = float(np.mean(false_claims)) / given.draws
    target(share <= 0.05, f"random flags beat chance in {share:.1%} of the draws (5%)")


if __name__ == "__main__":
    main()
