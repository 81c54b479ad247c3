"""`fill`, `overlap`, `write_communities` and nodes that are left out, as a write leaves them."""

import pytest
from bank import IDENTITIES, bank
from oracle import clique
from support import edges_of, labelled, load, snapshot, two_rings

import neo4j_densek as dk
from neo4j_densek._database.failures import ServerMemoryError
from neo4j_densek._database.write import writeback

TWO = {"max_size": 5, "count": 2}
RINGS = dict.fromkeys("abcde", 0) | dict.fromkeys("pqrs", 1)


def counters(result):
    return result.node_properties_written, result.node_properties_unchanged, result.node_properties_removed


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"node_key": "name"},
        {"query": "MATCH (a)--(b) RETURN a AS source, b AS target", "node_labels": "Account"},
    ],
)
def test_fill_gives_every_node_a_number(db, cypher, keys):
    two_rings(cypher)
    assert counters(db.write(**TWO, **keys, fill=True)) == (24, 0, 0)
    assert labelled(cypher) == RINGS | dict.fromkeys("xyz", -1)
    assert cypher("MATCH (n {name: 'z'}) RETURN valueType(n.densekDensity), n.densekDensity") == [
        ("FLOAT NOT NULL", 0)
    ]
    assert counters(db.write(**TWO, **keys, fill=True)) == (0, 24, 0)
    assert counters(db.write(max_size=5, **keys, fill=True)) == (8, 16, 0)
    assert labelled(cypher) == dict.fromkeys("abcde", 0) | dict.fromkeys("pqrsxyz", -1)
    assert counters(db.write(**TWO, **keys)) == (8, 10, 6)
    assert labelled(cypher) == RINGS and labelled(cypher, "densekDensity").keys() == RINGS.keys()


def test_fill_in_steps_leaves_no_node_without_a_number(db, cypher, monkeypatch):
    two_rings(cypher)
    db.write(**TWO, fill=True)
    cypher("MATCH (a {name: 'a'})-[r]-() DELETE r")
    change, seen = writeback.Writer._change, []

    def too_large_at_first(self, *arguments):
        seen.append(len(labelled(cypher)))
        if len(seen) == 1:
            raise ServerMemoryError("full")
        change(self, *arguments)

    monkeypatch.setattr(writeback.Writer, "_change", too_large_at_first)
    db.write(max_size=4, count=2, include=["p"], node_key="name", fill=True)
    assert len(seen) > 2 and set(seen) == {12}
    assert labelled(cypher) == dict.fromkeys("pqrs", 0) | dict.fromkeys("bcde", 1) | dict.fromkeys("axyz", -1)


def test_tracking_takes_minus_one_for_no_community(db, cypher):
    two_rings(cypher)
    db.write(**TWO, fill=True)
    for fill in (True, False, True):
        result = db.write(**TWO, track=True, fill=fill)
        assert [(one.community_id, one.status) for one in result] == [(0, "SAME"), (1, "SAME")]
        assert result.gone == [] and labelled(cypher) == RINGS | dict.fromkeys("xyz" * fill, -1)


@pytest.mark.parametrize("name", [None, "teams"])
def test_overlap_writes_the_list_and_clears_it(db, cypher, name):
    load(cypher, [*clique("abcdef"), *clique("fghijk"), *clique("pqrs")], isolated=["z"])
    keys = {"objective": "clusters", "overlap": True, "overlap_property": name, "node_key": "name"}
    found = db.write(**keys, fill=True)
    lists, main = labelled(cypher, name or "densekCommunities"), labelled(cypher)
    assert len(lists["f"]) == 2 and lists["z"] == []
    for node, numbers in lists.items():
        assert sorted(numbers) == [at for at, one in enumerate(found) if node in one.nodes]
        assert main[node] == [*numbers, -1][0]
    assert counters(db.write(**keys, fill=True)) == (0, 48, 0)
    kept = {*found[0].nodes, *found[1].nodes}
    assert counters(db.write(**keys, count=2))[2] == 3 * (16 - len(kept))
    assert labelled(cypher, name or "densekCommunities").keys() == kept


def test_the_users_own_list_is_safe(db, cypher):
    two_rings(cypher)
    cypher("MATCH (n {name: 'z'}) SET n.teams = ['red']")
    before = snapshot(cypher)
    with pytest.raises(dk.InputError, match="other data in 'teams'"):
        db.write(objective="clusters", overlap=True, overlap_property="teams")
    assert snapshot(cypher) == before


