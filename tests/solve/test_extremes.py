"""Weights at the end of the floats' range, and graphs with two sides."""

import itertools

import networkx as nx
import numpy as np
import pytest
from oracle import ROUNDS, WEIGHTS, Oracle, clique, graph_of, numbers, random_limits

import neo4j_densek as dk
from neo4j_densek._kernels.structure import sides
from neo4j_densek._structure import peeled_graph
from neo4j_densek._structure.connectivity import NEVER


@pytest.mark.parametrize("unit", [1e-290, 1e-299, 1e-305, 1e-312])
def test_tiny_weights_give_the_same_answers_in_their_unit(unit):
    rng = np.random.default_rng(0)
    for _ in range(ROUNDS * 15):
        oracle = Oracle.random(rng, weights="small")
        rows = [(u, v, weight * unit) for u, v, weight in oracle.nx.edges(data="weight")]
        tiny = graph_of(rows, oracle.nx)
        np.testing.assert_allclose(dk.scores(tiny) / unit, oracle.scores(), rtol=1e-9)
        limits = random_limits(rng, oracle.n)
        if best := oracle.best(**limits):
            alone = dk.densest(tiny, **limits, max_gap=0)
            listed = dk.communities(tiny, 2, **limits, max_gap=0, min_density=best * unit / 2)[0]
            for found in (alone, listed):
                assert found.optimal and found.density / unit == pytest.approx(best, rel=1e-9)


def test_tiny_weights_keep_their_scores_beside_huge_ones():
    rows = [(*pair, 1e100) for pair in clique(range(3))] + [(*pair, 1e-305) for pair in clique(range(3, 8))]
    scores = dk.scores(graph_of([*rows, (2, 3, 1e-305), (7, 8, 5e-324)]))
    np.testing.assert_allclose(scores, [1e100] * 3 + [2.2e-305] * 5 + [5e-324], rtol=1e-12)


def nearly_two_sided(rng):
    left = int(rng.integers(1, 7))
    graph = nx.Graph(
        nx.bipartite.random_graph(left, 11 - left, rng.uniform(0.3, 1), int(rng.integers(2**31)))
    )
    graph.add_edges_from(rng.permutation(12)[:2].tolist() for _ in range(rng.integers(4)))
    graph.add_node(11)
    return graph


def test_the_two_sided_prefix_ends_at_the_first_odd_cycle():
    rng = np.random.default_rng(1)
    for _ in range(ROUNDS * 200):
        graph = nx.gnm_random_graph(40, int(rng.integers(20, 60)), int(rng.integers(2**31)))
        order = numbers(*rng.permutation(40))
        width = sides.two_sided_prefix(graph_of(graph.edges, graph)._csr.arrays, order, 10**6)
        assert nx.is_bipartite(graph.subgraph(order[:width]))
        assert width == 40 or not nx.is_bipartite(graph.subgraph(order[: width + 1]))


@pytest.mark.parametrize("weights", ["unit", "small", "zeros", "float", "wide"])
def test_no_set_of_a_nearly_two_sided_graph_outweighs_its_ceiling(weights, monkeypatch):
    rng = np.random.default_rng(2)
    for _ in range(ROUNDS * 60):
        graph = nearly_two_sided(rng)
        nx.set_edge_attributes(graph, {edge: WEIGHTS[weights](rng) for edge in graph.edges}, "weight")
        oracle = Oracle(graph)
        include = sorted(rng.permutation(12)[: rng.choice([0, 0, 1, 3])].tolist())
        monkeypatch.setattr(peeled_graph, "_SIDE_WORK", int(rng.choice([10, 10**6, 10**6])))
        ceilings = peeled_graph.PeeledGraph.of(oracle.graph._csr, NEVER, numbers(*include)).ceilings(12)
        for size in range(max(1, len(include)), 13):
            heaviest = oracle.weights[oracle.allowed(k=size, include=include)].max()
            assert ceilings[size] >= heaviest * (1 - oracle.tolerance)


@pytest.mark.parametrize("fringe", [[], [(0, 200), (200, 201), (201, 0)]])
def test_a_full_block_between_two_sides_is_proved_and_expects_no_more_links_than_fit(fringe):
    block = list(itertools.product(range(45), range(45, 90)))
    tails = [(v, 100 + v) for v in range(90)]
    found = dk.densest(graph_of(block + tails + fringe), 40)
    assert (found.edge_count, found.optimal) == (400, True)
    assert found.expected_edges <= (780 if fringe else 400)


def test_hubs_expect_at_most_one_link_to_a_pair():
    block = list(itertools.product(range(3), range(3, 6)))
    leaves = [(v, 10 + 100 * v + i) for v in range(6) for i in range(100)]
    found = dk.densest(graph_of(block + leaves), 6)
    assert (found.edge_count, found.expected_edges, found.p_value) == (9, 9, 1)
