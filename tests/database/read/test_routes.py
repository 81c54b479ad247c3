"""Projection by query and from GDS gives what projection by labels gives."""

import pytest
from support import edges_of, labelled, load, messy_graph, same_graph, snapshot, two_rings

import neo4j_densek as dk
from neo4j_densek._database.read import by_gds, shares

ALL = "MATCH (a:Account)-[r]->(b:Account) RETURN "
WEIGHTED = "a AS source, b AS target, r.w AS weight"


@pytest.mark.parametrize(
    "query",
    [
        ALL + "a AS source, b AS target, r.w AS weight",
        ALL + "id(a) AS source, id(b) AS target, r.w AS weight, 1 AS other;",
        "CYPHER 5 " + ALL + "elementId(b) AS target, elementId(a) AS source, r.w AS weight // a comment",
        f"// why\n/*\n*/ cypher 5 /* so */ runtime = slotted {ALL}{WEIGHTED} /* end */ ; // RETURN ;\n",
        f"{ALL}{WEIGHTED}, a.name, 'it\\'s, // no; comment', [a.name, b.name], true ORDER BY a.name",
        f"{ALL}DISTINCT id(r) + /* one */ 1, {WEIGHTED}, r.limit "
        f"UNION {ALL}id(r) + /* one */ 1, {WEIGHTED}, r.limit LIMIT 999",
        "MATCH (source:Account) OPTIONAL MATCH (source)-[r]->(target:Account) "
        "RETURN source, target, r.w AS weight",
    ],
)
@pytest.mark.parametrize("cap", [shares.MOST_ROWS, 100])
def test_a_query_gives_the_same_graph(db, cypher, monkeypatch, query, cap):
    monkeypatch.setattr(shares, "MOST_ROWS", cap)
    messy_graph(cypher, 3)
    expected = db.project(node_labels="Account", relationship_weight_property="w")
    assert same_graph(db.project(query=query, node_labels="Account"), expected)


@pytest.mark.parametrize(
    "prefix",
    [
        "CYPHER runtime=parallel",
        "cypher 5 planner=cost RUNTIME = Parallel",
        "CYPHER 5 CYPHER runtime=parallel",
    ],
)
def test_our_lists_are_never_collected_in_parallel(db, cypher, caplog, prefix):
    messy_graph(cypher, 3)
    with caplog.at_level("DEBUG", "neo4j.io"):
        graph = db.project(query=f"{prefix} {ALL}{WEIGHTED}", node_labels="Account")
    sent = [
        line for line in caplog.messages if "C: RUN" in line and "collect(" in line and "AS source" in line
    ]
    assert sent and not any("parallel" in line.lower() for line in sent)
    assert same_graph(graph, db.project(node_labels="Account", relationship_weight_property="w"))


@pytest.mark.parametrize("end", ["b.name", "toString(b.name)", "[b.name, b][0]", "r", "[b]"])
def test_an_end_that_is_no_node_is_named_without_our_cypher(db, cypher, end):
    two_rings(cypher)
    with pytest.raises(
        dk.InputError, match=r"^The query's (`source` or )?`target` is not a node. It must[^.]*.$"
    ):
        db.project(query=f"{ALL}a AS source, {end} AS target")


def test_accounts_that_share_a_device(db, cypher):
    load(cypher, [(a, d) for a in "abc" for d in ("d1", "d2")] + [("x", "d3"), ("y", "d3")], kind="USES")
    cypher("MATCH (n) WHERE n.name STARTS WITH 'd' REMOVE n:Account SET n:Device, n.densekCommunity = 5")
    cypher("CREATE (:Account {name: 'old', densekCommunity: 3, densekDensity: 1.0})")
    job = dk.Job(
        query="MATCH (a:Account)-->(d)<--(b:Account) WHERE a.name < b.name WITH a, b, count(d) AS weight "
        "WHERE weight >= $least RETURN a AS source, b AS target, weight",
        parameters={"least": 2},
        node_key="name",
    )
    assert edges_of(db.project(job)) == {("a", "b"): 2, ("a", "c"): 2, ("b", "c"): 2}
    assert db.estimate(job).relationship_count == 3
    assert db.write(job, node_labels="Account").node_properties_removed == 2
    assert labelled(cypher) == {"a": 0, "b": 0, "c": 0, "d1": 5, "d2": 5, "d3": 5}
    db.write(job)
    assert labelled(cypher) == dict.fromkeys("abc", 0)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("MATCH (a)-->(b) SET a.x = 1 RETURN a AS source, b AS target", "may only read"),
        ("MATCH (a)-->(b) CALL db.createLabel('X') RETURN a AS source, b AS target", "may only read"),
        ("MATCH (a)-->(b) RETURN a, b", "does not return `source`"),
        ("MATCH (a)-->(b RETURN a", "Invalid input"),
        ("MATCH (a)-->(b) WHERE a.name = $who RETURN a AS source, b AS target", "who"),
        ("MATCH (a)-->(b) RETURN a.name AS source, b.name AS target", "two nodes"),
        ("MATCH (a)-[r]->(b) RETURN r AS source, b AS target", "two nodes"),
        ("MATCH (a)-->(b) RETURN 1 AS source, 2 AS target", "two nodes"),
        ("MATCH (a)-->(b) RETURN a AS source, b AS target, -1 AS weight", "negative"),
    ],
)
def test_a_bad_query_changes_nothing(db, cypher, query, message):
    two_rings(cypher)
    before = snapshot(cypher)
    with pytest.raises(dk.InputError, match=message):
        db.write(query=query)
    assert snapshot(cypher) == before


