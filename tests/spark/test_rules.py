"""The Spark engine's rules against brute force. They run on SQLite here, and on Spark in test_on_spark.py."""

import contextlib
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, clique, random_limits
from sql_tables import remote_of

import neo4j_densek as dk
from neo4j_densek._graph.graph import nodes_of
from neo4j_densek._jobs import compute
from neo4j_densek._kernels.surprise.figures import ONE_SIDED
from neo4j_densek._spark import answers, sides
from neo4j_densek._spark.tables import rows


def case(rng, weights=None):
    """An oracle, and its graph in tables, of which the driver may hold only a part."""
    oracle = Oracle.random(rng, 11, weights)
    limit = int(rng.integers(1, max(2, oracle.graph.edge_count)))
    return oracle, remote_of(oracle.nx.edges(data="weight"), limit, oracle.nx.nodes)


def assert_whole_figures(graph, found, job):
    """The figures against chance are those that the local engine gives these very nodes."""
    nodes = nodes_of(graph, found.nodes)
    (local,) = compute._described(graph, job, [compute.Found(nodes, found.weight, found.density)]).communities
    for name in ("edge_count", "expected_edges", "inside_share", "surprise", "connected"):
        assert getattr(found, name) == pytest.approx(getattr(local, name), rel=1e-9, abs=1e-9), name
    return local


@pytest.mark.parametrize("seed", range(4))
def test_every_answer_is_true_of_the_whole_graph(seed):
    rng, answered, unproved = np.random.default_rng(seed), 0, 0
    for _ in range(40):
        oracle, remote = case(rng)
        limits = random_limits(rng, oracle.n) | {"include": []}
        job = dk.Job(**limits)
        try:
            found = answers.densest(remote, job)
        except dk.InfeasibleError:
            assert oracle.best(**limits) is None
            continue
        except dk.ResourceError:
            assert (job.k or job.min_size) > 2
            continue
        oracle.verify(found, **limits)
        assert found.p_value == pytest.approx(assert_whole_figures(oracle.graph, found, job).p_value)
        assert remote.tables.most_edges <= remote.limit
        answered, unproved = answered + 1, unproved + (not found.optimal)
    assert answered > 20 and 0 < unproved < answered


@pytest.mark.parametrize("seed", range(2))
def test_each_bound_holds_without_the_communities_before_it(seed):
    rng, later = np.random.default_rng(seed), 0
    for _ in range(25):
        oracle, remote = case(rng)
        limits = [{}, {"k": 2}, {"k": 3}, {"max_size": 3}, {"min_size": 2, "max_size": 4}][rng.integers(5)]
        limits["connected"], gone = bool(rng.integers(2)), []
        with contextlib.suppress(dk.InfeasibleError, dk.ResourceError):
            found = answers.communities(remote, dk.Job(count=4, **limits))
            for one in found:
                oracle.verify(one, **limits, without=gone)
                gone += one.nodes
            assert [one.density for one in found] == sorted((one.density for one in found), reverse=True)
            later += len(found) > 1
    assert later > 5


def pruned_core(graph, floor):
    graph = graph.copy()
    while weak := [v for v, strength in graph.degree(weight="weight") if strength < floor * (1 - 1e-6)]:
        graph.remove_nodes_from(weak)
    return graph


@pytest.mark.parametrize("weights", ["unit", "small", "float", "wide"])
def test_any_size_is_proved_whenever_the_pruned_core_fits(weights):
    rng, pruned = np.random.default_rng(7), 0
    for _ in range(70):
        oracle = Oracle.random(rng, 12, weights)
        limit = max(1, pruned_core(oracle.nx, oracle.best()).number_of_edges())
        if limit < oracle.graph.edge_count:
            found = answers.densest(remote_of(oracle.nx.edges(data="weight"), limit), dk.Job(connected=False))
            assert found.optimal and math.isclose(found.density, oracle.best(), rel_tol=1e-11)
            pruned += 1
    assert pruned > 3


@pytest.mark.parametrize("weight", [1, 0.3])
def test_a_core_that_peeling_loses_is_still_proved(weight):
    """The densest part's many nodes are weaker than those of a sparser chain, so they are peeled first."""
    chain = [(u, v) for u in range(30) for v in (u + 1, u + 2)]
    edges = [(u, v, weight) for u, v in chain + [(u, v) for u in range(100, 112) for v in range(200, 203)]]
    found = answers.densest(remote_of(edges, 36), dk.Job())
    assert found.optimal and found.nodes == (*range(100, 112), 200, 201, 202)


