"""Formats other than edge lists, those that are not read, and the limits."""

import gzip
import io
import lzma
import pickle
import tarfile
import tracemalloc
import zipfile
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import edges_of

import neo4j_densek as dk


def test_a_folder_of_parquet_parts(tmp_path):
    table = pa.table(
        {"day": [1, 1, 2], "payer": [1, 2, 3], "payee": [2, 3, None], "w": [Decimal("1.125"), None, 1]}
    )
    pq.write_to_dataset(table, tmp_path, partition_cols=["day"])
    (tmp_path / "_SUCCESS").write_text("done")
    assert edges_of(dk.read(tmp_path, weight="w", default_weight=7)) == {(1, 2): 1.125, (2, 3): 7}
    pq.write_table(pa.table({"payer": [5], "other": [6]}), tmp_path / "stray.parquet")
    with pytest.raises(dk.InputError, match=r"'stray\.parquet' has no column 'payee'"):
        dk.read(tmp_path)
    (tmp_path / "notes.txt").write_text("x")
    with pytest.raises(dk.InputError, match=r"'notes\.txt' in it is not Parquet"):
        dk.read(tmp_path)


def test_other_columns_of_parquet_are_not_read(read):
    pq.write_table(
        pa.table({"note": ["x", "y"], "source": [1, 2], "target": ["2", "3"]}), out := io.BytesIO()
    )
    broken = b"PAR1\x15" + bytes(20) + out.getvalue()[25:]
    assert edges_of(read(broken)) == {(1, 2): 1, (2, 3): 1}
    with pytest.raises(dk.InputError, match="not valid Parquet"):
        read(broken, source="note", target="target")


def test_a_gene_called_par1_is_no_parquet(read):
    assert read("PAR1\tF2\nF2\tF5\n").edge_count == read("PAR1,F2\nF2,F5\n").edge_count == 2


def test_gexf_as_gephi_writes_it(read):
    nodes = '<node id="1" label="a"/><node id="2" label="b"><nodes><node id="3" label="c"/></nodes></node>'
    edges = '<edge source="1" target="2" type="mutual" weight="2.5"/><edge source="2" target="3"/>'
    text = f'<gexf xmlns="http://gexf.net/1.3"><graph><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'
    assert edges_of(read(text, weight="weight")) == {("a", "b"): 2.5, ("b", "c"): 1}
    assert read(text.replace('"c"', '"a"')).ids.tolist() == ["1", "2", "3"]


def test_graphml_keys_and_defaults(read):
    keys = '<key id="d" for="edge" attr.name="w"><default>4</default></key>'
    keys += '<key id="d" for="node" attr.name="x"/>'
    edges = '<edge source="a" target="b" directed="true"/>'
    edges += '<edge source="b" target="c"><data key="d">2</data></edge>'
    text = f'<graphml>{keys}<graph edgedefault="undirected"><node id="z"/>{edges}</graph></graphml>'
    graph = read(text, weight="w")
    assert (graph.node_count, edges_of(graph)) == (4, {("a", "b"): 4, ("b", "c"): 2})
    with pytest.raises(dk.InputError, match="No edge has the attribute 'x'"):
        read(text, weight="x")


@pytest.mark.parametrize(
    "links", ['*Arcs :1 "likes"\n1 2\n*Edges\n2 3 1', "*Edgeslist\n2 1 3", "*Matrix\n0 1 0\n1 0 1\n0 1 0"]
)
def test_pajek_keeps_nodes_of_one_label_apart(read, links):
    text = (
        f'*Network x\n*Vertices 3\n1 "a" 0.1 0.2\n2 "a"\n3 b\n{links}\n*Partition p\n*Vertices 3\n1\n1\n2\n'
    )
    assert edges_of(read(text, weight="weight")) == {(1, 2): 1, (2, 3): 1}


def zipped(name):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(name, "1,2\n")
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (zipped("edges.csv"), "a zip archive. Unpack"),
        (zipped("xl/workbook.xml"), "an Excel workbook"),
        (gzip.compress(tarfile.TarInfo("edges.csv").tobuf()), "a tar archive"),
        (b"\x28\xb5\x2f\xfd\x00", "Zstandard"),
        (b"SQLite format 3\0", "SQLite"),
        (pickle.dumps([(1, 2)]), "pickle"),
        ('{"type":"node","id":"0"}', "JSON"),
        ("digraph { a -> b }", "DOT"),
        ("CREATE (a)-[:T]->(b);", "Cypher script"),
        ("<!DOCTYPE html><html><p>Not found<br></html>", "a web page"),
        ("*Vertices 2\n*Edges\n1 3\n", "Line 3 .* nodes 1 to 2"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(read, content, what):
    with pytest.raises(dk.InputError, match=what):
        read(content)


TOO_MUCH = {
    "DIMACS": ("p edge 20000000 1\ne 1 2\n", "20,000,000 nodes.*DENSEK_MAX_MEMORY"),
    "Pajek": ("*Vertices 20000000\n*Edges\n1 2\n", "20,000,000 nodes"),
    "matrix": (
        "%%MatrixMarket matrix coordinate real general\n20000000 20000000 1\n1 2 1\n",
        "20,000,000 nodes",
    ),
    "entries": ("%%MatrixMarket matrix coordinate real general\n9 9 900000000\n1 2 1\n", "cut short"),
    "gzip": (gzip.compress(b"1 2\n" * 2**18) * 500, "fits in memory"),
    "xz": (lzma.compress(b"1 2\n" * 2**18, preset=0) * 500, "fits in memory"),
    "rows": (gzip.compress(b"1 2\n" * 2**18) * 4, "1,048,576 rows"),
    "one line": ("1 " * 2**20, "longer than 1 MiB"),
    "GraphML": ("<graphml>" + "<graph><node id='a'>" * 5000, "nested too deeply"),
    "GEXF": ("<gexf><graph>" + "<nodes><node id='a'>" * 5000, "nested too deeply"),
    "GML": ("graph [ " + "a [ " * 5000, "nested too deeply"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_what_cannot_fit_is_refused_before_it_is_taken(read, monkeypatch, case):
    monkeypatch.setenv("DENSEK_MAX_MEMORY", "1m")
    assert read("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n").edge_count == 1
    tracemalloc.start()
    try:
        with pytest.raises(dk.InputError, match=TOO_MUCH[case][1]):
            read(TOO_MUCH[case][0])
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


def test_a_bomb_is_refused_even_where_it_would_fit(read, monkeypatch):
    monkeypatch.setenv("DENSEK_MAX_MEMORY", "1t")
    with pytest.raises(dk.InputError, match="over 200 times its size"):
        read(gzip.compress(bytes(2**20)) * 200)
