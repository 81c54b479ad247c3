"""Rows for every node, clusters, hubs, windows, totals and suspects, as Python gives them."""

import pytest
from bank import IDENTITIES, bank
from oracle import clique
from support import labelled, load, two_rings

from neo4j_densek._text import camel

pytestmark = pytest.mark.usefixtures("live_service")


def in_cypher(keys):
    return {camel(name): value for name, value in keys.items()}


@pytest.mark.parametrize(
    "keys",
    [
        {"count": 2, "max_size": 6, "exclude": ["q"]},
        {"objective": "clusters", "min_edge_density": 0.8},
        {"objective": "clusters", "overlap": True, "flagged": ["a", "b"]},
    ],
)
def test_the_rows_are_those_of_python(db, cypher, keys):
    load(cypher, [*clique("abcdef"), *clique("fghijk"), *clique("pqrs")], isolated=["z"])
    keys = {**keys, "node_key": "name"}
    table = db.nodes(**keys).to_dict("records")
    columns = ["nodeId", "communityId", "communityIds", "density", "score", "links", "risk"]
    listed = ", ".join(columns)
    rows = cypher(f"CALL densek.nodes($c) YIELD node, {listed} RETURN node.name, {listed}", c=in_cypher(keys))
    for row in table:
        row["communityIds"] = list(row["communityIds"]) if "overlap" in keys else None
    assert rows == [tuple(map(row.get, ["node", *columns])) for row in table]
    assert {row[2] for row in rows} > {-1, 0}


def test_a_node_in_two_clusters_is_written_as_by_python(db, cypher):
    load(cypher, [*clique("abcdef"), *clique("fghijk")])
    db.write(objective="clusters", overlap=True)
    assert len(labelled(cypher, "densekCommunities")["f"]) == 2
    call = "CALL densek.write({objective: 'clusters', overlap: true}) YIELD nodePropertiesWritten AS w, "
    assert cypher(call + "nodePropertiesUnchanged AS u RETURN w, u") == [(0, 33)]


def test_a_placeholder_stands_out_from_its_own_label(cypher):
    bank(cypher)
    cypher("MATCH (c:Client) MERGE (b:Bank {code: c.id % 2}) CREATE (c)-[:AT]->(b)")
    cypher(
        "CREATE (p:Phone {number: -1}) WITH p "
        "MATCH (c:Client) WHERE c.id % 4 = 0 CREATE (c)-[:HAS_PHONE]->(p)"
    )
    config = {
        "nodeLabels": ["Client", "Phone", "Bank"],
        "nodeKey": ["Client:id", "Phone:number", "Bank:code"],
    }
    [(notices,)] = cypher("CALL densek.stats($c) YIELD notices RETURN notices", c=config)
    [notice] = [one for one in notices if "far more links" in one]
    assert notice.startswith("'Phone:-1' (75 links) has far more links than any other Phone.")

    clean = in_cypher({**IDENTITIES, "exclude": "Phone:-1", "max_q_value": 1})
    sizes = "CALL densek.stats($c) YIELD size RETURN size"
    assert cypher(sizes, c=clean | {"minPerLabel": {"Client": 6, "Phone": 3}}) == [(11,)]
    assert cypher(sizes, c=clean | {"minPerLabel": ["Client:7"]}) == []


@pytest.mark.parametrize("mode", ["stream", "stats", "write"])
def test_the_window_is_summarised(cypher, mode):
    two_rings(cypher)
    cypher("MATCH (a)-[r]->() SET r.at = date({year: 2024, month: CASE WHEN a.name < 'e' THEN 3 ELSE 1 END})")
    call = (
        f"CALL densek.{mode}({{timeProperty: 'at', since: '2024-02-01'}}) YIELD window RETURN DISTINCT window"
    )
    day = "2024-03-01T00:00:00Z"
    assert cypher(call) == [({"rows": 19, "kept": 10, "first": day, "last": day},)]


@pytest.mark.parametrize("keys", [{"max_size": 5, "count": 2}, {"around": ["a", "q"], "k": 4}])
def test_the_totals_are_those_of_python(db, cypher, keys):
    two_rings(cypher)
    cypher("MATCH (a)-[r]->(b) SET r.w = id(r) % 5, r.at = date({year: 2024, month: 1 + id(r) % 12})")
    cypher("MATCH (a {name: 'a'}), (q {name: 'q'}) CREATE (a)-[:SENT]->(:Pay {w: 100})-[:TO]->(q)")
    cypher("MATCH (:Account {name: 'a'})-[r]->({name: 'b'}) SET r.w = date()")
    keys = {
        **keys,
        "node_labels": "Account",
        "node_key": "name",
        "total_property": "w",
        "time_property": "at",
    }
    columns = ["totalInside", "totalIn", "totalOut", "firstTime", "lastTime"]
    expected = [tuple(map(one.get, columns)) for one in db.stats(**keys).to_dict()["communities"]]
    assert expected[0][2] >= 100 and expected[0][3] < expected[0][4]
    listed = ", ".join(columns)
    for mode in ("stats", "stream"):
        call = f"CALL densek.{mode}($c) YIELD {listed} RETURN DISTINCT {listed}"
        assert cypher(call, c=in_cypher(keys)) == expected


def test_the_suspects_are_those_of_python(db, cypher):
    bank(cypher)
    keys = {**IDENTITIES, "flagged": ["Client:0", "Client:1"]}
    fields = ("id", "communityId", "reason")
    expected = [tuple(map(one.get, fields)) for one in db.stats(**keys).to_dict()["suspects"]]
    [(suspects,)] = cypher("CALL densek.stats($c) YIELD suspects RETURN suspects LIMIT 1", c=in_cypher(keys))
    assert [tuple(map(one.get, fields)) for one in suspects] == expected and expected[0][1] == 0
