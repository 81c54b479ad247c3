"""Calls that are stopped, and services that are down, slow, busy or wrong."""

import http.server
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import neo4j
import psutil
import pytest
from neo4j.exceptions import ClientError, Neo4jError
from support import TOKEN, eventually, hard_graph_in, labelled, two_rings

ENDLESS = "CALL densek.write({k: 100, method: 'exact'})"


@pytest.fixture
def start(serve, service_port):
    def started(*flags, token=TOKEN):
        service = serve("--port", service_port, *flags, DENSEK_TOKEN=token)
        assert service.url
        return service

    return started


@pytest.fixture
def pool():
    threads = ThreadPoolExecutor()
    yield threads
    threads.shutdown(wait=False)


def solving(service, count):
    eventually(lambda: service.metric("densek_solves_running") == count)


def test_terminating_stops_the_solve_and_frees_its_slot(start, cypher, pool):
    hard_graph_in(cypher)
    service = start("--max-solves", 1, "--max-wait", 1)
    calling = pool.submit(cypher, ENDLESS)
    solving(service, 1)
    with pytest.raises(ClientError, match=r"busy.*waited 1 s.*--max-solves"):
        cypher("CALL densek.stats()")
    quick = "CALL densek.stats({around: [0], nodeKey: 'name', k: 3}) YIELD size RETURN size"
    assert cypher(quick) == [(3,)]
    [(transaction,)] = cypher(
        "SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE currentQuery = $q RETURN transactionId",
        q=ENDLESS,
    )
    cypher("TERMINATE TRANSACTIONS $id", id=transaction)
    with pytest.raises(Neo4jError, match="terminated"):
        calling.result(60)
    solving(service, 0)
    assert cypher("CALL densek.stats() YIELD size RETURN size") == [(200,)]
    assert labelled(cypher) == {}


def test_a_transaction_timeout_stops_the_solve(start, cypher):
    hard_graph_in(cypher)
    service = start()
    with pytest.raises(Neo4jError, match="timeout"):
        cypher(neo4j.Query(ENDLESS, timeout=3))
    solving(service, 0)
    assert service.metric("densek_solve_seconds_count") == 1


@pytest.mark.parametrize(
    ("number", "message"),
    [
        (signal.SIGKILL, "Lost the densek service"),
        (signal.SIGTERM, "shutdown"),
        (signal.SIGSTOP, "gave no answer"),
    ],
)
def test_a_service_that_goes_mid_call(start, cypher, pool, number, message):
    hard_graph_in(cypher)
    service = start()
    calling = pool.submit(cypher, ENDLESS)
    solving(service, 1)
    process = psutil.Process(service.process.pid)
    began = process.cpu_times().user
    eventually(lambda: process.cpu_times().user > began + 1)  # past the call's first rounds, and searching
    service.process.send_signal(number)
    with pytest.raises(ClientError, match=message):
        calling.result(90)
    assert labelled(cypher) == {}
    assert number != signal.SIGTERM or service.process.wait(60) == 0


def test_a_service_that_is_down(cypher):
    with pytest.raises(ClientError, match="Start `densek serve`"):
        cypher("CALL densek.write()")


@pytest.mark.parametrize("procedure", ["write", "stream"])
def test_track_is_refused_with_a_pointer_to_the_queue(start, cypher, procedure):
    start()
    with pytest.raises(ClientError, match=r"cannot track communities.*DensekJob"):
        cypher(f"CALL densek.{procedure}({{track: true}})")


def test_the_procedures_refuse_spark(start, cypher):
    start()
    with pytest.raises(ClientError, match="cannot honour engine 'spark'"):
        cypher("CALL densek.stats({engine: 'spark'})")


def test_a_wrong_token_is_refused_and_never_shown(start, cypher):
    service = start(token="another-token")
    with pytest.raises(ClientError, match="same DENSEK_TOKEN") as error:
        cypher("CALL densek.write()")
    assert not any(
        secret in text for secret in (TOKEN, "another-token") for text in (str(error.value), *service.lines)
    )


@pytest.mark.parametrize("limit", ["300", "10k"])
def test_a_graph_over_the_limit(start, cypher, limit):
    hard_graph_in(cypher)
    start("--max-request-size", limit)
    with pytest.raises(ClientError, match="--max-request-size"):
        cypher("CALL densek.write()")


def test_a_service_of_another_version(cypher, service_port):
    class Later(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(404)
            self.send_header("Densek-Formats", "2,3")
            self.end_headers()

    two_rings(cypher)
    with http.server.HTTPServer(("127.0.0.1", service_port), Later) as later:
        threading.Thread(target=later.handle_request).start()
        with pytest.raises(ClientError, match=r"another version.*densek plugin install"):
            cypher("CALL densek.write()")
    assert labelled(cypher) == {}