def test_scores_or_risks_alone_leave_the_communities(db, cypher):
    two_rings(cypher)
    db.write(**TWO)
    result = db.write(write_communities=False, score_property="s", method="exact")
    assert (len(result), counters(result)) == (0, (12, 0, 0))
    result = db.write(write_communities=False, risk_property="r", flagged=["a"], node_key="name")
    assert len(result) == 0 and result.backtest and len(labelled(cypher, "r")) == 12
    assert labelled(cypher) == RINGS and labelled(cypher, "s")["a"] == 2
    with pytest.raises(dk.InputError, match="nothing to write"):
        db.write(write_communities=False)


@pytest.mark.parametrize(
    "route", [{}, {"node_labels": "Account"}, {"query": "MATCH (a)--(b) RETURN a AS source, b AS target"}]
)
@pytest.mark.parametrize("leave", [{"exclude": ["e"]}, {"max_degree": 4}, {"exclude_labels": "Test"}])
def test_a_node_that_is_left_out_loses_what_we_gave_it(db, cypher, route, leave):
    two_rings(cypher)
    keys = {**TWO, **route, "node_key": "name", "fill": True, "score_property": "densekScore"}
    db.write(**keys)
    cypher("MATCH (n {name: 'e'}) SET n:Test")
    result = db.write(**keys, **leave)
    assert result.node_properties_removed == 3 and [one.size for one in result] == [4, 4]
    assert cypher("MATCH (n:Test) RETURN keys(n)") == [(["name"],)]
    assert "e" not in db.project(**route, **leave, node_key="name").ids
    assert "e" not in db.nodes(**route, **leave, node_key="name")["node"].tolist()


@pytest.mark.parametrize("route", [{}, {"query": "MATCH (a)--(b) RETURN a AS source, b AS target"}])
def test_an_excluded_label_needs_no_key_and_keeps_its_own_values(db, cypher, route):
    two_rings(cypher)
    cypher("CREATE (b:Bank {team: 7}) WITH b MATCH (n:Account) CREATE (n)-[:AT]->(b)")
    db.write(**TWO, **route, exclude_labels="Bank", node_key="name", write_property="team")
    assert labelled(cypher, "team") == RINGS | {None: 7}


def test_the_table_joins_on_the_node_id(db, cypher):
    two_rings(cypher)
    table = db.nodes(**TWO)
    stored = cypher("MATCH (n) RETURN elementId(n), id(n), n.name")
    assert sorted(zip(table["node"], table["nodeId"], table["communityId"], strict=True)) == sorted(
        (name, number, RINGS.get(letter, -1)) for name, number, letter in stored
    )


def test_a_placeholder_stands_out_from_its_own_label(db, cypher, caplog):
    bank(cypher)
    cypher("MATCH (c:Client) MERGE (b:Bank {code: c.id % 2}) CREATE (c)-[:AT]->(b)")
    cypher(
        "CREATE (p:Phone {number: -1}) WITH p "
        "MATCH (c:Client) WHERE c.id % 4 = 0 CREATE (c)-[:HAS_PHONE]->(p)"
    )
    keys = ["Client:id", "Phone:number", "Bank:code"]
    db.stats(node_labels=["Client", "Phone", "Bank"], node_key=keys)
    assert [one for one in caplog.messages if "far more links" in one] == [
        "'Phone:-1' (75 links) has far more links than any other Phone. A placeholder that many share can "
        "hide groups. To leave it out, set exclude to ['Phone:-1']."
    ]
    clean = {**IDENTITIES, "exclude": "Phone:-1", "max_q_value": 1}
    assert [one.size for one in db.stats(**clean, min_per_label={"Client": 6, "Phone": 3})] == [11]
    assert len(db.stats(**clean, min_per_label={"Client": 7})) == 0


@pytest.mark.parametrize("shape", ["(a)-[:IN]->(e)<-[:IN]-(b)", "(a)<-[:OF]-(e)-[:OF]->(b)"])
def test_events_of_any_shape_link_their_ends(db, cypher, shape):
    cypher("UNWIND range(0, 5) AS i CREATE (:P {name: i})")
    pair = "MATCH (a:P {name: $a}), (b:P {name: $b}) CREATE (e:Call {w: $w}) CREATE "
    cypher(pair + shape, a=0, b=1, w=2)
    cypher(pair + shape, a=1, b=0, w=3)
    cypher(pair + "(a)-[:IN]->(e)-[:OF]->(b)", a=1, b=2, w=4)
    cypher("CREATE (e:Call {w: 1}) WITH e MATCH (p:P) WHERE p.name > 2 CREATE (p)-[:IN]->(e)")
    graph = db.project(via_labels="Call", node_key="name", relationship_weight_property="w")
    assert edges_of(graph) == {(0, 1): 5, (1, 2): 4, (3, 4): 1, (3, 5): 1, (4, 5): 1}
