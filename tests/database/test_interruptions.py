"""Lost connections, passing refusals and Ctrl-C."""

import os
import signal
import subprocess
import threading
import time

import neo4j
import pytest
from neo4j.auth_management import AuthManagers, ExpiringAuth
from support import COMMAND, blocked, eventually, labelled, snapshot, two_rings

import neo4j_densek as dk
from benchmarks.proxy import COMMIT, Proxy
from neo4j_densek._database.held_transaction import PROBE
from neo4j_densek._database.queue import Queue
from neo4j_densek._workers.worker import Worker, WorkerSettings

RING = dict.fromkeys("abcde", 0)
SET = b"SET n.`densekCommunity`"


@pytest.fixture
def proxy(server, cypher):
    two_rings(cypher)
    cypher("MATCH (n {name: 'p'}) SET n.densekCommunity = 0")
    with Proxy(server) as running:
        yield running


def once(proxy, sign, fault):
    """Cause the fault when the members' transaction first sends `sign`. Returns the links that it hit."""
    writers, hit = set(), []

    def on_send(link, data):
        if SET in data:
            writers.add(link)
        if link in writers and sign in data and not hit:
            hit.append(link)
            fault(link, data)

    proxy.on_send = on_send
    return hit


def lose_the_reply(link, data):
    link.cut(link.client)
    link.server.sendall(data)
    time.sleep(0.5)
    link.cut()


@pytest.mark.parametrize("key", [None, "name"])
@pytest.mark.parametrize("fault", ["one connection", "all connections", "the commit", "the commit's reply"])
def test_a_dropped_connection_is_retried(server, proxy, cypher, fault, key):
    sign, action = {
        "one connection": (SET, lambda link, data: link.cut()),
        "all connections": (SET, lambda link, data: proxy.cut_all()),
        "the commit": (COMMIT, lambda link, data: link.cut()),
        "the commit's reply": (COMMIT, lose_the_reply),
    }[fault]
    hit = once(proxy, sign, action)
    with dk.connect(proxy.uri, server.auth) as db:
        result = db.write(node_key=key)
    assert hit and labelled(cypher) == RING
    assert (result.node_properties_written, result.node_properties_removed) == (10, 1)
    eventually(lambda: not cypher("SHOW TRANSACTIONS YIELD metaData WHERE metaData.app = 'densek' RETURN 1"))


def refusal(code):
    """Answers as a server does that refuses: a single Community server never gives these codes mid-job."""

    def text(value):
        return b"\xd0" + bytes([len(value)]) + value.encode()

    fields = {"code": code, "neo4j_code": code, "message": "No.", "gql_status": "50N42", "description": "No."}
    body = b"\xb1\x7f\xa5" + b"".join(text(key) + text(value) for key, value in fields.items())

    def fault(link, data):
        link.client.sendall(len(body).to_bytes(2, "big") + body + b"\0\0")
        link.cut()

    return fault


@pytest.mark.parametrize(
    "code",
    [
        "Neo.ClientError.Security.AuthorizationExpired",
        "Neo.ClientError.General.ForbiddenOnReadOnlyDatabase",
        "Neo.ClientError.Security.TokenExpired",
    ],
)
def test_a_retryable_refusal_does_not_fail_a_queued_job(server, proxy, cypher, code):
    hit = once(proxy, SET, refusal(code))
    manager = AuthManagers.bearer(lambda: ExpiringAuth(neo4j.basic_auth(*server.auth)))
    cypher("CREATE (:DensekJob {status: 'QUEUED'})")
    with dk.connect(proxy.uri, manager) as db:
        Worker(Queue(db._connection), WorkerSettings(), threading.Event()).step()
    assert hit and cypher("MATCH (j:DensekJob) RETURN j.status, j.error") == [("DONE", None)]
    assert labelled(cypher) == RING


def test_an_expired_token_that_nobody_renews_is_not_retried(server, proxy, cypher):
    once(proxy, SET, refusal("Neo.ClientError.Security.TokenExpired"))
    with dk.connect(proxy.uri, server.auth) as db, pytest.raises(dk.InputError, match="refused the login"):
        db.write()
    assert labelled(cypher) == {"p": 0}


@pytest.mark.parametrize("flags", [[], ["--score-property", "score"]], ids=["members", "scores"])
def test_ctrl_c_stops_a_write_that_waits_on_a_lock(server, cypher, hold, flags):
    two_rings(cypher)
    before, holder = snapshot(cypher), hold("a")
    with subprocess.Popen([*COMMAND, "write", *flags], env={**os.environ, **server.credentials}) as process:
        try:
            eventually(lambda: blocked(cypher))
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
    eventually(lambda: not blocked(cypher))
    holder.rollback()
    assert snapshot(cypher) == before


def test_the_guard_is_checked_by_one_seek(driver):
    """Counting nodes is free for an administrator, but scans them all under a restricted role."""
    plan = driver.execute_query(f"EXPLAIN {PROBE}").summary.plan
    while plan.get("children"):
        [plan] = plan["children"]
    assert plan["operatorType"].startswith("NodeByIdSeek")
