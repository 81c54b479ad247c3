"""A server with very little transaction memory: lists and batches shrink until they fit."""

import time

import neo4j
import pytest
from support import same_graph

import neo4j_densek as dk
from neo4j_densek._database import failures
from neo4j_densek._database.read import by_labels, server_memory, shares
from neo4j_densek._database.read.row_stream import RowStream
from neo4j_densek._local.server import LocalNeo4j

N = 60_000


@pytest.fixture(scope="module")
def server():
    limits = {"db.memory.transaction.max": "4m", "db.transaction.monitor.check.interval": "100ms"}
    with LocalNeo4j(settings=limits, brief=True) as small:
        with neo4j.GraphDatabase.driver(small.uri, auth=small.auth) as driver, driver.session() as session:
            session.run(
                "UNWIND range(1, $rings) AS i CALL () { CREATE (a)-[:R]->(b)-[:R]->(c)-[:R]->(d)-[:R]->(a), "
                "(a)-[:R {w: 2}]->(c), (b)-[:R]->(d) } IN TRANSACTIONS OF 200 ROWS",
                rings=N // 4,
            ).consume()
        yield small


@pytest.fixture
def shortages(monkeypatch):
    seen, init = [], failures.ServerMemoryError.__init__
    monkeypatch.setattr(
        failures.ServerMemoryError, "__init__", lambda self, text: seen.append(init(self, text))
    )
    return seen


def test_score_batches_shrink(server, shortages):
    with dk.connect(server.uri, server.auth) as db:
        assert db.write(k=4, score_property="score").node_properties_written == N + 8
        assert db._connection.run("MATCH (n {score: 1.5}) RETURN count(n)")[0][0] == N
    assert shortages


def test_a_query_is_fetched_in_shares(server, shortages):
    with dk.connect(server.uri, server.auth) as db:
        graph = db.project(query="MATCH (a)--(b) RETURN a AS source, b AS target, 0.5 AS weight")
    assert (graph.node_count, graph.edge_count, graph.weighted) == (N, 6 * N // 4, False)
    assert shortages


def test_the_limit_and_the_heap_are_known(server):
    with dk.connect(server.uri, server.auth) as db:
        assert 2 * 2**20 < server_memory.in_transaction(db._connection, write=False) < 4 * 2**20
        assert 2**28 <= server_memory.in_heap(db._connection, write=False) < 0.7 * 2**30


def test_a_pair_with_more_rows_than_fit_comes_row_by_row(server, shortages):
    query = (
        "MATCH (source)-->(target) WITH * LIMIT 1 UNWIND range(1, $n) AS i "
        "RETURN source, target, i * 2.0 AS weight"
    )
    with dk.connect(server.uri, server.auth) as db:
        graph = db.project(query=query, parameters={"n": 80_000}, aggregation="sum")
    assert shortages and graph.to_scipy()[0, 1] == 80_000 * 80_001


def test_a_run_that_times_out_on_its_way_out_is_split(server, caplog, monkeypatch):
    monkeypatch.setattr(shares, "MOST_ROWS", 1000)  # so that there are many slices
    delays = [2.5]
    with dk.connect(server.uri, server.auth) as db:
        source = RowStream(db._connection, "It", "UNWIND range(1, 900) AS s WITH s, 0 AS t", {}, timeout=2)
        parts = list(shares.read(source, progress=lambda *_: delays and time.sleep(delays.pop())))
    assert sorted(s for part in parts for s in part.sources) == list(range(1, 901))
    assert "in 2 shares" in caplog.text


def test_reading_the_store_in_order_gives_the_same_graph(server, shortages, monkeypatch):
    with dk.connect(server.uri, server.auth) as db:
        monkeypatch.setattr(by_labels, "CAP", 10**6)
        job = dk.Job(relationship_weight_property="w", default_weight=1)
        by_node = db.project(job)
        shortages.clear()
        monkeypatch.setattr(by_labels, "CAP", 350_000)
        monkeypatch.setattr(by_labels, "_OutOf", None)
        assert by_node.edge_count == 6 * N // 4 and same_graph(db.project(job), by_node)
    assert shortages
