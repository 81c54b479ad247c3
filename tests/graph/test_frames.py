"""The Python objects that from_edges is given."""

import igraph
import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from support import edges_of

import neo4j_densek as dk

ROWS = [("a", "b", 2), ("a", "b", 3), ("a", "c", 4), ("b", "c", 1), ("c", "d", 6)]
SUMS = {("a", "b"): 5, ("a", "c"): 4, ("b", "c"): 1, ("c", "d"): 6}
PLAIN = dict.fromkeys(SUMS, 1)
COUNTS = PLAIN | {("a", "b"): 2}


def test_the_keys_of_a_multigraph_are_no_weights(caplog):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(ROWS)
    for view in (graph.edges, graph.edges(), graph.edges(keys=True), graph.in_edges):
        assert edges_of(dk.Graph.from_edges(view)) == PLAIN
    for keys in (False, True):
        assert edges_of(dk.Graph.from_edges(graph.edges(data="weight", keys=keys))) == SUMS
    assert not caplog.text
    dk.Graph.from_edges(list(graph.edges))
    assert "keys of a multigraph" in caplog.text


def test_a_networkx_graph_gives_its_edges_and_not_its_nodes():
    graph = dk.Graph.from_edges(nx.grid_2d_graph(2, 3))
    assert (graph.node_count, graph.edge_count, graph.ids[0]) == (6, 7, (0, 0))
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(ROWS)
    assert edges_of(dk.Graph.from_edges(graph, weight="weight")) == SUMS
    with pytest.raises(dk.InputError, match="no columns"):
        dk.Graph.from_edges(graph, bipartite=True)


@pytest.mark.parametrize("names", [["payer", "payee"], ["p", "q"]])
def test_ends_in_the_index(names):
    frame = pd.DataFrame(ROWS, columns=[*names, "amount"]).assign(fee=[9, 8, 7, 9, 8])
    grouped = frame.groupby(names)
    for edges in (grouped.sum(), grouped.amount.sum(), frame.set_index(names), frame.set_index(names[0])):
        assert edges_of(dk.Graph.from_edges(edges)) == PLAIN
        assert edges_of(dk.Graph.from_edges(edges, weight="amount")) == SUMS
        assert edges_of(dk.Graph.from_edges(edges, source=names[0], target=names[1])) == PLAIN
    assert edges_of(dk.Graph.from_edges(grouped.size(), weight="value")) == COUNTS
    assert edges_of(dk.Graph.from_edges(grouped.sum(), weight=1)) == SUMS
    assert edges_of(dk.Graph.from_edges(grouped.sum().index)) == PLAIN


def test_whole_numbers_in_the_index():
    frame = pd.DataFrame({"p": [1, 1, 2], "q": [2, 3, 3], "x": [7, 8, 9], "y": [8, 9, 7]})
    assert dk.Graph.from_edges(frame.set_index(["p", "q"])).ids.tolist() == [1, 2, 3]


@pytest.mark.parametrize("name", ["tx", "row", None])
def test_an_index_that_holds_no_ends(name):
    frame = pd.DataFrame(ROWS, pd.Index(list("vwxyz"), name=name), ["p", "q", "amount"])
    assert (
        edges_of(dk.Graph.from_edges(frame))
        == edges_of(dk.Graph.from_edges(frame, source=1, target=2))
        == PLAIN
    )


@pytest.mark.parametrize("margins", [False, True])
def test_a_cross_table(margins):
    frame = pd.DataFrame(ROWS, columns=["payer", "payee", "amount"])
    counts = pd.crosstab(frame.payer, frame.payee, margins=margins)
    assert edges_of(dk.Graph.from_edges(counts)) == PLAIN
    assert edges_of(dk.Graph.from_edges(counts, weight="value")) == COUNTS
    sums = frame.pivot_table("amount", "payer", "payee", "sum", margins=margins)
    assert edges_of(dk.Graph.from_edges(sums, weight="value")) == SUMS
    assert dk.Graph.from_edges(counts, bipartite=True).ids[0] == "payer:a"


TABLE = pa.table(list(map(list, zip(*ROWS, strict=True))), ["payer", "payee", "amount"])


class Relation:
    columns = TABLE.column_names

    def __arrow_c_stream__(self, requested_schema=None):
        return TABLE.__arrow_c_stream__(requested_schema)


class Lazy:
    collect_schema = None

    def collect(self):
        return Relation()


def test_anything_that_offers_an_arrow_stream():
    for edges in (Relation(), Lazy(), TABLE.to_reader(), TABLE.to_batches()[0]):
        assert edges_of(dk.Graph.from_edges(edges, weight="amount")) == SUMS


def test_a_refusal_names_the_real_type():
    with pytest.raises(dk.InputError, match=r"not igraph\.Graph"):
        dk.densest(igraph.Graph.Ring(3))
    with pytest.raises(dk.InputError, match=r"igraph\.Graph.*get_edgelist"):
        dk.Graph.from_edges(igraph.Graph.Ring(3))
