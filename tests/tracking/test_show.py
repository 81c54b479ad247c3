"""`densek communities show`, the morning after."""

import csv
import io
import json

import pytest
from ledger import command, link, unlink
from oracle import clique
from support import load, snapshot

import neo4j_densek as dk
from neo4j_densek._tracking import history

JOB = {"count": 9, "min_density": 1.2, "track": True}
QUERY = "MATCH (source)-->(target) RETURN source, target"


@pytest.fixture
def show(server):
    return lambda *arguments: command(server, "show", *arguments)


def two_nights(db, cypher, **keys):
    """Community 0 swaps e for <f>, 1 stays, 2 goes and 4 is new. 3 went the night before."""
    for ring in ("abcde", "klmn", "pqrs", "wxyz"):
        link(cypher, clique(ring))
        db.write(**JOB, **keys)
    unlink(cypher, "wxyz")
    db.write(**JOB, **keys)
    unlink(cypher, "e", "abcd")
    unlink(cypher, "pqrs")
    link(cypher, [*clique("ghij"), *(("<f>", member) for member in "abcd")])
    db.write(**JOB, **keys)


@pytest.mark.parametrize("keys", [{}, {"node_key": "name"}, {"query": QUERY, "node_key": "name"}])
def test_every_form_tells_who_joined_and_who_left(db, cypher, show, tmp_path, keys):
    two_nights(db, cypher, **keys)
    names = dict(cypher(f"MATCH (n:Account) RETURN {'n.name' if keys else 'elementId(n)'}, n.name AS name"))
    before = snapshot(cypher)

    def spelt(nodes):
        return "".join(sorted(names[node] for node in nodes))

    assert [
        (
            row["communityId"],
            row["status"],
            *(spelt(row[key]) for key in ("nodes", "joinedNodes", "leftNodes")),
        )
        for row in json.loads(show("--format", "json"))
    ] == [
        (4, "NEW", "ghij", "ghij", ""),
        (0, "CHANGED", "<f>abcd", "<f>", "e"),
        (1, "SAME", "klmn", "", ""),
        (2, "GONE", "", "", "pqrs"),
    ]
    rows = csv.DictReader(io.StringIO(show(0, 3, "--format", "csv")))
    assert {names[row["node"]]: row["change"] for row in rows} == {
        "<f>": "joined",
        **dict.fromkeys("abcd", "stayed"),
        **dict.fromkeys("ewxyz", "left"),
    }
    (left,) = (node for node, name in names.items() if name == "e")
    assert f"  left: {left}\n" in show(0)
    morning = show()
    assert "Communities: 1 new, 1 changed, 1 gone and 1 the same." in morning and "Community 1" not in morning
    assert ("joined: <f>\n" if keys else " (<f>)\n") in morning
    assert show("--status", "same").count("\nCommunity ") == 1
    show("-o", tmp_path / "page.html", *(["--query", QUERY] if "query" in keys else []))
    page = (tmp_path / "page.html").read_text()
    assert page.count('class="node joined"') == 1 and "<f>" not in page
    assert 'Community 4 <span class="badge">new' in page and "Gone: community 2." in page
    assert snapshot(cypher) == before


def test_what_release_1_1_stored_and_members_that_are_deleted_since(db, cypher, show, tmp_path):
    two_nights(db, cypher, node_key="name")
    cypher("MATCH (t:DensekTracker) REMOVE t.asked, t.settled")
    cypher("MATCH (c:DensekCommunity) REMOVE c.strength")
    cypher("MATCH (n) WHERE n.name IN ['a', 'g', 'h', 'i', 'j', 'k', 'l', 'm'] DETACH DELETE n")
    assert "with 2 of the stored" in show("-o", tmp_path / "page.html")
    assert "joined: g, h, i, j" in show()


def test_members_that_are_too_many_to_store_are_read_from_the_nodes(db, cypher, show, monkeypatch):
    monkeypatch.setattr(history, "_MOST_STORED", 4)
    two_nights(db, cypher, node_key="name")
    (row,) = json.loads(show(0, "--format", "json"))
    assert (sorted(row["nodes"]), row["joinedNodes"], row["left"]) == (["<f>", *"abcd"], None, 1)
    assert "left: 1 node with no stored name" in show(0)


def test_the_figures_of_leads_follow_the_rest_of_the_graph(db, cypher, show):
    load(cypher, [*clique("abcdefg"), *((f"n{i}", f"n{i + 1}") for i in range(99))])
    job = {"objective": "leads", "max_q_value": 1, "count": 1, "track": True}
    db.write(**job)
    [before] = db.write(**job)
    load(cypher, [(f"m{i}", f"m{i + 1}") for i in range(300)])
    [now] = db.write(**job)
    (row,) = json.loads(show("--format", "json"))
    assert now.status == "SAME" and now.strength != before.strength
    assert (row["strength"], row["qValue"]) == (now.strength, now.q_value)
    assert "q-value" in show(0) and "p-value" not in show(0) and "qValue" in show("--format", "csv")
    db.write(**JOB)
    assert "q-value" not in show(0)


def test_refusals(db, cypher, show):
    load(cypher, clique("abcd"))
    with pytest.raises(dk.InputError, match="Only a write with --track"):
        show()
    db.write(**JOB)
    with pytest.raises(dk.InputError, match="has no community 7"):
        show(7)
    db.write(**JOB, write_property="ring")
    with pytest.raises(dk.InputError, match="one of 'densekCommunity', 'ring'"):
        show()
    assert "joined:" in show("--write-property", "ring")
