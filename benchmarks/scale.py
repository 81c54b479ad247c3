"""Seeded power-law graphs with planted communities. Each size is solved in a fresh process."""

import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import psutil

import neo4j_densek as dk

from .common import gap, show, target, timed, warm_up

T = TypeVar("T")
PLANTED = (100, 50, 20)
QUESTIONS: dict[str, dict[str, Any]] = {
    "any size": {},
    "k=100": {"k": 100},
    "connected": {"k": 1000, "connected": True},
}


def skewed(edges: int, rng: np.random.Generator | None = None) -> np.ndarray[Any, Any]:
    """Rows of a Chung-Lu graph with exponent 2.5 and mean degree 20."""
    rng, n = rng or np.random.default_rng(0), edges // 10
    names = rng.permutation(n).astype(np.int32)
    rows = np.empty((edges, 2), np.int32)
    for block in np.array_split(rows, max(1, edges // 10**6)):
        block[:] = names[(n * rng.random(block.shape) ** 3).astype(np.int64)]
    return rows


def power_law(edges: int, seed: int = 0) -> np.ndarray[Any, Any]:
    """A skewed graph with groups of edge density 0.9."""
    rng = np.random.default_rng(seed)
    rows, n = skewed(edges, rng), edges // 10
    at = 0
    for size in PLANTED:
        pairs = rng.choice(n, size, replace=False)[np.column_stack(np.triu_indices(size, 1))]
        pairs = pairs[rng.random(len(pairs)) < 0.9]
        rows[at : at + len(pairs)] = pairs
        at += len(pairs)
    return rows


def peak_memory() -> int:
    """This process's highest resident size. On Linux ru_maxrss would start from the parent's."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _measure(path: Path) -> tuple[int, float, list[tuple[dk.Community, float]], int, int]:
    warm_up()
    idle = psutil.Process().memory_info().rss
    graph, building = timed(dk.Graph.from_edges, np.load(path))
    answers = [timed(dk.densest, graph, repeat=3, **keys) for keys in QUESTIONS.values()]
    return graph.edge_count, building, answers, peak_memory(), idle


def compare(millions: list[int]) -> None:
    show("\nGenerated graphs", "question", "density", "gap %", "seconds")
    times, memory = {}, {}
    for size in millions:
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "rows.npy"), power_law(size * 10**6))
            edges, building, answers, peak, idle = in_fresh_process(_measure, Path(folder, "rows.npy"))
        show(f"{edges:,} edges", "build", "", "", round(building, 2))
        for question, (found, seconds) in zip(QUESTIONS, answers, strict=True):
            show("", question, found.density, round(100 * gap(found), 2), round(seconds, 2))
        times[size], memory[size] = (
            np.array([building, *(seconds for _, seconds in answers)]),
            (peak - idle) / edges,
        )
        print(f"peak {peak / 2**20:,.0f} MiB: {memory[size]:.1f} bytes an edge above idle, input included")
    if {10, 100} <= times.keys():
        for step, growth in zip(["build", *QUESTIONS], times[100] / times[10], strict=True):
            target(
                growth <= 15,
                f"{step}: time grows {growth:.1f}-fold from 10 to 100 million edges (at most 15)",
            )
        target(
            max(memory[10], memory[100]) < 40,
            f"{max(memory[10], memory[100]):.1f} bytes for each edge (under 40)",
        )
