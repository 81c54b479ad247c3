from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from oracle import clique, graph_of, numbers, shape

import neo4j_densek as dk
from neo4j_densek._budget import Budget
from neo4j_densek._kernels.methods import pruning
from neo4j_densek._methods.chen import deletion

METHODS = [method.name for method in dk.methods() if method.name.startswith("chen")]


@pytest.fixture
def steps(monkeypatch):
    """The branches of Algorithm 1 that were taken."""
    taken = []
    for name in ("procedure_1", "procedure_2", "side"):
        real = getattr(deletion, name)
        monkeypatch.setattr(
            deletion, name, lambda *args, real=real, name=name: taken.append(name) or real(*args)
        )
    return taken


def pruned(edges, k):
    return dk.densest(graph_of(edges), k, method="chen-prune").nodes


def test_step_5_stops_at_k(steps):
    assert pruned([*clique(range(5)), *pairwise([4, 5, 6, 7])], 6) == (0, 1, 2, 3, 4, 5)
    assert steps == []


def test_step_6_attaches_the_best_half(steps):
    # A ring where each node meets the two on either side: {0, 1} has the common neighbours 2 and 9.
    assert pruned(nx.circulant_graph(10, [1, 2]).edges, 4) == (0, 1, 2, 9)
    assert steps == ["procedure_1"]


# Cliques of 7 and 6, joined through node 13, whose degree of 2 is below the density of 38/14.
DUMBBELL = [*clique(range(7)), *clique(range(7, 13)), (6, 13), (13, 7)]


def test_step_7_unfolds_the_densest_side(steps):
    assert pruned(DUMBBELL, 9) == (*range(8), 13)
    assert steps == ["procedure_2"]


def test_step_8_recurses_into_the_densest_side(steps):
    assert pruned(DUMBBELL, 7) == tuple(range(7))
    assert steps == ["side"]


def test_procedure_2_prefers_the_attachment_when_that_is_heavier():
    # Node 0 cuts off the light pair {1, 2}; its heavy edges lead to 3, 4 and 5.
    csr = graph_of([(0, 1, 1), (1, 2, 1), (0, 3, 9), (0, 4, 9), (0, 5, 9), (3, 4, 1), (5, 6, 1)])._csr
    assert sorted(deletion.procedure_2(csr, 4, numbers(0), numbers(1, 0, 0, 0, 0, 0, 0), Budget())) == [
        0,
        1,
        3,
        4,
    ]


def test_step_3_deletes_a_node_that_the_spanning_tree_leans_on(steps, monkeypatch):
    monkeypatch.setattr(pruning, "delete_removable", lambda g, degree, total, k: np.ones(len(degree), bool))
    assert pruned([*clique(range(5)), *pairwise([4, 5, 6, 7])], 5) == (0, 1, 2, 3, 4)
    assert steps == []


def test_the_core_of_procedure_2_is_minimal():
    csr = graph_of([(0, 1), (0, 2), (0, 3), (3, 4)])._csr
    assert sorted(deletion.minimal_core(csr, np.array([4, 1, 1, 3, 1]), 7, Budget())) == [0, 3]


def test_densest_sides_match_networkx():
    rng = np.random.default_rng(0)
    for graph in filter(nx.is_connected, (shape(rng) for _ in range(300))):
        csr = graph_of(graph.edges)._csr
        gate, size, density = pruning.densest_sides(csr.arrays, csr.degrees.astype(float), float(csr.m))
        for v in graph:
            rest = nx.restricted_view(graph, [v], [])
            sides = {
                frozenset(part): rest.subgraph(part).size() / len(part)
                for part in nx.connected_components(rest)
            }
            side = frozenset(nx.node_connected_component(rest, gate[v]))
            assert (len(side), sides[side]) == (size[v], density[v]) == (size[v], max(sides.values()))


def test_algorithm_2_expands_or_cuts_the_densest_subgraph():
    graph = graph_of([*pairwise(range(6)), *clique(range(5, 10))])
    assert dk.densest(graph, 6, method="chen-densest").nodes == (4, 5, 6, 7, 8, 9)
    assert dk.densest(graph, 4, method="chen-densest").weight == 6


def test_algorithm_3_follows_degrees_not_density():
    hubs = [(hub, leaf) for hub in (0, 1) for leaf in range(2, 9)]
    graph = graph_of([*hubs, (8, 9), *clique(range(9, 13))])
    assert dk.densest(graph, 4, method="chen-degree").nodes == (0, 1, 2, 3)


def test_algorithm_4_finds_a_biclique_among_low_nodes():
    stars = [(hub, 20 + 10 * hub + i) for hub in range(3) for i in range(10)]
    biclique = [(a, b) for a in (3, 4, 5) for b in (6, 7, 8)]
    graph = graph_of([*stars, *biclique, *pairwise([0, 1, 2, 3])])
    assert dk.densest(graph, 6, method="chen-hub").nodes == (3, 4, 5, 6, 7, 8)


def test_algorithm_5_counts_edges_among_the_leaves():
    graph = graph_of([(0, 1, 5), (0, 2, 5), (0, 3, 1), (3, 4, 4), (3, 5, 4), (4, 5, 4)])
    assert dk.densest(graph, 3, method="chen-star").nodes == (3, 4, 5)


@pytest.mark.parametrize("size", [3, 4, 5])
def test_example_1_1_a(size):
    """Cliques too far apart to share a connected set."""
    edges = [edge for i in range(size) for edge in clique([(i, j) for j in range(size)])]
    for i in range(size - 1):
        edges += pairwise([(i, 0), *((i, size + j) for j in range(size**2)), (i + 1, 1)])
    graph, k = graph_of(edges), size**2
    assert graph.node_count == size**3
    assert 2 * dk.densest(graph, k).density == size - 1
    joined = size * (size - 1) // 2 + k - size
    assert dk.densest(graph, k, connected=True).weight == dk.densest(graph, k, method="chen").weight == joined
    assert all(k - 1 <= dk.densest(graph, k, method=name).weight <= joined for name in METHODS)


@pytest.mark.parametrize("size", [3, 4, 6])
def test_example_1_1_b(size):
    """A spider whose only heavy edges are its feet. Legs of ℓ edges give ℓ² + 1 nodes."""
    legs = [[0, *range(1 + i * size, 1 + (i + 1) * size)] for i in range(size)]
    graph = graph_of((u, v, int(v == leg[-1])) for leg in legs for u, v in pairwise(leg))
    assert graph.node_count == size**2 + 1
    assert dk.densest(graph, 2 * size).weight == size
    best = dk.densest(graph, 2 * size, connected=True, method="exact")
    assert best.optimal and best.weight == dk.densest(graph, 2 * size, method="chen").weight == 1
