"""Lines and columns that pass for something else, each beside its twin that is what it seems."""

import io
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import edges_of

import neo4j_densek as dk

PAIRS = [(1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4), (4, 5), (5, 6)]
CLIQUE = list(itertools.combinations(range(1, 10), 2))


def lines(row, pairs=PAIRS):
    kinds = itertools.cycle(("CASH", "WIRE", "CARD"))
    return "".join(
        row.format(u=u, v=v, i=i, kind=next(kinds), stamp=1_600_000_000 + i) + "\n"
        for i, (u, v) in enumerate(pairs)
    )


def named(prefix, pairs=PAIRS):
    return {(f"{prefix}{u}", f"{prefix}{v}"): 1 for u, v in pairs}


@pytest.mark.parametrize(
    "header", ["V1,V2", "_c0,_c1", "X1,X2", "Column1,Column2", "f0,f1", "column_1,column_2"]
)
def test_default_names_are_a_header(read, header):
    assert edges_of(read(f"{header}\n" + lines("P{u},P{v}"))) == named("P")


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("0,1\n" + lines("{u}00,{v}00"), 8),
        ("0,1,2\n" + lines("{u},{v},7", CLIQUE), 36),
        ("0,1,weight\n" + lines("{u},{v},7"), 8),
        ("\t0\t1\n" + lines("{i}\t{u}\t{v}", PAIRS[::-1]), 8),
        ("0,1\n" + lines("{u},{v}", CLIQUE), 37),
        ("0,1,2\n" + lines("{u},{v},7", [*CLIQUE, (0, 2)]), 38),
        ("0,1,2\n" + lines("{u},{v},7", itertools.pairwise(range(1, 41))), 40),
    ],
    ids=["far ids", "many rows", "a word", "tabs", "a leaf", "0 again", "a path"],
)
def test_pandas_numbers_are_a_header_only_with_evidence(read, text, edges):
    graph = read(text)
    assert graph.edge_count == edges
    assert (0 in graph.ids) == (edges == text.count("\n"))


def test_ids_that_hold_a_word_for_a_column_are_no_header(read):
    assert edges_of(read(lines("node_{u},node_{v}"))) == named("node_")
    assert edges_of(read("from,to\n" + lines("node_{u},node_{v}"))) == named("node_")
    graph = read('"a","r","b"\n' + lines('"{{""id"":{u}}}","{{""id"":{i},""x"":0}}","{{""id"":{v}}}"'))
    assert edges_of(graph) == {(f'{{"id":{u}}}', f'{{"id":{v}}}'): 1 for u, v in PAIRS}


@pytest.mark.parametrize(
    "text",
    [
        lines("1,{kind},2.5,A{u},A{v}", CLIQUE),
        lines("A{u},T{i},A{v}", CLIQUE),
        "utr,rrn,acc,cpty\n" + lines("R{i},Q{i},A{u},A{v}", CLIQUE),
        "account,op,eur,counterparty\n" + lines("A{u},{kind},2.5,A{v}", CLIQUE),
        "beleg,art,konto,gegenkonto\n" + lines("{i}x,{kind},A{u},A{v}", CLIQUE),
        "| p | q |\n|:--|--:|\n" + lines("| A{u} | A{v} |", CLIQUE),
        " p  | q\n----+----\n" + lines(" A{u} | A{v}", CLIQUE) + "(36 rows)\n",
    ],
    ids=lambda text: text[:9],
)
def test_the_columns_that_share_ids_are_the_ends(read, text):
    assert edges_of(read(text)) == named("A", CLIQUE)


@pytest.mark.parametrize("row", ["n{u},n{v},c{i},c{u}", "hub{u},leaf{v},{one},{other}"])
def test_a_star_in_front_stays_the_ends(read, row):
    codes = ["UK", "US", "DE", "FR", "IT", "ES"]
    rows = [row.format(u=i % 2, v=i + 2, i=i, one=codes[i % 6], other=codes[i % 5 - 1]) for i in range(12)]
    assert set(read("\n".join(rows)).ids) == {text for line in rows for text in line.split(",")[:2]}


