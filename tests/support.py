"""Helpers for tests that use the database or the command line."""

import json
import os
import subprocess
import sys
import threading
import time
import urllib.request

import numpy as np
from oracle import clique

COMMAND = [sys.executable, "-m", "neo4j_densek"]
TOKEN = "token-for-tests"
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Serve:
    """A `densek serve` process, with its JSON log as it arrives."""

    def __init__(self, *flags, **env):
        port = [] if "--port" in flags else ["--port", "0"]
        command = [*COMMAND, "serve", *port, "--log-format", "json", "--verbose", *map(str, flags)]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env={**os.environ, **env})
        self.lines, self.token, self.on_line = [], env.get("DENSEK_TOKEN"), lambda line: None
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stderr as log:
            for line in log:
                self.lines.append(line)
                self.on_line(line)

    def logged(self, message):
        return [entry for entry in map(json.loads, self.lines[:]) if entry["message"].startswith(message)]

    @property
    def url(self):
        return eventually(lambda: self.logged("Listening"))[0]["url"]

    def metric(self, name):
        request = urllib.request.Request(
            self.url + "/metrics", headers={"Authorization": f"Bearer {self.token}"}
        )
        with HTTP.open(request) as reply:
            values = dict(line.rsplit(" ", 1) for line in reply.read().decode().splitlines())
        return float(values.get(name, 0))

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()


def densek(*arguments, env=None, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env={**os.environ, **(env or {})},
        **options,
    )


def load(cypher, rows, label="Account", kind="PAYS", isolated=()):
    """Create nodes named by the rows' ends, and a relationship for each row. A third value is `w`."""
    names = list(dict.fromkeys([*(end for row in rows for end in row[:2]), *isolated]))
    at = {name: i for i, name in enumerate(names)}
    cypher(
        f"UNWIND $names AS name CREATE (n:{label} {{name: name}}) WITH collect(n) AS nodes "
        "UNWIND $rows AS row "
        f"WITH nodes[row[0]] AS a, nodes[row[1]] AS b, row[2] AS w CREATE (a)-[:{kind} {{w: w}}]->(b)",
        names=names,
        rows=[[at[row[0]], at[row[1]], *row[2:]] for row in rows],
    )


def two_rings(cypher):
    """A clique of five (density 2) and one of four (1.5), with a path between and a loner."""
    load(cypher, [*clique("abcde"), *clique("pqrs"), ("e", "x"), ("x", "y"), ("y", "p")], isolated=["z"])


def messy_graph(cypher, seed, n=60, m=400):
    """Several labels and types, loops, parallel and reciprocal relationships, and isolated nodes."""
    rng = np.random.default_rng(seed)
    ends = (rng.random((m, 2)) ** 2 * (n - 5)).astype(int).tolist()
    rows = [
        (a, b, int(w * 9) if w < 0.5 else w) for (a, b), w in zip(ends, rng.random(m).tolist(), strict=True)
    ]
    load(cypher, rows, isolated=range(n))
    cypher("MATCH (n) WHERE n.name % 4 = 1 REMOVE n:Account SET n:Shop")
    cypher("MATCH (n) WHERE n.name % 4 = 2 SET n:Shop")
    cypher("MATCH (n) WHERE n.name % 10 = 3 REMOVE n:Account:Shop SET n:Bank")
    cypher("MATCH (a)-[r]->(b) WHERE (a.name + b.name) % 3 = 0 CREATE (b)-[:KNOWS {w: r.w + 1}]->(a)")


def hard_graph_in(cypher, n=200):
    """`method: 'exact'` runs for ever on half of its nodes."""
    load(cypher, np.argwhere(np.triu(np.random.default_rng(0).random((n, n)) < 0.5, 1)).tolist())


def blocked(cypher):
    return cypher("SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status")


def labelled(cypher, name="densekCommunity"):
    return dict(cypher("MATCH (n) WHERE n[$name] IS NOT NULL RETURN n.name, n[$name]", name=name))


def snapshot(cypher):
    """Everything in the database but the job nodes."""
    nodes = cypher(
        "MATCH (n) WHERE NOT n:DensekJob RETURN elementId(n) AS id, labels(n), properties(n) ORDER BY id"
    )
    return nodes, cypher("MATCH (a)-[r]->(b) RETURN elementId(r) AS id, type(r), properties(r) ORDER BY id")


def edges_of(graph):
    matrix, ids = graph.to_scipy().tocoo(), graph.ids.tolist()
    return {(ids[u], ids[v]): w for u, v, w in zip(matrix.row, matrix.col, matrix.data, strict=True) if u < v}


def same_graph(first, second):
    return first.ids.tolist() == second.ids.tolist() and edges_of(first) == edges_of(second)


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result


def about_the_data(notices):
    """Without the one that a job gets for naming no label."""
    return [notice for notice in notices if "densek suggest" not in notice]
