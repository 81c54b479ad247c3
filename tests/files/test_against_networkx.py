"""Why GraphML, GEXF and Pajek have readers here: files that networkx refuses or misreads.

If networkx comes to read all of a format's files rightly, its reader can replace ours.
"""

import io

import networkx as nx
import pytest
from support import edges_of

import neo4j_densek as dk

AB = '<edge source="a" target="b" weight="2"/>'
BC = '<edge source="b" target="c" weight="3"{}/>'
PATH = {("a", "b"): 2, ("b", "c"): 3}
VERTICES = "*Vertices 3\n1 a\n2 b\n3 c\n"


def gexf(edges, inner="", default="directed"):
    nodes = f'<nodes><node id="a">{inner}</node><node id="b"/><node id="c"/></nodes>'
    graph = f'<graph defaultedgetype="{default}">{nodes}<edges>{edges}</edges></graph>'
    return f'<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">{graph}</gexf>'


def graphml(keys):
    edge = '<edge source="a" target="b"><data key="weight">2</data></edge>'
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph>{edge}</graph></graphml>'


KEY = '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
ORDINARY = [
    (nx.read_graphml, graphml(KEY), {("a", "b"): 2}),
    (nx.read_gexf, gexf(AB + BC.format("")), PATH),
    (nx.read_pajek, VERTICES + "*Edges\n1 2 2\n2 3 3\n", PATH),
]
BEYOND_NETWORKX = {
    "GraphML, undeclared key": (nx.read_graphml, graphml(""), {("a", "b"): 2}),
    "GEXF, mutual edge": (nx.read_gexf, gexf(AB + BC.format(' type="mutual"')), PATH),
    "GEXF, mixed graph": (nx.read_gexf, gexf(AB + BC.format(' type="undirected"')), PATH),
    "GEXF, nested edge": (nx.read_gexf, gexf(AB, inner=f"<edges>{BC.format('')}</edges>"), PATH),
    "Pajek, lists": (nx.read_pajek, VERTICES + "*Edgeslist\n1 2 3\n", {("a", "b"): 1, ("a", "c"): 1}),
    "Pajek, unlisted nodes": (nx.read_pajek, "*Vertices 3\n*Edges\n1 2 2\n2 3 3\n", {(1, 2): 2, (2, 3): 3}),
    "Pajek, two modes": (
        nx.read_pajek,
        "*Vertices 2 1\n1 a\n2 b\n*Edges\n1 2 2\n",
        {("row:a", "column:b"): 2},
    ),
    "Pajek, one label twice": (
        nx.read_pajek,
        VERTICES.replace("3 c", "3 a") + "*Edges\n1 2 2\n2 3 3\n",
        {(1, 2): 2, (2, 3): 3},
    ),
}


def by_networkx(reader, text):
    """The weights, in order, so that how nodes are named does not matter. None if it refuses the file."""
    try:
        graph = reader(io.BytesIO(text.encode()))
    except (nx.NetworkXError, ValueError):
        return None
    return sorted(edges_of(dk.Graph.from_networkx(graph, weight="weight", default_weight=1)).values())


@pytest.mark.parametrize(("reader", "text", "edges"), ORDINARY, ids=["GraphML", "GEXF", "Pajek"])
def test_both_read_an_ordinary_file(read, reader, text, edges):
    assert edges_of(read(text, weight="weight")) == edges
    assert by_networkx(reader, text) == sorted(edges.values())


@pytest.mark.parametrize("case", BEYOND_NETWORKX)
def test_networkx_refuses_or_misreads(read, case):
    reader, text, edges = BEYOND_NETWORKX[case]
    found = edges_of(read(text, weight="weight"))
    assert {frozenset(pair): w for pair, w in found.items()} == {frozenset(p): w for p, w in edges.items()}
    assert by_networkx(reader, text) != sorted(edges.values())
