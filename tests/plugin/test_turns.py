"""Writers of one property take turns, whichever doors they came through."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import blocked, eventually, labelled, two_rings

import neo4j_densek as dk
from neo4j_densek._database.write import locks
from neo4j_densek._run import runner

pytestmark = pytest.mark.usefixtures("live_service")
WRITE = "CALL densek.write({k: $k, include: [$member], nodeKey: 'name'}) YIELD communityCount RETURN 1"
FIRST, SECOND = {"k": 5, "member": "a"}, {"k": 4, "member": "q"}  # they share no node, and so no node's lock


def job(k, member):
    return dk.Job(k=k, include=[member], node_key="name")


@pytest.fixture
def pool():
    with ThreadPoolExecutor() as threads:
        yield threads


@pytest.mark.parametrize("constraint", [True, False], ids=["later", "first ever"])
@pytest.mark.parametrize("second", ["python", "plugin"])
@pytest.mark.parametrize("first", ["python", "plugin"])
def test_the_later_writer_waits_and_replaces_all(db, driver, cypher, pool, caplog, first, second, constraint):
    two_rings(cypher)
    cypher(locks.CONSTRAINT if constraint else "DROP CONSTRAINT densek_lock IF EXISTS")
    about_to_commit, go = threading.Event(), threading.Event()

    def pause(_transaction):
        about_to_commit.set()
        go.wait(90)

    def call_and_pause():
        with driver.session() as session, session.begin_transaction() as transaction:
            transaction.run(WRITE, FIRST).consume()
            pause(transaction)

    if first == "python":
        earlier = pool.submit(runner.write, db._connection, job(**FIRST), fence=pause)
    else:
        earlier = pool.submit(call_and_pause)
    assert about_to_commit.wait(90)
    later = (
        pool.submit(db.write, job(**SECOND)) if second == "python" else pool.submit(cypher, WRITE, **SECOND)
    )
    eventually(lambda: blocked(cypher) or later.done() or "Waiting for another writer" in caplog.text)
    go.set()
    earlier.result(), later.result()
    assert (labelled(cypher), labelled(cypher, "densekDensity")) == (
        dict.fromkeys("pqrs", 0),
        dict.fromkeys("pqrs", 1.5),
    )
    assert cypher("MATCH (n) RETURN count(n)") == [(12,)]


def test_writers_of_other_properties_do_not_wait(db, driver, cypher):
    two_rings(cypher)
    cypher(locks.CONSTRAINT)
    with driver.session() as session, session.begin_transaction() as transaction:
        transaction.run(WRITE, FIRST).consume()
        db.write(job(**SECOND), write_property="ring", density_property="tightness")
    assert (labelled(cypher), labelled(cypher, "ring")) == (
        dict.fromkeys("abcde", 0),
        dict.fromkeys("pqrs", 0),
    )


def test_a_caller_that_holds_a_members_lock_is_let_through(db, cypher, pool, hold, monkeypatch):
    """Python has the turn and waits for the node, while the caller has the node and waits for the turn."""
    monkeypatch.setattr(locks, "FIRST_LOOK", 0.5)
    two_rings(cypher)
    caller = hold("a")
    writing = pool.submit(db.write, job(**FIRST))
    eventually(lambda: blocked(cypher))
    caller.run(WRITE, SECOND).consume()
    caller.commit()
    writing.result()
    assert labelled(cypher) == dict.fromkeys("abcde", 0)
