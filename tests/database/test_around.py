"""What `around` reads of a database, and what it leaves alone. tests/plugin/test_around.py compares doors."""

import pytest
from oracle import clique
from support import densek, load, snapshot, two_rings

import neo4j_densek as dk
from neo4j_densek._database.id_guard import IdGuard
from neo4j_densek._database.read import by_steps


def crowd(cypher, name, count, label="Account"):
    cypher(
        f"MATCH (a {{name: $name}}) UNWIND range(1, $count) AS i "
        f"CREATE (a)-[:PAYS]->(:{label} {{name: $name + i}})",
        name=name,
        count=count,
    )


def test_only_the_neighbourhood_is_touched(db, cypher, driver, monkeypatch):
    def hits(plan):
        return plan["dbHits"] + sum(map(hits, plan.get("children", ())))

    def profiled(self, query, parameters=None):
        rows, summary, _ = driver.execute_query(f"PROFILE {query}", parameters)
        counts.append(hits(summary.profile))
        return rows

    load(cypher, [*clique("abcde"), ("e", "hub")])
    crowd(cypher, "hub", 3000)
    cypher("UNWIND range(1, 3000) AS i CREATE (:Account)-[:PAYS]->(:Call)")  # which have no key
    cypher("CREATE INDEX around_name FOR (n:Account) ON (n.name)")
    cypher("CALL db.awaitIndexes()")
    monkeypatch.setattr(IdGuard, "read", profiled)
    monkeypatch.setattr(by_steps, "MOST_STORED", 2000)
    try:
        for keys in ({}, {"via_labels": "Call", "relationship_types": "PAYS"}):
            counts = []
            [group] = db.stream(around="a", node_labels="Account", node_key="name", **keys)
            assert group.nodes == tuple("abcde") and 0 < sum(counts) < 1500
    finally:
        cypher("DROP INDEX around_name")


def test_a_hub_is_judged_by_its_links_in_the_projection(db, cypher):
    load(cypher, [*clique("abcde"), *[("b", "c")] * 600])
    crowd(cypher, "d", 600, "Other")
    crowd(cypher, "e", 497)
    keys = {"node_labels": "Account", "node_key": "name"}
    for excluded, members in ([], "abcd"), (["e1"], "abcde"):
        asked = {"around": ["a"], "k": len(members), "exclude": excluded}
        [group] = db.stream(**keys, **asked)
        assert group.nodes == tuple(members) and [group] == list(dk.communities(db.project(**keys), **asked))


def test_members_have_captions_and_flags_and_nothing_is_written(db, cypher, server, tmp_path):
    two_rings(cypher)
    cypher("MATCH (n WHERE n.name IN ['b', 'q']) SET n.bad = true")
    before = snapshot(cypher)
    for flags in ({"flag_property": "bad"}, {"flagged": ["b", "q", "far away"]}):
        group, alone = db.stream(around=["a", "z"], node_key="name", k=5, **flags)
        assert [(one.caption, one.flagged) for one in group.members] == [(n, n == "b") for n in "abcde"]
        assert (group.flagged, alone.flagged, alone.nodes) == (1, 0, ("z",))
    options = ("--around", "a", "--node-key", "name", "--flag", "bad", "--output", tmp_path / "page.html")
    assert densek("report", *options, env=server.credentials).returncode == 0
    assert "PAYS" in (tmp_path / "page.html").read_text()
    assert snapshot(cypher) == before


def test_a_window_tells_of_the_members_links_alone(db, cypher, caplog):
    two_rings(cypher)
    cypher("MATCH (a WHERE a.name IN ['p', 'q', 'r', 's'])-[r]->() SET r.at = 5")
    cypher("MATCH (a {name: 'a'}), (z {name: 'z'}) CREATE (a)-[:KNOWS]->(z)")
    keys = {"node_key": "name", "time_property": "at", "since": 3, "time_format": "number"}
    assert db.stream(**keys, around="a", k=3)[0].nodes == ("a", "z")  # other payments have a time
    assert caplog.messages == ["No link of the members has 'at', so all of them were kept."]
    assert db.stream(**keys, around="q", k=4).window.kept == 6


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"around": "4:x:0"}, "around names '4:x:0', which is not in the graph"),
        ({"around": "a"}, "element id of a projected node"),
        ({"around": "x", "node_key": "name", "node_labels": "Account"}, "around names 'x'"),
        ({"around": "a", "node_key": "name", "exclude": "a"}, "exclude leaves out"),
        ({"around": "q", "node_key": "name"}, "not unique"),
    ],
)
def test_refusals(db, cypher, keys, message):
    two_rings(cypher)
    cypher("MATCH (n {name: 'x'}) REMOVE n:Account")
    cypher("MATCH (n {name: 'y'}) SET n.name = 'r'")
    with pytest.raises(dk.InputError, match=message):
        db.stream(**keys)
