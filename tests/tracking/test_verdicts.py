"""Dismissed communities, and those that only cross the line of `count`."""

import csv
import io
import json

import pytest
from ledger import command, groups, link, records, statuses, unlink
from oracle import clique
from support import load

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._run import runner
from neo4j_densek._tracking.tracking import Attempt

JOB = {"count": 9, "min_density": 1.2, "track": True}
NOTE = '=1+1 <b>"a family"</b>\x1b[31m'
both_keys = pytest.mark.parametrize("keys", [{}, {"node_key": "name"}])


@pytest.fixture
def communities(server):
    return lambda *arguments: command(server, *arguments)


def said(result):
    """Each status, by the community's number."""
    return {one.community_id: one.status for one in [*result, *result.gone]}


def flag(cypher, *names):
    cypher("MATCH (n:Account) SET n.bad = n.name IN $names", names=names)


@both_keys
def test_a_dismissal_lasts_until_a_new_member_joins(db, cypher, communities, keys):
    link(cypher, [*clique("abcde"), *clique("pqrs")])
    db.write(**JOB, **keys)
    assert communities("dismiss", 0, "--note", "a family") == "Dismissed community 0.\n"
    assert "Community 0" not in communities("show")
    quiet = db.write(**JOB, **keys)
    assert quiet.to_dict()["statusCounts"] == {"NEW": 0, "CHANGED": 0, "SAME": 1, "GONE": 0, "DISMISSED": 1}

    unlink(cypher, "e", "abcd")
    assert said(db.write(**JOB, **keys)) == statuses(cypher) == {0: "DISMISSED", 1: "SAME"}
    unlink(cypher, "abcd")
    assert said(db.write(**JOB, **keys)) == {1: "SAME"} and statuses(cypher)[0] == "DISMISSED"
    assert communities("prune", "--older-than", 0) == "Deleted 0 communities.\n"
    link(cypher, clique("abcd"))
    assert said(db.write(**JOB, **keys)) == {0: "DISMISSED", 1: "SAME"} and groups(cypher)[0] == set("abcd")
    assert "Nothing has changed. Communities: 1 the same and 1 dismissed." in communities("show")

    link(cypher, [("f", member) for member in "abcd"])
    assert said(db.stream(**JOB, **keys))[0] == "CHANGED" and records(cypher)[0]["dismissed"]
    assert said(db.write(**JOB, **keys))[0] == "CHANGED" and "dismissed" not in records(cypher)[0]
    assert "  reopened: a new member joined\n  note: a family\n  joined: " in communities("show")
    assert said(db.write(**JOB, **keys))[0] == "SAME" and "reopened" not in records(cypher)[0]


@both_keys
def test_its_members_are_no_suspects_until_one_is_newly_flagged(db, cypher, keys):
    link(cypher, [*clique("abcde"), *clique("pqrs"), *((f"n{i}", f"n{i + 1}") for i in range(40))])
    job = dk.Job(**JOB, **keys, flag_property="bad")

    def night(attempt=None):
        result = runner.write(db._connection, job, attempt=attempt)
        return said(result)[0], {one.caption: one.community_id for one in result.suspects}

    flag(cypher, "a", "p")
    assert night() == ("NEW", dict.fromkeys("bcde", 0) | dict.fromkeys("qrs", 1))
    cypher("MATCH (c:DensekCommunity {communityId: 0}) SET c.dismissed = true")
    assert night() == ("DISMISSED", dict.fromkeys("qrs", 1))
    flag(cypher, "b", "p")  # as many as before
    attempt = Attempt()
    assert night(attempt) == night(attempt) == ("CHANGED", dict.fromkeys("acde", 0) | dict.fromkeys("qrs", 1))
    assert records(cypher)[0]["reopened"] == "a member was newly flagged"


def test_others_take_the_places_of_dismissed_suspects(db, cypher):
    star = [("a", f"n{i}") for i in range(130)]
    load(cypher, [*clique("abcde"), *star, *((f"m{i}", f"m{i + 1}") for i in range(900))])
    job = {**JOB, "node_key": "name", "flagged": ["a"]}
    assert set("bcde") < {one.id for one in db.write(**job).suspects}
    cypher("MATCH (c:DensekCommunity) SET c.dismissed = true")
    assert [one.id[0] for one in db.write(**job).suspects] == ["n"] * 100


def test_a_retry_of_the_run_that_was_dismissed_does_not_reopen_it(db, cypher, communities):
    link(cypher, clique("abcd"))
    db.write(**JOB)
    link(cypher, [("e", member) for member in "abcd"])
    attempt = Attempt()
    assert said(runner.write(db._connection, dk.Job(**JOB), attempt=attempt)) == {0: "CHANGED"}
    communities("dismiss", 0)
    assert said(runner.write(db._connection, dk.Job(**JOB), attempt=attempt)) == {0: "DISMISSED"}


