"""The objective `clusters`: what it finds, and that every answer keeps its promises."""

import itertools
import math
import os

import networkx as nx
import numpy as np
import pytest
from cluster_oracle import cosine, verify
from networks import many_groups, plant, with_hubs

import neo4j_densek as dk
from benchmarks.known import f_measure, greedy_cliques
from neo4j_densek import _notices
from neo4j_densek._budget import Budget
from neo4j_densek._clusters import tasks
from neo4j_densek._clusters.likeness import likeness
from neo4j_densek._clusters.search import search
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._kernels.clusters.likeness import UNIT
from neo4j_densek._run import runner
from neo4j_densek._surprise.chance import Chance
from neo4j_densek._surprise.search import Question

ROUNDS = int(os.environ.get("TEST_ROUNDS", "1"))


def clusters(graph, **keys):
    return dk.communities(graph, objective="clusters", **keys)


def members(graph, weight=None, **keys):
    return [sorted(one.nodes) for one in clusters(dk.Graph.from_networkx(graph, weight=weight), **keys)]


def searched(graph, min_edge_density=None, overlap=False, **asked):
    """The graph's nodes are 0 to n − 1."""
    csr = dk.Graph.from_scipy(nx.to_scipy_sparse_array(graph, range(len(graph))))._csr
    return search(Chance.of(csr), Question(**asked), Budget(threads=1), min_edge_density, overlap)


def blocks(count, size):
    return [list(range(size * i, size * (i + 1))) for i in range(count)]


