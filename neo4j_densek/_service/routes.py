"""What the plugin asks for. It reads the database; these check, build and solve as every other door does."""

import time

import numpy as np

from .. import _notices
from .._database import schema
from .._database.cypher import HIDDEN_LABELS
from .._database.read import by_gds, by_query, rows
from .._database.read.nodes import NodeSet
from .._database.selection import Size
from .._errors import InputError
from .._graph.graph import Graph
from .._jobs import compute, limits, memory
from .._jobs.job import Job, check_method, from_cypher, in_cypher_terms, selection
from .._methods import catalogue
from .._run import runner
from . import wire


def _job(config: dict[str, object]) -> Job:
    job = from_cypher(config, also_known=["nodes"])
    limits.check(job, limits.PROCEDURE)
    return job


def check(request: wire.Reader, max_bytes: int) -> bytes:
    header = request.header(wire.Check)
    job = _job(header.config)
    check_method(job)
    if header.revision < 2 and job.clear_outside:
        raise _too_old("clear_outside")  # it would ignore the key
    wanted = selection(job)
    schema.check_against(wanted, lambda kind: header.known.get(kind, []))
    if job.gds_graph:
        by_gds.check_against(wanted, header.gds_graphs)
    if header.own_ids:
        needs = {"stream": "yield them", "write": "write to them"}.get(header.mode or "")
        by_gds.check_own_ids(wanted, needs or ("pick among them" if header.picked else None))
    return wire.frame({"maxRequestBytes": max_bytes, "hiddenLabels": HIDDEN_LABELS})


def _too_old(feature: str) -> InputError:
    return InputError(
        f"The plugin in Neo4j is too old for {feature}. "
        "Update the plugin: run `densek plugin install`, and restart Neo4j."
    )


def methods() -> bytes:
    return wire.frame({"methods": catalogue.records()})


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
    if header.revision < 2 and job.objective == "surprise" and header.mode != "write":
        raise _too_old(f"the objective 'surprise' in densek.{header.mode}")  # it fails on a null bound
    memory.admit(Size(header.nodes, count, header.weighted), job)
    ids = request.array(header.nodes)
    if (np.diff(ids, prepend=-1) <= 0).any() or (job.node_key and len(header.keys or []) != len(ids)):
        raise wire.malformed("its node ids must ascend, with one key for each")
    nodes = NodeSet([(ids, header.keys or [])], job.node_key, header.prefix)
    edges = rows.EdgeCollector(nodes, selection(job))
    edges.add(
        rows.Rows(
            request.array(count),
            request.array(count),
            request.array(count, "<f8") if header.weighted else None,
        )
    )
    graph = Graph(edges.build(header.weighted), nodes.keys, prefix="" if job.node_key else header.prefix)
    mode = "write" if header.mode == "write" else "stats"  # members travel as ids, not in the header
    with _notices.collected() as notices:
        by_query.note_ignored(header.columns)
        millis = compute.millis_since(began)
        _, answer = runner.examine(graph, job, mode, watcher)
    reply = {
        **answer.result.to_dict(),
        "projectMillis": millis,
        "notices": list(map(in_cypher_terms, notices)),
    }
    scores = [] if answer.scores is None else [answer.scores[nodes.find(ids)]]
    return wire.frame(reply, *(nodes.ids[members] for members in answer.members), *scores)
