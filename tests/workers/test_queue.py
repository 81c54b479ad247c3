"""Queued jobs, with real worker processes."""

import json
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from support import blocked, densek, eventually, hard_graph_in, labelled, two_rings

from neo4j_densek._database.queue import Queue
from neo4j_densek._workers.worker import written_keys

ENDLESS = {"k": 100, "method": "exact"}


def test_a_job_node_is_run_and_recorded(worker, jobs, cypher):
    two_rings(cypher)
    job = jobs.add(relationshipTypes=["PAYS"], k=4, nodeKey="name", include=["q"], name="ring of q")
    running = worker()
    done = jobs.ended(job)
    assert labelled(cypher) == dict.fromkeys("pqrs", 0)
    assert (done["status"], done["attempts"], done["formatVersion"], done["communityCount"]) == (
        "DONE",
        1,
        1,
        1,
    )
    assert done["createdAt"] <= done["finishedAt"] and done["startedAt"] <= done["finishedAt"]
    assert json.loads(done["summary"])["nodeCount"] == 12
    cypher("MATCH (j:DensekJob) SET j.status = 'QUEUED'")  # a finished job can be queued again
    eventually(lambda: running.metric('densek_jobs_total{outcome="DONE"}') == 2)
    assert (jobs.get(job)["attempts"], jobs.get(job)["nodePropertiesWritten"]) == (1, 0)


def test_malformed_jobs_name_their_key_and_the_worker_goes_on(worker, jobs, cypher):
    two_rings(cypher)
    bad = {
        "Unknown key 'kk'. Did you mean 'k'": {"kk": 3},
        "maxSize cannot be 'ten'": {"maxSize": "ten", "attempts": "many", "createdAt": [1], "leaseUntil": 3},
        "cannot carry query": {"query": "MATCH (a)-->(b) RETURN a AS source, b AS target"},
        "writeProperty is 'name'": {"writeProperty": "name"},
        "scoreProperty cannot be [1, 2]": {"scoreProperty": [1, 2], "id": 7},
        "formatVersion is 2": {"formatVersion": 2},
        "schedule must name": {"schedule": 5},
        "Did you mean 'Account'": {"nodeLabels": ["Acount"]},
    }
    ids = {message: jobs.add(**properties) for message, properties in bad.items()}
    good = jobs.add(writeProperty="ring", status="RUNNING", writes=3)  # as if left by hand, with no lease
    worker("--allow-write", "densek*", "--allow-write", "ring")
    for message, job in ids.items():
        ended = jobs.ended(job)
        assert ended["status"] == "FAILED" and message in ended["error"]
    assert jobs.ended(good)["status"] == "DONE"
    assert (labelled(cypher), labelled(cypher, "ring")) == ({}, dict.fromkeys("abcde", 0))


def test_cancelling_and_sigterm(worker, jobs, cypher):
    hard_graph_in(cypher)
    first, running = jobs.add(**ENDLESS), worker()
    jobs.reaches(first, "RUNNING")
    cypher("MATCH (j:DensekJob) SET j.status = 'CANCELLED'")
    assert jobs.ended(first)["status"] == "CANCELLED"
    second = jobs.add(**ENDLESS)
    jobs.reaches(second, "RUNNING")
    running.process.send_signal(signal.SIGTERM)
    assert running.process.wait(60) == 0
    assert (jobs.get(second)["status"], jobs.get(second)["attempts"], labelled(cypher)) == ("QUEUED", 0, {})


def test_four_workers_do_80_jobs_once_each_and_never_interleave(worker, cypher):
    two_rings(cypher)
    workers = [worker() for _ in range(4)]
    assert all(one.url for one in workers)
    cypher(
        "UNWIND range(0, 79) AS i CREATE (:DensekJob {status: 'QUEUED', k: 3 + i % 3, "
        "writeProperty: 'densekC' + i % 8, densityProperty: 'densekD' + i % 8})"
    )
    eventually(lambda: sum(len(one.logged("Job ended")) for one in workers) >= 80, 300)
    assert cypher("MATCH (j:DensekJob) RETURN j.status, j.attempts, count(*)") == [("DONE", 1, 80)]
    assert set(Counter(entry["job"] for one in workers for entry in one.logged("Job started")).values()) == {
        1
    }
    assert sum(bool(one.logged("Job started")) for one in workers) > 1
    spans = """MATCH (j:DensekJob) WITH j ORDER BY j.startedAt
               RETURN j.writeProperty, collect([j.startedAt, j.finishedAt])"""
    for _, runs in cypher(spans):
        assert all(earlier[1] <= later[0] for earlier, later in pairwise(runs))


