"""How quickly the command starts, how well `time_limit` is kept, and how quickly Ctrl-C works."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import neo4j_densek as dk
from neo4j_densek._run import warm

from .common import show, target, timed
from .scale import power_law


def start_up() -> None:
    def seconds(*arguments: Any) -> float:
        return timed(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True, repeat=5)[
            1
        ]

    bare = seconds("-c", "")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "small.txt"), power_law(10_000), "%d")
        for arguments, limit in ((["--help"], 0.3), (["stream", "--file", path, "-k", "30"], 2)):
            took = seconds("-m", "neo4j_densek", *arguments)
            target(took < limit, f"{arguments[0]}: {took:.2f} s, {took / bare:.0f} times an empty Python")


def time_limits(cases: list[tuple[str, dk.Graph, dict[str, Any]]]) -> None:
    show("\nSeconds with a limit of", *(limits := (0.1, 1, 5)))
    excess = []
    for label, graph, keys in cases:
        took = [timed(dk.densest, graph, time_limit=limit, **keys)[1] for limit in limits]
        excess += [(t - limit) / max(0.2, limit / 10) for t, limit in zip(took, limits, strict=True)]
        show(label, *np.round(took, 2))
    target(max(excess) <= 1, f"the worst overrun is {max(excess):.0%} of the allowed 10% or 0.2 s")


def interrupts(cases: list[tuple[str, dk.Graph, dict[str, Any]]]) -> None:
    """From the signal until the solve's thread has gone, not only until the call returns."""
    show("\nCtrl-C after 0.3 s", "stopped in")
    delays = []
    for label, graph, keys in cases:
        alarm, began = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)), time.perf_counter()
        alarm.start()
        try:
            with suppress(dk.InputError):  # the method does not fit this graph
                dk.densest(graph, time_limit=600, **keys)
            alarm.cancel()
            alarm.join()
        except KeyboardInterrupt:
            while any(thread.name == "densek-solve" for thread in threading.enumerate()):
                time.sleep(0.005)
            delays.append(time.perf_counter() - began - 0.3)
            show(label, round(delays[-1], 2))
    target(
        max(delays) < 1,
        f"{len(delays)} solves were still running; the slowest stopped in {max(delays):.2f} s",
    )


def main() -> None:
    warm.warm_up(every_method=True)
    start_up()
    small = dk.Graph.from_edges(np.argwhere(np.triu(np.random.default_rng(0).random((200, 200)) < 0.5, 1)))
    large = dk.Graph.from_edges(power_law(10**6))
    own: list[tuple[str, dk.Graph, dict[str, Any]]] = [
        ("exact, 200 nodes", small, {"k": 100, "method": "exact"}),
        ("exact, 1M edges", large, {"k": 300, "method": "exact"}),
        ("max_gap, 1M edges", large, {"k": 200, "max_gap": 0}),
        ("max_gap, a range", large, {"min_size": 150, "max_size": 400, "max_gap": 0}),
        ("connected, 1M edges", large, {"k": 5000, "connected": True}),
    ]
    named = [
        (m.name, small if "Bourgeois" in m.source else large, {"k": 100, "method": m.name})
        for m in dk.methods()[2:]
    ]
    time_limits(own + [case for case in named if case[0] in ("chen", "branch-degree", "halves")])
    interrupts(own + named)


if __name__ == "__main__":
    main()
