"""Checks on the ids that a table gave: rounded, missing, or spelt in two ways."""

import io
import uuid

import igraph
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import edges_of

import neo4j_densek as dk

PAIRS = [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4), (4, 5), (5, 6)]
TREES = dict(enumerate(["ash", "birch", "cedar", "elm", "fir", "oak"], 1))
WALLET = "0xab{}f00000000000000000".format


def table(name, gap=None):
    rows = [f"{name(u)},{name(v)}" for u, v in PAIRS]
    return "\n".join(["from,to", *rows, *(f"{name(u)},{gap}" for u in (1, 2, 3) if gap is not None), ""])


def named(name):
    return {(name(u), name(v)): 1 for u, v in PAIRS}


@pytest.mark.parametrize(
    "rounded",
    [
        "4.00012E+15",
        "4,00012E+15",
        "1.23457E+11",
        "4E+15",
        "1.23457e+06",
        "1.25e+18",
        "1.25E18",
        f"{2**60}.0",
    ],
)
def test_ids_that_lost_digits_are_refused(read, rounded):
    with pytest.raises(dk.InputError, match=r"lost digits.*as text"):
        read(f"from;to\n1;{rounded}\n2;1\n")


@pytest.mark.parametrize(
    "whole", ["1e+05", "1.2e+07", "12e45", "1.234567e+06", "1.0E7", f"{7:.18e}", "2310009E13"]
)
def test_ids_that_only_look_rounded(read, whole):
    assert whole in read(f"from,to\n1,{whole}\n2,1\n").ids


def test_large_ids_beside_a_gap(read):
    large = 2**60 + 1
    text = f"from,to\n1,{large}\n1,{large + 1}\n2,\n"
    floats, exact = (pd.read_csv(io.StringIO(text), dtype=kind) for kind in (None, "Int64"))
    for graph in (
        read(text),
        dk.Graph.from_edges(exact),
        dk.Graph.from_edges(pa.table(exact)),
        read(exact.to_parquet()),
    ):
        assert graph.ids.tolist() == [1, 2, large, large + 1]
    small = pd.DataFrame({"a": [1], "b": [2**24 + 1]}, dtype="float32")
    for edges in (floats, floats.astype(object), floats.dropna().to_numpy(), [(1, float(large))], small):
        with pytest.raises(dk.InputError, match="lost digits"):
            dk.Graph.from_edges(edges)
    with pytest.raises(dk.InputError, match="lost digits"):
        read(floats.to_parquet())


def test_a_sixteenth_digit_that_is_always_zero(load, caplog):
    load(table(lambda u: 4000123400001111 + 10 * u))
    assert "ends in 0" not in caplog.text
    load(table(lambda u: 4000123400001110 + 10 * u))
    assert "ends in 0" in caplog.text


@pytest.mark.parametrize("gap", ["", " ", "nan", "None", "#N/A", "<nil>", "NA", "<NA>", "-", "null"])
@pytest.mark.parametrize("name", [WALLET, "u{}@x.org".format])
def test_a_word_among_codes_is_a_null_end(load, caplog, name, gap):
    graph = load(table(name, gap))
    assert (edges_of(graph), graph.node_count) == (named(name), 6)
    assert "no edge in 3 rows" in caplog.text


@pytest.mark.parametrize("gap", ["", "nan", "#N/A"])
def test_a_gap_leaves_integers_integers(load, read, gap):
    assert edges_of(load(table(int, gap))) in (named(int), named(str))  # a DataFrame may hold text
    assert edges_of(read(table(int, gap))) == named(int)
    assert read(f"from,to\n1,2.0\n2,3.0\n4,{gap}\n").ids.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("gap", ["nan", "None", "NA", "unknown"])
def test_a_word_among_names_is_in_doubt_until_settled(load, caplog, gap):
    text = table(TREES.get, gap)
    assert load(text).node_count == 7
    assert f"set missing={gap!r}" in caplog.text
    caplog.clear()
    assert load(text, missing="").node_count == 7
    assert edges_of(load(text, missing=[gap])) == named(TREES.get)
    assert "taken for a node" not in caplog.text


def test_missing_names_any_word_or_none(load, read):
    assert edges_of(load(table(int, -1), missing="-1")) == named(int)
    assert "<nil>" in load(table(WALLET, "<nil>"), missing=[]).ids
    assert "null" in read(table(WALLET, "null"), missing="").ids
    with pytest.raises(dk.InputError, match="missing must be a word"):
        load(table(int), missing=0)


def test_namibia_and_nan_are_nodes(load, caplog):
    assert load("from,to\nNA,ZA\nZA,BW\n").node_count == load("from,to\nNan,Al\nAl,Jo\n").node_count == 3
    assert "missing" not in caplog.text


def test_a_bare_word_among_quoted_names_is_null(read):
    text = table(lambda u: f'"{TREES[u]}"', "NA")
    assert edges_of(read(text)) == edges_of(read(text.replace("from,to", '"from","to"'))) == named(TREES.get)
    assert edges_of(read(text + '"oak","NA"\n')) == named(TREES.get) | {("NA", "oak"): 1}


