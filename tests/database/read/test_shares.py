"""A query runs once if its rows fit, and otherwise in the fewest shares. No row is ever counted twice."""

import numpy as np
import pytest
from support import eventually

import neo4j_densek as dk
from benchmarks.proxy import Proxy
from neo4j_densek._database.read import row_stream, rows, server_memory, shares

N = 40
MARK = "// the user's query"
# Two rows for each pair, in another order each time.
QUERY = (
    f"MATCH (source:N), (target:N) {MARK}\n"
    "RETURN source, target, source.no * target.no AS weight ORDER BY rand()"
)
JOB = dk.Job(query=QUERY, node_key="no", aggregation="sum")
NUMBERS = np.arange(1, N + 1)
EXPECTED = 2 * (np.outer(NUMBERS, NUMBERS) - np.diag(NUMBERS**2))
PULL = b"\xb1\x3f"  # Bolt's request for more records


@pytest.fixture
def proxy(server, cypher):
    """Its `runs` are the messages that ran the query."""
    cypher("UNWIND range(1, $n) AS no CREATE (:N {no: no})", n=N)
    with Proxy(server) as running:
        running.runs, running.fault = [], lambda link, data: None

        def on_send(link, data):
            if MARK.encode() in data and b"EXPLAIN" not in data:
                running.runs.append(data)
                running.reader = link
            running.fault(link, data)

        running.on_send = on_send
        yield running


@pytest.fixture
def db(server, proxy):
    with dk.connect(proxy.uri, server.auth) as opened:
        yield opened


def is_right(graph):
    return np.array_equal(graph.to_scipy().toarray(), EXPECTED)


@pytest.mark.parametrize("size", [7, N * N // 2, N * N, row_stream.SLICE])
def test_rows_that_fit_take_one_run(db, proxy, monkeypatch, caplog, size):
    monkeypatch.setattr(row_stream, "SLICE", size)
    assert is_right(db.project(JOB))
    assert len(proxy.runs) == 1 and not caplog.text


@pytest.mark.parametrize(("most", "count"), [(N * N - 1, 2), (550, 3)])
def test_others_take_the_fewest_shares(db, proxy, monkeypatch, caplog, most, count):
    monkeypatch.setattr(shares, "MOST_ROWS", most)
    assert is_right(db.project(JOB))
    assert len(proxy.runs) == 2 + count  # the attempt, and the count
    [notice] = caplog.messages
    assert (
        f"has 1,600 rows, more than Neo4j could collect at once, so it was read in {count} shares" in notice
    )


def test_too_many_shares_give_way_to_single_rows(db, proxy, monkeypatch, caplog):
    monkeypatch.setattr(shares, "MOST_ROWS", 10)
    assert is_right(db.project(JOB))
    assert len(proxy.runs) == 3 and "row by row" in caplog.text


def test_a_server_that_hides_its_memory_gets_modest_shares(db, monkeypatch, caplog):
    monkeypatch.setattr(server_memory, "_HEAP", "CALL dbms.noSuchProcedure()")
    monkeypatch.setattr(rows, "STREAM_CAP", 900)
    assert is_right(db.project(JOB)) and "in 2 shares" in caplog.text


@pytest.mark.parametrize("most", [shares.MOST_ROWS, 900, 10], ids=["one run", "shares", "row by row"])
def test_a_drop_halfway_counts_no_row_twice(db, proxy, monkeypatch, most):
    monkeypatch.setattr(shares, "MOST_ROWS", most)
    monkeypatch.setattr(row_stream, "SLICE", 50)
    last, cuts = {900: 4, 10: 3}.get(most, 1), []

    def cut_once(link, data):
        if len(proxy.runs) == last and link is proxy.reader and data[2:4] == PULL and not cuts:
            cuts.append(link.cut())

    proxy.fault = cut_once
    assert is_right(db.project(JOB))
    assert cuts and len(proxy.runs) == last + 1


def test_a_run_that_keeps_losing_its_connection_is_split(db, proxy, caplog):
    def cut_whole_runs(link, data):
        if b"densek_limit" in data and b"densek_share" not in data:
            link.cut()

    proxy.fault = cut_whole_runs
    assert is_right(db.project(JOB)) and "in 2 shares" in caplog.text


@pytest.mark.parametrize("most", [shares.MOST_ROWS, 900])
def test_a_job_that_is_too_large_is_refused_before_its_rows_move(db, cypher, monkeypatch, most):
    monkeypatch.setattr(shares, "MOST_ROWS", most)
    monkeypatch.setattr(rows.Carried, "unpack", None)
    monkeypatch.setenv("DENSEK_MAX_MEMORY", "1M")
    with pytest.raises(dk.ResourceError, match="1,600 relationships"):
        db.project(JOB)
    eventually(lambda: not cypher("SHOW TRANSACTIONS YIELD metaData WHERE metaData.app = 'densek' RETURN 1"))


def test_a_stop_ends_the_slices(db, monkeypatch):
    monkeypatch.setattr(row_stream, "SLICE", 10)
    heard = []

    def stop(arrived, count):
        heard.append(arrived)
        db._connection.stop.set()

    many = row_stream.RowStream(db._connection, "It", "UNWIND range(1, 900) AS s WITH s, 0 AS t", {})
    with pytest.raises(dk.CancelledError):
        shares.read(many, progress=stop)
    assert heard == [10]


def test_rows_that_change_between_runs_get_a_notice(db, proxy, cypher, monkeypatch, caplog):
    monkeypatch.setattr(shares, "MOST_ROWS", 900)
    proxy.fault = lambda link, data: b"densek_share" in data and cypher("MATCH (n {no: 1}) REMOVE n:N")
    assert np.array_equal(db.project(JOB).to_scipy().toarray(), EXPECTED[1:, 1:])
    assert "other rows from one run to the next" in caplog.text


@pytest.mark.parametrize("seed", range(5))
def test_shares_fit_and_are_nearly_the_fewest(seed):
    sizes = np.random.default_rng(seed).zipf(1.6, row_stream.BUCKETS).clip(0, 900) - 1
    left, loads = np.ones(row_stream.BUCKETS, bool), []
    while left.any():
        share = shares.next_share(sizes, left, 1000)
        assert not (share & ~left).any()
        left &= ~share
        loads.append(sizes[share].sum())
    assert max(loads) <= 1000 and len(loads) <= 1 + 1.25 * sizes.sum() / 1000
