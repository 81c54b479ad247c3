"""After each fault, the properties are those of a clean run and nothing else has changed."""

import random
import signal
import threading

import pytest
from neo4j.exceptions import TransientError
from oracle import clique
from support import blocked, eventually, hard_graph_in, labelled, load, snapshot

import neo4j_densek as dk
from neo4j_densek._database.write import writeback
from neo4j_densek._run import runner

JOB = {"k": 6, "scoreProperty": "densekScore"}
RESET = "MATCH (n:Account) SET n = {name: n.name} WITH n WHERE n.name = 'former' SET n.densekCommunity = 0"


@pytest.fixture
def clean(db, cypher):
    """The database after a clean run. It is left as it was before one."""
    load(cypher, [*clique("abcdef"), *((i, i + 1) for i in range(60))], isolated=["former"])
    cypher(RESET)
    db.write(k=6, score_property="densekScore")
    expected = snapshot(cypher)
    cypher(RESET)
    return expected


@pytest.mark.parametrize("step", ["Projecting", "Peeling"])
def test_killed_while_projecting_or_solving(worker, jobs, cypher, clean, step):
    for _ in range(8):  # a kill may land after its step; only one that lands inside counts
        cypher("MATCH (j:DensekJob) DELETE j")
        cypher(RESET)
        victim = worker("--lease", 2)
        victim.on_line = lambda line, victim=victim: f'"{step}' in line and victim.process.kill()
        job = jobs.add(**JOB)
        victim.process.wait(90)
        victim.kill()
        if not victim.logged({"Projecting": "Peeling", "Peeling": "Writing"}[step]):
            break
    worker()
    assert (jobs.ended(job)["status"], jobs.get(job)["attempts"], snapshot(cypher)) == ("DONE", 2, clean)


@pytest.mark.parametrize("keys", [JOB, {"k": 6}], ids=["scores", "members"])
def test_killed_while_writing(worker, jobs, cypher, clean, hold, keys):
    held, victim, job = hold("f"), worker("--lease", 2), jobs.add(**keys)
    eventually(lambda: blocked(cypher))
    victim.kill()
    held.rollback()
    assert labelled(cypher) == {"former": 0}
    worker()
    assert (jobs.ended(job)["status"], jobs.get(job)["attempts"]) == ("DONE", 2)
    for _, _, properties in clean[0] * (keys is not JOB):
        del properties["densekScore"]
    assert snapshot(cypher) == clean


def test_a_stalled_worker_loses_its_locks_and_cannot_write_on_waking(worker, jobs, cypher, clean, hold):
    held, sleeper, job = hold("f"), worker("--lease", 2), jobs.add(**JOB)
    eventually(lambda: blocked(cypher))
    sleeper.process.send_signal(signal.SIGSTOP)
    held.rollback()  # the sleeper's open transaction now holds every node
    worker()
    done = jobs.ended(job)
    assert (done["status"], done["attempts"], snapshot(cypher)) == ("DONE", 2, clean)
    cypher(RESET)
    sleeper.process.send_signal(signal.SIGCONT)
    assert eventually(lambda: sleeper.logged("Job ended"))[0]["status"] == "LOST"
    assert (labelled(cypher), labelled(cypher, "densekScore"), jobs.get(job)) == ({"former": 0}, {}, done)


def test_the_fence_alone_stops_a_worker_whose_job_was_taken(worker, jobs, cypher, clean, hold):
    held, former, _ = hold("f"), worker("--lease", 600), jobs.add(k=6)
    eventually(lambda: blocked(cypher))
    cypher("MATCH (j:DensekJob) SET j.token = 'another worker'")
    held.rollback()
    assert eventually(lambda: former.logged("Job ended"))[0]["status"] == "LOST"
    assert labelled(cypher) == {"former": 0}


def test_a_job_that_keeps_killing_its_worker_fails(worker, jobs, cypher):
    hard_graph_in(cypher)
    job = jobs.add(k=100, method="exact")
    for _ in range(2):
        victim = worker("--lease", 1, "--max-attempts", 2)
        eventually(lambda victim=victim: victim.logged("Job started"))
        victim.kill()
    worker("--max-attempts", 2)
    ended = jobs.ended(job)
    assert (ended["status"], ended["attempts"]) == ("FAILED", 2) and "died or stalled" in ended["error"]


def test_neo4j_restarted_mid_job(worker, jobs, cypher, clean, driver, server):
    session = driver.session()
    session.begin_transaction().run("MATCH (n {name: 'f'}) SET n.held = true").consume()
    running, job = worker("--lease", 5), jobs.add(**JOB)
    eventually(lambda: blocked(cypher))
    server.stop(clean=False)
    session._connection.kill()
    eventually(lambda: running.metric("densek_database_up") == 0)
    server.start()
    assert (jobs.ended(job)["status"], jobs.get(job)["attempts"], snapshot(cypher)) == ("DONE", 2, clean)


def test_concurrent_writers_that_cause_deadlocks(worker, jobs, cypher, clean, driver):
    stop, deadlocks = threading.Event(), []

    def meddle(seed):
        rng = random.Random(seed)
        while not stop.is_set():
            try:
                with driver.session() as session, session.begin_transaction() as transaction:
                    for name in rng.sample("abcdef", 3):
                        transaction.run("MATCH (n {name: $name}) SET n.x = 1 REMOVE n.x", name=name).consume()
            except TransientError:
                deadlocks.append(seed)

    rivals = [threading.Thread(target=meddle, args=(seed,), daemon=True) for seed in range(2)]
    for rival in rivals:
        rival.start()
    try:
        worker()
        for _ in range(8):
            assert jobs.ended(jobs.add(k=3))["status"] == "DONE"
            assert jobs.ended(jobs.add(**JOB))["status"] == "DONE"
    finally:
        stop.set()
        for rival in rivals:
            rival.join()
    assert deadlocks and snapshot(cypher) == clean


def test_a_rerun_completes_interrupted_scores(db, cypher, clean, monkeypatch):
    monkeypatch.setattr(writeback, "BATCH", 10)
    allowance = iter(range(3))

    def fail_later(transaction):
        if next(allowance, None) is None:
            raise dk.UnavailableError("interrupted")

    with pytest.raises(dk.UnavailableError):
        runner.write(db._connection, dk.Job(k=6, score_property="densekScore"), fence=fail_later)
    assert len(labelled(cypher, "densekScore")) == 30
    assert db.write(k=6, score_property="densekScore").node_properties_unchanged == 30
    assert snapshot(cypher) == clean
