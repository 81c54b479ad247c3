"""The objective `surprise` through the procedures, a job node and a schedule."""

import json
import threading

import pytest
from oracle import clique
from support import densek, labelled, load

from neo4j_densek._database.queue import Queue
from neo4j_densek._workers import worker

pytestmark = pytest.mark.usefixtures("live_service")
CYCLE = [(i, (i + 1) % 500) for i in range(500)]
RINGS = {**dict.fromkeys(range(1000, 1012), 0), **dict.fromkeys(range(2000, 2009), 1)}
FIGURES = "expectedEdges, insideShare, surprise, pValue, upperBound, gap, optimal"


@pytest.fixture
def rings(cypher):
    load(cypher, [*CYCLE, *clique(range(1000, 1012)), *clique(range(2000, 2009)), (0, 1000), (250, 2000)])
    cypher("MATCH (n {name: 7}) SET n.densekCommunity = 0")


def test_the_procedures_give_pythons_figures(db, cypher, rings):
    expected = [
        (c.edge_count, c.expected_edges, c.inside_share, c.surprise, c.p_value, None, None, False)
        for c in db.stream(objective="surprise")
    ]
    assert [row[0] for row in expected] == [66, 36]
    for mode, count in (("stream", "edgeCount"), ("stats", "communityEdgeCount")):
        call = f"CALL densek.{mode}({{objective: 'surprise'}}) YIELD {count}, {FIGURES}"
        rows = cypher(f"{call} RETURN DISTINCT {count}, {FIGURES}")
        assert rows == expected and isinstance(rows[0][0], int)
    whole = cypher("CALL densek.stats({objective: 'surprise'}) YIELD edgeCount RETURN DISTINCT edgeCount")
    assert whole == [(604,)]
    [(written,)] = cypher("CALL densek.write({objective: 'surprise'}) YIELD communities RETURN communities")
    assert (labelled(cypher), written[0]["upperBound"]) == (RINGS, None)


def test_a_write_that_finds_nothing_clears_the_labels(cypher):
    load(cypher, CYCLE)
    cypher("MATCH (n {name: 7}) SET n.densekCommunity = 0, n.densekDensity = 1.0")
    counts = "communityCount, nodePropertiesRemoved"
    assert cypher(f"CALL densek.write({{objective: 'surprise'}}) YIELD {counts} RETURN {counts}") == [(0, 2)]
    assert cypher("CALL densek.stream({objective: 'surprise'})") == [] and labelled(cypher) == {}


def test_a_job_node_lists_only_its_first_communities(db, cypher, rings, monkeypatch):
    monkeypatch.setattr(worker, "SUMMARISED", 1)
    cypher("CREATE (:DensekJob {status: 'QUEUED', objective: 'surprise'})")
    worker.Worker(Queue(db._connection), worker.WorkerSettings(), threading.Event()).step()
    [(count, text)] = cypher("MATCH (j:DensekJob {status: 'DONE'}) RETURN j.communityCount, j.summary")
    summary = json.loads(text)
    assert (count, summary["communitiesOmitted"], labelled(cypher)) == (2, 1, RINGS)
    assert [(one["edgeCount"], one["gap"]) for one in summary["communities"]] == [(66, None)]


def test_a_schedule(server, cypher, rings, tmp_path):
    (tmp_path / "jobs.toml").write_text('[jobs.rings]\nobjective = "surprise"\nmin_density = 5')
    assert densek("run", tmp_path / "jobs.toml", env=server.credentials).returncode == 0
    assert labelled(cypher) == dict.fromkeys(range(1000, 1012), 0)
