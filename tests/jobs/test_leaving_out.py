"""`exclude`, `max_degree` and `min_per_label` on graphs in memory and in files, and the notice about hubs."""

import json

import numpy as np
import pandas as pd
import pytest
from oracle import clique
from support import densek

import neo4j_densek as dk


def shared_details(clients=600):
    """Each client has a phone and a card. Six share theirs, and a quarter also have the phone 'none'."""
    phones = [(i, f"p{i % 2 if i < 6 else i}") for i in range(clients)]
    cards = [(i, f"k{i % 3 if i < 6 else i}") for i in range(clients)]
    placeholder = [(i, "p-") for i in range(0, clients, 4)]
    return pd.DataFrame(phones + cards + placeholder, columns=["client", "detail"])


@pytest.mark.parametrize("objective", ["density", "surprise", "leads", "clusters"])
@pytest.mark.parametrize("seed", range(2))
def test_the_answer_is_that_of_the_graph_without_them(objective, seed):
    rng = np.random.default_rng(seed)
    rows = np.vstack([(rng.random((500, 2)) ** 2 * 200).astype(int), clique(range(184, 200))])
    whole = dk.Graph.from_edges(rows, nodes=range(200))
    degrees = np.diff(whole.to_scipy().indptr)
    kept = np.setdiff1d(np.flatnonzero(degrees <= 25), [191, 50])
    rest = dk.Graph.from_edges(rows[np.isin(rows, kept).all(axis=1)], nodes=kept)
    leave = {"exclude": [191, 50], "max_degree": 25}
    keys = {"objective": objective, "count": 3, "flagged": [192, 193]}
    assert len(kept) < 198 and dk.communities(rest, **keys)
    assert dk.communities(whole, **keys, **leave) == dk.communities(rest, **keys)
    pd.testing.assert_frame_equal(dk.nodes(whole, **keys, **leave), dk.nodes(rest, **keys))
    assert dk.densest(whole, k=5, **leave) == dk.densest(rest, k=5)
    assert dk.profile(whole, [4], **leave) == dk.profile(rest, [4])
    risks = dk.risks(whole, [192, 193], **leave)
    assert np.isnan(np.delete(risks, kept)).all() and (risks[kept] == dk.risks(rest, [192, 193])).all()


def test_what_cannot_be_left_out(caplog):
    g = dk.Graph.from_edges(clique("abcd"))
    assert dk.densest(g, exclude=["a", "typo"]).nodes == tuple("bcd")
    assert "lacks 1 of the ids in exclude, such as 'typo'" in caplog.text
    with pytest.raises(dk.InputError, match="include names 'a', which exclude or max_degree leaves out"):
        dk.communities(g, exclude="a", include="a")
    with pytest.raises(dk.InputError, match="leave no node"):
        dk.communities(g, max_degree=2)


def test_a_placeholder_is_named_with_the_option_that_leaves_it_out(tmp_path):
    shared_details().to_csv(tmp_path / "details.csv", index=False)
    command = ["stream", "--file", tmp_path / "details.csv", "--bipartite", "--header", "--format", "json"]
    notice = densek(*command).stderr
    assert "'detail:p-' (150 links) has far more links than any other detail" in notice
    assert "pass --exclude detail:p-, or --max-degree 75." in notice
    done = densek(*command, "--exclude", "detail:p-")
    assert "far more" not in done.stderr and json.loads(done.stdout)["edgeCount"] == 1200


def test_busy_nodes_of_a_busy_kind_are_no_news(caplog):
    rows = pd.DataFrame({"client": range(2000), "bank": [f"b{i % 4}" for i in range(2000)]})
    dk.communities(dk.Graph.from_edges(rows, bipartite=True))
    skewed = (np.random.default_rng(0).random((20_000, 2)) ** 3 * 3000).astype(int)
    dk.communities(dk.Graph.from_edges(skewed))
    assert "far more links" not in caplog.text


@pytest.mark.parametrize("objective", ["surprise", "leads", "clusters"])
def test_at_least_so_many_of_a_kind_applies_before_count(objective):
    blocks = [(u, f"f{v}") for u in range(4) for v in range(30)]
    blocks += [(u, f"f{v}") for u in range(10, 19) for v in range(40, 49)]
    rest = [(100 + u, f"f{100 + v}") for u, v in np.random.default_rng(0).integers(2000, size=(3000, 2))]
    g = dk.Graph.from_edges(pd.DataFrame(blocks + rest, columns=["User", "Film"]), bipartite=True)

    def users(**keys):
        found = dk.communities(g, count=1, objective=objective, **keys)
        return [sum(name.startswith("User") for name in one.nodes) for one in found]

    assert users(min_per_label={"User": 9}) == [9]
    assert users(min_per_label=["Film:20", "User:2"]) == [4]
    assert users(min_per_label={"User": 9, "Film": 200}) == []
    with pytest.raises(dk.InputError, match="'Usr', which no node of the graph has"):
        users(min_per_label="Usr:2")


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"min_per_label": "User:2"}, "'density' proves one the best"),
        ({"min_per_label": "User", "objective": "leads"}, "such as 'User:2'"),
        ({"min_per_label": {"User": 0}, "objective": "leads"}, "from 1 up"),
        ({"min_per_label": "User:2", "objective": "leads"}, "this graph has none"),
    ],
)
def test_counts_that_cannot_be_meant(keys, words):
    with pytest.raises(dk.InputError, match=words):
        dk.communities(dk.Graph.from_edges(clique("abcd")), **keys)
