"""The objective `leads`: what it finds, what its figures mean, and how seldom it finds what is not there."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from networks import f1, identities, many_groups, plant, with_hubs

import neo4j_densek as dk
from benchmarks.planting import details
from neo4j_densek import _notices
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._leads import decoys
from neo4j_densek._marks import set_to
from neo4j_densek._run import runner
from neo4j_densek._structure.connectivity import NEVER
from neo4j_densek._surprise.chance import Chance


def leads(graph, **keys):
    return dk.communities(graph, objective="leads", **keys)


def clients(community):
    return [node for node in community.nodes if node[0] == "c"]


@pytest.mark.parametrize("seed", range(3))
def test_sparse_rings_that_surprise_misses(seed):
    rows, rings = identities(seed)
    graph = dk.Graph.from_edges(rows)
    assert sorted(map(clients, leads(graph))) == sorted(rings)
    assert dk.communities(graph, objective="surprise") == []


@pytest.mark.parametrize("count", [1, 3, 8, 20])
def test_rings_that_are_the_only_ones_to_share_details(count):
    rows = [(f"c{v}", f"{kind}{v}") for v in range(7 * count, 2100) for kind in "pe"]
    for ring, v in itertools.product(range(count), range(7)):
        rows += [(f"c{7 * ring + v}", f"p{ring}-{v % 3}"), (f"c{7 * ring + v}", f"e{ring}-{v % 2}")]
    assert [one.size for one in leads(dk.Graph.from_edges(rows))] == [12] * count


def test_a_ring_whose_members_are_the_only_busy_nodes():
    graph = nx.gnm_random_graph(2000, 300, seed=0)
    graph.add_edges_from(nx.circulant_graph(8, [1, 2, 3]).edges)
    assert f1(set(range(8)), leads(graph)[0]) > 0.8


@pytest.mark.parametrize("sides", [False, True])
def test_a_dense_ring_among_hubs_comes_first(sides):
    graph = with_hubs(1, sides=sides)
    ring = plant(graph, 1, range(1000, 1024, 2), range(1001, 1021, 2) if sides else None)
    assert f1(ring, leads(graph)[0]) > 0.9


@pytest.mark.parametrize("seed", range(6))
def test_leads_are_disjoint_connected_of_the_sizes_asked_and_in_order(seed):
    graph, (low, high) = many_groups(seed), [(4, 100), (3, 8), (12, 15)][seed % 3]
    found = leads(graph, min_size=low, max_size=high, max_q_value=1)
    members = [node for one in found for node in one.nodes]
    assert len(found) > 5 and len(members) == len(set(members))
    for one in found:
        inside, w, e = graph.subgraph(one.nodes), one.edge_count, one.expected_edges
        assert low <= one.size <= high and nx.is_connected(inside) and inside.number_of_edges() == w
        evidence = w * math.log(w / e) - w + e
        assert one.strength == pytest.approx(evidence / math.log(math.comb(len(graph), one.size)))
    q_values = [one.q_value for one in found]
    assert q_values == sorted(q_values) and q_values[-1] <= 1
    passing = [one for one in found if one.q_value <= 0.05]
    assert leads(graph, min_size=low, max_size=high) == passing
    assert leads(graph, min_size=low, max_size=high, count=2) == passing[:2]


def test_row_order_and_threads_change_nothing():
    rows = np.array(many_groups(0).edges)
    mixed = np.random.default_rng(0).permuted(np.random.default_rng(1).permutation(rows), axis=1)
    first = leads(dk.Graph.from_edges(rows), max_q_value=1, concurrency=1)
    assert leads(dk.Graph.from_edges(mixed), max_q_value=1, concurrency=4) == first


@pytest.mark.parametrize("sides", [False, True])
def test_random_graphs_seldom_hold_a_lead(sides):
    holding = [bool(leads(with_hubs(seed, 400, 500 + 10 * seed, sides), seed=seed)) for seed in range(120)]
    assert sum(holding) <= 11  # at a rate of 5%, more would come one time in 60


@pytest.mark.parametrize(("n", "chance"), [(8, 0.6), (40, 0.5), (60, 0.8)])
def test_nor_do_small_dense_ones(n, chance):
    assert sum(bool(leads(nx.gnp_random_graph(n, chance, seed), seed=seed)) for seed in range(40)) <= 5


def test_nor_do_clients_who_draw_their_details_at_random():
    cases = itertools.product([(2, 0.05), (2, 2, 0.2), (5, 0.3, 0.005)], range(10))
    graphs = [dk.Graph.from_edges(details(1000, pools, np.random.default_rng(seed))) for pools, seed in cases]
    assert sum(bool(leads(graph)) for graph in graphs) <= 4  # at a rate of 5%, more would come one time in 60


def test_nor_where_the_links_are_too_many_to_untangle():
    assert leads(dk.Graph.from_edges(details(140_000, (2, 0.05), np.random.default_rng(0)))) == []


def test_one_user_with_their_own_cards_is_no_lead():
    rng = np.random.default_rng(0)
    owners = np.repeat(np.arange(3000), rng.zipf(2, 3000).clip(max=60))
    cards = np.column_stack([owners, 10**4 + np.arange(len(owners))])
    payments = rng.integers(3000, size=(6000, 2))
    assert leads(dk.Graph.from_edges(np.vstack([cards, payments]))) == []


@pytest.mark.parametrize("more", [[], [(0, 1), (1, 2), (0, 2)]])
def test_a_shuffled_copy_keeps_degrees_and_nearly_all_neighbours_classes(more):
    csr = dk.Graph.from_edges(np.vstack([details(3000, (2, 0.02), np.random.default_rng(0)), *more]))._csr
    piles = decoys.piles_of(Chance.of(csr))
    copy = decoys.shuffled(csr, piles, np.random.default_rng(0), NEVER)
    before, after = (
        Counter(zip(one.tails(), piles.classes[one.indices], strict=True)) for one in (csr, copy)
    )
    assert np.array_equal(copy.degrees, csr.degrees) and (before - after).total() < 0.02 * before.total()
    assert (copy.indices != csr.indices).mean() > 0.9


def test_a_copy_of_a_small_dense_graph_keeps_its_links():
    graphs = [dk.Graph.from_networkx(nx.gnp_random_graph(40, 0.5, seed))._csr for seed in range(40)]
    rng = np.random.default_rng(0)
    lost = [csr.m - decoys.shuffled(csr, decoys.piles_of(Chance.of(csr)), rng, NEVER).m for csr in graphs]
    assert sum(lost) < 20  # of 15,000


def test_q_values_follow_their_formula():
    rng = np.random.default_rng(0)
    scores, copies = np.sort(rng.random(30) + 0.3)[::-1], [rng.random(12) for _ in range(5)]
    estimates = [
        (1 + sum(map(score.__le__, itertools.chain(*copies)))) / (5 * i) for i, score in enumerate(scores, 1)
    ]
    wanted = [min(1, *estimates[i:]) for i in range(30)]
    assert decoys.q_values(scores, np.ones(30), copies) == pytest.approx(wanted)


def test_include_and_min_density():
    graph = with_hubs(2)
    ring, lone = plant(graph, 2, range(1000, 1012)), next(v for v in range(1400, 1500) if graph.degree(v))
    first, second = leads(graph, include=[lone], min_density=3)
    assert lone in first.nodes and f1(ring, second) > 0.9


def test_notices():
    graph = with_hubs(0, 400, 600)
    with _notices.collected() as notices:
        assert leads(graph) == []
        graph.add_nodes_from(range(400, 2000))
        leads(graph, max_q_value=1)
    assert set_to("max_q_value", 1) in notices[0] and "have no link" in notices[1]


def test_a_time_limit_and_a_cancellation():
    graph = dk.Graph.from_networkx(many_groups(0))
    with _notices.collected() as notices:
        leads(graph, time_limit=1e-6)
    assert any("time limit" in notice for notice in notices)
    heard, large = [], dk.Graph.from_edges(np.random.default_rng(0).integers(10**5, size=(10**6, 2)))
    with pytest.raises(dk.CancelledError):
        runner.read(large, dk.Job(objective="leads"), "stream", Watcher(heard.append, lambda: bool(heard)))


@pytest.mark.parametrize("rows", [[], [(0, 1)], [(0, 1), (1, 2), (2, 3)], list(nx.complete_graph(5).edges)])
def test_tiny_graphs_hold_no_lead(rows):
    assert leads(dk.Graph.from_edges(rows, nodes=[0])) == []
