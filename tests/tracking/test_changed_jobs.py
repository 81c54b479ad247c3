"""The job's keys change between nights, or another writer comes between them."""

import networkx as nx
import pytest
from ledger import groups, link, statuses, unlink
from oracle import clique
from support import load

import neo4j_densek as dk
from neo4j_densek._run import runner
from neo4j_densek._tracking.tracking import Attempt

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
