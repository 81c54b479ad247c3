"""Lists of known cases, as people keep them."""

import re

import numpy as np
import pandas as pd
import pytest

import neo4j_densek as dk
from neo4j_densek._files import read_ids
from neo4j_densek._graph.flagged import flagged_nodes
from neo4j_densek._graph.graph import ids_of

CODES = ["ac101", "ac102", "ac103", "ac104"]
NUMBERS = [101, 102, 103, 104]
TAKEN = "taken from"
# The graph's ids, of which the first two are flagged; the list; and the notice, if any.
LISTS = {
    "a header": (CODES, "account\nac101\nac102\n", None),
    "further columns": (
        CODES,
        'account,reason,opened\nac101,x,2024-03-02\nac102,"a, \nb",2024-03-05\n',
        TAKEN,
    ),
    "ids in a later column": (
        NUMBERS,
        "case_id;opened;Account No\n103;1.3.2024;101\n104;2.3.2024;102\n",
        TAKEN,
    ),
    "a title and a total": (CODES, "Cases of March,\naccount,loss\nac101,5.5\nac102,7\nTotal,12.5\n", TAKEN),
    "columns without a header": (CODES, "ac101\tchargeback\nac102\tmule\n", TAKEN),
    "one row under a header": (CODES[:1] * 2 + CODES[2:], "id,note\nac101,mule\n", TAKEN),
    "a column of yes": (NUMBERS, "id,is_fraud\n101,1\n102,1\n", TAKEN),
    "empty columns": (CODES, "\ufeffaccount,,\r\nac101,,\r\nac102,,\r\n,,\r\n", None),
    "pandas' index": ([2, 3, 0, 1], ",0\n0,2\n1,3\n", TAKEN),
    "pandas' header": ([2, 3, 0, 1], "0\n2\n3\n", "'0', is taken for pandas' header"),
    "0 under a header": ([0, 3, 2, 1], "id\n0\n3\n", None),
    "floats": (NUMBERS, "account\n101.0\nnan\n102.0\n", None),
    "commas in ids": (["Doe, Jo", "Roe, Al", "Doe", "Jo"], "Doe, Jo\nRoe, Al\n", None),
    "names that are words": (["Page, Jo", "Roe, Al", "Page", "Jo"], "Page, Jo\nRoe, Al\n", None),
    "a header above commas": (["Doe, Jo", "Roe, Al", "Doe", "Jo"], "name\nDoe, Jo\nRoe, Al\n", None),
    "a verdict beside names": (["user_a", "user_b", "c", "d"], "user_a,fraud\nuser_b,fraud\n", TAKEN),
    "unusual column names": (CODES, "acct_nbr|why\nac101|a\nac102|b\n", TAKEN),
    "guarded text": (["0071", "0072", "71", "72"], '\'0071\n="0072"\n', None),
    "a stranger with a number": (["a", "b", "Store", "c"], "a\nb\nStore #12\n", "lacks 1 .*Store #12"),
    "commas in quotes": (["Doe,Jo", "Roe,Al", "Doe", "Jo"], '"Doe,Jo"\n"Roe,Al"\n', None),
    "remarks after commas": (CODES, "ac101, mule\nac102, chargeback\n", "end at its comma"),
    "remarks": (CODES, "# confirmed in March\nac101\nac102  # mule, sure\n", None),
    "marks in ids": (["Store #1", "#tag", "Store", "tag"], "Store #1\n#tag\n", None),
    "lost zeros": (
        ["0071", "1073", "0072", "0074"],
        "account\n71\n1073\n",
        "'71' is taken for '0071'.*leading zeros",
    ),
    "zeros that tell ids apart": (["a", "b", "071", "0071"], "a\nb\n71\n", "lacks 1 .*'71'.*leading zeros"),
    "another case": (CODES, "ac101\nac102\nAC103\n", "'AC103'.*has 'ac103'.*fold_case"),
    "Parquet": (NUMBERS, pd.DataFrame({"account": [101, 102], "reason": ["a", "b"]}).to_parquet(), TAKEN),
}


def graph_of(ids, **options):
    return dk.Graph.from_edges([(one, ids[-1]) for one in ids[:-1]], **options)


def flagged(graph, ids):
    return set(ids_of(graph, flagged_nodes(graph, ids)))


@pytest.fixture
def listed(tmp_path):
    def run(content, name="known.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_ids(tmp_path / name, **options)

    return run


@pytest.mark.parametrize(("ids", "content", "notice"), LISTS.values(), ids=LISTS)
def test_a_list_flags_the_right_nodes(listed, caplog, ids, content, notice):
    graph = graph_of(ids)
    caplog.clear()
    assert flagged(graph, listed(content)) == set(ids[:2])
    assert [bool(re.search(notice or "^$", one)) for one in caplog.messages] == [True] * bool(notice)


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("account,is_fraud\nac101,1\nac102,0\n", "'is_fraud' says yes in some rows and no in others"),
        ("ac101, yes\nac102, no\n", "only the flagged ids"),
        (
            "payer,payee\nac101,ac102\n",
            "'payer', 'payee'. Name the one that holds the ids with flagged_column",
        ),
        ("1,101\n2,102\n3,103\n", "Name the one"),
        ("ac101\n4.00012E+15\n", "lost digits"),
        ("ac101,ac102\n", "None of the flagged ids"),
        ("Frêne\n".encode("cp1252"), "set encoding"),
        ("# none yet\n", "flagged is empty"),
    ],
)
def test_a_list_that_is_refused(listed, content, why):
    with pytest.raises(dk.InputError, match=why):
        flagged(graph_of(CODES), listed(content))


def test_the_column_can_be_named(listed):
    assert listed("payer,payee\nac101,ac102\n", column="payee") == ["ac102"]
    assert listed("1,101\n2,102\n", column="2") == ["101", "102"]


@pytest.mark.parametrize("written", ["cp1252", "utf-8", "utf-16"])
def test_the_encoding_is_for_a_list_that_needs_it(listed, written):
    assert listed("Épicéa\r\nFrêne\r\n".encode(written), encoding="cp1252") == ["Épicéa", "Frêne"]


def test_a_first_0_in_plain_text_stays_an_id(listed, caplog):
    assert listed("0\n2\n", "known.txt") == ["0", "2"]
    assert "taken for an id" in caplog.text


def test_folded_ids_are_found_in_any_case():
    assert flagged(graph_of(["0xAb1f", "0xcD2e", "0x12c4"], fold_case=True), ["0xAB1F"]) == {"0xab1f"}
    frame = pd.DataFrame({"userId": ["Ann", "Bob", "007"], "shop": ["X", "X", "Y"]})
    graph = dk.Graph.from_edges(frame, bipartite=True, fold_case=True)
    assert (
        flagged(graph, ["ANN", 7])
        == flagged(graph, ["userId:Ann", "userId:7"])
        == {"userId:ann", "userId:007"}
    )


def test_a_column_of_pandas_with_gaps(caplog):
    assert flagged(graph_of(NUMBERS), [101.0, np.nan, None, np.float64(102)]) == {101, 102}
    assert not caplog.text
