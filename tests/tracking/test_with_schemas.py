"""Keys by label, members, events and flags together with tracking, the command line and job nodes."""

import csv
import io
import json

import pytest
from bank import IDENTITIES, KEYS, MARCH, PAYMENTS, RING, SHARED, bank
from support import densek, eventually

from neo4j_densek._jobs import compute
from neo4j_densek._text import camel

FLAGS = [word for label in IDENTITIES["node_labels"] for word in ("--label", label)]
FLAGS += [word for key in KEYS for word in ("--node-key", key)] + ["--objective", "leads"]


def test_a_tracked_ring_with_keys_by_label_and_flags(db, server, cypher):
    bank(cypher)
    job = IDENTITIES | {"track": True, "flag_property": "bad", "risk_property": "risk", "show": "name"}
    first, again = db.write(**job), db.write(**job)
    assert [(one.status, one.flagged) for one in (*first, *again)] == [("NEW", 2), ("SAME", 2)]
    assert (again.node_properties_written, again.suspects, again[0].members) == (
        0,
        first.suspects,
        first[0].members,
    )
    cypher("MATCH (c:Client {id: 2}) SET c.bad = true")
    assert [(one.status, one.flagged) for one in db.write(**job)] == [("SAME", 3)]
    cypher(
        "MATCH (:Client {id: 0})-->(x) WITH collect(x) AS xs CREATE (c:Client {id: 999}) FOREACH (x IN xs | "
        "CREATE (c)-[:HAS]->(x))"
    )
    assert [(one.community_id, one.status) for one in db.write(**job)] == [(0, "CHANGED")]
    [row] = json.loads(densek("communities", "show", "--format", "json", env=server.credentials).stdout)
    assert (row["joinedNodes"], row["flagged"]) == (["Client:999"], 3)


def test_a_window_that_moves_on_loses_its_ring(db, cypher):
    bank(cypher)
    job = PAYMENTS | {"track": True, "objective": "leads", "time_property": "at"}
    assert [one.nodes for one in db.write(**job, until="2024-04-01")] == [tuple(MARCH)]
    later = db.write(**job, since="2024-01-01", until="2024-03-01")
    assert (list(later), [one.community_id for one in later.gone]) == ([], [0])


def test_names_stay_text_in_the_table_and_in_csv(server, cypher):
    bank(cypher)
    cypher("MATCH (c:Client {id: 0}) SET c.name = $name", name="=1+1\x1b[31m")
    table = densek("stream", *FLAGS, env=server.credentials).stdout
    assert (
        "6 Clients share 3 Phones and 2 Emails" in table and "Client no. 1" in table and "\x1b" not in table
    )
    shown = densek("stream", *FLAGS, "--show", "name", "--format", "csv", env=server.credentials).stdout
    rows = list(csv.DictReader(io.StringIO(shown)))
    assert [row["node"] for row in rows] == RING + SHARED
    assert (rows[0]["name"][:5], rows[0]["labels"], rows[0]["links"]) == ("'=1+1", "Client", "2")


@pytest.mark.parametrize("key", [None, KEYS])
def test_a_node_that_replaces_a_member_during_the_search_is_not_shown(db, cypher, monkeypatch, key):
    bank(cypher)
    search = compute.communities

    def meanwhile(*given):
        cypher(
            "MATCH (c:Client {id: 0}) "
            + ("SET c.id = 999, c.name = 'stranger'" if key else "DETACH DELETE c")
        )
        cypher("UNWIND range(1000, 3000) AS i CREATE (:Client {id: i, name: 'stranger'})")
        return search(*given)

    monkeypatch.setattr(compute, "communities", meanwhile)
    [ring] = db.stream(**IDENTITIES | {"node_key": key}, show="name")
    names = {one.properties["name"] for one in ring.members}
    assert names == {None, *(f"Client no. {i}" for i in range(1, 6))}


def test_job_nodes(server, cypher, serve):
    bank(cypher)
    serve("--poll", 0.1, **server.credentials)

    def run(keys, also=""):
        properties = {camel(key): value for key, value in keys.items()}
        cypher("MATCH (j:DensekJob) DELETE j")
        cypher(f"CREATE (j:DensekJob {{status: 'QUEUED'}}) SET j += $p {also}", p=properties)
        return eventually(lambda: cypher("MATCH (j:DensekJob) WHERE j.finishedAt IS NOT NULL RETURN j"))[0][0]

    flagged = IDENTITIES | {"flag_property": "bad", "show": ["name"], "risk_property": "densekRisk"}
    summary = json.loads(run(flagged)["summary"])
    assert [one["id"] for one in summary["communities"][0]["members"]] == RING + SHARED
    assert summary["backtest"]["found"] == 2 and {one["id"] for one in summary["suspects"]} == set(RING[2:])
    assert "writes only" in run(flagged | {"risk_property": "risk"})["error"]
    done = run(
        PAYMENTS | {"time_property": "at"}, ", j.until = date('2024-04-01'), j.since = duration('P9000D')"
    )
    assert json.loads(done["summary"])["communities"][0]["size"] == len(MARCH)