def test_two_kinds_in_front_stay_the_ends(read):
    graph = read(lines("u{u},f{v},c{u},c{v}", itertools.product(range(12), range(12, 0, -1))))
    assert {name[0] for name in graph.ids} == {"u", "f"}


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (lines("{u},{stamp},{v}", CLIQUE), "column 2 may hold times"),
        ("op,eur,who\n" + lines("{kind},2.5,A{u}", CLIQUE), "'op' may hold categories"),
        ("a.name, friends\n" + lines('"A{u}", ["A{v}", "B"]'), "'friends' holds lists"),
        ("# a\nb 2.5\nc 1\n# b\nc 4\n", "LGL"),
        ("1 ash\n2 birch\n3 cedar\n#\n1 2\n2 3\n", "TGF"),
        ("/* Created by igraph */\ngraph {\n 0 -- 1;\n}\n", "DOT"),
        ("LEDA.GRAPH\nstring\n", "LEDA"),
        ("INSERT INTO e VALUES (1, 2);\n", "SQL"),
        ("╒═╤═╕\n│a│b│\n", "Browser"),
    ],
    ids=lambda text: text[:9],
)
def test_what_would_be_misread_is_refused(read, text, why):
    with pytest.raises(dk.InputError, match=why):
        read(text)


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_multiline_adjlist])
def test_adjacency_lists_are_named(read, write):
    write(nx.Graph(PAIRS), out := io.BytesIO())
    with pytest.raises(dk.InputError, match="networkx adjacency list"):
        read(out.getvalue())


@pytest.mark.parametrize("text", ["# 1\n2 3\n# 2\n1 3\n", "1 2\n#\n2 3\n", "# a\nb c\n# b\na c\n"])
def test_comments_between_edges_make_no_other_format(read, text):
    assert (read(text).node_count, read(text).edge_count) == (3, 2)


def test_the_codes_of_sif_settle_even_a_tiny_file(read):
    assert edges_of(read("a pp b\na pp c\n")) == {("a", "b"): 1, ("a", "c"): 1}
    assert read("a pp b c\nb pp c d\nc pp d e\n").edge_count == 6
    assert read("a pp b 0.5\nb pp c 2\n").ids.tolist() == ["a", "b", "c"]


@pytest.mark.parametrize("total", ["All,All,9", "All,,9", "Total,8 payments,9"])
def test_a_last_row_of_totals(read, total):
    assert edges_of(read("from,to,w\n" + lines("A{u},A{v},1") + total)) == named("A")
    assert "All" in read("from,to,w\na,b,1\nAll,a,2\n").ids


def test_the_margins_of_a_matrix(read):
    both = pd.DataFrame([*named("A"), *(pair[::-1] for pair in named("A"))], columns=["p", "q"])
    assert edges_of(read(pd.crosstab(both.p, both.q, margins=True).to_csv())) == named("A")
    graph = read(pd.crosstab(both.p, "x" + both.q, margins=True).to_csv())
    assert (graph.node_count, graph.edge_count) == (12, 16)
    assert read(",a,b,All\na,0,1,0\nb,1,0,5\nAll,0,5,0\n").node_count == 3


def test_a_matrix_from_numpy_or_pandas(read):
    np.savetxt(out := io.BytesIO(), nx.to_numpy_array(nx.DiGraph(PAIRS)))
    assert edges_of(read(out.getvalue())) == dict.fromkeys(PAIRS, 1)
    with pytest.raises(dk.InputError, match="it is a matrix"):
        dk.Graph.from_edges(nx.to_pandas_adjacency(nx.path_graph("abc")))
    assert dk.Graph.from_edges(pd.DataFrame([(1, 2, 9), (2, 3, 9), (3, 4, 9)])).edge_count == 3


def test_rupees_and_a_property_of_bloom(read):
    text = '~start_node_id,~end_node_id,~relationship_property_amount\n1,2,"₹1,23,456"\n2,3,"₹2,500"\n'
    assert edges_of(read(text, weight="amount")) == {(1, 2): 123456, (2, 3): 2500}


@pytest.mark.parametrize("odd", ["NaN", "-", "pending", "offen"])
@pytest.mark.parametrize("options", [{}, {"header": True}, {"header": True, "source": 3, "target": 4}])
@pytest.mark.parametrize("header", ["txn,date,sender,receiver,amount", "beleg,tag,wer,wem,betrag"])
def test_a_word_among_the_amounts_makes_no_title_of_the_header(read, header, options, odd):
    text = f"{header}\n" + lines("T{i},2024-03-1{i},A{u},A{v},2.5").replace("2.5", odd, 1)
    assert edges_of(read(text, **options)) == edges_of(read("Payments\n" + text, **options)) == named("A")


