"""The plugin on a real server, beside the Python client."""

import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from neo4j.exceptions import ClientError
from oracle import clique
from support import (
    blocked,
    densek,
    eventually,
    labelled,
    load,
    messy_graph,
    snapshot,
    two_rings,
)

import neo4j_densek as dk
from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")


def call(cypher, mode, columns, **config):
    return cypher(f"CALL densek.{mode}($config) YIELD {columns} RETURN {columns}", config=config)


def compare(db, cypher, keys):
    """Both doors find the same communities, write the same properties, and count alike."""
    config = {camel(key): value for key, value in keys.items()}
    expected = db.stream(**keys)
    name = "node.name" if "node_key" in keys else "elementId(node)"
    members = cypher(
        f"CALL densek.stream($c) YIELD node, communityId RETURN communityId, collect({name})", c=config
    )
    assert (
        {i: set(nodes) for i, nodes in members} == {i: set(one.nodes) for i, one in enumerate(expected)} != {}
    )
    summary = db.stats(**keys).to_dict()
    own = ["communityEdgeCount" if name == "edgeCount" else name for name in summary["communities"][0]]
    columns = ", ".join([*own, "nodeCount", "edgeCount"])
    totals = (summary["nodeCount"], summary["edgeCount"])
    assert call(cypher, "stats", columns, **config) == [
        (*row.values(), *totals) for row in summary["communities"]
    ]
    counters = ["nodePropertiesWritten", "nodePropertiesUnchanged", "nodePropertiesRemoved", "nodesSkipped"]
    stale = "MATCH (n) SET n = {name: n.name} WITH n WHERE n.name % 3 = 0 SET n.densekCommunity = 0"
    cypher(stale)
    counted = db.write(**keys, score_property="score").to_dict()
    written = snapshot(cypher)
    cypher(stale)
    assert call(cypher, "write", ", ".join(counters), **config, scoreProperty="score") == [
        tuple(map(counted.get, counters))
    ]
    assert snapshot(cypher) == written
    assert call(cypher, "write", "nodePropertiesWritten", **config, scoreProperty="score") == [(0,)]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"k": 8, "count": 3, "relationship_weight_property": "w"},
        {
            "node_labels": ["Account", "Shop"],
            "relationship_types": ["PAYS", "KNOWS"],
            "aggregation": "count",
            "max_size": 9,
        },
        {"node_labels": "Bank", "connected": False, "min_size": 5, "relationship_types": "*"},
        {
            "node_labels": ["Shop"],
            "relationship_weight_property": "w",
            "aggregation": "max",
            "node_key": "name",
            "include": [2],
            "k": 6,
        },
        {"k": 7, "method": "subset-extend", "rho": 0.25, "connected": False},
        {"k": 20, "max_gap": 0, "seed": 3},
        {
            "query": "MATCH (a:Shop)-[r]->(b) WHERE r.w > $w RETURN a AS source, b AS target, r.w AS weight",
            "parameters": {"w": 1},
            "k": 5,
        },
        {
            "query": "MATCH (a)-->(b) RETURN id(a) AS source, elementId(b) AS target",
            "node_labels": ["Account"],
            "k": 5,
        },
    ],
)
def test_the_plugin_and_python_agree(db, cypher, keys):
    messy_graph(cypher, 5)
    cypher("CREATE (j:DensekJob:Account) WITH j MATCH (n:Shop) CREATE (j)-[:PAYS {w: 99}]->(n)")
    compare(db, cypher, keys)


@pytest.mark.gds
def test_they_agree_on_a_gds_graph(db, cypher):
    messy_graph(cypher, 6)
    types = {"PAYS": {"orientation": "UNDIRECTED", "properties": "w"}, "KNOWS": {}}
    cypher("CALL gds.graph.project('p', ['Account', 'Shop'], $types) YIELD nodeCount RETURN 1", types=types)
    compare(db, cypher, {"gds_graph": "p", "relationship_weight_property": "w", "default_weight": 2, "k": 7})
    cypher("CALL gds.graph.drop('p') YIELD graphName RETURN 1")


def test_nodes_and_include_take_nodes(cypher):
    two_rings(cypher)
    found = "YIELD node RETURN collect(node.name)"
    assert cypher(
        f"MATCH (n) WHERE n.name > 'b' WITH collect(n) AS ns CALL densek.stream({{nodes: ns}}) {found}"
    ) == [(list("pqrs"),)]
    for key in ("null", "'name'"):
        assert cypher(
            f"MATCH (q {{name: 'q'}}) CALL densek.stream({{include: [q], k: 4, nodeKey: {key}}}) {found}"
        ) == [(list("pqrs"),)]
    assert cypher("CALL densek.stream({nodes: []})") == []


