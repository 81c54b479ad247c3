"""The data folder, timing and printing."""

import csv
import logging
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import neo4j_densek as dk
from neo4j_densek._run import warm

T = TypeVar("T")

# How the answers in expected/ read the four weighted files.
_READING: dict[str, dict[str, Any]] = {
    "twitter-reply.txt": {"weight": 3},
    "netscience.gml": {"weight": "value"},
    "openflights-routes.dat": {"source": 3, "target": 5, "aggregation": "count"},
    "soc-sign-bitcoinotc.csv.gz": {"weight": 3, "min_weight": 1},
}
logging.getLogger("neo4j_densek").setLevel(logging.ERROR)


@cache
def graph(data: Path, file: str) -> dk.Graph:
    return dk.read(data / file, **_READING.get(Path(file).name, {}))


def expected(data: Path, table: str) -> list[dict[str, str]]:
    with (data / "expected" / f"{table}.tsv").open() as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


def name(file: str) -> str:
    return Path(file).name.removesuffix(".gz").rsplit(".", 1)[0]


def timed(function: Callable[..., T], *arguments: Any, repeat: int = 1, **keys: Any) -> tuple[T, float]:
    """The result, and the least of `repeat` wall times."""
    times = []
    for _ in range(repeat):
        began = time.perf_counter()
        result = function(*arguments, **keys)
        times.append(time.perf_counter() - began)
    return result, min(times)


def gap(found: dk.Community) -> float:
    """Under the objective `density` there always is one."""
    assert found.gap is not None
    return found.gap


def bound(found: dk.Community) -> float:
    """The proved limit, as a weight at the set's own size."""
    assert found.upper_bound is not None
    return found.upper_bound * found.size


def show(*cells: Any) -> None:
    texts = [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(texts[0].ljust(26), *(text.rjust(11) for text in texts[1:]), flush=True)


def target(met: bool, text: str) -> None:
    print(f"{'met   ' if met else 'MISSED'} {text}", flush=True)


def warm_up() -> None:
    """Load or compile the kernels, so that no timing includes that."""
    warm.warm_up(every_method=False)
