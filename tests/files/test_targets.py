"""One row for each account: several target columns."""

import pandas as pd
import pytest
from support import edges_of

import neo4j_densek as dk
from neo4j_densek._graph.graph import kinds_of

ACCOUNTS = "account,email,phone,device,w\n1,a@x,7,7,2\n2,a@x,,7,3\n3,,8,,4\n4,,,,5\n,b@x,,,6\n"
TARGETS = ["email", "phone", "device"]


def links(graph):
    return {tuple(sorted(pair)): weight for pair, weight in edges_of(graph).items()}


def test_each_column_is_a_kind_of_node_and_gaps_are_skipped(load, caplog):
    graph = load(ACCOUNTS, source="account", target=TARGETS, weight="w")
    assert links(graph) == {
        ("account:1", "email:a@x"): 2,
        ("account:1", "phone:7"): 2,
        ("account:1", "device:7"): 2,
        ("account:2", "email:a@x"): 3,
        ("account:2", "device:7"): 3,
        ("account:3", "phone:8"): 4,
    }
    assert {"account:4", "email:b@x"} < set(graph.ids) and graph.node_count == 9
    assert "no edge in 1 row," in caplog.text
    assert "phone:8" in dk.densest(graph, include=["phone:8"]).nodes


@pytest.mark.parametrize("target", [TARGETS, "phone"])
def test_each_node_knows_its_kind(load, target):
    graph = load(ACCOUNTS, source="account", target=target, bipartite=True)
    names, codes = kinds_of(graph)
    assert names == ["account", *(TARGETS if target is TARGETS else [target])]
    assert [names[code] for code in codes] == [one.partition(":")[0] for one in graph.ids]
    assert kinds_of(load(ACCOUNTS, source="account", target=target, bipartite=False)) is None


def test_the_source_is_the_first_column_unless_named(load):
    assert load(ACCOUNTS, target=TARGETS).edge_count == 6
    assert load(ACCOUNTS, source=1, target=["phone"]).ids.tolist() == [1, 2, 3, 4, 7, 8]


def test_targets_of_one_kind(load):
    graph = load("me,best,next\n1,2,3\n2,3,\n", source="me", target=("best", "next"), bipartite=False)
    assert edges_of(graph) == {(1, 2): 1, (1, 3): 1, (2, 3): 1}


def test_targets_without_names_and_nodes_without_edges(read):
    ids = ["source:1", "target:2", "target2:2"]
    assert read("1,2,2\n", target=[2, 3]).ids.tolist() == ids
    assert dk.Graph.from_edges([(1, 2, 2)], target=[2, 3]).ids.tolist() == ids
    frame = pd.DataFrame({"a": [1], "b": ["x"], "c": [2]})
    assert dk.Graph.from_edges(frame, target=["b", "c"], nodes=["c:10"]).ids[-2:].tolist() == ["c:2", "c:10"]


@pytest.mark.parametrize(
    ("target", "why"),
    [([], "empty list"), (["email", 2], "twice"), (["email", "phon"], "'phone'"), ([1, 2], "need a source")],
)
def test_bad_targets(load, target, why):
    with pytest.raises(dk.InputError, match=why):
        load(ACCOUNTS, target=target)
