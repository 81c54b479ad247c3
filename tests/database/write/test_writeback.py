import threading
import time

import pytest
from oracle import clique
from support import blocked, eventually, labelled, load, snapshot, two_rings

import neo4j_densek as dk
from neo4j_densek._database.write import writeback
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._run import runner


def counters(result):
    return result.node_properties_written, result.node_properties_unchanged, result.node_properties_removed


def write_after(db, change, **keys):
    """Run a job, changing the database between its solve and its write."""
    return runner.write(db._connection, dk.Job(**keys), Watcher(lambda step: step == "Writing" and change()))


def test_write_then_rerun(db, cypher):
    two_rings(cypher)
    cypher("CREATE (:Shop {name: 'shop', densekCommunity: 7})")
    job = dk.Job(node_labels="Account", count=2, max_size=5)
    assert counters(db.write(job)) == (18, 0, 0)
    assert labelled(cypher) == {**dict.fromkeys("abcde", 0), **dict.fromkeys("pqrs", 1), "shop": 7}
    assert labelled(cypher, "densekDensity") == {**dict.fromkeys("abcde", 2.0), **dict.fromkeys("pqrs", 1.5)}
    before = snapshot(cypher)
    assert counters(db.write(job)) == (0, 18, 0)
    assert snapshot(cypher) == before
    cypher("MATCH ({name: 'a'})-[r]-() DELETE r")
    assert counters(db.write(job, count=1, include=["b"], node_key="name")) == (4, 4, 10)
    assert labelled(cypher) == {**dict.fromkeys("bcde", 0), "shop": 7}
    assert cypher("MATCH (n {name: 'p'}) RETURN properties(n)") == [({"name": "p"},)]


def test_scores_reach_every_projected_node(db, cypher, monkeypatch):
    monkeypatch.setattr(writeback, "BATCH", 5)
    two_rings(cypher)
    assert counters(db.write(score_property="score")) == (22, 0, 0)
    graph = db.project(node_key="name")
    assert labelled(cypher, "score") == dict(zip(graph.ids, dk.scores(graph), strict=True))
    assert counters(db.write(score_property="score")) == (0, 22, 0)


@pytest.mark.parametrize("key", [None, "name"])
def test_a_deleted_node_is_skipped_and_its_id_never_written(db, cypher, key):
    two_rings(cypher)

    def replace_a_member():
        cypher("MATCH (n {name: 'a'}) DETACH DELETE n")
        for _ in range(8):  # long enough for an unguarded id to come round again
            time.sleep(0.25)
            cypher("UNWIND range(1, 1500) AS i CREATE (:Newcomer)")

    result = write_after(db, replace_a_member, node_key=key, score_property="score")
    assert (result.nodes_skipped, result.node_properties_written) == (1, 19)
    assert labelled(cypher) == dict.fromkeys("bcde", 0)
    assert cypher("MATCH (n:Newcomer) WHERE size(keys(n)) > 0 RETURN n") == []


def end_other_transactions(cypher):
    ids = cypher(
        "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.app = 'densek' RETURN transactionId"
    )
    cypher("TERMINATE TRANSACTIONS $ids", ids=[row[0] for row in ids])


def test_nothing_is_written_once_the_guard_is_lost(db, cypher):
    two_rings(cypher)
    with pytest.raises(dk.UnavailableError, match="kept node ids stable"):
        write_after(db, lambda: end_other_transactions(cypher))
    assert labelled(cypher) == {}


def test_a_key_stands_in_for_the_guard(db, cypher):
    two_rings(cypher)

    def lose_guard_and_swap_a_node():
        end_other_transactions(cypher)
        cypher("MATCH (n {name: 'a'}) SET n.name = 'newcomer'")

    assert write_after(db, lose_guard_and_swap_a_node, node_key="name").nodes_skipped == 1
    assert labelled(cypher) == dict.fromkeys("bcde", 0)


