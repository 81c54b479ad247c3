"""What the plugin asks for. It reads the database; these check, build and solve as every other door does."""

import time

import numpy as np

from .._database import by_gds, rows, schema
from .._database.nodes import NodeSet
from .._database.selection import Size
from .._graph.graph import Graph
from .._jobs import compute, memory, runner
from .._jobs.job import Job
from .._methods import catalogue
from . import wire


def _job(config: dict[str, object]) -> Job:
    return Job._from_cypher(config, also_known=["nodes"])


def check(request: wire.Reader, max_bytes: int) -> bytes:
    header = request.header(wire.Check)
    job = _job(header.config)
    job._request()
    wanted = runner.selection(job)
    schema.check_against(wanted, lambda kind: header.known.get(kind, []))
    if job.gds_graph:
        by_gds.check_against(wanted, header.gds_graphs)
    return wire.frame({"maxRequestBytes": max_bytes})


def methods() -> bytes:
    return wire.frame({"methods": [method._record() for method in catalogue.methods()]})


def estimate(request: wire.Reader) -> bytes:
    header = request.header(wire.Shipment)
    size = Size(header.nodes, header.relationships, header.weighted)
    return wire.frame(memory.estimate(size, _job(header.config)).to_dict())


def solve(request: wire.Reader, watcher: compute.Watcher) -> bytes:
    began = time.perf_counter()
    header = request.header(wire.Shipment)
    job, count = _job(header.config), header.relationships
    if request.left != 8 * (header.nodes + (3 if header.weighted else 2) * count):
        raise wire.malformed("its arrays do not match its counts")
    memory.admit(Size(header.nodes, count, header.weighted), job)
    ids = request.array(header.nodes)
    if (np.diff(ids, prepend=-1) <= 0).any() or (job.node_key and len(header.keys or []) != len(ids)):
        raise wire.malformed("its node ids must ascend, with one key for each")
    nodes = NodeSet([(ids, header.keys or [])], job.node_key, header.prefix)
    edges = rows.EdgeCollector(nodes, runner.selection(job))
    edges.add(
        rows.Rows(
            request.array(count),
            request.array(count),
            request.array(count, "<f8") if header.weighted else None,
        )
    )
    graph = Graph(edges.build(header.weighted), nodes.keys, prefix="" if job.node_key else header.prefix)
    mode = "write" if header.mode == "write" else "stats"  # members travel as ids, not in the header
    answer = compute.run(graph, job, mode, compute.millis_since(began), watcher)
    scores = [] if answer.scores is None else [answer.scores[nodes.find(ids)]]
    return wire.frame(answer.result.to_dict(), *(nodes.ids[members] for members in answer.members), *scores)
