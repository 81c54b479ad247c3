"""A server with a transaction timeout of 5 s and 16 MB for each transaction, and 400,000 nodes."""

import time
from collections import Counter

import numpy as np
import pytest
from support import TOKEN, Serve

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._database import community_nodes
from neo4j_densek._database.id_guard import IdGuard
from neo4j_densek._database.read import projection
from neo4j_densek._database.write import locks, writeback
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._jobs.job import selection
from neo4j_densek._local import plugin
from neo4j_densek._local.server import LTS, LocalNeo4j, chosen_version, free_port
from neo4j_densek._run import runner

N, STALE = 400_000, 100_000
LIMITS = {
    "db.memory.transaction.max": "16m",
    "db.transaction.timeout": "5s",
    "db.transaction.monitor.check.interval": "100ms",
}
NAMES = ("densekCommunity", "densekDensity")
SLOW = "UNWIND range(1, 100000000000) AS i WITH sum(i % 3) AS s MATCH (source:Few)-->(target) RETURN *"


@pytest.fixture(scope="module")
def port():
    return free_port()


@pytest.fixture(scope="module")
def server(port):
    options = {"DENSEK_URL": f"http://127.0.0.1:{port}", "DENSEK_TOKEN": TOKEN}
    gds, jars = chosen_version() == LTS, [plugin.jar()]
    with LocalNeo4j(gds=gds, plugins=jars, settings=LIMITS, environment=options, brief=True) as strict:
        yield strict


@pytest.fixture(scope="module")
def db(server):
    """Accounts in pairs. The first four are also :Few, and all linked."""
    with dk.connect(server.uri, server.auth) as opened:
        run(
            opened,
            f"UNWIND range(0, {N - 1}, 2) AS i CALL (i) {{ CREATE (:Account {{no: i, name: 'account-' + i}})"
            "-[:PAYS {w: 1}]->(:Account {no: i + 1, name: 'account-' + (i + 1)}) } "
            "IN TRANSACTIONS OF 2000 ROWS",
        )
        run(opened, "MATCH (n) WHERE n.no < 4 SET n:Few")
        run(opened, "MATCH (a:Few), (b:Few) WHERE a.no < 2 <= b.no CREATE (a)-[:PAYS {w: 1}]->(b)")
        yield opened


def run(db, query):
    """Its inner transactions have no timeout either."""
    return [tuple(row) for row in db._connection.run(query, write=True)]


