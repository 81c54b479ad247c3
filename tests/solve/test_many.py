"""Long lists: bounds that are carried from round to round stay valid, and the answers stay good."""

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, clique, graph_of, random_limits

import neo4j_densek as dk
from neo4j_densek._solve import exact, ladder, starts, swaps
from neo4j_densek._solve.many import local, quick
from neo4j_densek._structure import layers, plateau


def check_lists(seed, graphs, count=8, **options):
    """Returns, for each community, whether it is a best one and whether that is proved."""
    rng, outcomes = np.random.default_rng(seed), []
    for _ in range(graphs):
        oracle = Oracle.random(rng, 14)
        limits = random_limits(rng, min(oracle.n, int(rng.integers(3, 7))))
        if oracle.best(**limits) is None:
            continue
        found, gone = dk.communities(oracle.graph, count, **limits, **options), []
        ranked = [one.density for one in found[bool(limits["include"]) :]]
        assert ranked == sorted(ranked, reverse=True)
        for one in found:
            best = oracle.verify(one, **limits, without=gone)
            outcomes.append((one.density >= best * (1 - 1e-9), one.optimal))
            gone, limits["include"] = [*gone, *one.nodes], []
        assert len(found) == count or not oracle.best(**limits, without=gone)
    return np.array(outcomes)


def test_quick_rounds_find_the_best_sets_of_small_graphs():
    assert check_lists(0, 150).mean(axis=0).min() > 0.9


@pytest.mark.parametrize("rounds", ["quick", "stale", "heads"])
def test_carried_bounds_hold_without_good_sets_to_hide_behind(rounds, monkeypatch):
    monkeypatch.setattr(swaps, "improve", lambda *args, **options: None)
    monkeypatch.setattr(starts, "from_spots", lambda *args: None)
    monkeypatch.setattr(exact, "finish_if_small", lambda *args: None)
    monkeypatch.setattr(ladder, "applies", lambda search: False)
    monkeypatch.setattr(local, "_WORK_A_PAIR", 0)
    monkeypatch.setattr(quick, "LARGEST", 0 if rounds == "heads" else 200)
    monkeypatch.setattr(quick, "_FALL", 0.99 if rounds == "stale" else 0.8)
    monkeypatch.setattr(quick, "_CREDIT", 0 if rounds == "stale" else 10**6)
    assert not check_lists(len(rounds), 150)[:, 1].all()


@pytest.mark.parametrize("count", [4, 8])
def test_bounds_hold_when_every_top_layer_is_taken_for_a_plateau(count, monkeypatch):
    for name, value in (("_WIDE", 1), ("_ROOM", 0), ("_WEAR", 2)):
        monkeypatch.setattr(plateau, name, value)
    monkeypatch.setattr(layers, "_CROWDED", 2)
    monkeypatch.setattr(exact, "finish_if_small", lambda *args: None)
    assert len(check_lists(count, 80, count)) > 50


@pytest.mark.parametrize(("count", "method"), [(3, "auto"), (20, "auto"), (3, "greedy-peel")])
def test_a_plateau_is_cut_once_and_bounds_every_round(count, method, monkeypatch):
    graph = dk.Graph.from_edges(np.random.default_rng(0).integers(15_000, size=(60_000, 2)))
    densest, sizes, descend = dk.densest(graph).density, [], layers.Layers.descend
    monkeypatch.setattr(
        layers.Layers, "descend", lambda one, *rest: (sizes.append(one.csr.n), descend(one, *rest))
    )
    found = dk.communities(graph, count, k=40, connected=method == "auto", method=method)
    assert sizes == [graph.node_count] and len(found) == count
    assert max(one.upper_bound for one in found) <= densest


@pytest.mark.parametrize("count", [4, 8])
def test_a_gap_that_is_asked_for_is_reached_in_every_round(count):
    assert check_lists(1, 60, count, max_gap=0)[:, 1].all()


def test_rings_are_found_below_a_denser_region_and_the_list_ignores_row_order_and_threads():
    graph = nx.disjoint_union(nx.gnp_random_graph(300, 0.1, 1), nx.powerlaw_cluster_graph(3000, 3, 0.3, 0))
    rings = [tuple(range(2000 + 50 * i, 2000 + 50 * i + 20 - i // 2)) for i in range(12)]
    graph.add_edges_from(edge for ring in rings for edge in clique(ring))
    rows = np.array(graph.edges)
    found = dk.communities(dk.Graph.from_edges(rows), 25, max_size=20, concurrency=1)
    assert {one.nodes for one in found[:12]} == set(rings)
    shuffled = dk.Graph.from_edges(np.random.default_rng(0).permutation(rows)[:, ::-1])
    assert dk.communities(shuffled, 25, max_size=20, concurrency=3) == found


def test_a_long_list_is_nearly_as_dense_as_full_searches_make_it():
    graph = nx.random_geometric_graph(400, 0.09, seed=2)
    listed, total = dk.communities(graph, 10, max_size=10), 0.0
    for _ in listed:
        best = dk.densest(graph, max_size=10, connected=True)
        graph.remove_nodes_from(best.nodes)
        total += best.density
    assert sum(one.density for one in listed) >= 0.99 * total


def test_components_below_the_least_size_do_not_end_the_list():
    small = [edge for at in range(0, 400, 5) for edge in clique(range(at, at + 5))]
    paths = [(v, v + 1) for at in range(400, 448, 6) for v in range(at, at + 5)]
    assert [one.weight for one in dk.communities(graph_of(small + paths), 20, k=6)] == [5] * 8


def test_a_hub_with_more_edges_than_growth_follows():
    graph = graph_of(
        [*((0, v) for v in range(1, 6000)), *clique(range(6000, 6012)), *clique([0, 5998, 5999])]
    )
    assert [one.density for one in dk.communities(graph, 9, max_size=6)] == [2.5, 2.5, 1]
