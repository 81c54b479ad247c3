"""`around` at the doors that need no database."""

import json

import pytest
from oracle import clique
from support import densek

import neo4j_densek as dk

TEAMS = [*clique("abcde"), *clique("pqrs"), ("e", "p")]
GRAPH = dk.Graph.from_edges(TEAMS, nodes=["z"])


def test_one_group_for_each_node_in_their_order():
    found = dk.communities(GRAPH, around=["q", "z", "a", "b"], flagged=["c"])
    assert [(one.around, "".join(one.nodes), one.flagged) for one in found] == [
        ("q", "pqrs", 0),
        ("z", "z", 0),
        ("a", "abcde", 1),
        ("b", "abcde", 1),
    ]
    assert (found[0].edge_count, found[0].density, found[0].inside_share) == (6, 1.5, 12 / 13)
    assert {(one.p_value, one.upper_bound, one.optimal) for one in found} == {(None, None, False)}
    assert repr(found[1]) == "Community(size=1, density=0, around z, nodes=('z'))"
    assert dk.to_pandas(found, by="community")["around"].tolist() == list("qzab")


def test_sizes_apply_as_far_as_the_component_allows():
    assert [one.size for one in dk.communities(GRAPH, around=["a", "z"], k=3)] == [3, 1]
    assert [one.size for one in dk.communities(GRAPH, around=["a"], min_size=50)] == [9]


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"around": ["nobody"]}, "around names 'nobody', which is not in the graph"),
        ({"around": ["a"], "count": 2}, "cannot take count"),
        ({"around": ["a"], "include": ["b"]}, "cannot take include"),
        ({"around": ["a"], "objective": "leads"}, "has a search of its own"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(dk.InputError, match=words):
        dk.communities(GRAPH, **keys)


def test_the_table_the_json_and_the_report(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in TEAMS))
    (tmp_path / "bad.txt").write_text("c\n")
    keys = ["--file", "g.csv", "--around", "a", "--around", "b", "--flagged", "bad.txt"]
    assert "Community 1, around b: a, b, c (flagged), d, e" in densek("stream", *keys, cwd=tmp_path).stdout
    printed = json.loads(densek("stream", *keys, "--format", "json", cwd=tmp_path).stdout)
    assert [one["around"] for one in printed["communities"]] == ["a", "b"]
    done = densek("report", *keys, "-o", "page.html", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "page.html").read_text().count('class="badge flagged"') == 2
