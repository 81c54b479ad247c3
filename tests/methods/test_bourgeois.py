import itertools

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, clique, graph_of, hard_graph, numbers, shape

import neo4j_densek as dk
from neo4j_densek._budget import Budget
from neo4j_densek._methods.bourgeois import exact, splits
from neo4j_densek._methods.bourgeois.plan import Plan
from neo4j_densek._methods.task import Task
from neo4j_densek._structure.connectivity import NEVER
from neo4j_densek._structure.peeled_graph import PeeledGraph

EXPONENTIAL = [method.name for method in dk.methods() if "Bourgeois" in method.source]


def task_for(graph, k=3):
    return Task(PeeledGraph.of(graph_of(graph.edges, graph.nodes)._csr, NEVER), k, k, 0.5, Budget(), None)


def smallest(graph, fits):
    subsets = (set(nodes) for size in range(len(graph) + 1) for nodes in itertools.combinations(graph, size))
    return len(next(filter(fits, subsets)))


def test_the_programme_on_paths_and_cycles():
    rng = np.random.default_rng(0)
    for _ in range(60):
        parts = [rng.choice([nx.path_graph, nx.cycle_graph])(int(size)) for size in rng.integers(3, 5, 3)]
        graph = nx.disjoint_union_all([nx.empty_graph(1), *parts])
        graph.add_edges_from((0, v) for v in range(1, len(graph)) if rng.random() < 0.4)
        oracle = Oracle(graph)
        for k in range(1, len(graph) + 1):
            task = task_for(graph, k)
            finished, nodes = Plan(task.csr, k, numbers(0)).run(task)
            assert finished and len(set(nodes)) == k and task.csr.weight_of(nodes) / k == oracle.best(k=k)


@pytest.mark.parametrize("seed", range(60))
def test_each_split_is_what_its_theorem_says(seed):
    graph = shape(np.random.default_rng(seed), 10)
    task = task_for(graph)
    splitter = splits.Splitter(task)

    def dominates(nodes, least):
        return all(v in nodes or nodes & set(graph[v]) for v in graph if graph.degree[v] >= least)

    assert len(splitter.cover()) == smallest(
        graph, lambda nodes: all(nodes & {*edge} for edge in graph.edges)
    )
    assert len(splitter.dominating(task.csr, 3)) == smallest(graph, lambda nodes: dominates(nodes, 3))
    independent = smallest(graph, lambda nodes: dominates(nodes, 0) and not graph.subgraph(nodes).size())
    assert len(splitter.dominating(task.csr, 0, independent=True)) == independent
    diameter = max(nx.diameter(graph.subgraph(part)) for part in nx.connected_components(graph))
    assert len(graph) - len(splitter.by_longest_path()) == diameter + 1
    for split in (
        splitter.by_domination,
        splitter.by_independent_sets,
        splitter.by_longest_path,
        splitter.for_sparse_graphs,
    ):
        assert all(degree <= 2 for _, degree in nx.restricted_view(graph, split().tolist(), []).degree)


def test_branching_goes_by_degree_and_lemma_1_by_domination():
    wheels = nx.disjoint_union(nx.wheel_graph(5), nx.wheel_graph(8))
    assert splits.branching_order(task_for(wheels).csr, 2).tolist() == [5, 0]
    assert splits.Splitter(task_for(wheels)).for_sparse_graphs().tolist()[0] == 5
    cube = nx.convert_node_labels_to_integers(nx.hypercube_graph(3))
    assert len(splits.Splitter(task_for(cube)).for_sparse_graphs()) == 2  # opposite corners dominate it


def test_corollary_1_shares_the_sizes_between_the_sides():
    plans = exact.bipartite_plans(task_for(nx.complete_bipartite_graph(30, 30), 9))
    assert [(len(plan.tried), plan.most) for plan in plans] == [(30, 4), (30, 4)]
    with pytest.raises(dk.InputError, match="odd cycle"):
        dk.densest(nx.cycle_graph(5), 3, method="split-bipartite")


def test_proposition_3_fails_on_a_clique_but_theorem_6_holds():
    k, rho = 12, 1 / 4
    assert len(clique(range(3))) < rho / (1 - rho) * len(clique(range(9)))
    assert dk.densest(nx.complete_graph(14), k, method="subset-extend", rho=rho).weight == 66


