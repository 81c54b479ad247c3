import csv
import io
import json

import pytest
from ledger import groups, link, records, statuses, unlink
from oracle import clique
from support import densek, load, snapshot

import neo4j_densek as dk
from neo4j_densek._database import community_nodes
from neo4j_densek._database.failures import ServerMemoryError
from neo4j_densek._database.write import writeback
from neo4j_densek._run import runner
from neo4j_densek._tracking.tracking import Attempt

JOB = {"count": 9, "min_density": 1.2, "track": True}
QUERY = "MATCH (source)-->(target) RETURN source, target"
ROUTES = [
    {},
    {"node_key": "name", "node_labels": "Account"},
    {"query": QUERY},
    {"query": QUERY, "node_key": "name"},
]


def changes(result):
    living = {one.community_id: (one.status, one.joined, one.left) for one in result}
    return living | {one.community_id: (one.status, 0, one.left) for one in result.gone}


@pytest.fixture
def rings(cypher):
    load(cypher, [*clique("abcde"), *clique("pqrs")])


@pytest.mark.parametrize("route", ROUTES)
def test_a_community_s_life(db, cypher, rings, route):
    def night():
        result = db.write(**JOB, **route)
        stored = records(cypher)
        assert {
            n: (stored[n]["status"], stored[n]["joined"], stored[n]["left"]) for n in changes(result)
        } == changes(result)
        assert {n: len(members) for n, members in groups(cypher).items()} == {
            c.community_id: c.size for c in result
        }
        assert (
            [stored[one.community_id]["rank"] for one in result]
            == [one.rank for one in result]
            == [*range(len(result))]
        )
        return changes(result)

    assert night() == {0: ("NEW", 5, 0), 1: ("NEW", 4, 0)}
    born = records(cypher)[0]
    link(cypher, clique("tuvwxyz"))
    assert night() == {2: ("NEW", 7, 0), 0: ("SAME", 0, 0), 1: ("SAME", 0, 0)}
    same = records(cypher)[0]
    assert same["lastSeen"] > same["lastChanged"] == same["firstSeen"] == born["firstSeen"]
    assert (same["density"], same["edgeCount"], same["optimal"], same["formatVersion"]) == (2, 10, True, 1)
    link(cypher, [("f", member) for member in "abcde"])
    cypher("MATCH (n {name: 'z'}) DETACH DELETE n")
    unlink(cypher, "pqrs")
    assert night() == {0: ("CHANGED", 1, 0), 2: ("CHANGED", 0, 1), 1: ("GONE", 0, 4)}
    assert night() == {0: ("SAME", 0, 0), 2: ("SAME", 0, 0)}
    link(cypher, [*clique("klmn"), *clique("opqrs")])
    assert night() == {0: ("SAME", 0, 0), 2: ("SAME", 0, 0), 1: ("NEW", 5, 0), 3: ("NEW", 4, 0)}
    assert groups(cypher)[1] == set("opqrs") and records(cypher)[1]["firstSeen"] == born["firstSeen"]
    assert db.project(**route).node_count == 21


def test_stored_figures_follow_the_graph_while_members_stay(db, cypher, rings):
    for change in ([], [], [("a", "x")], [("x", "y")], []):
        link(cypher, change)
        for one in db.write(**JOB):
            figures = {key: value for key, value in one.to_dict().items() if key not in ("nodes", "method")}
            assert figures.items() <= records(cypher)[one.community_id].items()


def test_without_track_nothing_is_stored_or_shown(db, cypher, rings):
    result = db.write(count=2)
    assert result.gone is None and not {"status", "rank"} & result.to_dict()["communities"][0].keys()
    assert cypher("MATCH (n) WHERE NOT n:Account RETURN n") == []


def test_a_first_run_adopts_the_labels(db, cypher, rings):
    load(cypher, [], isolated=["old"])
    cypher("MATCH (n) SET n.densekCommunity = CASE WHEN n.name = 'old' THEN 9 WHEN n.name < 'p' THEN 7 END")
    cypher("MATCH (n) WHERE n.name >= 'p' SET n.densekCommunity = $largest", largest=2**63 - 1)
    assert changes(db.write(**JOB)) == {7: ("SAME", 0, 0), 10: ("NEW", 4, 0), 9: ("GONE", 0, 1)}


def test_numbers_outlive_a_write_without_track_and_a_change_of_key(db, cypher, rings):
    db.write(**JOB)
    link(cypher, clique("tuvwxyz"))
    db.write(count=9)
    assert changes(db.write(**JOB)) == {3: ("NEW", 7, 0), 0: ("SAME", 0, 0), 1: ("SAME", 0, 0)}
    assert {one.status for one in db.write(**JOB, node_key="name")} == {"SAME"}
    assert groups(cypher)[0] == set("abcde")


def test_a_reused_id_inherits_nothing(db, cypher, rings):
    """As if a ring were deleted and new nodes got its ids."""
    db.write(**JOB)
    cypher("MATCH (n:Account) WHERE n.name >= 'p' SET n = {name: toUpper(n.name)}")
    assert changes(db.write(**JOB)) == {0: ("SAME", 0, 0), 2: ("NEW", 4, 0), 1: ("GONE", 0, 4)}


@pytest.mark.parametrize("keyed", [{}, {"node_key": "name"}])
def test_two_labels_share_one_property(db, cypher, rings, keyed):
    load(cypher, clique("abcd"), label="Shop")
    for label in ("Account", "Shop", "Account", "Shop"):
        db.write(**JOB, **keyed, node_labels=label)
    assert statuses(cypher) == {0: "SAME", 1: "SAME", 2: "SAME"}


