"""Each guess about text: the delimiter, the header, and the rows that are no edges."""

import pytest
from support import edges_of

import neo4j_densek as dk
from neo4j_densek._files import delimiters, headers
from neo4j_densek._files.options import Options

DELIMITED = {
    delimiters.of_a_tool: ([":START_ID,:END_ID,x", "1,2,a;b;c;d"], ","),
    delimiters.several_characters: (["1::Heat::a|b"], "::"),
    delimiters.numbers_between_blanks: (["1 2\t0,5"], " "),
    delimiters.most_regular: (["a;b;0,5", "c;d;1,5"], ";"),
}
HEADED = {
    headers.has_a_name_asked_for: ("wanted,q a,b b,c", "p,q a,b b,c"),
    headers.has_words_for_ends: ("FromNodeId,ToNodeId a,b b,c", "from,q a,b b,c"),
    headers.is_text_above_numbers: ("p,q,r a,b,1 b,c,$2", "p,q,NA a,b,1 b,c,2"),
    headers.is_text_above_dates: ("p,q,r a,b,9:30 b,c,9:31", "p,q,9:29 a,b,9:30 b,c,9:31"),
    headers.is_words_above_codes: ("p,q" + " a1,b2" * 4, "p,q1" + " a1,b2" * 4),
    headers.is_words_above_later_codes: ("p,q,r,s" + " a,b,c1,d2" * 8, "p,q,NA,s" + " a,b,c1,d2" * 8),
    headers.has_default_names: ("V1,V2 P1,P2 P2,P3", "V1,V2 V3,V4 V4,V5"),
    headers.is_a_word_above_lists: ("n,r,m a,[:T],b b,[:T],c", "n,[:T],m a,[:T],b b,[:T],c"),
    headers.is_from_cypher: ("p.nick,m.tag a,b b,c", "x.org,y.org a.com,b.com b.com,c.com"),
    headers.has_known_names: ("user,item a,b b,c", "user1,user2 user3,user4 user4,user5"),
    headers.is_numbered_by_pandas: ("0,1,2 1,2,0.5 2,3,1.5", "0,1,2 0,2,0.5 2,3,1.5"),
}


@pytest.mark.parametrize("rule", delimiters.RULES)
def test_each_rule_for_the_delimiter(rule):
    lines, mark = DELIMITED[rule]
    assert rule(lines) == delimiters.find(lines) == mark
    assert rule(["a::b c::d"]) is None


@pytest.mark.parametrize("rule", [*headers.SURE, *headers.LIKELY, headers.is_numbered_by_pandas])
def test_each_rule_for_the_header(rule):
    options = Options(source="wanted")
    samples = (
        headers.FirstRows([line.split(",") for line in text.split()], options) for text in HEADED[rule]
    )
    assert [rule(rows, 0) for rows in samples] == [True, False]


def test_numbers_as_names_of_columns(read):
    text = ",0,1,2\n0,5,6,7\n1,6,8,9\n"
    for options in ({"weight": "2"}, {"weight": "4"}, {"source": "0", "target": "1", "weight": "2"}):
        assert edges_of(read(text, **options)) == {(5, 6): 7, (6, 8): 9}


def test_any_delimiter_may_be_named(read):
    for mark in ("<=>", "¦", "and"):
        graph = read(f'"a{mark}b"{mark}c\nc{mark}d\n', delimiter=mark)
        assert edges_of(graph) == {(f"a{mark}b", "c"): 1, ("c", "d"): 1}


def test_a_null_end_is_no_node_but_the_other_end_is(read, caplog):
    graph = read("source,target,w\n1,2,5\n3,null,null\nNULL,4,\nnull,null,\n", weight="w")
    assert (graph.ids.tolist(), edges_of(graph)) == ([1, 2, 3, 4], {(1, 2): 5})
    assert "no edge in 3 rows, the first of which is line 3" in caplog.text
    assert read('a, b\n"null", "Null"\n"x", NULL\n').ids.tolist() == ["Null", "null", "x"]
    assert read("1,2\n2,NA\n").node_count == 3 and "'NA' is taken for a node" in caplog.text


def test_apoc_lists_nodes_that_have_no_edge(read):
    text = '"_id","_labels","_start","_end","_type"\n"1",":A",,,\n"2",":A",,,\n"3",":A",,,\n,,"1","2","T"\n'
    assert read(text).ids.tolist() == [1, 2, 3]
    assert read(text, source="_start", target="_end").ids.tolist() == [1, 2]


def test_a_total_is_skipped_but_a_firm_called_total_is_not(read, caplog):
    assert read("from,to,w\na,b,1\na Total,,1\nb,c,2\nTOTAL,,3\n", weight="w").ids.tolist() == ["a", "b", "c"]
    assert "Line 3 ('a Total') is taken for a total" in caplog.text
    assert read("from,to,w\nBP,Shell,1\nTotal,Shell,2\n").edge_count == 2


@pytest.mark.parametrize(
    ("amounts", "weights"),
    [
        (["$1,200", "USD 5", "7"], [1200, 5, 7]),
        (["1.200,50\u00a0€", "€ 3", "(€4)"], [1200.5, 3]),
        (["-£2.50", "£-1", "£0.25"], [0.25]),
    ],
)
def test_amounts_in_one_currency(read, amounts, weights):
    text = "".join(f"{i}\t9\t{amount}\n" for i, amount in enumerate(amounts))
    assert list(edges_of(read(text, weight=3, min_weight=0)).values()) == weights


def test_a_column_of_currencies_gets_a_notice(read, caplog):
    read("from,to,amount,currency\na,b,1,EUR\nb,c,2,USD\n", weight="amount")
    assert "'currency' holds 'EUR' and 'USD'" in caplog.text


@pytest.mark.parametrize(
    ("one", "other"), [("Ash Lane", "Ash\u00a0Lane"), ("Zo\u00eb", "Zoe\u0308"), ("ab", "a\u200bb")]
)
def test_ids_that_look_alike_get_a_notice(read, caplog, one, other):
    assert read(f"source,target\n{one},é\n{other},é\n").node_count == 3
    assert dk.Graph.from_edges([(one, "é"), (other, "é")]).node_count == 3
    assert caplog.text.count(f"{one!a} and {other!a} are taken for different nodes") == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,$1\nb,c,€2\n", {"weight": 3}, r"mix currencies: '\$' on line 1, and '€' on line 2"),
        ("personId:ID,name,:LABEL\n1,a,P\n2,b,P\n", {}, "lists nodes"),
        ("~id,~labels,name\n1,P,a\n2,P,b\n", {}, "lists nodes, as Bloom"),
        (":START_ID,:START_ID,:END_ID,:END_ID\n1,2,3,4\n", {}, "several columns"),
        ("p\n(:A {n: 1})-[:T]->(:A {n: 2})\n", {}, "whole paths"),
        ("Ann Lee Bob {}\nBob Cy {}\n", {}, "Line 1 .* is not two ids"),
        ("a b {'weight': 1}\n", {"weight": "wieght"}, "Did you mean 'weight'"),
        ("a b {'w': 1}\n\nb c {}\n", {"weight": "w"}, "line 3 is missing"),
        (",a,b,c\na,0,1,1\nb,1,0,1\n", {}, "not square"),
    ],
)
def test_bad_text_names_the_cause(read, text, options, message):
    with pytest.raises(dk.InputError, match=message):
        read(text, **options)
