"""The job's keys change between nights, or another writer comes between them."""

from dataclasses import replace

import networkx as nx
import pytest
from ledger import groups, link, statuses, unlink
from oracle import clique
from support import labelled, load

import neo4j_densek as dk
from neo4j_densek._jobs import compute
from neo4j_densek._jobs.job import with_keys
from neo4j_densek._run import runner
from neo4j_densek._tracking.tracking import Attempt, search_of

JOB = {"count": 9, "min_density": 1.2, "track": True, "node_key": "name"}
SURPRISE = {"objective": "surprise", "track": True, "node_key": "name"}


@pytest.mark.parametrize(
    ("planted", "first"),
    [
        (clique(range(30)), {"max_size": 20}),
        (clique(range(12)), {"min_size": 20}),
        ([*clique(range(12)), *clique(range(12, 24)), (0, 12)], {"objective": "density"}),
    ],
)
def test_a_group_from_another_search_competes_afresh_in_every_try(db, cypher, planted, first):
    background = [(u + 30, v + 30) for u, v in nx.gnm_random_graph(1000, 1500, 0).edges]
    load(cypher, [*planted, *background, *((v, 100 + v) for v in range(12))])
    earlier = [one.nodes for one in db.write(**SURPRISE | first)]
    fresh = [one.nodes for one in db.stream(**SURPRISE | {"track": False})]
    assert earlier and earlier != fresh
    for _ in range(2):
        tried = runner.write(db._connection, dk.Job(**SURPRISE), attempt=Attempt("night", retry=True))
        assert [one.nodes for one in tried] == fresh


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({}, {}),
        ({"node_labels": ["Account", "Shop"]}, {}),
        ({"node_labels": "Shop"}, {"clear_outside": "Account"}),
    ],
)
def test_a_community_that_new_labels_leave_out_is_gone(db, cypher, first, second):
    load(cypher, clique("abcd"))
    load(cypher, clique("pqrst"), label="Shop")
    db.write(**JOB, **first)
    result = db.write(**JOB, **second, node_labels="Account")
    assert [one.community_id for one in result.gone] == [0] and statuses(cypher)[0] == "GONE"


def test_a_gone_community_returns_after_a_label_is_named(db, cypher):
    load(cypher, [*clique("abcde"), *clique("pqrs")])
    db.write(**JOB)
    unlink(cypher, "pqrs")
    db.write(**JOB)
    link(cypher, clique("pqrs"))
    db.write(**JOB, node_labels="Account")
    assert statuses(cypher) == {0: "SAME", 1: "NEW"}


def test_communities_follow_their_nodes_to_a_new_label(db, cypher):
    load(cypher, clique("abcde"))
    db.write(**JOB, node_labels="Account")
    cypher("MATCH (n:Account) REMOVE n:Account SET n:Client")
    db.write(**JOB, node_labels="Client")
    assert statuses(cypher) == {0: "SAME"}


def test_the_same_keys_on_another_label_are_other_nodes(db, cypher):
    load(cypher, clique("abcde"))
    load(cypher, [*clique("abcd"), *clique("uvwxyz")], label="Shop")
    db.write(**JOB, node_labels="Account")
    db.write(**JOB | {"track": False}, node_labels="Shop")
    assert 0 not in [one.community_id for one in db.write(**JOB, node_labels="Shop")]
    assert [(one.community_id, one.status) for one in db.write(**JOB, node_labels="Account")] == [(0, "SAME")]


def test_ranks_are_not_taken_for_numbers_when_the_key_changes_too(db, cypher):
    load(cypher, [*clique("abcde"), *clique("pqrs")])
    db.write(**JOB | {"node_key": None})
    link(cypher, clique("tuvwxyz"))
    db.write(count=9)
    assert {one.status for one in db.write(**JOB)} == {"NEW"}
    assert min(groups(cypher)) > 1


KEYS = pytest.mark.parametrize("key", [None, "name"])


