"""Writes through a proxy that cuts connections, beside a rival writer and deletions.

Each trial builds a fresh graph with stale labels. The job and its rival write one property from
different relationship types, so their members differ. Meanwhile nodes are deleted, members among them,
and new ones are made that could take over their ids. The labels must end as one writer's clean result,
on the graph before or after the deletion. After an error they may also be as they were.

Last, some writes go through a proxy that silently forgets idle connections. Each follows an idle spell, and
has a solve that outlasts another. All of them must succeed.

The seed fixes the graphs and the faults. How the threads interleave is up to the machine.
"""

import argparse
import os
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import combinations, count
from typing import Any

import neo4j

import neo4j_densek as dk
from neo4j_densek._database.write import writeback
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._local import plugin
from neo4j_densek._local.server import LocalNeo4j, free_port
from neo4j_densek._run import runner

from .common import show, target, warm_up
from .proxy import COMMIT, Link, Proxy

NODES = 150
SIZES = (10, 8, 6)  # two apart, so that losing a member makes no tie
MESSAGES = 45  # about what a client sends in a clean write
IDLE = 12  # seconds; load balancers allow a minute or more
Labels = dict[int, tuple[Any, Any]]  # community and density, by the property `no`
Cypher = Callable[..., list[Any]]
RIVAL = (
    "CALL densek.write({nodeLabels: 'Account', relationshipTypes: 'B', count: 3}) YIELD nodeCount RETURN 1"
)


def build(cypher: Cypher, rng: random.Random) -> list[int]:
    """Three cliques of each type, and stale labels. Returns nodes to delete: a member and nine others."""
    order = rng.sample(range(NODES), NODES)
    cypher("MATCH (n) DETACH DELETE n")
    cypher("UNWIND range(0, $n - 1) AS i CREATE (:Account {no: i})", n=NODES)
    cypher(
        "MATCH (n) WHERE n.no IN $stale SET n.densekCommunity = n.no % 3, n.densekDensity = 0.25",
        stale=rng.sample(order, 30),
    )
    free = iter(order)
    for kind in "AB":
        pairs = [pair for size in SIZES for pair in combinations([next(free) for _ in range(size)], 2)]
        cypher(
            "MATCH (n) WITH n ORDER BY n.no WITH collect(n) AS nodes UNWIND $pairs AS pair "
            f"WITH nodes[pair[0]] AS a, nodes[pair[1]] AS b CREATE (a)-[:{kind}]->(b)",
            pairs=pairs,
        )
    return [rng.choice(order[: 2 * sum(SIZES)]), *order[-9:]]


def job(kind: str, **keys: Any) -> dk.Job:
    return dk.Job(node_labels="Account", relationship_types=kind, count=len(SIZES), **keys)


def clean_runs(db: dk.Database, kinds: str) -> list[Labels]:
    results = [db.stream(job(kind, node_key="no")) for kind in kinds]
    return [{no: (i, one.density) for i, one in enumerate(found) for no in one.nodes} for found in results]


def labels(cypher: Cypher) -> Labels:
    held = "n.densekCommunity IS NOT NULL OR n.densekDensity IS NOT NULL"
    rows = cypher(f"MATCH (n:Account) WHERE {held} RETURN n.no, n.densekCommunity, n.densekDensity")
    return {no: (number, density) for no, number, density in rows}


def saboteur(proxy: Proxy, rng: random.Random, cuts: Counter[str]) -> Callable[[Link, bytes], None]:
    """Cuts at one to three of the client's messages, and maybe at its first commit."""
    ways = ("one", "one after sending", "all", "all and stall")
    plan = {rng.randrange(MESSAGES): rng.choices(ways, (4, 4, 4, 1))[0] for _ in range(rng.randint(1, 3))}
    at_commit, sent = [rng.choice(ways[:3])] * (rng.random() < 0.3), count()

    def on_send(link: Link, data: bytes) -> None:
        way = plan.get(next(sent)) or (at_commit.pop() if at_commit and COMMIT in data else None)
        if way is None:
            return
        cuts[way] += 1
        if way == "one after sending":
            link.cut(link.client)
            link.server.sendall(data)
            time.sleep(0.02)
        elif way == "all and stall":  # for long enough that the ids of deleted nodes come round again
            proxy.cut_all(but=link)
            time.sleep(2)
        elif way == "all":
            proxy.cut_all()
        link.cut()

    return on_send


