"""The group around a node, against a verifier and a source that share no code with the search."""

import itertools

import networkx as nx
import numpy as np
import pytest
from oracle import ROUNDS, WEIGHTS, clique, graph_of, shape

from neo4j_densek._around import search
from neo4j_densek._around.search import groups_around
from neo4j_densek._around.source import BatchLinks, in_memory
from neo4j_densek._graph.ids import as_column
from neo4j_densek._kernels.around import nearness


class Shuffled:
    """Answers from networkx, in a random order, and keeps the batches."""

    def __init__(self, graph, seed=0):
        self.graph = graph
        self.rng = np.random.default_rng(seed)
        self.batches = []
        self.links = 0

    def __call__(self, ids, most):
        nodes = ids.tolist()
        assert len(set(nodes)) == len(nodes) > 0
        hubs = np.array([self.graph.degree[node] > most for node in nodes])
        rows = [
            (i, other, data.get("weight", 1))
            for i, node in enumerate(nodes)
            if not hubs[i]
            for other, data in self.graph[node].items()
        ]
        rows = [rows[i] for i in self.rng.permutation(len(rows))]
        self.batches.append(nodes)
        self.links += len(rows)
        owners, others, weights = ([row[column] for row in rows] for column in range(3))
        return BatchLinks(np.array(owners, int), as_column(others), np.array(weights, float), hubs)


def members(group):
    return group.ids[group.members].tolist()


def around(graph, node, low=None, high=None):
    return members(groups_around(Shuffled(graph), as_column([node]), low, high)[0])


def verify(graph, node, group, low, high):
    """The group is connected, has an allowed size, and comes with exactly its members' links."""
    nodes = members(group)
    reachable = len(nx.node_connected_component(graph, node))
    assert group.ids[group.asked] == node and node in nodes and nodes == sorted(set(nodes))
    assert nx.is_connected(graph.subgraph(nodes))
    assert min(low or 1, reachable) <= len(nodes) <= (high or reachable)
    assert group.degrees.tolist() == [graph.degree[one] for one in nodes]
    matrix = group.csr.dense()
    for member, one in zip(group.members, nodes, strict=True):
        read = {group.ids[other]: matrix[member, other] for other in group.csr.neighbours(member)}
        assert read == {other: data.get("weight", 1) for other, data in graph[one].items()}


def random_graph(rng):
    seed = int(rng.integers(2**31))
    graph = [
        lambda: shape(rng, 30),
        lambda: nx.powerlaw_cluster_graph(150, 2, 0.5, seed),
        lambda: nx.Graph(nx.bipartite.gnmk_random_graph(60, 40, 200, seed)),
    ][rng.integers(3)]()
    draw = WEIGHTS[rng.choice([*WEIGHTS, "unit", "unit"])]
    nx.set_edge_attributes(graph, {edge: draw(rng) for edge in graph.edges}, "weight")
    return graph


