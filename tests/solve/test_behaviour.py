"""Promises that brute force cannot check: repeatability, large graphs, errors and stopping."""

import dataclasses
import threading
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from oracle import clique, graph_of, hard_graph
from scipy.sparse import csr_array

import neo4j_densek as dk
from neo4j_densek._jobs import compute
from neo4j_densek._solve import swaps
from neo4j_densek._structure import peeling
from neo4j_densek._structure.connectivity import NEVER


def social(n=3000, seed=0):
    return nx.powerlaw_cluster_graph(n, 5, 0.4, seed)


@pytest.mark.parametrize(
    "keys", [{"k": 40}, {"k": 150, "connected": True}, {"max_size": 25, "include": ["n900"]}]
)
def test_the_answer_ignores_row_order_and_threads(keys):
    rng = np.random.default_rng(0)
    rows = [(f"n{u}", f"n{v}", rng.random()) for u, v in [*social(1000).edges] * 3]
    shuffled = [(v, u, w) for u, v, w in (rows[i] for i in rng.permutation(len(rows)))]
    first = dk.densest(graph_of(rows), concurrency=1, seed=7, **keys)
    assert dk.densest(graph_of(shuffled), concurrency=5, seed=7, **keys) == first


@pytest.mark.parametrize("connected", [False, True])
def test_a_small_ring_is_found_below_a_denser_region(connected):
    graph = nx.disjoint_union(nx.gnp_random_graph(600, 0.08, 1), social())
    ring = list(range(2000, 2300, 20))
    graph.add_edges_from(clique(ring)[3:])
    assert dk.densest(graph, 15, connected=connected).nodes == tuple(ring)


def test_a_biclique_is_found():
    graph = nx.bipartite.gnmk_random_graph(2000, 2000, 12000, 3)
    graph.add_edges_from((a, b) for a in range(12) for b in range(2000, 2008))
    assert dk.densest(graph, 20, connected=True).weight == 96


def test_scores_level_long_paths_and_grids():
    np.testing.assert_array_equal(dk.scores(nx.path_graph(50_000)), 49_999 / 50_000)
    np.testing.assert_array_equal(dk.scores(nx.grid_2d_graph(80, 80)), 2 * 80 * 79 / 6400)


@pytest.mark.parametrize("scale", [1, 3e9, 0.1])
def test_scores_are_a_split_of_the_edges_whose_top_sets_are_tight(scale):
    graph = dk.Graph.from_edges([(u, v, scale * (1 + (u + v) % 3)) for u, v in social().edges])
    scores, matrix = dk.scores(graph), graph.to_scipy()
    for level in np.unique(scores)[::7]:
        top = scores >= level * (1 - 1e-12)
        assert scores[top].sum() == pytest.approx(matrix[top][:, top].sum() / 2, rel=1e-11)
    assert dk.densest(graph).density == pytest.approx(scores.max(), rel=1e-12)


def test_shell_peeling_gives_the_core_numbers_and_the_same_answers(monkeypatch):
    graph = nx.disjoint_union(social(), nx.complete_graph(300))
    graph.add_edges_from((0, v) for v in range(1, 3000, 2))
    expected = dk.profile(graph, [300, 700, 3200])
    monkeypatch.setattr(peeling, "_STRICT", 40)
    quick = peeling.Peeling.quick(graph_of(graph.edges)._csr, NEVER)
    assert dict(zip(quick.order.tolist(), quick.core, strict=True)) == nx.core_number(graph)
    assert [one.upper_bound for one in dk.profile(graph, [300, 700, 3200])] == [
        one.upper_bound for one in expected
    ]


def test_rounds_that_reuse_the_peeling_find_every_ring():
    graph = social(20_000)
    rings = [tuple(range(10_000 + 100 * i, 10_000 + 100 * i + 30 - i)) for i in range(8)]
    graph.add_edges_from(edge for ring in rings for edge in clique(ring))
    found = dk.communities(graph, 8, max_size=30)
    assert [one.nodes for one in found] == rings and all(one.optimal for one in found)