def test_undoing_it_and_notes_as_text(db, cypher, communities, tmp_path):
    link(cypher, [*clique("abcde"), *clique("pqrs")])
    db.write(**JOB)
    with pytest.raises(dk.InputError, match="has no community 7"):
        communities("dismiss", 0, 7)
    assert "dismissed" not in records(cypher)[0]
    communities("dismiss", 0, "--note", NOTE)
    db.write(**JOB)
    assert [row["communityId"] for row in json.loads(communities("show", "--format", "json"))] == [1]
    assert '<b>"a family"</b>\\x1b[31m' in communities("show", "--status", "dismissed")
    (row,) = csv.DictReader(io.StringIO(communities("list", "--status", "DISMISSED", "--format", "csv")))
    assert row["note"] == f"'{NOTE}"
    communities("show", 0, "-o", tmp_path / "page.html")
    assert "note: =1+1 &lt;b&gt;" in (tmp_path / "page.html").read_text()

    communities("reopen", 0)
    assert "Communities: 2 the same." in communities("show")
    cypher("MATCH (c:DensekCommunity {communityId: 1}) SET c.dismissed = 'true'")
    with _notices.collected() as notices:
        assert said(db.write(**JOB)) == statuses(cypher) == {0: "SAME", 1: "SAME"}
    assert records(cypher)[0]["note"] == NOTE and "neither true nor false on community 1" in notices[0]


# What release 1.1.0 stored for a community that swapped e for f, and what 1.2.0 added for a job with flags.
OLD_COMMUNITY = {
    "writeProperty": "densekCommunity", "formatVersion": 1, "communityId": 4, "status": "CHANGED", "rank": 0,
    "size": 5, "joined": 1, "left": 1, "members": list("abcdf"), "formerMembers": list("abcde"),
    "nodeKey": "name", "run": 633087404953473030, "weight": 10.0, "density": 2.0, "edgeDensity": 1.0,
    "upperBound": 2.0, "gap": 0.0, "optimal": True, "connected": True, "edgeCount": 10, "expectedEdges": 3.2,
    "insideShare": 1.0, "surprise": -3.79, "pValue": 1.0,
}  # fmt: skip
OLD_TRACKER = {
    "writeProperty": "densekCommunity", "formatVersion": 1, "nextNumber": 5, "run": 633087404953473030,
    "search": 1720155412, "formerSearch": 1720155412, "fingerprint": 0, "ended": False, "adopting": False,
    "complete": True, "attempt": "2324b68f-f01a-401a-bd80-9170cdc7e88e",
}  # fmt: skip
LATER_COMMUNITY = {"strength": 0.55, "flagged": 1}
LATER_TRACKER = {
    "settled": ["00df08ca6555ed844ff3e52d:7a0adfd84a27df39331e74dc"],
    "asked": '{"node_key": "name", "flag_property": "bad", "count": 9, "min_density": 1.2, "track": true}',
}


@pytest.mark.parametrize(("flags", "status"), [("", "DISMISSED"), ("a", "DISMISSED"), ("ab", "CHANGED")])
def test_what_earlier_releases_stored_can_be_dismissed(db, cypher, communities, tmp_path, flags, status):
    link(cypher, clique("abcdf"))
    flag(cypher, *flags)
    cypher("MATCH (n:Account) SET n.densekCommunity = 4, n.densekDensity = 2.0")
    cypher(
        "CREATE (c:DensekCommunity $community), (t:DensekTracker $tracker) "
        "SET t.at = datetime(), c.firstSeen = t.at, c.lastSeen = t.at, c.lastChanged = t.at",
        community=OLD_COMMUNITY | (LATER_COMMUNITY if flags else {}),
        tracker=OLD_TRACKER | (LATER_TRACKER if flags else {}),
    )
    assert "(CHANGED)\n  joined: f\n  left: e\n" in communities("show")
    assert "with 1 of the stored" in communities("show", "-o", tmp_path / "page.html")
    communities("dismiss", 4)
    assert said(db.write(**JOB, node_key="name", flag_property="bad" if flags else None)) == {4: status}


@pytest.mark.parametrize("keys", [{"node_key": "name"}, {"objective": "leads", "max_q_value": 1}])
def test_crossing_the_line_of_count_is_no_news(db, cypher, communities, keys):
    link(cypher, [*clique("abcdefgh"), *clique("pqrstu")[1:], *clique("UVWXYZ")[2:]])
    load(cypher, [(f"n{i}", f"n{i + 1}") for i in range(200)])
    job = {**JOB, "count": 2, **keys}
    assert said(db.write(**job)) == {0: "NEW", 1: "NEW"}
    for _ in range(2):
        link(cypher, clique("UVWXYZ")[:2])
        assert said(db.write(**job)) == said(db.write(**job)) == {0: "SAME", 2: "SAME"}
        assert groups(cypher)[2] == set("UVWXYZ") and 1 not in groups(cypher)
        assert statuses(cypher) == {0: "SAME", 1: "BELOW", 2: "SAME"}
        unlink(cypher, "U", "VW")
        assert said(db.write(**job)) == {0: "SAME", 1: "SAME"}
        assert "Nothing has changed. Communities: 2 the same and 1 below" in communities("show")

    link(cypher, clique("1234567"))
    unlink(cypher, "UVWXYZ")
    attempt = Attempt()
    for _ in range(2):
        assert said(runner.write(db._connection, dk.Job(**job), attempt=attempt)) == {
            0: "SAME",
            3: "NEW",
            2: "GONE",
        }
        assert statuses(cypher) == {0: "SAME", 1: "BELOW", 2: "GONE", 3: "NEW"}
    assert "Communities: 1 new, 1 gone, 1 the same and 1 below" in communities("show")