def with_weights(graph, weight):
    nx.set_edge_attributes(graph, {edge: weight(*edge) for edge in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize("weighted", [False, True])
def test_likeness_is_the_cosine_of_two_rows(weighted):
    rng = np.random.default_rng(0)
    graph = with_weights(with_hubs(0, 200, 900), lambda u, v: rng.integers(4) ** 3 if weighted else 1)
    csr = dk.Graph.from_networkx(graph, weight="weight")._csr
    wanted = [cosine(csr.dense(), u, v) for u, v in zip(csr.tails(), csr.indices, strict=True)]
    assert likeness(csr, Budget()) / UNIT == pytest.approx(wanted, abs=1.001 / UNIT)


def test_long_rows_are_sampled():
    csr = dk.Graph.from_networkx(nx.gnp_random_graph(700, 0.5, seed=0))._csr
    matrix = csr.dense() + np.eye(csr.n)
    matrix /= np.linalg.norm(matrix, axis=1, keepdims=True)
    errors = likeness(csr, Budget()) / UNIT - (matrix @ matrix.T)[csr.tails(), csr.indices]
    assert abs(errors.mean()) < 0.005 and errors.std() < 0.04


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_every_answer_keeps_its_promises(seed):
    rng = np.random.default_rng(seed)
    graph = [
        lambda: many_groups(seed),
        lambda: with_hubs(seed, 200, int(rng.integers(100, 1500)), sides=True),
        lambda: nx.gnp_random_graph(int(rng.integers(12, 40)), rng.random(), seed),
        lambda: nx.powerlaw_cluster_graph(200, int(rng.integers(1, 6)), 0.7, seed),
    ][seed % 4]()
    if rng.random() < 0.5:
        with_weights(graph, lambda u, v: rng.lognormal(0, 2))
    low, high = [(None, None), (2, None), (5, None), (4, 9), (6, 6), (None, 4)][rng.integers(6)]
    keys = {"min_edge_density": rng.choice([0, 0, 0.3, 0.8, 1]), "overlap": rng.random() < 0.5}
    asked = {"min_size": low, "max_size": high, "min_density": rng.choice([0, 0, 1.2])}
    if rng.random() < 0.4:
        asked["earlier"] = tuple(searched(graph).sets)
        asked["steady"] = np.flatnonzero(rng.random(len(graph)) < 0.1)
    found = searched(graph, **keys, **asked)
    verify(graph, found, low or 3, high or len(graph), asked["min_density"], **keys)
    first = searched(graph, **keys, **asked, count=2)
    verify(graph, first, low or 3, high or len(graph), asked["min_density"], **keys)
    assert list(map(list, first.sets)) == list(map(list, found.sets))[:2]


@pytest.mark.parametrize(
    ("count", "size", "inside", "outside"),
    [(30, 8, 0.9, 0.01), (8, 25, 0.8, 0.2), (4, 32, 0.35, 0.05), (10, 100, 0.12, 0.002), (2, 400, 0.3, 0.01)],
)
def test_planted_groups_of_any_size_and_density(count, size, inside, outside):
    graph = nx.planted_partition_graph(count, size, inside, outside, seed=1)
    assert f_measure(members(graph), blocks(count, size)) > 0.95


def test_a_dense_core_does_not_hide_the_sparse_groups_beside_it():
    graph = nx.disjoint_union(nx.complete_graph(80), nx.planted_partition_graph(2, 20, 0.35, 0, seed=0))
    assert f_measure(members(graph), [range(80), range(80, 100), range(100, 120)]) > 0.9


def test_small_graphs():
    assert members(nx.complete_graph(5)) == [[0, 1, 2, 3, 4]]
    assert sorted(members(nx.barbell_graph(4, 0))) == blocks(2, 4)
    assert sorted(members(nx.ring_of_cliques(40, 4))) == blocks(40, 4)
    assert sorted(members(nx.disjoint_union(nx.complete_graph(3), nx.path_graph(2)), min_size=2)) == [
        [0, 1, 2],
        [3, 4],
    ]


@pytest.mark.parametrize("graph", [nx.empty_graph(0), nx.empty_graph(4), nx.path_graph(2), nx.star_graph(9)])
def test_graphs_without_a_cluster(graph):
    assert members(graph) == members(graph, min_edge_density=0.5, overlap=True) == []


def test_the_best_comes_first():
    graph = with_hubs(0, 500, 800)
    tight = plant(graph, 0, range(400, 415), chance=1)
    loose = plant(graph, 0, range(420, 430), chance=0.6)
    first, second = members(graph)[:2]
    assert set(first) == tight and f_measure([second], [loose]) > 0.8


@pytest.mark.parametrize("unit", [1, 1e-200, 0.1, 7e90])
def test_weights_alone_can_make_the_groups_whatever_their_unit(unit):
    graph = with_weights(nx.complete_graph(60), lambda u, v: unit * (3 if u // 10 == v // 10 else 1))
    assert sorted(members(graph, "weight")) == sorted(members(graph, "weight", overlap=True)) == blocks(6, 10)


def test_the_unit_changes_nothing():
    graph = many_groups(0)
    answers = [
        members(with_weights(graph, lambda u, v, unit=unit: unit * (1 + (u + v) % 4)), "weight", overlap=True)
        for unit in (1, 0.1, math.pi * 1e20)
    ]
    assert answers[0] == answers[1] == answers[2] != members(graph, overlap=True)
    assert members(with_weights(graph, lambda u, v: 0.3), "weight") == members(graph)


def test_two_sides():
    graph = nx.Graph((user, 1000 + 10 * user + card) for user in range(0, 80, 2) for card in (1, 3, 5, 7))
    groups = [
        plant(graph, i, range(at, at + 12, 2), range(at + 1, at + 17, 2), 0.9)
        for i, at in enumerate((200, 300))
    ]
    graph.add_edges_from([(200, 301), (0, 201)])
    assert sorted(members(graph)) == list(map(sorted, groups))
    dense = clusters(graph, min_edge_density=0.8)
    assert sorted(one.nodes for one in dense) == [tuple(sorted(group)) for group in groups]
    assert [one.edge_density for one in dense] == [one.edge_count / 48 for one in dense]


@pytest.mark.parametrize(("left", "right"), [(2, 2), (2, 50), (3, 2000), (100, 100)])
def test_a_complete_block_is_one_cluster(left, right):
    block = nx.complete_bipartite_graph(left, right)
    assert members(block) == [sorted(block)]
    assert sorted(block) in members(nx.disjoint_union(block, with_hubs(0, sides=True)))


def test_weights_make_the_groups_between_two_sides():
    graph = with_weights(nx.complete_bipartite_graph(40, 40), lambda u, v: 5 if u % 4 == v % 4 else 1)
    assert sorted(members(graph, "weight")) == [list(range(first, 80, 4)) for first in range(4)]


def test_a_small_component_of_a_one_sided_graph_counts_all_its_pairs():
    graph = nx.disjoint_union(nx.complete_graph(6), nx.cycle_graph(4))
    assert len(members(graph)) == 2 and members(graph, min_edge_density=0.8) == [list(range(6))]


def test_min_edge_density_finds_the_cores_of_loose_groups():
    graph = nx.planted_partition_graph(6, 40, 0.25, 0.005, seed=0)
    cores = [plant(graph, 0, block[:8], chance=1) for block in blocks(6, 40)]
    assert min(map(len, members(graph))) > 30
    found = members(graph, min_edge_density=0.9, min_size=7)
    assert len(found) == 6 and all(any(core <= set(one) for one in found) for core in cores)


@pytest.mark.parametrize("seed", range(3))
def test_as_many_dense_groups_as_disjoint_cliques(seed):
    graph = many_groups(seed)
    cliques = greedy_cliques(np.array(graph.edges), 5)
    assert len(members(graph, min_edge_density=0.8, min_size=5)) >= cliques > 5


@pytest.mark.parametrize("sizes", [(6, 6), (10, 5), (9, 9, 9, 9)])
def test_an_author_of_several_teams_is_in_each(sizes):
    teams = [[0, *range(20 * i + 1, 20 * i + size)] for i, size in enumerate(sizes)]
    graph = nx.Graph(pair for team in teams for pair in itertools.combinations(team, 2))
    assert sorted(members(graph, overlap=True)) == teams
    assert sum(0 in one for one in members(graph)) == 1


def test_overlap_leaves_each_node_its_own_cluster_as_the_main_one():
    graph = many_groups(1)
    plain, found = searched(graph), searched(graph, overlap=True)
    own = set(zip(plain.sets.owners, plain.sets.members, strict=True))
    assert own <= set(zip(found.sets.owners[found.main], found.sets.members[found.main], strict=True))
    assert not found.main.all()


@pytest.mark.parametrize("seed", range(10 * ROUNDS))
def test_the_first_holds_include(seed):
    graph = many_groups(seed)
    component = sorted(max(nx.connected_components(graph), key=len))
    include = np.random.default_rng(seed).choice(component, 1 + seed % 3, replace=False).astype(np.int32)
    found = searched(graph, include=include, max_size=[None, 12][seed % 2])
    assert set(include) <= set(next(iter(found.sets)))
    verify(graph, found, 3, [len(graph), 12][seed % 2], included=True)


def test_include_at_the_edges():
    graph = nx.lollipop_graph(6, 1)
    graph.add_node(7)
    assert members(graph, include=[2]) == [list(range(6))]
    assert members(graph, include=[6]) == [list(range(7))]
    assert members(graph, include=[7]) == [[7], list(range(6))]
    with pytest.raises(dk.InfeasibleError, match="edge density of 1"):
        members(graph, include=[6], min_edge_density=1)
    with pytest.raises(dk.InfeasibleError, match="Ask for fewer"):
        members(graph, min_size=9)


@pytest.mark.parametrize("least", [None, 0.6])
def test_untouched_clusters_stay_as_they_were(least):
    graph = many_groups(2)
    earlier = searched(graph, least).sets
    added = np.random.default_rng(0).integers(600, size=(25, 2))
    graph.add_edges_from(added[added[:, 0] != added[:, 1]].tolist())
    untouched = earlier[earlier.count(np.isin(earlier.members, added)) == 0]
    found = searched(graph, least, earlier=tuple(earlier), steady=untouched.members)
    assert len(untouched) > 20 and set(map(tuple, untouched)) <= set(map(tuple, found.sets))


@pytest.mark.parametrize("keys", [{}, {"min_edge_density": 0.7, "overlap": True}])
def test_row_order_and_threads_change_nothing(keys, monkeypatch):
    monkeypatch.setattr(tasks, "_LEAST_TASK", 10)
    rows = np.array(many_groups(0).edges)
    mixed = np.random.default_rng(0).permuted(np.random.default_rng(1).permutation(rows), axis=1)
    first, second = (dk.Graph.from_edges(one, weight=np.sqrt(one.sum(axis=1))) for one in (rows, mixed))
    assert clusters(first, concurrency=1, **keys) == clusters(second, concurrency=5, **keys)


def test_a_time_limit_and_a_cancellation():
    large = dk.Graph.from_edges(np.random.default_rng(0).integers(10**5, size=(10**6, 2)))
    with _notices.collected() as notices:
        assert 5 in clusters(large, time_limit=1e-6, include=[5])[0].nodes
    assert any("time limit" in notice for notice in notices)
    heard = []
    with pytest.raises(dk.CancelledError):
        runner.read(large, dk.Job(objective="clusters"), "stream", Watcher(heard.append, lambda: bool(heard)))