def test_large_sets_keep_their_firmest_members_still(monkeypatch):
    monkeypatch.setattr(swaps, "_MOVABLE", 30)
    graph = nx.random_geometric_graph(1500, 0.04, seed=1)
    found = dk.densest(graph, 200, connected=True)
    assert nx.is_connected(graph.subgraph(found.nodes)) and found.size == 200 and found.gap < 0.15


def test_included_nodes_are_joined_by_the_fewest_nodes():
    # Joining nearest ends first takes four more nodes; going through the centre takes one fewer.
    sides = [edge for a, b in ("ab", "bc", "ca") for edge in pairwise([a, a + b, b + a, b])]
    graph = graph_of([*sides, *pairwise(["a", "a0", "o", "b0", "b"]), ("o", "c")])
    assert dk.densest(graph, 6, connected=True, include=list("abc")).nodes == ("a", "a0", "b", "b0", "c", "o")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"k": 9}, "the graph has 6"),
        ({"k": 5, "connected": True}, "largest component has 4"),
        ({"include": [0, 5], "connected": True}, "different components"),
        ({"include": [5], "k": 3, "connected": True}, "its component has 2"),
        ({"include": [0, 3], "k": 3, "connected": True}, "too far apart"),
        ({"include": [0, 1, 2], "max_size": 2}, "at most 2"),
    ],
)
def test_impossible_requests_say_why(keys, message):
    with pytest.raises(dk.InfeasibleError, match=message):
        dk.densest(graph_of([(0, 1), (1, 2), (2, 3), (4, 5)]), **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"k": 0}, "k cannot be 0"),
        ({"k": 2.5}, "integer"),
        ({"k": True}, "integer"),
        ({"k": 2, "max_size": 3}, "either k"),
        ({"min_size": 3, "max_size": 2}, "above max_size"),
        ({"max_gap": 5}, "less than 1"),
        ({"time_limit": float("nan")}, "finite"),
        ({"maxsize": 3}, "Did you mean 'max_size'"),
        ({"include": ["alicia"]}, "Did you mean 'alice'"),
    ],
)
def test_bad_options(keys, message):
    with pytest.raises(ValueError, match=message) as error:
        dk.densest(graph_of([("alice", "bob"), ("bob", "carol")]), **keys)
    assert isinstance(error.value, dk.DensekError)


def test_numpy_values_are_options_too_and_a_community_is_immutable():
    found = dk.densest(csr_array(np.ones((4, 4))), np.int64(3), connected=np.True_, include=np.array([3]))
    assert (found.size, found.nodes[-1], type(found.nodes[0])) == (3, 3, int)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.size = 4


def test_a_time_limit_returns_the_best_so_far():
    found = dk.densest(hard_graph(), 150, method="exact", time_limit=0.5)
    assert found.size == 150 and not found.optimal and found.upper_bound > found.density


@pytest.mark.parametrize("error", [dk.CancelledError, KeyboardInterrupt])
def test_cancelling_ends_the_solver_thread(error):
    steps = []

    def cancelled():
        started = any(step.startswith(("Branching", "Proving")) for step in steps)
        if started and error is KeyboardInterrupt:
            raise KeyboardInterrupt
        return started

    with pytest.raises(error):
        compute.densest(hard_graph(), dk.Job(k=150, method="exact"), compute.Watcher(steps.append, cancelled))
    for thread in threading.enumerate():
        if thread.name == "densek-solve":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("limits", [{"k": 10}, {"max_size": 10}])
def test_with_no_time_at_all_there_is_still_a_community(limits, connected):
    rows = np.random.default_rng(0).integers(20_000, size=(60_000, 2))
    for weights in (None, 1 + rows[:, 0] % 3):
        graph = dk.Graph.from_edges(rows, weight=weights)
        assert dk.communities(graph, connected=connected, time_limit=1e-9, **limits)[0].weight > 0


def test_a_range_whose_pool_must_be_taken_whole():
    graph = dk.Graph.from_edges([(0, 1, 1000), *((i, i + 1, 1) for i in range(1, 200))])
    assert dk.densest(graph, connected=True, include=range(80, 201), max_gap=0.01).weight == 1199
