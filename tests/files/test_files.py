import bz2
import gzip
import lzma

import networkx as nx
import pytest
from support import edges_of

import neo4j_densek as dk

CLEAN = "source,target,amount\nZoë,007,1.5\n007,NA,2\nNA,Zoë,1200.25\n"
EDGES = {("007", "Zoë"): 1.5, ("007", "NA"): 2, ("NA", "Zoë"): 1200.25}
PATH = {(1, 2): 1, (2, 3): 1, (3, 4): 1}


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "bare cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "title": "Payments in May\n\n" + CLEAN,
    "padded title": "Payments in May,,\n" + CLEAN,
    "comments": "# made today\n" + CLEAN + "% the end\n",
    "quotes": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "capitals": CLEAN.replace("source,target,amount", "Source,Target,AMOUNT"),
    "units": CLEAN.replace("amount\n", "amount\n,,$\n"),
    "row numbers": ",a,b,amount\n" + "".join(f"{i},{row}\n" for i, row in enumerate(CLEAN.split()[1:])),
    "header again": CLEAN + "source,target,amount\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(read, form):
    assert edges_of(read(SAVED[form], weight="amount")) == EDGES
    assert edges_of(read(SAVED[form])) == dict.fromkeys(EDGES, 1)


def test_a_code_page_must_be_named(read):
    with pytest.raises(dk.InputError, match=r"Line 2 is not UTF-8.*encoding"):
        read(CLEAN.encode("cp1252"))
    assert edges_of(read(CLEAN.encode("cp1252"), encoding="cp1252", weight=3)) == EDGES


@pytest.mark.parametrize(
    ("top", "role"),
    [("4 3\n", "a size line"), ("4 2 3\n", "a size line"), ("a b\n", "a header"), ("Roads\n", "a title")],
)
def test_a_line_that_is_skipped_is_named(read, caplog, top, role):
    assert edges_of(read(top + "1 2\n2 3\n3 4\n")) == PATH
    assert f"Line 1 ({top.strip()!r}) is taken for {role}" in caplog.text


def test_ends_that_are_a_guess_are_named(read, caplog):
    read(CLEAN)
    assert "the ends" not in caplog.text
    assert edges_of(read("date,payer,payee,amount\nMay,a,b,1\nJune,b,a,2\n")) == {("a", "b"): 1}
    assert "'payer' and 'payee' are taken for the ends" in caplog.text


def test_the_caller_overrules_a_guess(read):
    assert (1, 4) in edges_of(read("1 4\n1 2\n2 3\n3 4\n"))
    assert read("4 3\n1 2\n2 3\n1 3\n", header=False).edge_count == 4
    assert read("ann,bob\nbob,cy\n", header=True).ids.tolist() == ["bob", "cy"]


def test_ids_are_integers_only_if_all_are_written_as_such(read):
    assert read("7,-8\n-8,9\n").ids.tolist() == [-8, 7, 9]
    for odd in ("007", "+7", "7.0", "0x7", "7" * 30):
        assert set(read(f"7,8\n8,7\n{odd},8\n7,8\n").ids) == {"7", "8", odd}


def test_one_number_written_in_two_ways_is_pointed_out(read, caplog):
    assert read("1,2.0\n2,1.0\n").node_count == 4
    assert "'1' and '1.0' are taken for different nodes" in caplog.text


def test_columns_and_filters(read):
    text = "x,1,y,2,5\nx,2,y,3,-1\nx,3,y,4,\n"
    graph = read(text, source=2, target=4, weight=5, default_weight=2, min_weight=0)
    assert edges_of(graph) == {(1, 2): 5, (3, 4): 2}


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 2.5\n3 2 4\n",
        "%%MatrixMarket matrix coordinate real general\n4 4 4\n2 1 2.5\n1 2 2.5\n3 2 4\n2 3 4\n",
        "c note\np edge 4 2\ne 1 2 2.5\ne 2 3 4\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\n"
        "edge [ source 1 target 2 value 2.5 ] edge [ source 2 target 3 value 4 ] ]",
    ],
)
def test_formats_that_declare_their_nodes(read, text):
    assert (read(text).node_count, read(text).weighted) == (4, False)
    assert edges_of(read(text, weight="value")) == {(1, 2): 2.5, (2, 3): 4}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_what_networkx_writes(tmp_path, write):
    write(nx.Graph([(*pair, {"amount": float(w)}) for pair, w in EDGES.items()]), tmp_path / "graph")
    assert edges_of(dk.read(tmp_path / "graph", weight="amount")) == EDGES
    (tmp_path / "wide").write_text((tmp_path / "graph").read_text("utf-8"), "utf-16")
    assert edges_of(dk.read(tmp_path / "wide", weight="amount")) == EDGES


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "holds no edges"),
        ("a\nb\nc\n", {}, "one column"),
        (CLEAN, {"weight": "amont"}, "Did you mean 'amount'"),
        (CLEAN, {"weight": 2}, "both the weight and an end"),
        (CLEAN, {"weight": 4}, "positions run from 1 to 3"),
        (CLEAN + "a,b,-2\n", {"weight": 3}, "line 5 is -2, which is negative.*min_weight"),
        (CLEAN + "a,b,lots\n", {"weight": 3}, "line 5 is 'lots'"),
        (CLEAN + "a,b,\n", {"weight": 3}, "line 5 is missing"),
        (CLEAN + "a,\n", {}, "no target on line 5"),
        (CLEAN + "Smith, J,b,1\n", {}, "Line 5 has 4 fields"),
        (CLEAN + '"a,b,1\nb,c,1\n', {}, "Line 5 has a stray or unclosed quote"),
        ("a;b;1.234\nb;a;2\n", {"weight": 3}, "decimals or thousands"),
        ("a,b\n#c,#d\nb,a\n", {}, "comment or an edge"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "cut short"),
        (b"PK\x03\x04", {}, "workbook"),
        ("p edge 2 1\ne 1 3\n", {}, "outside 1 to 2"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", {"bipartite": False}, "square"),
        ("graph [ node [ id", {}, "not valid GML"),
        ("<?xml version='1.0'?><graphml", {}, "not valid GraphML"),
    ],
)
def test_bad_files_name_the_cause(read, content, options, message):
    with pytest.raises(dk.InputError, match=message):
        read(content, **options)
