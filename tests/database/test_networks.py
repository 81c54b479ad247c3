"""What lies between a job and its server: load balancers, clusters and roles."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import neo4j
import pytest
from support import blocked, eventually, labelled, two_rings

import neo4j_densek as dk
from benchmarks.proxy import Proxy
from neo4j_densek._database import connection, held_transaction
from neo4j_densek._database.write import locks
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._run import runner

RING = dict.fromkeys("abcde", 0)
IDLE = 2.0


@pytest.fixture
def forgetful(server, cypher, monkeypatch):
    """A proxy that forgets idle connections, with every interval shortened alike."""
    two_rings(cypher)
    monkeypatch.setattr(connection, "_LIFETIME", IDLE / 4)
    monkeypatch.setattr(held_transaction, "_KEEP_ALIVE", IDLE / 8)
    monkeypatch.setattr(locks, "FIRST_LOOK", IDLE / 4)
    with Proxy(server, IDLE) as proxy:
        yield proxy


def slow_solve(message):
    time.sleep(1.2 * IDLE if message == "Writing" else 0)


def test_a_write_outlasts_a_proxy_s_idle_time(server, forgetful, cypher, caplog):
    with dk.connect(forgetful.uri, server.auth) as db:
        time.sleep(1.2 * IDLE)
        runner.write(db._connection, dk.Job(), Watcher(slow_solve))
    assert labelled(cypher) == RING and "starts again" not in caplog.text


def test_so_does_one_with_the_caller_s_driver(server, forgetful, cypher, caplog):
    options = {"liveness_check_timeout": IDLE / 4, "connection_acquisition_timeout": IDLE}
    cypher(locks.CONSTRAINT)
    with neo4j.GraphDatabase.driver(forgetful.uri, auth=server.auth, **options) as driver:
        runner.write(dk.connect(driver)._connection, dk.Job(), Watcher(slow_solve))
    assert forgetful.lost and labelled(cypher) == RING and "Waiting" not in caplog.text


def test_a_writer_that_does_wait_says_so(db, driver, cypher, caplog, monkeypatch):
    two_rings(cypher)
    cypher(locks.CONSTRAINT)
    monkeypatch.setattr(locks, "FIRST_LOOK", 0.1)
    with ThreadPoolExecutor() as pool, driver.session() as session, session.begin_transaction() as other:
        other.run("CREATE (l:DensekLock {name: 'turn:densekCommunity'}) DELETE l").consume()
        pool.submit(db.write)
        eventually(lambda: "Waiting for another writer" in caplog.text, 30)
    assert labelled(cypher) == RING


def packed(value):
    """In Bolt's encoding, for the few small values that these tests send."""
    if isinstance(value, str):
        return b"\xd0" + bytes([len(value)]) + value.encode()
    if isinstance(value, list):
        return bytes([0x90 + len(value)]) + b"".join(map(packed, value))
    if isinstance(value, dict):
        return bytes([0xA0 + len(value)]) + b"".join(packed(k) + packed(v) for k, v in value.items())
    return bytes([value])


def test_cancelling_reaches_the_follower_that_projects(server, cypher):
    """Three proxies play a cluster. A follower's transactions have a tag that the others do not see."""
    two_rings(cypher)
    query = "UNWIND range(1, 2000000000) AS i MATCH (source)-->(target) WHERE i < 0 RETURN source, target"
    shown = (
        "SHOW TRANSACTIONS YIELD currentQuery AS text WHERE text CONTAINS '2000000000' AND "
        "NOT text CONTAINS 'SHOW' AND NOT text CONTAINS 'EXPLAIN' RETURN 1"
    )
    with Proxy(server) as leader, Proxy(server) as first, Proxy(server) as second:
        roles = {"ROUTE": [leader], "WRITE": [leader], "READ": [first, second]}
        servers = [{"role": role, "addresses": [one.uri[7:] for one in roles[role]]} for role in roles]
        table = b"\xb1\x70" + packed({"rt": {"ttl": 100, "db": "neo4j", "servers": servers}})

        def member(tag):
            def on_send(link, data):
                if data[2:4] == b"\xb3\x66":  # ROUTE
                    link.client.sendall(len(table).to_bytes(2, "big") + table + b"\0\0")
                    return b""
                return data.replace(b"densekRun", tag)

            return on_send

        for proxy, tag in ((leader, b"densekRu0"), (first, b"densekRu1"), (second, b"densekRu2")):
            proxy.on_send = member(tag)
        stop = threading.Event()
        with dk.connect(leader.uri.replace("bolt", "neo4j"), server.auth) as db, ThreadPoolExecutor() as pool:
            job = pool.submit(
                runner.read, db._connection, dk.Job(query=query), "stream", Watcher(cancelled=stop.is_set)
            )
            try:
                eventually(lambda: job.done() or cypher(shown))
                stop.set()
                with pytest.raises(dk.CancelledError):
                    job.result()
                eventually(lambda: not cypher(shown), 10)
            finally:
                for (left,) in cypher(
                    shown.replace("YIELD", "YIELD transactionId,").replace("RETURN 1", "RETURN transactionId")
                ):
                    cypher("TERMINATE TRANSACTIONS $id", id=left)


def deny(proxy, *statements):
    """Community has no roles, so the proxy refuses these statements as a server with roles would."""
    code = "Neo.ClientError.Security.Forbidden"
    fields = {"code": code, "neo4j_code": code, "message": "No.", "gql_status": "42NFF", "description": "No."}
    failure = b"\xb1\x7f" + packed(fields)

    def on_send(link, data):
        if any(statement in data for statement in statements):
            link.client.sendall(len(failure).to_bytes(2, "big") + failure + b"\0\0")
            link.cut()

    proxy.on_send = on_send


def test_a_role_that_cannot_see_the_constraint_still_takes_its_turn(server, driver, cypher, caplog):
    two_rings(cypher)
    cypher(locks.CONSTRAINT)
    with Proxy(server) as proxy, dk.connect(proxy.uri, server.auth) as db, ThreadPoolExecutor() as pool:
        deny(proxy, b"SHOW CONSTRAINTS", b"CREATE CONSTRAINT")
        with driver.session() as session, session.begin_transaction() as other:
            other.run("CREATE (l:DensekLock {name: 'turn:densekCommunity'}) DELETE l").consume()
            writing = pool.submit(db.write)
            eventually(lambda: blocked(cypher) or writing.done())
            assert not labelled(cypher)
        writing.result()
        assert labelled(cypher) == RING and "two writers" not in caplog.text
        cypher("DROP CONSTRAINT densek_lock")
        db.write()
    assert "is missing and this user may not create it" in caplog.text
    assert not cypher("MATCH (l:DensekLock) RETURN l")