def test_subset_extend_adds_only_by_degree_into_the_subset():
    # From any one node of the clique, its three pendant nodes tie with its clique mates, and come first.
    graph = graph_of([*clique(range(12, 16)), *((12 + i // 3, i) for i in range(12))])
    assert dk.densest(graph, 4, method="subset-extend", rho=0.25).weight < 6
    assert dk.densest(graph, 4, method="subset-extend", rho=0.5).weight == 6


TRIANGLES = graph_of([edge for i in (4, 7, 10) for edge in clique(range(i, i + 3))], range(13))


def test_smaller_exact_pads_and_repeated_exact_unites():
    assert dk.densest(TRIANGLES, 7, method="smaller-exact", rho=0.25).weight == 3
    assert dk.densest(TRIANGLES, 7, method="repeated-exact", rho=0.25).weight == 6


def test_ratio_bounded_switches_at_one_over_rho():
    graph = graph_of([(0, 1), (2, 3), *clique(range(4, 8))])
    assert dk.densest(graph, 4, method="ratio-bounded", rho=0.25).nodes == (0, 1, 2, 3)
    assert dk.densest(graph, 4, method="ratio-bounded", rho=0.26).nodes == (4, 5, 6, 7)


def test_halves_sees_edges_within_halves_or_across_but_not_both():
    within = [(0, 1), (1, 2), (6, 7), (7, 8)]
    assert dk.densest(graph_of(within, range(12)), 6, method="halves").nodes == (0, 1, 2, 6, 7, 8)
    square = [(0, 6), (0, 7), (1, 6), (1, 7)]
    mixed = [*square, *clique([4, 5, 10, 11]), *clique([2, 3]), (0, 2), (0, 3), (1, 2), (1, 3)]
    assert dk.densest(graph_of(mixed, range(12)), 4, method="halves").weight == 5
    assert dk.densest(graph_of(mixed, range(12)), 4).weight == 6


def test_cover_thirds_looks_in_all_three_parts():
    # The cover is the hubs 0..5, each with private leaves. Its first half is 0..2.
    leaves = [(hub, 6 + 2 * hub + i) for hub in range(6) for i in range(2)]
    for part in ([0, 1, 2], [3, 4, 5]):
        assert dk.densest(graph_of([*leaves, *clique(part)]), 3, method="cover-thirds").nodes == tuple(part)
    across = [(0, 3), (0, 4), (1, 3), (1, 4)]
    assert dk.densest(graph_of([*leaves, *across]), 4, method="cover-thirds").nodes == (0, 1, 3, 4)


@pytest.mark.parametrize("method", EXPONENTIAL)
def test_what_cannot_finish_is_refused_unless_timed(method):
    graph = nx.bipartite.random_graph(200, 200, 0.3, 1) if method == "split-bipartite" else hard_graph()
    with pytest.raises(dk.InputError, match="Set time_limit"):
        dk.densest(graph, 60, method=method)
    found = dk.densest(graph, 60, method=method, time_limit=0.2)
    assert (len(set(found.nodes)), found.optimal) == (60, False) and found.weight > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"method": "chalk", "k": 3},
            "at least min_size.*These fit the request: "
            "auto, exact, greedy-peel, at-most-union, chen-prune, chen-star, chen\\.$",
        ),
        ({"method": "lp-rounding", "k": 3}, "unweighted"),
        (
            {"method": "greedy-peel", "k": 3, "connected": True},
            "auto, exact, chen-prune, chen-star, chen\\.$",
        ),
        ({"method": "chen", "k": 3, "include": [0]}, "does not take include.*auto, exact\\.$"),
        ({"method": "chen", "k": 3, "max_gap": 0}, "does not take max_gap"),
        ({"method": "chen", "k": 3, "rho": 0.5}, "takes no rho"),
        ({"method": "repeated-exact", "k": 3, "rho": 0.7}, "at most 2/3"),
        ({"method": "chalc"}, "Did you mean 'chalk'"),
    ],
)
def test_a_method_that_does_not_fit_names_those_that_do(keys, message):
    with pytest.raises(dk.InputError, match=message):
        dk.densest(graph_of([(0, 1, 2), (1, 2, 3)]), **keys)


def test_a_completion_that_is_cut_short_is_not_called_exact():
    """On a path nothing is tried, so the whole run is one completion."""
    path = dk.Graph.from_edges(
        np.lib.stride_tricks.sliding_window_view(np.random.default_rng(0).permutation(30_000), 2)
    )
    found = dk.densest(path, 15_000, method="branch-degree", time_limit=0.3)
    assert found.upper_bound >= 14_999 / 15_000 and found.optimal == (found.weight == 14_999)


@pytest.mark.parametrize("method", ["split-cover", "cover-thirds", "split-independent"])
def test_a_hard_minimum_split_does_not_block_a_small_k(method):
    triangles = graph_of(edge for i in range(0, 90, 3) for edge in clique(range(i, i + 3)))
    assert dk.densest(triangles, 3, method=method).weight == 3