def trial(server: LocalNeo4j, driver: neo4j.Driver, rng: random.Random, cuts: Counter[str]) -> str:
    def cypher(query: str, **values: Any) -> list[Any]:
        return driver.execute_query(query, values).records

    db, doomed = dk.connect(driver), build(cypher, rng)
    rival = rng.choice([None, lambda: db.write(job("B")), lambda: cypher(RIVAL)])
    kinds, delays = "AB" if rival else "A", [rng.uniform(0, 0.3) for _ in range(2)]
    keys = {"node_key": rng.choice([None, "no"]), "score_property": rng.choice([None, "densekScore"])}
    initial, clean = labels(cypher), clean_runs(db, kinds)
    outcome = None

    def compete() -> None:
        time.sleep(delays[0])
        if rival:
            rival()

    def churn() -> None:
        time.sleep(delays[1])
        cypher("MATCH (n) WHERE n.no IN $doomed DETACH DELETE n", doomed=doomed)
        while outcome is None:
            cypher("UNWIND range(1, 20) AS i CREATE (:Newcomer)")
            time.sleep(0.05)

    with Proxy(server) as proxy, dk.connect(proxy.uri, server.auth) as faulty, ThreadPoolExecutor() as pool:
        proxy.on_send = saboteur(proxy, rng, cuts)
        others = [pool.submit(compete), pool.submit(churn)]
        try:
            faulty.write(job("A", **keys))
            outcome = "equal to a clean run"
        except dk.DensekError as error:
            outcome = "a clear error"
            print(f"  {error}")
        except Exception as error:
            outcome = "an unclear error"
            print(f"  {error!r}")
        for other in others:
            other.result()
    done = outcome == "equal to a clean run"
    allowed = [*clean, *clean_runs(db, kinds), *([] if done else [initial])]
    if labels(cypher) not in [{no: v for no, v in one.items() if no not in doomed} for one in allowed]:
        return "a wrong label"
    if cypher("MATCH (n) WHERE NOT n:Account AND size(keys(n)) > 0 RETURN 1"):
        return "a wrong label"
    if done and keys["score_property"] and cypher("MATCH (n:Account) WHERE n.densekScore IS NULL RETURN 1"):
        return "a wrong label"
    return outcome


def idle_trial(server: LocalNeo4j, driver: neo4j.Driver, key: str | None) -> bool:
    def cypher(query: str, **values: Any) -> list[Any]:
        return driver.execute_query(query, values).records

    def slow_solve(message: str) -> None:
        time.sleep(IDLE + 1 if message == "Writing" else 0)

    build(cypher, random.Random(0))
    with Proxy(server, IDLE) as proxy, dk.connect(proxy.uri, server.auth) as db:
        time.sleep(IDLE + 1)
        try:
            runner.write(db._connection, job("A", node_key=key), Watcher(slow_solve))
        except dk.DensekError as error:
            print(f"  {error}")
    return [labels(cypher)] == clean_runs(dk.connect(driver), "A")


@contextmanager
def server_with_plugin() -> Iterator[LocalNeo4j]:
    port = free_port()
    command = [sys.executable, "-m", "neo4j_densek", "serve", "--port", str(port)]
    alone = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    with subprocess.Popen(command, env=alone, stderr=subprocess.DEVNULL) as service:
        try:
            options = {"DENSEK_URL": f"http://127.0.0.1:{port}"}
            with LocalNeo4j(plugins=[plugin.jar()], environment=options) as server:
                yield server
        finally:
            service.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--writes", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warm_up()
    writeback.BATCH = NODES // 3  # so that scores take several transactions, as on a large graph
    cuts: Counter[str] = Counter()
    with (
        server_with_plugin() as server,
        neo4j.GraphDatabase.driver(server.uri, auth=server.auth, notifications_min_severity="OFF") as driver,
    ):
        seeds = (random.Random(f"{arguments.seed}/{i}") for i in range(arguments.writes))
        outcomes = Counter(trial(server, driver, rng, cuts) for rng in seeds)
        idle = [idle_trial(server, driver, key) for key in (None, "no")]
    for way, times in sorted(cuts.items()):
        show(f"cut: {way}", times)
    for outcome in ("equal to a clean run", "a clear error", "an unclear error", "a wrong label"):
        show(outcome, outcomes[outcome])
    target(all(idle), f"{sum(idle)} of {len(idle)} writes outlast a proxy's idle time of {IDLE} s")
    target(not outcomes["a wrong label"], "no write leaves a wrong label")
    target(not outcomes["an unclear error"], "every write that fails says why")


if __name__ == "__main__":
    main()
