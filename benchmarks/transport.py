"""Moving graphs in and out of Neo4j, beside one row for each relationship and beside GDS."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv
from scipy.sparse import triu

import neo4j_densek as dk
from neo4j_densek._local import plugin
from neo4j_densek._local.server import free_port

from .common import expected, graph, name, show, target, timed, warm_up
from .scale import in_fresh_process, peak_memory, power_law
from .server import loaded

SELECTION = {"node_labels": "Account", "relationship_types": "PAYS"}
PATTERN = "MATCH (a:Account)-[r:PAYS]->(b:Account)"
PROJECT = (
    "CALL gds.graph.project('g', 'Account', {PAYS: {orientation: 'UNDIRECTED'}}, {readConcurrency: $threads})"
)


def routes(data: Path) -> None:
    file = max(expected(data, "densest"), key=lambda row: int(row["edges"]))["file"]
    rows = np.column_stack(triu(graph(data, file).to_scipy()).nonzero())
    port = free_port()
    options = {
        "gds": True,
        "heap": "4g",
        "plugins": [plugin.jar()],
        "environment": {"DENSEK_URL": f"http://127.0.0.1:{port}"},
    }
    command = [sys.executable, "-m", "neo4j_densek", "serve", "--port", str(port)]
    environment = {
        key: value for key, value in os.environ.items() if not key.startswith(("NEO4J_", "DENSEK_"))
    }
    print(f"\n{name(file)}: the best of 8 warm runs, but one run of the row baseline")
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment) as service:
        try:
            with loaded(rows, **options) as server, dk.connect(server.uri, server.auth) as db:
                _plugin(db)
                _projection(db, len(rows))
                _scores(db)
        finally:
            service.terminate()


def _run(db: dk.Database, query: str, **values: Any) -> list[Any]:
    return db._connection.run(query, values, write=True)


def _plugin(db: dk.Database) -> None:
    def gds(threads: int) -> tuple[float, float]:
        _run(db, "CALL gds.graph.drop('g', false) YIELD graphName RETURN 1")
        projecting = timed(_run, db, PROJECT, threads=threads)[1]
        return projecting, timed(
            _run, db, "CALL gds.kcore.stats('g', {concurrency: $threads})", threads=threads
        )[1]

    projecting, solving = np.min([gds(threads) for threads in (1, 2, 4) * 8], axis=0)
    found, ours = timed(_run, db, "CALL densek.stats({k: 100})", repeat=8)
    print(dict(found[0]))
    target(
        ours <= projecting + solving,
        f"densek.stats {ours:.2f} s; GDS {projecting:.2f} s to project and {solving:.2f} s for k-core",
    )


def _projection(db: dk.Database, edges: int) -> None:
    def by_rows() -> dk.Graph:
        with db._connection.session(write=False) as session:
            return dk.Graph.from_edges(np.array(session.run(f"{PATTERN} RETURN id(a), id(b)").values()))

    reference, baseline = timed(by_rows)
    print(f"one row for each relationship: {baseline:.1f} s")
    cases: list[tuple[str, dict[str, Any], int]] = [
        ("labels and types", SELECTION, 25),
        ("query", {"query": f"{PATTERN} RETURN a AS source, b AS target"}, 15),
        ("GDS graph", {"gds_graph": "g"}, 15),
    ]
    for route, keys, least in cases:
        found, seconds = timed(db.project, repeat=8, **keys)
        same = found.edge_count == edges and (found.to_scipy() != reference.to_scipy()).nnz == 0
        target(
            same and baseline / seconds >= least,
            f"{route}: {seconds:.2f} s, {baseline / seconds:.0f} times faster (at least {least})",
        )


def _scores(db: dk.Database) -> None:
    ours, theirs = [], []
    for _ in range(8):
        _run(db, "MATCH (n) REMOVE n.score, n.core")
        ours.append(db.write(score_property="score").write_millis or 0)
        _run(db, "MATCH (n) REMOVE n.score")
        theirs.append(_run(db, "CALL gds.kcore.write('g', {writeProperty: 'core'}) YIELD writeMillis")[0][0])
    target(
        min(ours) <= 3 * min(theirs),
        f"scores: {min(ours)} ms, {min(ours) / min(theirs):.1f} times GDS's {min(theirs)} ms (at most 3)",
    )


def _project_alone(uri: str, auth: tuple[str, str], keys: dict[str, Any]) -> tuple[float, int]:
    warm_up()
    with dk.connect(uri, auth) as db:
        idle = psutil.Process().memory_info().rss
        seconds = timed(lambda: db.project(**keys).edge_count)[1]
        peak = peak_memory()
        return min(seconds, timed(lambda: db.project(**keys).edge_count, repeat=4)[1]), peak - idle


def _run_alone(uri: str, auth: tuple[str, str], keys: dict[str, Any]) -> tuple[int, int]:
    with dk.connect(uri, auth) as db:
        predicted = db.estimate(**keys).peak_bytes
        db.write(**keys)
    return predicted, peak_memory()


def growth() -> None:
    weighted = {**SELECTION, "relationship_weight_property": "w"}
    jobs = {
        "k=100": {**SELECTION, "k": 100},
        "weighted, by key": {**weighted, "k": 100, "node_key": "name"},
        "scores": {"score_property": "s"},
    }
    show("\nWith a 1 GB heap", "", "seconds", "bytes each")
    seconds, memory, ratios = {}, [], []
    for count in (10**6, 10**7):
        with loaded(power_law(count), heap="1g") as server:
            for label, keys in (("unweighted", SELECTION), ("weighted", weighted)):
                seconds[count, label], used = in_fresh_process(_project_alone, server.uri, server.auth, keys)
                memory += [used / count] * (count == 10**7)
                show(f"{count:,}", label, round(seconds[count, label], 2), round(used / count))
            for label, job in jobs.items():
                predicted, peak = in_fresh_process(_run_alone, server.uri, server.auth, job)
                ratios.append(predicted / peak)
                print(f"    {label}: estimate {predicted / 2**20:.0f} MiB, peak {peak / 2**20:.0f} MiB")
    for label in ("unweighted", "weighted"):
        ratio = seconds[10**7, label] / seconds[10**6, label]
        target(
            ratio <= 12, f"{label}: ten times the relationships take {ratio:.1f} times as long (at most 12)"
        )
    target(
        max(memory) < 60,
        f"at most {max(memory):.0f} bytes for each relationship above the idle client (under 60)",
    )
    target(
        min(ratios) >= 1 / 1.5 and max(ratios) <= 1.5,
        f"estimate is {min(ratios):.2f} to {max(ratios):.2f} of the peak",
    )


def files() -> None:
    print("\nA CSV file of 10 million edges")
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "edges.csv"), power_law(10**7)
        pyarrow.csv.write_csv(pa.table({"source": rows[:, 0], "target": rows[:, 1]}), path)
        ours, arrow, pandas = (
            timed(read, path, repeat=3)[1] for read in (dk.read, pyarrow.csv.read_csv, pd.read_csv)
        )
    text = f"{ours:.2f} s: {ours / pandas:.1f} times pandas' read, {ours / arrow:.1f} times pyarrow's"
    target(ours <= 3 * max(arrow, pandas), text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--only", choices=["routes", "growth", "files"])
    options = parser.parse_args()
    warm_up()
    if options.data and options.only in (None, "routes"):
        routes(options.data)
    for part in (growth, files):
        if options.only in (None, part.__name__):
            part()


if __name__ == "__main__":
    main()