def test_an_empty_end_is_skipped_with_its_weight(load):
    graph = load("from,to,w\na,b,1\nc,,\n,d,-4\n", weight="w")
    assert (edges_of(graph), graph.node_count) == ({("a", "b"): 1}, 4)


@pytest.mark.parametrize("text", ["a,b,1\nb,c,1\nc,\n", "a,b\nb,c\nc\nd,e\n", "a b\nb c\nc \nd e\n"])
def test_a_line_cut_short_is_an_error(read, text):
    with pytest.raises(dk.InputError, match="no target on line 3"):
        read(text)


@pytest.mark.parametrize("one", ["0xABcd", "Ann@Example.org", "6F9619FF-8B86", "ÉLAN"])
def test_letter_case(load, caplog, one):
    text = f"from,to\n{one},x1\nx2,{one.lower()}\n"
    assert load(text, fold_case=False).node_count == 4
    assert load(text, fold_case=True).ids.tolist() == sorted([one.lower(), "x1", "x2"])
    assert "different nodes" not in caplog.text
    assert load(text).node_count == 4
    assert "fold_case=True" in caplog.text


def test_case_is_folded_within_a_side(load, caplog):
    text = "User,Email\na,X\nb,x\n"
    assert load(text, bipartite=True, fold_case=True).ids.tolist() == ["User:a", "User:b", "Email:x"]
    assert load(text, bipartite=True).node_count == 4 and "'X' and 'x'" in caplog.text


@pytest.mark.parametrize(
    ("columns", "pair"),
    [
        ({"a": ["007", "008"], "b": ["8", "9"]}, "'8' and '008'"),
        ({"a": ["007", "008"], "b": [8, 9]}, "8 and '008'"),
        ({"source": ["a", "b"], " target": [" b", " c"]}, "'b' and ' b'"),
        ({"a": ["100000", "1"], "b": ["1", "1e+05"]}, "'1e+05' and '100000'"),
    ],
)
def test_one_id_in_two_spellings(caplog, columns, pair):
    dk.Graph.from_edges(pd.DataFrame(columns))
    assert f"{pair} are taken for different nodes" in caplog.text


def guid(u):
    return uuid.UUID(int=u << 125 | 0xFF)


KINDS = {
    "uuid": (lambda ids: pa.array([guid(u).bytes for u in ids], pa.uuid()), lambda u: str(guid(u))),
    "fixed": (lambda ids: pa.array([guid(u).bytes for u in ids], pa.binary(16)), lambda u: guid(u).hex),
    "binary": (lambda ids: pa.array([bytes([0, u]) for u in ids]), "000{}".format),
    "text as bytes": (lambda ids: pa.array([TREES[u].encode() for u in ids]), TREES.get),
    "views": (lambda ids: pa.array(map(TREES.get, ids), pa.string_view()), TREES.get),
    "categories": (
        lambda ids: pa.DictionaryArray.from_arrays(
            pa.array([u - 1 for u in ids], pa.uint32()), pa.array(TREES.values(), pa.string_view())
        ),
        TREES.get,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_arrows_types_of_id(read, kind):
    column, name = KINDS[kind]
    edges = pa.table([column(ids) for ids in zip(*PAIRS, strict=True)], ["p", "q"])
    with pa.ipc.new_file(out := io.BytesIO(), edges.schema) as writer:
        writer.write(edges)
    assert edges_of(read(out.getvalue())) == named(name)
    assert dk.Graph.from_edges(edges).edge_count == 8
    if kind != "categories":  # pyarrow cannot write them
        pyarrow.parquet.write_table(edges, out := io.BytesIO())
        assert edges_of(read(out.getvalue())) == named(name)


@pytest.mark.parametrize("form", ["graphml", "gml"])
def test_igraph_keeps_names_in_an_attribute(read, tmp_path, form):
    igraph.Graph.TupleList([(*pair, 2) for pair in named(TREES.get)], weights=True).write(
        tmp_path / "g", form
    )
    assert edges_of(read((tmp_path / "g").read_bytes(), weight="weight")) == dict.fromkeys(
        named(TREES.get), 2
    )


def test_the_ids_of_two_tables_may_be_two_kinds(read, caplog):
    assert read("a.id,b.id\n0,0\n0,1\n1,0\n", bipartite=True).edge_count == 3
    read("id(a),id(b)\n0,1\n1,2\n")
    assert "two kinds" not in caplog.text
    read("a.id,b.id\n0,0\n0,1\n1,0\n")
    assert "two kinds" in caplog.text


def test_signed_amounts(load):
    text = "from,to,w\na,b,-3\nb,a,2\nb,c,-0.5\n"
    assert edges_of(load(text, weight="w", absolute=True)) == {("a", "b"): 5, ("b", "c"): 0.5}
    with pytest.raises(dk.InputError, match="absolute=True"):
        load(text, weight="w")
    with pytest.raises(dk.InputError, match="needs a weight"):
        load(text, absolute=True)


def test_the_sign_goes_before_light_rows_do(read):
    assert edges_of(read("a,b,-3\nb,c,-1\n", weight=3, absolute=True, min_weight=2)) == {("a", "b"): 3}
    assert dk.Graph.from_edges(np.array([[1, 2, -3]]), absolute=True).to_scipy().max() == 3
