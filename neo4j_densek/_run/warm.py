"""Compiling or loading kernels ahead of the first job.

`python -m neo4j_densek._run.warm` writes `_kernels/signatures.txt` from what the warm-up calls.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context

import numpy as np

from .._around.search import groups_around
from .._around.source import in_memory
from .._errors import InputError
from .._graph.graph import Graph, csr_of
from .._jobs import answer, compute
from .._jobs.job import Job
from .._kernels.cache import signatures
from .._kernels.graph import sparse
from .._kernels.jit import compiling
from .._kernels.structure import flow
from .._methods import catalogue
from .._structure.connectivity import NEVER, join
from .._structure.peeling import Peeling


def warm_up(every_method: bool) -> None:
    """Solve small graphs that reach each kernel of every objective, and if asked, of every method."""
    _density()
    _against_chance()
    _around()
    if every_method:
        _published_methods()


def _density() -> None:
    rng = np.random.default_rng(0)
    rows = 2 * rng.integers(70, size=(700, 2))
    plain = Graph.from_edges(rows)
    for graph in (plain, Graph.from_edges(rows, weight=rng.random(len(rows)))):
        compute.communities(graph, Job(k=20, count=2, include=[0, 2, 4, 6], max_gap=0.02))
    compute.communities(plain, Job(max_size=8, count=6))
    path = csr_of(Graph.from_edges(np.arange(60_000)[:, None] + [0, 1]))
    Peeling.quick(path, NEVER)
    sparse.is_simple(path.arrays)
    flow.weight_above(path.arrays, path.nodes[:1], np.zeros(1), np.zeros(path.n))  # only after a wrong guess
    strip = np.arange(6000).reshape(-1, 3)  # a cut so slow that it starts again from electrical currents
    rungs = [np.column_stack([one[:-1].ravel(), one[1:].ravel()]) for one in (strip, strip.T)]
    compute.scores(Graph.from_edges(np.concatenate(rungs)), Job())
    with suppress(InputError):
        join(path, path.nodes[[0, 5, 9]], 4)


def _against_chance() -> None:
    """A group planted between two sides, and then in a graph that a triangle makes one-sided."""
    rows = np.random.default_rng(0).integers(2000, size=(4000, 2)) * 2 + [0, 1]
    planted = [(u, v) for u in range(0, 24, 2) for v in range(1, 24, 2)]
    for more in ([], [(0, 2)]):
        graph = Graph.from_edges(np.vstack([rows, *planted, *more]))
        compute.communities(graph, Job(objective="surprise"))
        compute.communities(graph, Job(objective="clusters", min_edge_density=0.5, overlap=True))
        answer.run(graph, Job(objective="leads", flagged=range(0, 16, 2)), "stats", 0, compute.UNWATCHED)


def _around() -> None:
    """A block between two sides, with more neighbours than one batch reads."""
    rows = [(u, v) for u in range(4) for v in range(4, 200)]
    groups_around(in_memory(csr_of(Graph.from_edges(rows))), np.array([0]))


def _published_methods() -> None:
    cliques = [(u + at, v + at) for at in (0, 6) for u in range(6) for v in range(u)]
    dumbbell = Graph.from_edges([*cliques, (0, 12), (12, 6)])
    for method in catalogue.methods():
        with suppress(InputError):
            compute.densest(dumbbell, Job(k=8, method=method.name, connected=False))


def reached_signatures() -> list[str]:
    """The kernels that the warm-up calls from Python, as lines of `signatures.txt`.

    Compiling a kernel also brings in those that it calls, but loading one does not. So the answer
    comes from a new process that had nothing to compile.
    """
    for _ in range(2):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            lines, compiled = process.submit(_warm_up_and_list).result()
        if not compiled:
            return lines
    raise RuntimeError("A kernel cannot be kept on disk. It may read a large global array.")


def _warm_up_and_list() -> tuple[list[str], bool]:
    warm_up(every_method=True)
    return signatures.in_use(), compiling.seconds() > 0


if __name__ == "__main__":
    signatures.save(reached_signatures())