@KEYS
@pytest.mark.parametrize("other", ["wxyz", "abcd"])
def test_a_ring_that_another_job_cleared_returns_under_its_number(db, cypher, key, other):
    load(cypher, clique("abcde"), label="P")
    load(cypher, clique(other), label="Q")
    job = JOB | {"node_key": key}
    db.write(**job, node_labels="P")
    db.write(**job, node_labels="Q", clear_outside="Q")
    assert statuses(cypher) == {0: "GONE", 1: "NEW"}
    db.write(**job, node_labels="P")
    assert statuses(cypher) == {0: "NEW", 1: "NEW"}


@KEYS
@pytest.mark.parametrize("other", ["wxyz", "abcd"])
@pytest.mark.parametrize("route", ["labels", pytest.param("gds", marks=pytest.mark.gds)])
def test_the_nodes_of_a_gone_ring_lose_its_number_outside_the_job_too(db, cypher, key, other, route):
    load(cypher, clique("abcde"), label="P")
    load(cypher, clique(other), label="Q")
    load(cypher, [("m", "n")], label="D")
    for label, expected in (("P", 0), ("Q", 1), ("P", 0)):
        if route == "gds":
            cypher("CALL gds.graph.project($label, $label, '*')", label=label)
        chosen = {"gds_graph": label} if route == "gds" else {"node_labels": [label, "D"]}
        try:
            db.write(**JOB | {"node_key": key}, **chosen)
        finally:
            if route == "gds":
                cypher("CALL gds.graph.drop($label)", label=label)
        held = "MATCH (n) WHERE n.densekCommunity IS NOT NULL RETURN DISTINCT labels(n), n.densekCommunity"
        assert cypher(held) == [([label], expected)]
        assert [number for number, status in statuses(cypher).items() if status != "GONE"] == [expected]


def test_ranks_of_a_job_on_other_labels_are_left_alone(db, cypher):
    load(cypher, clique("abcde"))
    load(cypher, clique("abcd"), label="Shop")
    db.write(**JOB, node_labels="Account")
    db.write(node_labels="Shop")
    db.write(**JOB, node_labels="Account")
    assert cypher("MATCH (n:Shop {densekCommunity: 0}) RETURN count(n)") == [(4,)]


@KEYS
def test_a_repeat_changes_nothing_whatever_the_search_would_find(db, cypher, monkeypatch, key):
    load(cypher, [*clique("abcde"), *clique("pqrs")])
    load(cypher, clique("wxyz"), label="Shop")
    job, run = JOB | {"node_key": key, "node_labels": "Account"}, compute.communities
    with monkeypatch.context() as patch:
        patch.setattr(
            compute, "communities", lambda graph, job, *rest: run(graph, with_keys(job, count=1), *rest)
        )
        [first] = db.write(**job)
    db.write(**job | {"node_labels": "Shop"})
    for call in (db.stream, db.write):
        assert list(call(**job, score_property="score")) == [replace(first, status="SAME", joined=0)]
    assert len(labelled(cypher, "score")) == 9
    link(cypher, [("a", "x")])
    assert [one.status for one in db.write(**job)] == ["SAME", "NEW"]


def test_a_stored_figure_that_was_edited_is_not_repeated(db, cypher):
    load(cypher, clique("abcde"))
    db.write(**JOB)
    cypher("MATCH (c:DensekCommunity) SET c.upperBound = 1.0, c.surprise = 'high'")
    assert db.write(**JOB)[0].upper_bound == 2


def test_a_write_without_track_says_that_it_replaces_numbers(db, cypher, caplog):
    load(cypher, clique("abcde"))
    db.write()
    db.write(**JOB)
    db.write(write_property="other")
    assert "tracked community numbers" not in caplog.text
    db.write()
    assert "'densekCommunity' holds tracked community numbers" in caplog.text


def test_the_digest_of_a_search_is_that_of_release_1_1_unless_a_later_key_is_set():
    assert search_of(dk.Job(objective="surprise", max_size=30)) == 3228636198
    assert len({search_of(dk.Job(objective="leads", max_q_value=level)) for level in (None, 0.2, 1)}) == 3