@pytest.mark.parametrize("header", ["sender,receiver,amount\n", "wer,wem,betrag\n", ""])
@pytest.mark.parametrize("row", [0, 1, 2])
def test_an_odd_amount_on_an_edge_that_stands_apart(read, header, row):
    rows = lines("A{u},A{v},2.5").splitlines(keepends=True)
    rows.insert(row, "B1,B2,pending\n" if header or row else "B1,B2,NaN\n")
    assert edges_of(read(header + "".join(rows))) == named("A") | {("B1", "B2"): 1}


def test_a_title_as_wide_as_the_header(read):
    assert edges_of(read("Payments,March,Draft\nfrom,to,amount\n" + lines("A{u},A{v},2.5"))) == named("A")


def test_nan_is_a_missing_weight(read):
    assert edges_of(read("a,b,NaN\nb,c,2\n", weight=3, default_weight=7)) == {("a", "b"): 7, ("b", "c"): 2}


@pytest.mark.parametrize("name", ["A{}".format, int])
@pytest.mark.parametrize("functions", [["sum"], ["sum", "count"]])
def test_the_two_header_rows_of_pandas(read, name, functions):
    frame = pd.DataFrame(
        [(name(u), name(v), 2.5) for u, v in PAIRS * 2], columns=["payer", "payee", "amount"]
    )
    grouped, edges = (
        frame.groupby(["payer", "payee"]).agg({"amount": functions}),
        {(name(u), name(v)): 5 for u, v in PAIRS},
    )
    for weight in ("amount", "amount.sum", "sum"):
        for text in (
            grouped.to_csv(),
            grouped.reset_index().to_csv(),
            grouped.reset_index().to_csv(index=False),
        ):
            assert edges_of(read(text, weight=weight)) == edges
        assert edges_of(dk.Graph.from_edges(grouped, weight=weight)) == edges


@pytest.mark.parametrize(
    ("header", "row", "why"),
    [
        ("date,cc_num,merchant,first,last", "2024-03-01,40{u},m{v},n{u},n{v}", "'cc_num' with 'merchant'"),
        ("first_name,last_name,card,shop", "f{u},l{v},c{u},s{v}", "part of a name.*'card' with 'shop'"),
        ("userid,actions,clientIP", "{u},{kind},10.0.0.{v}", "categories.*'userid' with 'clientIP'"),
        ("wer,was,wo", "u{u},{kind},p{i}", "'was' may hold categories"),
        ("User,Card,Year,Merchant Name", "{u},0,2002,35272{v}", "'Card' may only count.*'User' with 'Merch"),
        ("account,email,phone", "a{i},e{i}@x,555-{u}", "no two rows share a node.*Several targets"),
    ],
)
def test_ends_that_are_no_likelier_than_others(load, header, row, why):
    text = f"{header}\n" + lines(row, CLIQUE)
    with pytest.raises(dk.InputError, match=why):
        load(text)
    assert load(text, source=1, target=2).edge_count


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("userId,movieId,tag", "u{u},{v},{kind}"),
        ("user,shop,device", "u{u},s{v},d{i}"),
        ("p,q,device,merchant", "n{u},n{v},d{u},m{v}"),
        ("sender,receiver,device", "a{i},b{i},d{u}"),
        ("account,email", "a{i},e{i}"),
    ],
)
def test_ends_in_front_that_hold_up(load, header, row):
    assert load(f"{header}\n" + lines(row, CLIQUE)).edge_count == 36


@pytest.mark.parametrize("name", [int, "n{}".format])
def test_an_edge_index_is_no_edge_list(read, name):
    frame = pd.DataFrame([(name(u), name(v)) for u, v in PAIRS], columns=["source", "target"]).T
    for text in (frame.to_csv(header=False, index=False), frame.to_csv(header=False), frame.to_csv()):
        with pytest.raises(dk.InputError, match="transposed"):
            read(text)
    with pytest.raises(dk.InputError, match="transposed"):
        dk.Graph.from_edges(frame)
    assert read("1,2,10,20,30\n2,3,11,21,31\n").edge_count == 2