def test_uncommitted_data_is_seen_and_a_write_rolls_back(driver, cypher):
    two_rings(cypher)
    before = snapshot(cypher)
    with driver.session() as session, session.begin_transaction() as tx:
        tx.run("MATCH (n {name: 'a'}) DETACH DELETE n")
        tx.run(
            "UNWIND range(1, 4) AS i CREATE (n:Fresh) WITH collect(n) AS ns "
            "UNWIND ns AS a UNWIND ns AS b CREATE (a)-[:NEW]->(b)"
        )
        assert tx.run("CALL densek.stats({k: 4, count: 9}) YIELD weight RETURN collect(weight)").single()[
            0
        ] == [6, 6, 6]
        assert (
            tx.run("CALL densek.write({nodeLabels: 'Fresh', relationshipTypes: 'NEW'})").single()[
                "nodePropertiesWritten"
            ]
            == 8
        )
        assert tx.run("MATCH (n:Fresh {densekCommunity: 0}) RETURN count(n)").single()[0] == 4
        tx.rollback()
    assert snapshot(cypher) == before


def test_a_member_deleted_during_the_write_is_skipped(driver, cypher):
    load(cypher, clique("abcd"))
    with ThreadPoolExecutor() as pool, driver.session() as session, session.begin_transaction() as rival:
        first = "MATCH (n) WITH n, n.name AS name ORDER BY id(n) LIMIT 1"  # so the writer holds no lock yet
        gone = rival.run(f"{first} DETACH DELETE n RETURN name").single()[0]
        writing = pool.submit(call, cypher, "write", "nodesSkipped, nodePropertiesWritten")
        eventually(lambda: blocked(cypher))
        rival.commit()
        assert writing.result() == [(1, 6)]
    assert labelled(cypher) == dict.fromkeys(set("abcd") - {gone}, 0)


def test_eight_callers_at_once(db, cypher):
    messy_graph(cypher, 7, n=300, m=4000)
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda k: call(cypher, "stats", "size, weight", k=k)[0], range(20, 28)))
    assert found == [(k, db.stats(k=k)[0].weight) for k in range(20, 28)]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("{nodeLables: ['Account']}", "Unknown key 'nodeLables'. Did you mean 'nodeLabels'"),
        ("{min_size: 3}", "Did you mean 'minSize'"),
        ("{url: 'http://127.0.0.1:1'}", "Unknown key 'url'"),
        ("{nodeLabels: ['Acount']}", "Did you mean 'Account'"),
        ("{minSize: 4, maxSize: 3}", r"minSize \(4\) is above maxSize"),
        ("{k: 99}", "the graph has 12"),
        ("{k: date()}", "k cannot be"),
        ("{nodes: [1]}", "list of nodes"),
        ("{relationshipWeightProperty: 'name'}", "'PAYS' relationship 5:.* is missing. Set defaultWeight"),
        ("{nodeKey: 'name', writeProperty: 'name'}", "overwrite nodeKey"),
        ("{densityProperty: 'name'}", "has other data in 'name'"),
        ("{query: 'MATCH (source:Acount)-->(target) RETURN source, target'}", "no rows.*Acount"),
        ("{query: 'MATCH (a)-->(b) SET a.x = 1 RETURN a AS source, b AS target'}", "may only read"),
    ],
)
def test_bad_input_says_what_to_do_and_writes_nothing(cypher, config, message):
    two_rings(cypher)
    before = snapshot(cypher)
    with pytest.raises(ClientError, match=message):
        cypher(f"CALL densek.write({config})")
    assert snapshot(cypher) == before


def test_the_catalogue(cypher):
    two_rings(cypher)
    shown = cypher(
        "SHOW PROCEDURES YIELD name, mode, description "
        "WHERE name STARTS WITH 'densek' AND description <> '' RETURN name, mode"
    )
    modes = dict.fromkeys(("stream", "stats", "nodes", "estimate", "methods"), "READ") | {"write": "WRITE"}
    assert dict(shown) == {f"densek.{name}": mode for name, mode in modes.items()}
    assert cypher("RETURN densek.version()") == [(dk.__version__,)]
    assert cypher("CALL densek.methods() YIELD name RETURN name") == [
        (method.name,) for method in dk.methods()
    ]
    assert call(cypher, "estimate", "nodeCount, relationshipCount, fits") == [(12, 19, True)]


def test_the_examples_in_the_manual(cypher):
    manual = (Path(__file__).parents[2] / "docs" / "cypher.md").read_text()
    statements = [
        text
        for block in re.findall(r"(?s)```cypher\n(.*?)```", manual)
        for text in block.split(";\n")
        if text
    ]
    assert len(statements) >= 7
    for statement in statements:
        assert cypher(statement), statement


def test_install(tmp_path):
    assert densek("plugin", "install", tmp_path).returncode == 2
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "neo4j.conf").write_text(
        "#server.directories.plugins=no\nserver.directories.plugins=extra\n"
    )
    assert densek("plugin", "install", tmp_path).returncode == 0
    [jar] = (tmp_path / "extra").iterdir()
    with zipfile.ZipFile(jar) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"META-INF", "densek"}
