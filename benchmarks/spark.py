"""The Spark engine on a cluster of two executor processes, with a driver too small for the graph.

python3 run.py bench spark [MILLIONS]     so many million edges and ten times as many; 1 by default
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

import neo4j_densek as dk
from neo4j_densek._database.selection import Size
from neo4j_densek._jobs import memory
from neo4j_densek._jobs.compute import Watcher
from neo4j_densek._run import File, runner
from neo4j_densek._spark import session, settings

from .common import show, target, timed
from .scale import in_fresh_process, peak_memory, power_law

CLUSTER = "local-cluster[2,1,2048]"
MIB = 2**20
_FILES = 8
_CAP_BASE, _CAP_PER_MILLION = 400, 80  # MiB: room for about half of the smaller graph


class Run(NamedTuple):
    best: dk.Community
    edges: int
    rounds: int
    seconds: float


def generate(folder: Path, rows: int) -> tuple[int, float]:
    """Write the graph as Parquet. Returns its node count, and its density by an uncapped local run."""
    folder.mkdir()
    pairs = power_law(rows)
    for number, part in enumerate(np.array_split(pairs, _FILES)):
        pq.write_table(pa.table({"source": part[:, 0], "target": part[:, 1]}), folder / f"{number}.parquet")
    graph = dk.Graph.from_edges(pairs)
    return graph.node_count, dk.densest(graph).density


def start(folder: Path) -> Any:
    """Workers write below SPARK_HOME, so they get one of their own."""
    import pyspark

    for name in ("home", "events"):
        (folder / name).mkdir()
    for name in ("bin", "jars", "python"):
        (folder / "home" / name).symlink_to(Path(pyspark.__file__).with_name(name))
    os.environ.update(SPARK_HOME=str(folder / "home"), SPARK_SCALA_VERSION="2.13")
    more = {
        "spark.driver.memory": "768m",
        "spark.executor.memory": "2g",
        "spark.sql.shuffle.partitions": "4",
        "spark.eventLog.enabled": "true",
        "spark.eventLog.compress": "false",
        "spark.eventLog.dir": (folder / "events").as_uri(),
    }
    return session.start_local(CLUSTER, **more)


def java(main_class: str) -> list[psutil.Process]:
    """Among the processes that this one started."""
    running = (
        one for one in psutil.Process().children(recursive=True) if one.status() != psutil.STATUS_ZOMBIE
    )
    return [one for one in running if any(word.endswith(main_class) for word in one.cmdline())]


def shuffled_bytes(folder: Path) -> int:
    total = 0
    for path in (folder / "events").rglob("events_*"):
        with path.open() as lines:
            for line in lines:
                if line.startswith('{"Event":"SparkListenerTaskEnd"') and line.endswith("\n"):
                    written = json.loads(line).get("Task Metrics", {}).get("Shuffle Write Metrics", {})
                    total += written.get("Shuffle Bytes Written", 0)
    return total


def solve(graph: Path, on_round: Callable[[int], None] = lambda number: None) -> Run:
    rounds = []

    def progress(text: str) -> None:
        if text.endswith("edges left"):
            rounds.append(text)
            on_round(len(rounds))

    result, seconds = timed(runner.read, File(graph, {}), dk.Job(engine="spark"), "stream", Watcher(progress))
    return Run(result[0], result.edge_count, len(rounds), seconds)


def solve_with_a_loss(graph: Path) -> Run:
    killed = []

    def kill(number: int) -> None:
        if number == 2:
            killed.append(java("CoarseGrainedExecutorBackend")[0])
            killed[0].kill()

    run = solve(graph, kill)
    print(
        f"killed executor {killed[0].pid} in round 2: done after {run.rounds} rounds, in {run.seconds:.0f} s"
    )
    return run


def refusal(nodes: int, rows: int) -> str:
    try:
        memory.admit(Size(nodes, rows, False), dk.Job())
    except dk.ResourceError as error:
        return str(error)
    return ""


def compare(folder: Path, rows: int) -> None:
    sizes = {"small": rows, "large": 10 * rows}
    local = {name: in_fresh_process(generate, folder / name, size) for name, size in sizes.items()}
    cap = round(_CAP_BASE + _CAP_PER_MILLION * rows / 1e6)
    os.environ["DENSEK_MAX_MEMORY"] = f"{cap}m"
    refused = refusal(local["large"][0], sizes["large"])
    print(f"The cap of {cap} MiB allows {memory.collect_limit(False):,} edges. Locally: {refused}")
    spark = start(folder)
    try:
        # These come first, so that both timed runs meet a warm JVM.
        os.environ[settings.SCRATCH] = str(folder / "scratch")
        losses = {"scratch files": solve_with_a_loss(folder / "small")}
        del os.environ[settings.SCRATCH]
        losses["checkpoints"] = solve_with_a_loss(folder / "small")
        show("\nEdges", "rounds", "shuffled MiB", "driver MiB", "its JVM MiB", "density", "seconds")
        runs = {}
        for name in sizes:
            before = shuffled_bytes(folder)
            run = runs[name] = solve(folder / name)
            status = Path(f"/proc/{java('SparkSubmit')[0].pid}/status").read_text()
            peaks = peak_memory() // MIB, int(status.split("VmHWM:")[1].split()[0]) // 1024
            moved = (shuffled_bytes(folder) - before) // MIB
            show(f"{run.edges:,}", run.rounds, moved, *peaks, run.best.density, round(run.seconds, 1))
    finally:
        spark.stop()
    growth = runs["large"].seconds / runs["small"].seconds
    target(bool(refused), "the local engine refuses the larger graph under the same cap")
    target(peak_memory() <= cap * MIB, f"the driver peaks at {peak_memory() // MIB} MiB (at most {cap})")
    exact = all(run.best.optimal and run.best.density == local[name][1] for name, run in runs.items())
    target(exact, "both answers are proved, and as dense as those of an uncapped local run")
    target(growth <= 15, f"time grows {growth:.1f}-fold with ten times the edges (at most 15)")
    for kind, run in losses.items():
        target(run.best == runs["small"].best, f"the same answer after losing an executor, with {kind}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        compare(Path(temporary), round(1e6 * float(sys.argv[1] if sys.argv[1:] else 1)))
