"""Weights are read alike, whoever holds them."""

import pytest
from support import edges_of

import neo4j_densek as dk


def table(*weights):
    return "source,target,w\n" + "".join(f'{i},{i + 1},"{one}"\n' for i, one in enumerate(weights))


def test_amounts_as_text(load):
    graph = load(table("$1,200.50", " 80 ", "N/A", "", "nan"), weight="w", default_weight=2)
    assert list(edges_of(graph).values()) == [1200.5, 80, 2, 2, 2]


@pytest.mark.parametrize(
    ("weights", "why"),
    [
        (("5", "nan"), "(line 3|row 2|from 1 to 2) is missing. Set default_weight"),
        (("5", "five"), "(line 3|row 2|from 1 to 2) is 'five', which is not a number"),
        (("5", "1,200"), "may mark decimals or thousands"),
        (("$5", "€6"), "mix currencies"),
    ],
)
def test_what_is_no_weight(load, weights, why):
    with pytest.raises(dk.InputError, match=why):
        load(table(*weights), weight="w")


def test_polars_types_that_arrow_lacks():
    polars = pytest.importorskip("polars")
    wide = polars.Series([2**100, 2**100 + 1, None], dtype=polars.Int128)
    frame = polars.DataFrame({"payer": ["a", "b", "c"], "payee": ["b", "c", "a"], "hash": wide})
    frame = frame.with_columns(nested=polars.concat_list("hash"), thing=polars.Series([object()] * 3))
    assert dk.Graph.from_edges(frame).edge_count == dk.Graph.from_edges(frame.lazy()).edge_count == 3
    assert edges_of(dk.Graph.from_edges(frame, weight="hash", default_weight=1))["a", "b"] == 2.0**100
    graph = dk.Graph.from_edges(frame, source="payer", target="hash", bipartite=True)
    assert graph.edge_count == 2 and f"hash:{2**100 + 1}" in graph.ids
