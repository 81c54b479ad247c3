import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from support import edges_of, same_graph

import neo4j_densek as dk

ROWS = [("a", "b", 2), ("b", "a", 3), ("b", "c", 1), ("c", "c", 9)]


@pytest.mark.parametrize(
    ("aggregation", "weight"), [(None, 5), ("sum", 5), ("min", 2), ("max", 3), ("count", 2), ("single", 1)]
)
def test_direction_and_loops_go_and_parallel_rows_merge(aggregation, weight):
    graph = dk.Graph.from_edges(ROWS, aggregation=aggregation)
    assert edges_of(graph) == {("a", "b"): weight, ("b", "c"): 1}
    assert graph.weighted == (weight != 1)


@pytest.mark.parametrize("spread", [1, 3, -7, 2**50])
def test_random_rows_match_a_dictionary_in_any_order(spread):
    rng = np.random.default_rng(abs(spread))
    ends, weights = spread * rng.integers(40, size=(3000, 2)), 10 ** rng.uniform(-9, 9, 3000)
    sums = {}
    for (u, v), weight in zip(np.sort(ends).tolist(), weights, strict=True):
        sums[u, v] = sums.get((u, v), 0) + weight
    graph, order = dk.Graph.from_edges(ends, weight=weights), rng.permutation(3000)
    assert edges_of(graph) == pytest.approx({pair: w for pair, w in sums.items() if pair[0] != pair[1]})
    assert same_graph(graph, dk.Graph.from_edges(ends[order, ::-1], weight=weights[order]))


@pytest.mark.parametrize("table", [pd.DataFrame, pa.table])
def test_a_column_of_a_table_is_a_weight_only_when_asked_for(table):
    frame = table({"n": [4, 5], "target": ["b", "c"], "source": ["a", "b"]})
    assert edges_of(dk.Graph.from_edges(frame)) == {("a", "b"): 1, ("b", "c"): 1}
    for keys in ({"weight": "n"}, {"source": 2, "target": "source", "weight": 1}):
        assert edges_of(dk.Graph.from_edges(frame, **keys)) == {("a", "b"): 4, ("b", "c"): 5}


def test_missing_values_in_a_dataframe():
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 3], "w": [2.5, None]})
    assert edges_of(dk.Graph.from_edges(frame, weight="w", default_weight=7)) == {(1, 2): 2.5, (2, 3): 7}
    with pytest.raises(dk.InputError, match=r"from 2 to 3 is missing.*default_weight"):
        dk.Graph.from_edges(frame, weight="w")
    assert dk.Graph.from_edges(frame, target="w").ids.tolist() == [1, 2, 2.5]
    with pytest.raises(dk.InputError, match="id is missing"):
        dk.Graph.from_edges([(1, None)])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_array, sparse.csc_matrix, sparse.lil_array])
def test_scipy_holds_an_edge_once_or_twice(kind):
    upper = np.array([[5, 2, 0, 0], [0, 0, 3, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    for matrix in (upper, upper + upper.T):
        graph = dk.Graph.from_scipy(kind(matrix))
        assert (graph.node_count, edges_of(graph)) == (4, {(0, 1): 2, (1, 2): 3})


def test_a_graph_shares_no_memory_with_its_caller():
    matrix = sparse.csr_array(np.array([[0, 2.0], [2.0, 0]]))
    graph = dk.Graph.from_scipy(matrix)
    matrix.data[:] = graph.to_scipy().data[:] = 9
    assert edges_of(graph) == {(0, 1): 2}
    with pytest.raises(ValueError, match="read-only"):
        graph.ids[0] = 5


def test_networkx_keeps_its_order_and_any_hashable_id():
    graph = nx.MultiDiGraph()
    graph.add_node("loner")
    graph.add_weighted_edges_from([((1, 2), 7, 2), (7, (1, 2), 4)])
    converted = dk.Graph.from_networkx(graph, weight="weight")
    assert converted.ids.tolist() == ["loner", (1, 2), 7]
    assert dk.scores(converted).tolist() == [0, 3, 3]
    assert (set(dk.densest(graph).nodes), dk.densest(graph).density) == ({(1, 2), 7}, 0.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(1, 2, -1)], "from 1 to 2 is -1, which is negative"),
        ([(1, 2, float("nan"))], "is missing"),
        ([(1, 2, float("inf"))], "not finite"),
        ([(1, 2, "heavy")], "'heavy', which is not a number"),
        ([(1, 2), (1, 2, 3)], "must all be"),
        (["ab", "bc"], "must all be"),
        ([([1], 2)], "hashable"),
        (pd.DataFrame({"a": [1]}), "1 column, but an edge needs two"),
        (5, "must all be"),
        (np.array([[0, 1, 2, 3], [1, 2, 3, 0]]), "Transpose"),
    ],
)
def test_bad_rows(rows, message):
    with pytest.raises(dk.InputError, match=message):
        dk.Graph.from_edges(rows)


def test_a_notebook_shows_names_as_text():
    shown = dk.densest(dk.Graph.from_edges([("<b>x</b>", "y & z")]))._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;, y &amp; z" in shown and "0.5 (optimal)" in shown