@pytest.fixture
def gds(driver, cypher):
    from graphdatascience import GraphDataScience

    messy_graph(cypher, 4)
    yield GraphDataScience(driver, arrow=False)
    cypher("CALL gds.graph.drop('g', false) YIELD graphName RETURN graphName")


@pytest.mark.gds
def test_auras_client_lends_its_connection(gds, db):
    """A session cannot be had here, so the client gets only the runner that leads to its database."""
    from graphdatascience.session.aura_graph_data_science import AuraGraphDataScience

    client = AuraGraphDataScience(None, None, None)
    with pytest.raises(dk.InputError, match="Cannot connect through"):
        dk.connect(client)
    client._db_query_runner = gds._query_runner
    assert same_graph(dk.connect(client).project(), db.project())


def project_in_gds(cypher, pays, knows):
    types = {
        kind: {"orientation": way, "properties": "w"} for kind, way in (("PAYS", pays), ("KNOWS", knows))
    }
    cypher(
        "CALL gds.graph.project('g', ['Account', 'Shop', 'Bank'], $types) YIELD nodeCount RETURN 1",
        types=types,
    )


@pytest.mark.gds
@pytest.mark.parametrize(
    "ways", [("UNDIRECTED", "UNDIRECTED"), ("NATURAL", "UNDIRECTED"), ("REVERSE", "NATURAL")]
)
def test_gds_gives_the_same_graph(gds, cypher, monkeypatch, ways):
    project_in_gds(cypher, *ways)
    with dk.connect(gds) as db:
        for keys in (
            {},
            {"aggregation": "count", "node_key": "name"},
            {"relationship_weight_property": "w"},
            {
                "node_labels": ["Shop", "Bank"],
                "relationship_types": "PAYS",
                "relationship_weight_property": "w",
            },
        ):
            assert same_graph(db.project(gds_graph=gds.graph.get("g"), **keys), db.project(**keys))
        monkeypatch.setattr(shares, "MOST_ROWS", 50)
        assert same_graph(db.project(gds_graph="g"), db.project())
    assert gds.server_version()  # the caller's client is still open


@pytest.mark.gds
def test_gds_errors_and_write(gds, db, cypher):
    cypher("MATCH ()-[r:KNOWS]->() REMOVE r.w")
    project_in_gds(cypher, "UNDIRECTED", "UNDIRECTED")
    with pytest.raises(dk.InputError, match="Did you mean 'g'"):
        db.project(gds_graph="gg")
    with pytest.raises(dk.InputError, match="Did you mean 'PAYS'"):
        db.project(gds_graph="g", relationship_types="PAY")
    with pytest.raises(dk.InputError, match="missing"):
        db.project(gds_graph="g", relationship_weight_property="w")
    weights = {"relationship_weight_property": "w", "default_weight": 2, "node_key": "name"}
    assert same_graph(db.project(gds_graph="g", **weights), db.project(**weights))
    cypher("CREATE (:Account {name: 'later', densekCommunity: 4})")
    found = db.write(gds_graph="g", k=6, **weights)[0]
    assert labelled(cypher) == {**dict.fromkeys(found.nodes, 0), "later": 4}


@pytest.mark.gds
@pytest.mark.parametrize("most", [shares.MOST_ROWS, 40])
def test_gds_ids_too_large_to_share_an_integer(gds, db, cypher, monkeypatch, most):
    monkeypatch.setattr(shares, "MOST_ROWS", most)
    ids = [*range(50), *range(2**40, 2**40 + 50)]
    cypher(
        "UNWIND range(1, 99) AS i WITH gds.graph.project('g', $ids[i - 1], $ids[i], "
        "{relationshipProperties: {w: i}}) AS graph RETURN graph.nodeCount",
        ids=ids,
    )
    graph = db.project(gds_graph="g", relationship_weight_property="w")
    assert graph.ids.tolist() == ids and graph.edge_count == 99
    assert graph.to_scipy().diagonal(1).tolist() == list(range(1, 100))


@pytest.mark.gds
def test_a_gds_name_that_is_listed_twice_is_refused(gds, db, cypher, monkeypatch):
    """Community has no administrators, who see other users' graphs, so the listing repeats its own rows."""
    project_in_gds(cypher, "NATURAL", "NATURAL")
    monkeypatch.setattr(by_gds, "_LIST", f"UNWIND [1, 2] AS user {by_gds._LIST}")
    for call in (db.project, db.estimate, db.write):
        with pytest.raises(dk.InputError, match="lists 2 graphs called 'g'"):
            call(gds_graph="g")
