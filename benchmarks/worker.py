"""A worker's memory over 1,000 jobs."""

import os
import subprocess
import sys
import time

import psutil

import neo4j_densek as dk

from .common import show, target
from .scale import power_law
from .server import loaded

# Every tenth job fails, and the others change members and scores.
_ADD = """UNWIND range(1, 100) AS i WITH i, CASE i % 10 WHEN 0 THEN 99999 ELSE 5 + i % 20 END AS k
          CREATE (:DensekJob {status: 'QUEUED', k: k, scoreProperty: 'densekScore', seed: i})"""


def main() -> None:
    command = [sys.executable, "-m", "neo4j_densek", "serve", "--port", "0", "--poll", "0.1"]
    with loaded(power_law(20_000)) as server, dk.connect(server.uri, server.auth, database="neo4j") as db:
        environment = {**os.environ, **server.credentials, "NEO4J_DATABASE": "neo4j"}
        worker = psutil.Popen(command, stderr=subprocess.DEVNULL, env=environment)
        show("jobs", "MiB", "threads", "open files")
        sizes = []
        try:
            for done in range(100, 1001, 100):
                db._connection.run(_ADD, write=True)
                while db._connection.run("MATCH (j:DensekJob) WHERE j.finishedAt IS NULL RETURN count(j)")[0][
                    0
                ]:
                    worker.memory_info()  # raises if the worker has gone
                    time.sleep(0.5)
                sizes.append(worker.memory_info().rss / 2**20)
                show(done, round(sizes[-1], 1), worker.num_threads(), worker.num_fds())
        finally:
            worker.terminate()
            worker.wait()
        print(dict(map(tuple, db._connection.run("MATCH (j:DensekJob) RETURN j.status, count(*)"))))
    target(
        sizes[-1] <= 1.05 * sizes[0],
        f"{sizes[-1] / sizes[0]:.3f} times the memory after 100 jobs (at most 1.05)",
    )


if __name__ == "__main__":
    main()
