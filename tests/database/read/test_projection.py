import numpy as np
import pytest
from support import edges_of, load, messy_graph, same_graph, two_rings

import neo4j_densek as dk
from neo4j_densek._database.read import by_labels, nodes, rows
from neo4j_densek._database.selection import Selection

PARALLEL = [("a", "b", 2), ("b", "a", 3.5), ("a", "b", 1), ("b", "c", 0), ("c", "c", 9)]


@pytest.mark.parametrize(
    ("weight", "aggregation", "ab", "bc"),
    [
        (None, None, 1, 1),
        (None, "count", 3, 1),
        ("w", None, 6.5, 0),
        ("w", "min", 1, 0),
        ("w", "max", 3.5, 0),
        ("w", "single", 1, 1),
    ],
)
def test_aggregation(db, cypher, weight, aggregation, ab, bc):
    load(cypher, PARALLEL, isolated=["d"])
    graph = db.project(node_key="name", relationship_weight_property=weight, aggregation=aggregation)
    assert graph.ids.tolist() == ["a", "b", "c", "d"]
    assert edges_of(graph) == {("a", "b"): ab, ("b", "c"): bc}


def test_labels_and_types_select_what_a_row_query_would(db, cypher):
    messy_graph(cypher, 1)
    graph = db.project(
        node_labels=["Account", "Bank"], relationship_types=["KNOWS"], relationship_weight_property="w"
    )
    edges = cypher(
        "MATCH (a:Account|Bank)-[r:KNOWS]->(b:Account|Bank) RETURN elementId(a), elementId(b), r.w"
    )
    ids = [row[0] for row in cypher("MATCH (n:Account|Bank) RETURN elementId(n)")]
    assert sorted(graph.ids) == sorted(ids)
    expected = edges_of(dk.Graph.from_edges(edges))
    assert {tuple(sorted(pair)): w for pair, w in edges_of(graph).items()} == expected


def test_chunks_hubs_and_wide_ids_change_nothing(db, cypher, monkeypatch):
    messy_graph(cypher, 2, n=2500, m=1500)
    load(cypher, [("hub", f"leaf{i}", i) for i in range(300)])
    load(cypher, [("x", "y")] * 3000, label="Other")  # so that the store is not simply read in order
    job = dk.Job(node_labels="Account", relationship_weight_property="w", node_key="name")
    whole = db.project(job)
    monkeypatch.setattr(nodes, "CHUNK", 10)
    monkeypatch.setattr(by_labels, "CAP", 100)
    monkeypatch.setattr(rows, "PACKS_BELOW", int(np.median([r[0] for r in cypher("MATCH (n) RETURN id(n)")])))
    assert same_graph(db.project(job), whole)


def test_sparse_huge_ids_are_found():
    found = nodes.NodeSet([(np.array([2**50, 7, 2**40]), [])], Selection(), "4:x:")
    assert found.find(np.array([7, 8, 2**50, 2**51, -1])).tolist() == [0, -1, 2, -1, -1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"node_labels": ["account"]}, "no label 'account'. Did you mean 'Account'"),
        ({"relationship_types": ["PAY"]}, "Did you mean 'PAYS'"),
        ({"node_key": "nmae"}, "Did you mean 'name'"),
        ({"node_labels": ["DensekJob"]}, "never projected"),
        ({"node_labels": ["a\\u0060) DETACH DELETE n //"]}, "backslash"),
    ],
)
def test_unknown_names(db, cypher, keys, message):
    two_rings(cypher)
    with pytest.raises(dk.InputError, match=message):
        db.project(**keys)


@pytest.mark.parametrize(
    "name", ["two words", "back`tick", "`) DETACH DELETE n //", 'it\'s "x"', "账户", "$x {y}"]
)
def test_names_stay_text(db, cypher, name):
    quoted = "`" + name.replace("`", "``") + "`"
    cypher(
        f"CREATE (:{quoted} {{{quoted}: 1}})-[:{quoted} {{{quoted}: 5}}]->(:{quoted} {{{quoted}: 2}}),"
        " (:Other)"
    )
    keys = dict.fromkeys(
        ("node_labels", "relationship_types", "relationship_weight_property", "node_key"), name
    )
    assert db.write(**keys, write_property=name + "1", score_property=name + "2")[0].nodes == (1, 2)
    written = cypher("MATCH (n) RETURN n[$a] AS a, n[$b] ORDER BY a", a=name + "1", b=name + "2")
    assert written == [(0, 2.5), (0, 2.5), (None, None)]


@pytest.mark.parametrize(
    ("value", "fault"),
    [
        (None, "missing"),
        (-1, "negative"),
        (float("nan"), "missing"),
        (float("inf"), "not finite"),
        ("seven", "not a number"),
        (True, "not a number"),
        ([1], "not a number"),
    ],
)
def test_a_bad_weight_names_its_relationship(db, cypher, value, fault):
    load(cypher, [("a", "b", 1), ("b", "c", 1), ("b", "c", value), ("b", "c", 2)])
    cypher("MATCH ()-[r]->() WHERE r.w IS :: INTEGER NOT NULL AND r.w > 0 SET r.fine = true")
    [(culprit,)] = cypher("MATCH ()-[r]->() WHERE r.fine IS NULL RETURN elementId(r)")
    with pytest.raises(dk.InputError, match=f"{culprit} from 'b' to 'c' is .*{fault}"):
        db.project(relationship_weight_property="w", node_key="name")


def test_default_weight_fills_gaps_without_shifting_others(db, cypher):
    load(cypher, [("a", "b", None), ("b", "c", 2), ("c", "d", None), ("d", "e", 4)])
    graph = db.project(relationship_weight_property="w", default_weight=0.5, node_key="name")
    assert list(edges_of(graph).values()) == [0.5, 2, 0.5, 4]


@pytest.mark.parametrize(
    ("value", "fault"), [("a", "not unique"), (None, "no value"), (1.5, "neither a string")]
)
def test_node_key_must_identify_nodes(db, cypher, value, fault):
    two_rings(cypher)
    cypher("CREATE (:Account {name: $value})", value=value)
    with pytest.raises(dk.InputError, match=fault):
        db.project(node_key="name")


def test_job_nodes_are_never_projected(db, cypher):
    two_rings(cypher)
    cypher(
        "CREATE (j:DensekJob:Account) WITH j MATCH (n {name: 'a'}) CREATE (j)-[:PAYS]->(n), (n)-[:PAYS]->(j)"
    )
    for keys in ({}, {"node_labels": "Account"}):
        graph = db.project(**keys)
        assert (graph.node_count, graph.edge_count) == (12, 19)


def test_include_by_key_and_by_element_id(db, cypher):
    two_rings(cypher)
    assert db.stream(node_key="name", k=4, include="q")[0].nodes == tuple("pqrs")
    [(q,)] = cypher("MATCH (n {name: 'q'}) RETURN elementId(n)")
    found = db.stream(k=4, include=[q])[0]
    assert q in found.nodes and found.weight == 6


def test_an_empty_database(db):
    assert db.write().to_dict()["communities"] == []


def test_estimate_and_refusal(db, cypher, monkeypatch):
    two_rings(cypher)
    estimate = db.estimate(node_labels="Account")
    assert (estimate.node_count, estimate.relationship_count, estimate.fits) == (12, 19, True)
    monkeypatch.setenv("DENSEK_MAX_MEMORY", "50m")
    assert not db.estimate().fits
    with pytest.raises(dk.ResourceError, match="50 MiB is available"):
        db.write()