def random_sizes(rng):
    low, high = sorted(rng.integers(1, 40, 2).tolist())
    return [(None, None), (low, low), (low, None), (None, low), (low, high), (2, 3)][rng.integers(6)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("narrow", [False, True])
def test_every_source_gives_the_same_valid_group(narrow, monkeypatch):
    if narrow:
        for name, value in (("MOST_LINKS", 5), ("WIDTH", 3), ("TWO_SIDED_WIDTH", 4), ("TOGETHER", 2)):
            monkeypatch.setattr(search, name, value)
    rng = np.random.default_rng(narrow)
    for seed in range(ROUNDS * 100):
        graph = random_graph(rng)
        low, high = random_sizes(rng)
        asked = rng.integers(len(graph), size=3).tolist()
        named = nx.relabel_nodes(graph, "n{:03}".format)
        names = as_column(map("n{:03}".format, asked))
        together = groups_around(Shuffled(named, seed), names, low, high)
        memory = in_memory(graph_of(graph.edges(data="weight"), graph)._csr)
        for node, name, other in zip(asked, names, together, strict=True):
            (alone,) = groups_around(memory, np.array([node]), low, high)
            verify(graph, node, alone, low, high)
            verify(named, name, other, low, high)
            assert members(other) == list(map("n{:03}".format, members(alone)))


def test_likeness_is_the_cosine_of_rows_with_the_heaviest_weight_on_the_diagonal():
    rng = np.random.default_rng(0)
    csr = graph_of((u, v, rng.random()) for u, v in nx.gnp_random_graph(30, 0.3, 0).edges)._csr
    rows = csr.dense() + np.diag(csr.dense().max(axis=1))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    found = nearness.cosines(csr.arrays, np.ones(csr.n, bool))
    np.testing.assert_allclose(found, (rows @ rows.T)[csr.tails(), csr.indices])


def test_a_node_gets_its_own_clique_and_not_a_denser_one_nearby():
    graph = nx.Graph([*clique(range(5)), (4, 5), *clique(range(5, 25))])
    assert around(graph, 0) == around(graph, 4) == list(range(5))
    assert around(graph, 5) == list(range(5, 25))


@pytest.mark.parametrize("unit", [1, 0.1, 1e90, 1e-310])
@pytest.mark.parametrize("two_sided", [False, True])
def test_weights_choose_between_two_groups_in_any_unit(unit, two_sided):
    for heavy, light in itertools.permutations([[0, 1, 2, 3, 4, 5], [0, 6, 7, 8, 9, 10]]):
        graph = nx.Graph()
        for nodes, weight in ((heavy, 20 * unit), (light, unit)):
            links = itertools.product(nodes[:3], nodes[3:]) if two_sided else clique(nodes)
            graph.add_edges_from(links, weight=weight)
        assert around(graph, 0) == heavy


def test_a_ring_between_two_sides_is_found_from_each_member_in_four_batches():
    graph = nx.Graph(nx.bipartite.gnmk_random_graph(3000, 3000, 12_000, 0))
    left, right = range(15), range(3000, 3008)
    graph.add_edges_from((u, v) for u in left for v in right if (u + v) % 4)
    source = Shuffled(graph)
    ring = [*left, *right]
    assert [members(group) for group in groups_around(source, as_column(ring))] == [ring] * len(ring)
    assert len(source.batches) == 4


def test_a_node_without_links_is_alone_and_fails_no_other():
    graph = nx.Graph(clique(range(4)))
    graph.add_node(9)
    groups = groups_around(Shuffled(graph), as_column([9, 1, 9]), 3, 3)
    assert [len(members(group)) for group in groups] == [1, 3, 1]
    assert groups_around(Shuffled(graph), as_column([])) == []


def test_what_is_read_stays_within_the_budget():
    source = Shuffled(nx.gnm_random_graph(3000, 30_000, 0))
    groups_around(source, as_column([0]))
    assert len(source.batches) == 1 + search.STEPS
    assert max(map(len, source.batches)) <= search.TWO_SIDED_WIDTH


def test_a_hub_is_read_only_if_it_is_asked_for_or_the_size_needs_it(monkeypatch):
    graph = nx.Graph([*clique(range(5)), *((9, v) for v in [0, *range(10, 1000)])])
    source = Shuffled(graph)
    beside, leaf = groups_around(source, as_column([0, 10]))
    assert (members(beside), members(leaf), leaf.hubs) == ([0, 1, 2, 3, 4], [10], 1)
    assert source.links < 30
    assert len(around(graph, 10, 4, 4)) == 4
    assert len(around(graph, 9)) > 1
    monkeypatch.setattr(search, "MOST_LINKS_IF_NEEDED", 900)
    assert around(graph, 9) == [9]
    assert around(graph, 0, 8, 8) == [0, 1, 2, 3, 4]


def test_a_block_has_at_most_100_members_unless_the_sizes_say_otherwise():
    graph = nx.complete_bipartite_graph(65, 65)
    assert [len(around(graph, 0, *sizes)) for sizes in ((), (None, 120), (110, None))] == [100, 120, 130]


def test_a_size_that_needs_more_steps_gets_them():
    assert around(nx.path_graph(60), 0, 30, 30) == list(range(30))