def test_a_best_set_with_more_edges_than_the_limit_is_still_returned():
    edges = [*nx.random_regular_graph(6, 60, 1).edges, *nx.path_graph(range(100, 130)).edges]
    found = answers.densest(remote_of(edges, 20), dk.Job())
    assert (found.nodes, found.weight, found.connected) == (tuple(range(60)), 180, True)


def test_sides_and_components_are_those_of_the_whole_graph():
    rng = np.random.default_rng(3)
    for _ in range(15):
        graph = nx.gnm_random_graph(40, int(rng.integers(20, 50)), int(rng.integers(2**31)))
        remote = remote_of(graph.edges, int(rng.integers(1, 20)), graph.nodes)
        table = sides.colour(remote, remote.edges, remote.nodes)
        root, side = (
            dict(rows(remote.tables, f"SELECT id, {name} FROM {table}")) for name in ("root", "side")
        )
        assert len(set(root.values())) == nx.number_connected_components(graph)
        for part in map(graph.subgraph, nx.connected_components(graph)):
            assert len({root[v] for v in part}) == 1
            assert {side[v] == ONE_SIDED for v in part} == {not nx.is_bipartite(part)}
            assert not nx.is_bipartite(part) or all(side[u] != side[v] for u, v in part.edges)
        assert remote.tables.most_edges <= remote.limit


def test_a_clique_of_quiet_nodes_is_found_beside_a_busier_core():
    core = nx.gnp_random_graph(110, 0.25, 1)
    ring = range(200, 210)
    edges = [*core.edges, *clique(ring), *((v, v - 200) for v in ring)]
    found = answers.densest(remote_of(edges, len(edges) // 4), dk.Job(k=10))
    assert found.nodes == tuple(ring) and found.optimal


@pytest.mark.parametrize("two_sided", [False, True])
def test_surprise_finds_rings_and_gives_the_whole_graphs_figures(two_sided):
    if two_sided:
        rings = [[*range(at, at + 12), *range(450 + at, 460 + at)] for at in (0, 20)]
        edges = [*nx.bipartite.gnmk_random_graph(450, 450, 800, 1).edges]
        edges += [(u, v) for ring in rings for u in ring[:12] for v in ring[12:]]
    else:
        rings = [[*range(12)], [*range(20, 34)]]
        edges = [*nx.gnm_random_graph(400, 700, 1).edges, *clique(rings[0]), *clique(rings[1])]
    edges = [(f"n{u:03}", f"n{v:03}") for u, v in edges]
    graph, remote, job = (
        dk.Graph.from_edges(edges),
        remote_of(edges, len(edges) // 4),
        dk.Job(objective="surprise"),
    )
    found = answers.communities(remote, job)
    assert sorted(one.nodes for one in found) == [tuple(f"n{v:03}" for v in ring) for ring in rings]
    for one, local in zip(found, dk.communities(graph, objective="surprise"), strict=True):
        assert one.nodes == local.nodes and one.upper_bound is None
        assert (one.surprise, one.p_value) == pytest.approx((local.surprise, local.p_value), rel=1e-9, abs=0)
    assert remote.tables.most_edges <= remote.limit


@pytest.mark.parametrize("aggregation", [None, "sum", "min", "max", "count", "single"])
def test_loops_repeats_and_aggregation_mean_what_they_mean_locally(aggregation):
    edges = [(1, 2, 3), (2, 1, 5), (1, 2, None), (2, 3, 1), (3, 3, 9), (7, 7, 1), (3, 1, 0.5), (4, 1, 0)]
    keys = {"aggregation": aggregation, "default_weight": 2}
    job = dk.Job(k=3)
    assert answers.densest(remote_of(edges, 9, **keys), job) == compute.densest(
        dk.Graph.from_edges(edges, **keys), job
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((1, None, 1), "id is missing"),
        ((1, 3, None), "from 1 to 3 is missing. Set default_weight"),
        ((1, 3, -2), "is -2, which is negative"),
        ((1, 3, math.inf), "not finite"),
    ],
)
def test_a_bad_row_is_named(row, words):
    with pytest.raises(dk.InputError, match=words):
        remote_of([(1, 2, 1), row], 5)


def test_without_pyspark_the_error_names_the_extra():
    script = """
import sys
import neo4j_densek as dk
from neo4j_densek._run import on_spark, runner, File
assert "pyspark" not in sys.modules
sys.modules["pyspark"] = None
try:
    runner.read(File("edges.csv", {}), dk.Job(engine="spark"), "stream")
except dk.InputError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "neo4j-densek[spark]" in done.stdout, done.stderr
