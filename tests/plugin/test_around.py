"""`around` gives one answer in memory, over Bolt and through the plugin."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from neo4j.exceptions import ClientError
from support import messy_graph, two_rings

import neo4j_densek as dk
from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")

EVENTS = (
    "MATCH (a)-[r:KNOWS]->(b) CREATE (a)-[:SENT]->(:Call {w: r.w, at: r.at})-[:TO]->(b) DELETE r "
    "WITH count(*) AS made MATCH (a WHERE a.name < 12) WITH a.name % 4 AS team, collect(a) AS members "
    "CREATE (e:Call {w: 2, at: team}) FOREACH (a IN members | CREATE (a)-[:IN]->(e))"
)
WINDOW = {"time_property": "at", "since": 2, "until": 9}
PROJECTIONS = {
    "plain": {},
    "labels and types": {"node_labels": ["Account", "Shop"], "relationship_types": ["PAYS", "KNOWS"]},
    "weights": {"relationship_weight_property": "w", "node_key": "name"},
    "counts by text": {"aggregation": "count", "node_key": "code", "exclude_labels": ["Bank"]},
    "keys by label": {"node_key": ["Shop:code", "Account:name", "Bank:name"]},
    "a window": {**WINDOW, "node_key": "name"},
    "events": {"via_labels": ["Call"], "relationship_weight_property": "w", "aggregation": "max"},
    "events in a window": {**WINDOW, "via_labels": ["Call"], "node_key": "name"},
    "a query": {"query": "MATCH (a)-[:PAYS]->(b) RETURN a AS source, b AS target", "node_key": "name"},
}


@pytest.mark.parametrize("keys", PROJECTIONS.values(), ids=PROJECTIONS)
def test_every_door_gives_the_same_groups(db, cypher, keys):
    messy_graph(cypher, 3, n=150, m=450)
    cypher("MATCH (n) SET n.code = 'c' + n.name")
    cypher("MATCH (a)-[r]->(b) WHERE (a.name + b.name) % 7 > 0 SET r.at = (a.name * b.name) % 11")
    if "via_labels" in keys:
        cypher(EVENTS)
    graph = db.project(**keys)
    ids = graph.ids.tolist()
    asked = {"around": [*ids[1::9], ids[1]], "exclude": [ids[0], ids[2]]}
    expected = dk.communities(graph, **asked)
    assert max(one.size for one in expected) > 3
    assert db.stream(**keys, **asked).communities == list(expected)

    config = {camel(name): value for name, value in (keys | asked).items()}
    figures = cypher("CALL densek.stats($c) YIELD size, weight, insideShare RETURN *", c=config)
    assert figures == [(one.inside_share, one.size, one.weight) for one in expected]
    found = cypher(
        "CALL densek.stream($c) YIELD node, communityId "
        "RETURN communityId, collect(id(node)) ORDER BY communityId",
        c=config,
    )
    table = db.nodes(**keys)
    node_id = dict(zip(table["node"], table["nodeId"], strict=True))
    assert [sorted(members) for _, members in found] == [
        sorted(map(node_id.get, one.nodes)) for one in expected
    ]


def test_nodes_are_taken_and_given(cypher):
    two_rings(cypher)
    cypher("MATCH (n {name: 'b'}) SET n.bad = true")
    rows = cypher(
        "MATCH (q {name: 'q'}), (a {name: 'a'}), (z {name: 'z'}), (c {name: 'c'}) "
        "CALL densek.stream({around: [q, a, z], exclude: [c], flagProperty: 'bad', show: 'name'}) "
        "YIELD node, around, member, flagged, pValue, strength WITH * ORDER BY node.name "
        "RETURN around.name, flagged, pValue, strength, "
        "collect(CASE WHEN member.flagged THEN node.name END), "
        "'c' IN collect(member.properties.name) ORDER BY around.name"
    )
    assert rows == [
        ("a", 1, None, None, ["b"], False),
        ("q", 0, None, None, [], False),
        ("z", 0, None, None, [], False),
    ]


def test_picked_nodes_limit_the_group(cypher):
    two_rings(cypher)
    assert cypher(
        "MATCH (n) WHERE n.name < 'd' WITH collect(n) AS some "
        "CALL densek.stats({nodes: some, around: some[0], k: 5}) YIELD size RETURN size"
    ) == [(3,)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("stream({around: 'nobody', nodeKey: 'name'})", "around names 'nobody', which is not in the graph"),
        ("stream({around: 'a', nodeKey: 'name', maxDegree: 3})", "cannot take maxDegree"),
        ("stream({around: 'a', nodeKey: 'name', nodeLabels: 'Acount'})", "Did you mean 'Account'"),
        ("nodes({around: 'a', nodeKey: 'name'})", "no row for every node"),
    ],
)
def test_refusals(cypher, call, message):
    two_rings(cypher)
    with pytest.raises(ClientError, match=message):
        cypher(f"CALL densek.{call}")


def test_many_calls_at_once_wait_their_turn(cypher, live_service):
    two_rings(cypher)
    call = "CALL densek.stats({{k: 4, nodeKey: 'name', {}: 'q'}}) YIELD weight RETURN weight"
    calls = [call.format("around"), call.format("include")]
    with ThreadPoolExecutor(24) as pool:
        assert list(pool.map(cypher, calls * 24)) == [[(6,)]] * 48
    assert live_service.metric("densek_around_running") == 0