def test_a_ring_that_only_some_tries_find_is_new(db, cypher, rings):
    for count, status in ((2, "NEW"), (1, "BELOW"), (2, "NEW")):
        runner.write(db._connection, dk.Job(count=count, track=True), attempt=Attempt("night", retry=True))
        assert statuses(cypher) == {0: "NEW", 1: status}


@pytest.mark.parametrize("keyed", [{}, {"node_key": "name"}])
@pytest.mark.parametrize("stop_after", range(1, 7))
def test_a_write_in_steps_that_stops_is_completed(db, cypher, rings, monkeypatch, stop_after, keyed):
    """The server is real. Its memory limit is played by refusing a transaction of over six nodes."""
    db.write(**JOB, **keyed)
    link(cypher, [*clique("tuvw"), *(("f", member) for member in "abcde")])
    unlink(cypher, "pqrs")
    change, done = writeback.Writer._change, []

    def small(self, turn, names, stale, new, also):
        if len(stale) + len(new.nodes) > 6:
            raise ServerMemoryError("too large")
        if len(done) == stop_after:
            raise dk.UnavailableError("stopped")
        change(self, turn, names, stale, new, also)
        done.append(1)
        living = {n: record["size"] for n, record in records(cypher).items() if record["status"] != "GONE"}
        assert living == {n: len(members) for n, members in groups(cypher).items()}

    monkeypatch.setattr(writeback.Writer, "_change", small)
    try:
        result = db.write(**JOB, **keyed)
    except dk.UnavailableError:
        monkeypatch.undo()
        result = db.write(**JOB, **keyed)
    assert {n: change for n, change in changes(result).items() if n < 2} == {
        0: ("CHANGED", 1, 0),
        1: ("GONE", 0, 4),
    }
    assert sorted(statuses(cypher).values()) == ["CHANGED", "GONE", "NEW"]
    assert {one.status for one in db.stream(**JOB, **keyed)} == {"SAME"}


def test_steps_restore_numbers_that_a_write_without_track_replaced(db, cypher, rings, monkeypatch):
    for _ in range(2):
        db.write(**JOB, node_key="name")
    cypher("MATCH (n:Account) SET n.densekCommunity = 1 - n.densekCommunity")
    change = writeback.Writer._change

    def small(self, turn, names, stale, new, also):
        if len(stale) + len(new.nodes) > 6:
            raise ServerMemoryError("too large")
        change(self, turn, names, stale, new, also)

    monkeypatch.setattr(writeback.Writer, "_change", small)
    db.write(**JOB, node_key="name")
    assert statuses(cypher) == {0: "SAME", 1: "SAME"} and groups(cypher)[0] == set("abcde")


def test_dry_runs_list_and_prune(db, server, cypher, rings, tmp_path):
    def run(*arguments):
        done = densek(*arguments, env=server.credentials)
        assert done.returncode == 0, done.stderr
        return done.stdout

    flags = ("--count", 9, "--min-density", 1.2, "--track", "--node-key", "name")
    run("write", *flags)
    link(cypher, [*clique("tuvw"), *(("f", member) for member in "abcde")])
    unlink(cypher, "pqrs")
    before = snapshot(cypher)
    table = run("stream", *flags).splitlines()
    assert [line.split()[:2] for line in table[2:4]] == [["2", "NEW"], ["0", "CHANGED"]]
    assert "GONE: community 1 (4 members)." in table and max(map(len, table)) <= 100
    rows = csv.DictReader(io.StringIO(run("stats", *flags, "--format", "csv")))
    assert [(row["communityId"], row["status"], row["left"]) for row in rows] == [
        ("0", "CHANGED", "0"),
        ("2", "NEW", "0"),
        ("1", "GONE", "4"),
    ]
    run("report", *flags, "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert page.count('class="node joined"><title>f,') == page.count('class="node joined"') == 1
    assert 'Community 2 <span class="badge">new' in page and "Gone: community 1." in page
    assert snapshot(cypher) == before

    assert json.loads(run("write", *flags, "--format", "json"))["statusCounts"] == {
        "NEW": 1,
        "CHANGED": 1,
        "SAME": 0,
        "GONE": 1,
    }
    listed = json.loads(run("communities", "list", "--format", "json"))
    assert [(row["communityId"], row["status"]) for row in listed] == [
        (2, "NEW"),
        (0, "CHANGED"),
        (1, "GONE"),
    ]
    assert "CHANGED" in run("communities", "list")
    assert run("communities", "prune", "--older-than", "1h") == "Deleted 0 communities.\n"
    cypher("MATCH ()-[r]->() DELETE r")
    db.write(**JOB, node_key="name")
    assert run("communities", "prune", "--older-than", "0") == "Deleted 3 communities.\n"
    link(cypher, clique("abcde"))
    assert changes(db.write(**JOB)) == {3: ("NEW", 5, 0)}


def test_the_latest_to_go_is_listed_first(db, cypher, rings):
    db.write(**JOB)
    for ring in ("abcde", "pqrs"):
        unlink(cypher, ring)
        db.write(**JOB)
    assert [row["communityId"] for row in community_nodes.find(db._connection, None, "GONE", 9)] == [1, 0]


def test_refusals(db, cypher, rings, tmp_path):
    db.write(**JOB)
    load(cypher, [(1, "1")])
    with pytest.raises(dk.InputError, match="is 1 on two nodes, as a number and as text"):
        db.write(**JOB, node_key="name")
    with pytest.raises(dk.InputError, match="never projected"):
        db.stream(node_labels="DensekCommunity")
    cypher("MATCH (c:DensekCommunity) SET c.formatVersion = 2")
    with pytest.raises(dk.InputError, match="formatVersion 2"):
        db.write(**JOB)
    assert "cannot take --file" in densek("stream", "--track", "--file", tmp_path / "x.csv").stderr
