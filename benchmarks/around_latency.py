"""How quickly `CALL densek.stream({around: [n]})` answers, on graphs of any size and under load."""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import neo4j
import numpy as np
import psutil

from neo4j_densek._local import plugin
from neo4j_densek._local.server import free_port

from .common import graph, show, target, timed
from .scale import skewed
from .server import loaded

Pairs = np.ndarray[Any, Any]
_NODE = "MATCH (n:Account {name: $name}) "
AROUND = _NODE + "CALL densek.stream({around: [n]}) YIELD node RETURN collect(node.name)"
INCLUDE = _NODE + "CALL densek.stream({include: [n], maxSize: 30}) YIELD node RETURN collect(node.name)"
TWO_STEPS = _NODE + "MATCH (n)-[*1..2]-(m) RETURN collect(DISTINCT m.name)"
TEAM = 20


def teams(edges: int) -> Pairs:
    """Mean degree 20: four fifths of the rows lie within teams, and the others form a skewed graph."""
    rng = np.random.default_rng(0)
    rows = skewed(edges, rng)
    inside = rows[edges // 5 :]
    inside[:] = rng.integers(0, TEAM, inside.shape) + TEAM * rng.integers(
        0, edges // 10 // TEAM, (len(inside), 1)
    )
    return rows


def with_hub(rows: Pairs, beside: Sequence[int], links: int) -> Pairs:
    hub = int(rows.max()) + 1
    ends = np.concatenate([beside, hub + 1 + np.arange(links - len(beside))])
    return np.concatenate([rows, np.column_stack([np.full(links, hub), ends]).astype(rows.dtype)])


def some_nodes(rows: Pairs, count: int, seed: int = 0) -> list[int]:
    return np.random.default_rng(seed).choice(np.flatnonzero(np.bincount(rows.ravel())), count).tolist()


class Caller:
    def __init__(self, driver: neo4j.Driver, service: psutil.Process) -> None:
        self._driver = driver
        self.service = service

    def call(self, query: str, name: int | None = None) -> float:
        """The milliseconds that it took."""
        began = time.perf_counter()
        with self._driver.session() as session:
            list(session.run(query, name=name))
        return 1000 * (time.perf_counter() - began)

    def medians(self, *series: tuple[str, Sequence[int]]) -> list[float]:
        """The queries take turns, so that all meet the same noise."""
        rounds = zip(*([(query, name) for name in names] for query, names in series), strict=True)
        times = [[self.call(*one) for one in calls] for calls in rounds]
        return list(map(statistics.median, zip(*times, strict=True)))


@contextmanager
def serving(rows: Pairs, warm: Sequence[int]) -> Iterator[Caller]:
    """A server with the plugin and a service, both after a call around each of the nodes `warm`."""
    port = free_port()
    environment = {"DENSEK_URL": f"http://127.0.0.1:{port}"}
    plain = {
        name: value for name, value in os.environ.items() if not name.startswith(("NEO4J_", "DENSEK_TOKEN"))
    }
    command = [sys.executable, "-m", "neo4j_densek", "serve", "--port", str(port)]
    with subprocess.Popen(command, env=plain, stderr=subprocess.DEVNULL) as service:
        try:
            with (
                loaded(rows, plugins=[plugin.jar()], environment=environment, heap="2g") as server,
                neo4j.GraphDatabase.driver(server.uri, auth=server.auth) as driver,
            ):
                caller = Caller(driver, psutil.Process(service.pid))
                caller.call("CREATE INDEX FOR (n:Account) ON (n.name)")
                caller.call("CALL db.awaitIndexes(3600)")
                caller.call("MATCH ()-[r]->() RETURN sum(r.w)")  # fills the page cache
                caller.medians((AROUND, warm))
                yield caller
        finally:
            service.terminate()


def against_others(rows: Pairs, calls: int) -> None:
    warm = some_nodes(rows, calls, seed=1)
    with serving(rows, warm) as caller:
        caller.medians((TWO_STEPS, warm))
        names = some_nodes(rows, 200)
        around, two_steps = caller.medians((AROUND, names), (TWO_STEPS, names))
        (include,) = caller.medians((INCLUDE, names[:5]))
        show("com-dblp", "around", "include", "two steps")
        show("median ms", *(round(one, 1) for one in (around, include, two_steps)))
        target(include >= 10 * around, f"around is {include / around:.0f} times faster than include")
        target(around <= 3 * two_steps, f"it takes {around / two_steps:.1f} times a query for two steps")
        under_load(caller, some_nodes(rows, calls, seed=2))


def under_load(caller: Caller, names: list[int]) -> None:
    """Twice, since threads and buffers settle in the first round."""

    def fails(name: int) -> bool:
        try:
            caller.call(AROUND, name)
        except neo4j.exceptions.Neo4jError as error:
            print(error.message)
            return True
        return False

    errors = 0
    sizes = []
    with ThreadPoolExecutor(16) as pool:
        for _ in range(2):
            failed, seconds = timed(lambda: sum(pool.map(fails, names)))
            errors += failed
            sizes.append(caller.service.memory_info().rss / 2**20)
    target(
        not errors,
        f"twice {len(names):,} calls, 16 at a time: {errors} errors, {len(names) / seconds:.0f} a second",
    )
    target(sizes[1] <= 1.05 * sizes[0], "the service holds {:.0f} MB, and then {:.0f} MB".format(*sizes))


def growth(sizes: Sequence[int], hub_links: int, calls: int) -> None:
    show("\nRelationships", "median ms", "by the hub")
    medians = []
    for edges in sizes:
        rows = teams(edges)
        names, beside = some_nodes(rows, 200), some_nodes(rows, 200, seed=3)
        warm = some_nodes(rows, calls, seed=1)
        series = [(AROUND, names)]
        if edges == sizes[-1]:
            series.append((AROUND, beside))
        with serving(with_hub(rows, beside, hub_links) if series[1:] else rows, warm) as caller:
            medians.append(caller.medians(*series))
        show(f"{edges:,}", *(round(one, 1) for one in medians[-1]))
    usual, by_hub = medians[-1]
    target(usual <= 1.5 * medians[0][0], f"the median grows {usual / medians[0][0]:.2f} times")
    target(
        by_hub <= 5 * usual,
        f"beside a hub of {hub_links:,} links it is {by_hub / usual:.2f} times the median",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--only", choices=["others", "growth"])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**5, 10**7])
    parser.add_argument("--hub", type=int, default=10**6)
    parser.add_argument("--calls", type=int, default=1000, help="to warm up, and in each round under load")
    options = parser.parse_args()
    if options.data and options.only != "growth":
        links = graph(options.data, "networks/com-dblp.csv.gz").to_scipy().tocoo()
        against_others(np.column_stack([links.row, links.col])[links.row < links.col], options.calls)
    if options.only != "others":
        growth(options.sizes, options.hub, options.calls)


if __name__ == "__main__":
    main()
