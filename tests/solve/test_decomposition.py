"""The scores are exact whatever the sweeps guess, on graphs of every shape."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracle import ROUNDS, WEIGHTS, Oracle, graph_of

import neo4j_densek as dk
from neo4j_densek._kernels.structure.balance import WHOLE
from neo4j_densek._structure import currents, decomposition
from neo4j_densek._structure.connectivity import NEVER

SHAPES = [
    lambda n, seed: nx.gnm_random_graph(n, 3 * n // 2, seed),
    lambda n, seed: nx.gnm_random_graph(n, 5 * n, seed),
    lambda n, seed: nx.powerlaw_cluster_graph(n, 2, 0.5, seed),
    lambda n, seed: nx.random_geometric_graph(n, (3 / n) ** 0.5, seed=seed),
    lambda n, seed: nx.watts_strogatz_graph(n, 4, 0.1, seed),
    lambda n, seed: nx.random_labeled_tree(n, seed=seed),
]


@pytest.fixture
def rash(monkeypatch):
    """Guess after one sweep, and against the loads too. Counts the solves that had to be mended."""
    for name, value in (("_FIRST", 1), ("_WORK", 1), ("_OWN", 0), ("_COMMON", 0), ("_NOISE", -0.2)):
        monkeypatch.setattr(decomposition, name, value)
    mended, unsettled = [], decomposition._unsettled
    monkeypatch.setattr(decomposition, "_unsettled", lambda *given: (mended.append(1), unsettled(*given))[1])
    return mended


def random_graph(rng, weights):
    graph = SHAPES[rng.integers(len(SHAPES))](int(rng.integers(20, 200)), int(rng.integers(2**31)))
    return graph_of([(u, v, WEIGHTS[weights](rng)) for u, v in graph.edges], graph.nodes)


def layers_above(csr, floor, guess=True):
    return decomposition.decompose(csr, csr.nodes, np.zeros(csr.n), floor, NEVER, guess)


def test_wrong_guesses_are_mended(rash):
    rng = np.random.default_rng(0)
    for _ in range(ROUNDS * 300):
        oracle = Oracle.random(rng, weights=rng.choice(["unit", "small", "zeros", "float"]))
        np.testing.assert_allclose(dk.scores(oracle.graph), oracle.scores(), rtol=1e-9)
    assert len(rash) > 20


@pytest.mark.parametrize("weights", ["unit", "small", "zeros", "float", "wide"])
def test_guesses_change_no_layer_above_any_floor(weights, rash):
    rng = np.random.default_rng(1)
    for _ in range(ROUNDS * 30):
        csr = random_graph(rng, weights)._csr
        scores, labels = layers_above(csr, 0.0, guess=False)
        floor = rng.choice([0, *scores.clip(0)]) * rng.choice([0.9, 1 + 1e-9])
        level, layer = layers_above(csr, floor)
        expected = np.where(scores > floor, scores, -1)
        np.testing.assert_allclose(level, expected, rtol=0 if csr.integral else 1e-12)
        assert not csr.integral or (layer == labels)[level > 0].all()
    assert rash


@pytest.mark.parametrize("weights", ["unit", "small", "zeros", "float", "wide"])
def test_currents_change_no_layer(weights, monkeypatch):
    rng, evened, even_out = np.random.default_rng(3), [], currents.even_out
    for _ in range(ROUNDS * 20):
        csr = random_graph(rng, weights)._csr
        floor = rng.choice([0, 0.9 * layers_above(csr, 0.0)[0].max(initial=0)])
        expected, _ = layers_above(csr, floor)
        with monkeypatch.context() as impatient:
            impatient.setattr(decomposition, "_WIDE", 2)
            impatient.setattr(decomposition, "_PATIENCE", int(rng.integers(2)))
            impatient.setattr(currents, "even_out", lambda *given: evened.append(even_out(*given)))
            level, _ = layers_above(csr, floor)
        np.testing.assert_allclose(level, expected, rtol=0 if csr.integral else 1e-12)
    assert evened


@pytest.mark.parametrize("sides", [(90, 90), (3, 2000)])
def test_currents_leave_a_grid_nothing_to_push(sides, monkeypatch):
    graph = dk.Graph.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(*sides)))
    loads, even_out = [], currents.even_out

    def watched(net, *rest):
        even_out(net, *rest)
        loads.append(np.add.reduceat(1 + net[2][:, 1] / WHOLE, net[0][:-1]) / 2)

    monkeypatch.setattr(currents, "even_out", watched)
    density = graph.edge_count / graph.node_count
    assert (dk.scores(graph) == density).all()
    np.testing.assert_allclose(loads, [[density] * graph.node_count], atol=1e-3)


@pytest.mark.parametrize("weights", ["unit", "small"])
def test_each_layer_can_carry_exactly_its_level(weights):
    """With every edge between layers on its lower end, networkx must find a split of the others."""
    rng = np.random.default_rng(2)
    for _ in range(ROUNDS * 6):
        graph = random_graph(rng, weights)
        levels = [Fraction(score).limit_denominator(graph.node_count) for score in dk.scores(graph)]
        network, total = nx.DiGraph(), 0
        for u, v, weight in nx.from_scipy_sparse_array(graph.to_scipy()).edges(data="weight"):
            lower = min(levels[u], levels[v])
            network.add_edge("source", (u, v), capacity=int(weight) * lower.denominator)
            network.add_edges_from(((u, v), end) for end in (u, v) if levels[end] == lower)
            total += int(weight) * lower.denominator
        network.add_edges_from((v, "sink", {"capacity": level.numerator}) for v, level in enumerate(levels))
        assert nx.maximum_flow_value(network, "source", "sink") == total
        assert total == sum(level.numerator for level in levels)
