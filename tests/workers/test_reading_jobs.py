"""Job nodes that only read, and what a claim takes each kind of write to touch."""

import json

import pytest
from support import densek, hard_graph_in, labelled, two_rings

from neo4j_densek._database.connection import Connection
from neo4j_densek._database.queue import Queue
from neo4j_densek._jobs.job import from_cypher, outputs
from neo4j_densek._workers.worker import written_keys


@pytest.mark.parametrize(
    "config",
    [
        {"writeProperty": "ring", "riskProperty": "r", "flagProperty": "bad"},
        {"objective": "clusters", "overlap": True},
        {"objective": "clusters", "overlap": True, "overlapProperty": "teams", "scoreProperty": "s"},
        {"writeCommunities": False, "scoreProperty": "s"},
    ],
)
def test_a_claim_holds_what_the_job_writes(jobs, driver, config):
    jobs.add(**config)
    claim = Queue(Connection(driver, None)).claim("w", 60, {}, written_keys())
    assert claim.properties["writes"] == outputs(from_cypher(config))


def test_a_question_is_answered_beside_a_running_write(worker, jobs, cypher, server):
    hard_graph_in(cypher)
    cypher("MATCH (n) REMOVE n:Account SET n:Hard")
    two_rings(cypher)
    worker()
    keys = {"nodeLabels": ["Account"], "nodeKey": "name"}
    clusters = {"objective": "clusters", "overlap": True, "fill": True, "minPerLabel": ["Account:5"]}
    assert jobs.ended(jobs.add(**keys, **clusters, exclude=["x"], maxDegree=9))["communityCount"] == 1
    written = labelled(cypher)
    assert written["a"] == 0 and written["z"] == -1 and "x" not in written
    whole = jobs.ended(jobs.add(**keys, mode="stream", writeProperty="name2"))
    assert json.loads(whole["summary"])["communities"][0]["nodes"] == list("abcde")
    assert "Set mode to 'stream'" in jobs.ended(jobs.add(**keys, around=["a"]))["error"]
    assert "mode cannot be 'read'" in jobs.ended(jobs.add(mode="read"))["error"]

    endless = jobs.add(nodeLabels=["Hard"], k=100, method="exact")
    jobs.reaches(endless, "RUNNING")
    flags = "--mode stream --around q --label Account --node-key name -k 4 --wait"
    done = densek("jobs", "submit", *flags.split(), env=server.credentials)
    [group] = json.loads(done.stdout.splitlines()[1])["communities"]
    assert (group["around"], group["nodes"]) == ("q", list("pqrs"))
    assert jobs.get(endless)["status"] == "RUNNING" and labelled(cypher) == written