def test_racing_claims_of_jobs_that_share_a_property_have_one_winner(db, cypher):
    queue = Queue(db._connection)
    queue.prepare()
    for _ in range(40):
        cypher("MATCH (j:DensekJob) DELETE j")
        cypher("UNWIND range(0, 7) AS i CREATE (:DensekJob {status: 'QUEUED', schedule: 's' + i})")
        with ThreadPoolExecutor(8) as pool:  # each claimer can see only its own job
            claims = list(
                pool.map(
                    lambda i: queue.claim("w", 60, {f"s{i}": [f"own{i}", "shared"]}, written_keys()), range(8)
                )
            )
        assert sum(claim is not None for claim in claims) == 1


def test_the_shell_commands(worker, server, cypher):
    two_rings(cypher)

    def run(*arguments):
        return densek("jobs", *arguments, env=server.credentials)

    waiting = run("submit", "-k", 4, "--name", "=first").stdout.strip()
    assert run("cancel", waiting).stdout == f"{waiting}: cancelled\n"
    assert run("cancel", "nope").returncode == run("submit", "--query", "RETURN 1").returncode == 2
    worker()
    assert run("submit", "--label", "Account", "--wait").returncode == 0
    failed = run("submit", "-k", 99, "--wait")
    assert failed.returncode == 1 and "the graph has 12" in failed.stderr
    assert [job["status"] for job in json.loads(run("list", "--format", "json").stdout)] == [
        "FAILED",
        "DONE",
        "CANCELLED",
    ]
    assert f"{waiting},'=first,CANCELLED" in run("list", "--status", "cancelled", "--format", "csv").stdout
    assert (run("prune").stdout, run("prune", "--older-than", 0).stdout) == (
        "Deleted 0 jobs.\n",
        "Deleted 3 jobs.\n",
    )


@pytest.mark.parametrize("flags", [["--password", "wrong-secret"], ["--database", "nope"]])
def test_a_worker_with_a_wrong_login_stops(worker, flags):
    running = worker(*flags)
    assert running.process.wait(60) == 2
    running.kill()
    assert len(running.logged("Neo4j at")) == 1 and "wrong-secret" not in "".join(running.lines)


def test_a_job_that_no_worker_takes_says_why(worker, jobs, server, cypher, tmp_path):
    (tmp_path / "jobs.toml").write_text("[jobs.rings]\nk = 4")
    jobs.add(id="lower", status="queued")
    jobs.add(id="none", status=None)
    jobs.add(id="typo", schedule="ringz")
    jobs.add(id="ended", status="DONE", schedule="ringz")
    reasons = {
        "lower": "Its status is 'queued', so workers ignore it. Write it as 'QUEUED'.",
        "none": "It has no status, so workers ignore it. Set it to 'QUEUED' to run the job.",
        "typo": "It waits for a worker whose schedule file has a job 'ringz'.",
    }
    listed = densek("jobs", "list", env=server.credentials).stdout
    assert all(f"{job}: {reason}" in listed for job, reason in reasons.items()) and "ended:" not in listed
    running = worker("--schedule", tmp_path / "jobs.toml")
    eventually(lambda: len(running.logged("A job is not taken")) >= 3)
    reasons["typo"] += " This worker has no such job. Did you mean 'rings'?"
    assert {line["job"]: line["reason"] for line in running.logged("A job is not taken")} == reasons
    assert densek("jobs", "cancel", "lower", env=server.credentials).stdout == "lower: cancelled\n"


def test_a_job_node_carries_its_notices_and_clears_outside(worker, jobs, server, cypher):
    two_rings(cypher)
    cypher("CREATE (:Closed {name: 'closed', densekCommunity: 0})")
    worker()
    [notice] = json.loads(jobs.ended(jobs.add(nodeLabels=["Account"]))["summary"])["notices"]
    assert "clearOutside" in notice and "closed" in labelled(cypher)
    assert "--clear-outside" in densek("write", "--label", "Account", env=server.credentials).stderr
    flags = ("--label", "Account", "--clear-outside", "Account", "--wait")
    assert densek("jobs", "submit", *flags, env=server.credentials).returncode == 0
    assert labelled(cypher) == dict.fromkeys("abcde", 0)


def test_a_job_that_waits_on_a_lock_can_be_cancelled(worker, jobs, cypher, hold):
    two_rings(cypher)
    hold("a")
    job = jobs.add(scoreProperty="densekScore")
    worker()
    eventually(lambda: blocked(cypher))
    cypher("MATCH (j:DensekJob) SET j.status = 'CANCELLED'")
    assert jobs.ended(job)["status"] == "CANCELLED" and labelled(cypher, "densekScore") == {}