def test_a_node_created_during_the_run_is_left_alone(db, cypher):
    two_rings(cypher)
    write_after(db, lambda: cypher("CREATE (:Account {name: 'new', densekCommunity: 9})"))
    assert labelled(cypher)["new"] == 9


def test_member_changes_commit_together_or_not_at_all(db, cypher):
    two_rings(cypher)
    db.write(k=4, include="q", node_key="name")
    seen = []

    def look_then_refuse(transaction):
        seen.append(labelled(cypher))
        raise dk.CancelledError("refused")

    with pytest.raises(dk.CancelledError):
        runner.write(db._connection, dk.Job(), fence=look_then_refuse)
    assert seen == [labelled(cypher)] == [dict.fromkeys("pqrs", 0)]


def test_a_deadlock_is_retried(db, cypher, driver):
    load(cypher, clique(range(6)))
    first, *_, last = (row[0] for row in cypher("MATCH (n) RETURN n.name ORDER BY id(n)"))
    with driver.session() as session, session.begin_transaction() as rival:
        rival.run(
            "UNWIND range(1, 50) AS i CREATE (n:Ballast) SET n.x = 1 DELETE n"
        ).consume()  # outweighs the job
        rival.run("MATCH (n {name: $name}) SET n.x = 1", name=last).consume()
        job = threading.Thread(target=db.write, kwargs={"node_labels": "Account"})
        job.start()
        eventually(lambda: blocked(cypher))
        rival.run("MATCH (n {name: $name}) SET n.x = 1", name=first).consume()
    job.join()
    assert labelled(cypher) == dict.fromkeys(range(6), 0)


@pytest.mark.parametrize(
    "keys",
    [
        {"write_property": "name", "node_key": "name"},
        {"score_property": "densekDensity"},
        {"k": 99},
        {"write_property": "name"},
        {"score_property": "name"},
        {"query": "MATCH (source:Acount)-->(target) RETURN source, target"},
    ],
)
def test_a_refused_job_changes_nothing(db, cypher, keys):
    two_rings(cypher)
    db.write()
    before = snapshot(cypher)
    with pytest.raises(dk.InputError):
        db.write(**keys)
    assert snapshot(cypher) == before


def test_a_new_node_that_another_run_made_a_member_is_cleared(db, cypher):
    two_rings(cypher)

    def another_run():
        load(cypher, clique("ABCDEFG"))
        db.write()

    write_after(db, another_run)
    assert (labelled(cypher), set(labelled(cypher, "densekDensity"))) == (
        dict.fromkeys("abcde", 0),
        set("abcde"),
    )


def test_two_jobs_keep_their_densities_under_the_default_name(db, cypher):
    two_rings(cypher)
    db.write()
    db.write(k=4, include="q", node_key="name", write_property="ring")
    assert labelled(cypher, "densekDensity") == {**dict.fromkeys("abcde", 2.0), **dict.fromkeys("pqrs", 1.5)}


def test_text_that_arrives_during_the_run_is_spared(db, cypher):
    two_rings(cypher)
    with pytest.raises(dk.InputError, match="other data in 'ring'"):
        write_after(db, lambda: cypher("MATCH (n {name: 'z'}) SET n.ring = 'gold'"), write_property="ring")
    assert labelled(cypher, "ring") == {"z": "gold"}


def test_a_new_node_keeps_its_text(db, cypher):
    two_rings(cypher)
    create = "CREATE (:Account {name: 'new', ring: 'gold', densekDensity: 1.0})"
    write_after(db, lambda: cypher(create), write_property="ring")
    assert labelled(cypher, "ring") == {**dict.fromkeys("abcde", 0), "new": "gold"}


def test_a_tracked_member_that_left_the_job_keeps_its_text(db, cypher):
    two_rings(cypher)
    job = dk.Job(node_labels="Account", density_property="d", track=True)
    db.write(job)
    cypher("MATCH (n {name: 'a'}) REMOVE n:Account SET n.d = 'closed'")
    db.write(job)
    assert "a" not in labelled(cypher)
    assert labelled(cypher, "d")["a"] == "closed"
