"""The ceilings for small sizes are never below the truth, whatever work they are given."""

import logging

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, hard_graph, random_limits

import neo4j_densek as dk
from neo4j_densek._budget import Budget
from neo4j_densek._kernels.solve import plex
from neo4j_densek._solve import auto, ladder, starts, swaps
from neo4j_densek._solve.search import Search
from neo4j_densek._solve.strong import pool
from neo4j_densek._structure.connectivity import NEVER
from neo4j_densek._structure.peeled_graph import PeeledGraph
from neo4j_densek._structure.problem import Problem


def test_a_near_clique_is_found_exactly_when_there_is_one():
    rng, answers = np.random.default_rng(0), []
    for seed in range(40):
        oracle = Oracle(nx.gnp_random_graph(13, rng.uniform(0.4, 0.9), seed))
        inside = oracle.sets[:, None] >> np.arange(13) & 1
        least = np.where(inside, inside @ nx.to_numpy_array(oracle.nx), 99).min(axis=1)
        for k in range(3, 13):
            for slack in range((k + 1) // 2):
                missing = int(rng.integers(k * slack // 2 + 1))
                fits = (oracle.sizes == k) & (least >= k - 1 - slack)
                fits &= oracle.weights >= k * (k - 1) // 2 - missing
                left, nodes = plex.near_clique(oracle.graph._csr.arrays, k, slack, missing, 10**9, NEVER)
                assert left > 0 and bool(len(nodes)) == fits.any()
                assert len(nodes) == 0 or fits[(1 << nodes).sum()]
                answers.append(fits.any())
    assert 0.2 < np.mean(answers) < 0.8


@pytest.mark.parametrize(("n", "chance"), [(100, 0.7), (220, 0.5)])
def test_cliques_in_neighbourhoods_of_several_words(n, chance):
    graph = nx.gnp_random_graph(n, chance, 0)
    arrays, largest = dk.Graph.from_networkx(graph)._csr.arrays, nx.max_weight_clique(graph, None)[1]
    assert len(plex.near_clique(arrays, largest, 0, 0, 10**12, NEVER)[1]) == largest
    left, nodes = plex.near_clique(arrays, largest + 1, 0, 0, 10**12, NEVER)
    assert left > 0 and len(nodes) == 0


def test_a_planted_near_clique_is_found_at_its_own_limits():
    rng = np.random.default_rng(2)
    for seed in range(8):
        graph, ring = nx.gnp_random_graph(140, 0.4, seed), rng.permutation(140)[:26].tolist()
        graph.add_edges_from((ring[u], ring[v]) for u, v in nx.gnp_random_graph(26, 0.9, seed).edges)
        lacking = [25 - degree for _, degree in graph.subgraph(ring).degree]
        limits = (26, max(lacking), sum(lacking) // 2, 10**9)
        nodes = plex.near_clique(dk.Graph.from_networkx(graph)._csr.arrays, *limits, NEVER)[1].tolist()
        assert len(set(nodes)) == 26 and graph.subgraph(nodes).size() >= graph.subgraph(ring).size()


@pytest.mark.parametrize("work", [300, 3000, 10**7])
def test_every_rung_is_a_ceiling(work):
    rng, lowered, proved = np.random.default_rng(work), 0, 0
    for _ in range(120):
        oracle = Oracle.random(rng, 13)
        peeled, size = PeeledGraph.of(oracle.graph._csr, NEVER), int(rng.integers(1, oracle.n + 1))
        search, cheap = Search.relaxed(peeled, Problem(size, size), Budget()), peeled.ceilings(size)
        ladder.Ladder(search, search.budget).climb(work, 0.0)
        truth = np.array([oracle.weights[oracle.sizes == s].max() for s in range(size + 1)])
        assert (peeled.ceilings(size) >= truth * (1 - oracle.tolerance / 100)).all()
        proved += search.proved
        lowered += (peeled.ceilings(size) < cheap).any()
    assert lowered > 10 and (proved > 110 or work < 10**7)


def test_ceilings_that_are_carried_to_later_communities(monkeypatch):
    for module, name in ((swaps, "improve"), (starts, "from_spots")):
        monkeypatch.setattr(module, name, lambda *args: None)
    monkeypatch.setattr(auto, "_GLANCE", 0)
    rng = np.random.default_rng(1)
    for _ in range(120):
        oracle, gone = Oracle.random(rng, 14), []
        limits = random_limits(rng, min(oracle.n, 7))
        if oracle.best(**limits) is not None:
            for found in dk.communities(oracle.graph, rng.choice([3, 7]), **limits):
                oracle.verify(found, **limits, without=gone)
                gone, limits["include"] = [*gone, *found.nodes], []


def test_a_near_clique_in_a_dense_core_is_proved_without_the_relaxation(monkeypatch):
    monkeypatch.setattr(pool, "MOST", 0)
    graph = nx.gnp_random_graph(600, 0.08, 0)
    graph.add_edges_from(nx.gnp_random_graph(36, 0.85, 1).edges)
    graph.add_edges_from((u + 100, v + 100) for u, v in nx.gnp_random_graph(150, 0.35, 1).edges)
    assert dk.densest(graph, max_size=28, max_gap=0).optimal


def test_what_the_proofs_reached_is_said_once(monkeypatch, caplog):
    monkeypatch.setattr(pool, "MOST", 10)
    with caplog.at_level(logging.WARNING, "neo4j_densek"):
        found = dk.communities(hard_graph(300), 3, k=60, max_gap=0.01)
    (notice,) = [text for text in caplog.messages if not text.startswith("Compiling")]
    assert f"1% for 0 of 3 communities. The largest gap is {max(one.gap for one in found):.2%}." in notice
    assert "needs a pool of 300 nodes" in notice
