"""The plugin against a stand-in for the service, which hands it statements of its own."""

import http.server
import json
import threading

import pytest
from neo4j.exceptions import ClientError
from support import snapshot, two_rings

from neo4j_densek._service import wire

DELETION = "MATCH (n:Bystander) DETACH DELETE n RETURN 'gone' AS notice"
CHECKED = {"maxRequestBytes": 2**20, "hiddenLabels": ["DensekJob"], "nodeKey": None, "reads": {}}
SOLVED = {"communities": [], "nodeCount": 0, "edgeCount": 0, "projectMillis": 0, "computeMillis": 0}


@pytest.fixture
def stand_in(service_port):
    """Gives its replies by route, to change, and the headers that it has heard."""
    replies = {"/v1/check": dict(CHECKED), "/v1/solve": dict(SOLVED), "/v1/reply": dict(SOLVED)}
    heard = {}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            request = self.rfile.read(int(self.headers["Content-Length"]))
            heard[self.path] = json.loads(request[8 : 8 + int.from_bytes(request[:8], "little")])
            self.send_response(200)
            self.send_header("Densek-Formats", "1")
            self.end_headers()
            self.wfile.write(wire.frame(replies[self.path]))

    with http.server.HTTPServer(("127.0.0.1", service_port), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.02,)).start()
        yield replies, heard
        running.shutdown()


@pytest.mark.parametrize(
    "statement",
    [DELETION, f"CALL () {{ {DELETION} }} RETURN notice", "CALL db.createLabel('X') RETURN 'x' AS notice"],
)
@pytest.mark.parametrize("handed_as", ["reads", "followUp", "a round"])
def test_a_statement_that_writes_is_refused(stand_in, cypher, handed_as, statement):
    replies, _ = stand_in
    if handed_as == "reads":
        replies["/v1/check"]["reads"] = {"traits": statement}
    elif handed_as == "followUp":
        replies["/v1/solve"]["followUp"] = {"statement": statement, "parameters": {}}
    else:
        replies["/v1/solve"] = {"conversation": "c", "statement": statement, "parameters": {}}
    two_rings(cypher)
    cypher("CREATE (:Bystander)")
    before = snapshot(cypher)
    with pytest.raises(ClientError, match="a statement that does not only read"):
        cypher("CALL densek.write({nodeLabels: ['Account']})")
    assert snapshot(cypher) == before


def test_a_statement_that_reads_is_run(stand_in, cypher):
    replies, _ = stand_in
    replies["/v1/solve"]["followUp"] = {
        "statement": "RETURN $text AS notice",
        "parameters": {"text": "Hello."},
    }
    assert cypher("CALL densek.write() YIELD notices RETURN notices") == [(["Hello."],)]


def test_the_rows_of_a_round_are_sent_back(stand_in, cypher):
    replies, heard = stand_in
    statement = "UNWIND $some AS i RETURN i, [date('2024-03-01'), 1.0 / 0]"
    replies["/v1/solve"] = {"conversation": "c", "statement": statement, "parameters": {"some": [1, 2]}}
    cypher("CALL densek.stats()")
    rows = [[i, ["2024-03-01", float("inf")]] for i in (1, 2)]
    assert heard["/v1/reply"] == {"conversation": "c", "rows": rows}


@pytest.mark.gds
def test_the_service_hears_how_often_a_gds_graph_is_listed(stand_in, cypher):
    _, heard = stand_in
    two_rings(cypher)
    cypher("MATCH (a)-->(b) WITH gds.graph.project('t', a, b) AS g RETURN 1")
    cypher("CALL densek.write({gdsGraph: 't'})")
    cypher("CALL gds.graph.drop('t') YIELD graphName RETURN 1")
    assert heard["/v1/check"]["gdsGraphs"]["t"]["listed"] == 1
