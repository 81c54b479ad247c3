"""The steps of Andersen, of Billionnet and Roupin, and of Liazi et al."""

import re
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, clique, graph_of, numbers, shape
from scipy.optimize import linprog

import neo4j_densek as dk
from neo4j_densek._budget import Budget
from neo4j_densek._kernels.methods import rounding
from neo4j_densek._methods import andersen, billionnet
from neo4j_densek._methods.task import Task
from neo4j_densek._structure.connectivity import NEVER
from neo4j_densek._structure.peeled_graph import PeeledGraph

# Peeling removes the leaves of K(2,12) first, and keeps the sparser cliques.
TRAP = [
    *((hub, leaf) for hub in (0, 1) for leaf in range(2, 14)),
    *clique(range(14, 18)),
    *clique(range(18, 22)),
]


def test_peeling_is_not_polished():
    found = dk.densest(graph_of(TRAP), method="greedy-peel")
    assert (found.density, found.upper_bound, found.optimal) == (36 / 22, 24 / 14, False)
    assert dk.densest(graph_of(TRAP), 8, method="greedy-peel").nodes == tuple(range(14, 22))


def test_chalk_takes_the_densest_stage_that_is_large_enough():
    graph = graph_of([*clique(range(5)), (4, 5), *clique(range(6, 10)), (9, 10)])
    assert dk.densest(graph, min_size=3, method="chalk").nodes == (0, 1, 2, 3, 4)
    assert dk.densest(graph, min_size=8, method="chalk").nodes == (0, 1, 2, 3, 4, 6, 7, 8, 9)


def test_parametric_flow_pads_or_takes_the_next_set():
    assert dk.densest(graph_of(TRAP), min_size=3, method="parametric-flow").nodes == tuple(range(14))
    assert dk.densest(graph_of(TRAP), min_size=15, method="parametric-flow").size == 22
    graph = graph_of([*clique(range(6)), *pairwise(range(6, 30))])
    assert dk.densest(graph, min_size=7, method="parametric-flow").size == 7


def test_at_most_union_removes_edges_and_unites():
    csr = graph_of([edge for i in range(0, 12, 3) for edge in clique(range(i, i + 3))])._csr
    seen = []

    def one_triangle(left, k):
        seen.append(left.m)
        return left.nodes[left.degrees > 0][:3]

    found = andersen.at_most_union(Task(PeeledGraph.of(csr, NEVER), 9, 9, 1, Budget(), one_triangle))
    assert seen == [12, 9]  # two triangles reach half of the bound, 9
    assert set(found) >= set(range(6)) and len(found) == 9


def test_the_lp_optimum_equals_that_of_highs_and_rounds_to_a_clique():
    rng = np.random.default_rng(1)
    for _ in range(150):
        graph = shape(rng, 25)
        n, edges, k = len(graph), list(graph.edges), int(rng.integers(1, len(graph) + 1))
        csr = graph_of(edges, graph.nodes)._csr
        x, unit = billionnet.lp_optimum(PeeledGraph.of(csr, NEVER).layers, k, NEVER)
        below = np.zeros((2 * len(edges) + 1, n + len(edges)))
        for i, ends in enumerate(edges):
            below[[2 * i, 2 * i + 1], ends], below[2 * i : 2 * i + 2, n + i] = -1, 1
        is_node = np.arange(n + len(edges)) < n
        highs = linprog(is_node - 1.0, below, np.zeros(len(below)), [is_node], [k], (0, 1), method="highs")
        assert sum(min(x[u], x[v]) for u, v in edges) / unit == pytest.approx(-highs.fun)
        before = sum(x[u] * x[v] for u, v in edges)
        rounding.shift_to_clique(csr.arrays, x, unit, NEVER)
        assert sum(x[u] * x[v] for u, v in edges) >= before
        assert x.sum() == k * unit and x.min() >= 0 and x.max() <= unit
        assert all(graph.has_edge(u, v) for u, v in clique(np.flatnonzero(x % unit)))


@pytest.mark.parametrize(
    ("edges", "rounded", "fractional", "expected"),
    [
        pytest.param(clique(range(4, 8)), [0, 4, 5], [4, 5, 6, 7], [4, 5, 6], id="q >= k"),
        pytest.param([(5, 6)], [1, 2, 3], [], [1, 2, 3], id="q = 0"),
        pytest.param([(1, 2), (2, 3), (3, 4)], [1, 2, 3], [3, 4], [1, 2, 3], id="f >= q"),
        pytest.param(clique([5, 6, 7]), [2, 3, 4, 5], [5, 6, 7], [0, 5, 6, 7], id="f < q, q >= 3"),
        pytest.param([(4, 5), (5, 6)], [0, 1, 4], [4, 5], [4, 5, 6], id="q = 2, adjacent edges"),
        pytest.param([(2, 3), (4, 5), (6, 7)], [0, 1, 2, 4], [4, 5], [2, 3, 4, 5], id="q = 2, a matching"),
    ],
)
def test_every_case_of_corollary_3_6(edges, rounded, fractional, expected):
    csr = graph_of(edges, range(8))._csr
    assert sorted(billionnet.with_fallbacks(csr, numbers(*rounded), numbers(*fractional))) == expected


def test_chordal_takes_cliques_by_size_even_when_that_is_worse():
    fan = [(5, 6), *((hub, leaf) for hub in (5, 6) for leaf in range(7, 12))]
    graph = graph_of([*clique(range(4)), *fan], range(12))
    found = dk.densest(graph, 7, method="chordal")
    assert found.nodes[:6] == (0, 1, 2, 3, 5, 6) and found.weight == 9
    assert dk.densest(graph, 7).weight == 11


@pytest.mark.parametrize(("c", "n"), [(2, 6), (3, 9), (5, 11)])
def test_the_tight_graph_of_lemma_2(c, n):
    oracle = Oracle(
        nx.Graph([*clique(range(c - 1)), *((u, v) for u in range(c - 1) for v in range(c - 1, n))])
    )
    for k in range(c, n + 1):
        found = dk.densest(oracle.graph, k, method="chordal")
        assert found.weight == (c - 1) * (k - c / 2) and found.density == oracle.best(k=k)


def test_chordal_refuses_exactly_the_other_graphs_and_shows_a_chordless_cycle():
    rng, refused = np.random.default_rng(2), 0
    for _ in range(600):
        graph = shape(rng, 16)
        if nx.is_chordal(graph):
            assert dk.densest(graph, 2, method="chordal").size == 2
            continue
        with pytest.raises(dk.InputError, match="These fit the request: auto") as error:
            dk.densest(graph, 2, method="chordal")
        cycle = list(map(int, re.search(r"chord: ([\d -]+)\.", str(error.value))[1].split(" - ")))
        assert len(cycle) >= 4 and graph.subgraph(cycle).size() == len(cycle)
        assert all(graph.has_edge(u, v) for u, v in pairwise([*cycle, cycle[0]]))
        refused += 1
    assert refused > 100