def state(db):
    """The members of each community, by their property `no`."""
    query = "MATCH (n) WHERE n.densekCommunity IS NOT NULL RETURN collect(n.densekCommunity * 1000000 + n.no)"
    groups = {}
    for both in run(db, query)[0][0]:
        groups.setdefault(both // 1000000, set()).add(both % 1000000)
    return groups


def label(db, number):
    run(
        db,
        f"MATCH (n) WHERE n.no < {STALE} CALL (n) "
        f"{{ SET n.densekCommunity = {number}, n.densekDensity = 0.5 }} IN TRANSACTIONS OF 5000 ROWS",
    )


def test_a_job_outlasts_the_timeout(db):
    """So does its write: the fence holds the first one up until the server ends it."""
    delays = [5.5]
    watcher = Watcher(lambda step: step == "Writing" and time.sleep(5.5))
    job = dk.Job(node_labels="Few", write_property="few", density_property="fewDensity")
    result = runner.write(
        db._connection, job, watcher, lambda transaction: delays and time.sleep(delays.pop())
    )
    assert result.node_properties_written == 8 and run(db, "MATCH (n:Few {few: 0}) RETURN count(n)") == [(4,)]


def test_a_users_query_does_not_and_is_not_retried(db):
    with pytest.raises(dk.DatabaseError, match=r"longer than Neo4j's db\.transaction\.timeout") as error:
        db.project(query=SLOW)
    assert not isinstance(error.value, dk.UnavailableError)


@pytest.mark.parametrize("route", ["labels", "query", pytest.param("gds", marks=pytest.mark.gds)])
def test_every_route_reads_within_the_limit(db, route):
    keys = {"relationship_weight_property": "w"}
    if route == "query":
        keys = {"query": "MATCH (source)-[r]->(target) RETURN source, target, r.w AS weight"}
    if route == "gds":
        run(db, "CALL gds.graph.project('g', 'Account', {PAYS: {properties: 'w'}}) YIELD nodeCount RETURN 1")
        keys["gds_graph"] = "g"
    graph = db.project(node_key="name", **keys)
    assert (graph.node_count, graph.edge_count) == (N, N // 2 + 4)
    assert set(graph.ids.tolist()) == {f"account-{i}" for i in range(N)}


def test_stale_labels_are_cleared_and_the_plugin_says_who_can(db, port):
    label(db, 0)
    service = Serve("--port", port, DENSEK_TOKEN=TOKEN)
    try:
        assert service.url
        with pytest.raises(dk.DatabaseError, match=r"does not fit.*Use `densek write`"):
            run(db, "CALL densek.write({k: 4})")
    finally:
        service.kill()
    with _notices.collected() as notices:
        result = db.write(k=4)
    assert state(db) == {0: {0, 1, 2, 3}} and "changes in parts" in notices[-1]
    assert (result.node_properties_written, result.node_properties_unchanged) == (4, 4)
    assert result.node_properties_removed == 2 * (STALE - 4)
    assert run(db, "MATCH (n) RETURN count(n.densekDensity)") == [(4,)]


def test_steps_show_only_whole_communities_and_a_rerun_completes_them(db):
    label(db, "n.no / 100")
    old = state(db)
    new = {0: old[0]} | {i: set(range(70 * i + 30, 70 * i + 100)) for i in range(1, 1000)}
    ages = []

    def write(fence):
        with IdGuard(db._connection, write=True) as guard:
            wanted = selection(dk.Job(node_key="no"))  # so that node numbers are the values of `no`
            writer = writeback.Writer(guard, projection.project(db._connection, guard, wanted, id, id), fence)
            members = writeback.Members.of(
                [np.array(list(one)) for one in new.values()], list(new), [2.0] * 1000
            )
            locks.with_write_lock(db._connection, NAMES, lambda held: writer.members(held, NAMES, members))

    def look(_transaction):
        seen = state(db)
        assert seen.pop(0) == old[0]
        ages.append(
            Counter("old" if one == old[i] else "new" if one == new[i] else "?" for i, one in seen.items())
        )
        assert set(ages[-1]) in ({"old"}, set(), {"new"})

    def look_and_fail_halfway(transaction):
        look(transaction)
        if ages[-1]["new"]:
            raise dk.CancelledError("halfway")

    with pytest.raises(dk.CancelledError):
        write(look_and_fail_halfway)
    assert any(0 < age["old"] < 999 for age in ages) and 0 < ages[-1]["new"] < 999
    write(look)
    assert state(db) == new
    assert run(db, "MATCH (n) RETURN n.densekDensity AS d, count(*) ORDER BY d")[0] == (2.0, 100 + 70 * 999)


def test_a_community_with_megabytes_of_keys_is_tracked(db):
    run(
        db,
        "CREATE (hub:Long {name: 'hub'}) WITH hub UNWIND range(1, 600) AS i "
        f"CREATE (hub)-[:PAYS]->(:Long {{name: i + '{'y' * 4000}'}})",
    )
    names = {"write_property": "densekLong", "density_property": "densekLongDensity"}
    job = dk.Job(node_labels="Long", node_key="name", track=True, **names)
    try:
        nights = [db.write(job)[0]]
        run(db, "MATCH (:Long)-[r]->() WITH r LIMIT 1 DELETE r")
        nights += [db.write(job)[0], db.write(job)[0]]
        assert [(one.community_id, one.status, one.left) for one in nights] == [
            (0, "NEW", 0),
            (0, "CHANGED", 1),
            (0, "SAME", 0),
        ]
        assert run(db, "MATCH (n:Long {densekLong: 0}) RETURN count(n)") == [(600,)]
    finally:
        run(db, "MATCH (n:Long|DensekCommunity|DensekTracker) DETACH DELETE n")


def test_more_communities_are_listed_than_a_transaction_can_hold(db):
    known = "writeProperty: 'densekCommunity', status: 'SAME', lastChanged: datetime(), members: [1, 2]"
    made = f"CREATE (:DensekCommunity {{communityId: i, rank: i, {known}}})"
    run(db, f"UNWIND range(59999, 0, -1) AS i CALL (i) {{ {made} }} IN TRANSACTIONS OF 2000 ROWS")
    try:
        listed = community_nodes.find(db._connection, None, None, 50_000)
        assert [row["communityId"] for row in listed] == [*range(50_000)] and "members" not in listed[0]
    finally:
        run(db, "MATCH (c:DensekCommunity) CALL (c) { DELETE c } IN TRANSACTIONS OF 2000 ROWS")
