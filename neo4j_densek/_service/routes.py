"""What the plugin asks for. It reads the database; these check, build and solve as every other door does."""

import time
from typing import Any

import numpy as np

from .. import _notices
from .._database import keys, schema
from .._database.cypher import HIDDEN_LABELS
from .._database.read import by_gds, events
from .._database.read.projection import Projection
from .._database.selection import Size
from .._errors import InputError
from .._graph.graph import csr_of
from .._jobs import compute, limits, memory
from .._jobs.answer import Answer
from .._jobs.job import Job, check_method, from_cypher, has_flags, in_cypher_terms, objective_of, selection
from .._jobs.job_keys import KEYS
from .._marks import key
from .._methods import catalogue
from .._run import runner
from . import older, shipment, wire


def _job(config: dict[str, object]) -> Job:
    job = from_cypher(config, also_known=["nodes"])
    limits.check(job, limits.PROCEDURE)
    return job


def check(request: wire.Reader, max_bytes: int) -> bytes:
    header = request.header(wire.Check)
    job = _job(header.config)
    check_method(job)
    for name, one in KEYS.items():
        if header.revision < one.revision and limits.is_set(job, name):
            raise _too_old(key(name))
    by_label = keys.may_name_a_label(job.node_key) and job.node_key not in header.known.get("property", [])
    if header.revision < 3 and (by_label or keys.by_label(job.node_key)):
        raise _too_old(f"a {key.node_key} for each label")
    wanted = schema.check_against(selection(job), lambda kind: header.known.get(kind, []))
    if job.gds_graph:
        by_gds.check_against(wanted, header.gds_graphs)
    if header.own_ids:
        needs = {"stream": "yield them", "write": "write to them"}.get(header.mode or "")
        by_gds.check_own_ids(wanted, needs or ("pick among them" if header.picked else None))
    statements = {} if header.own_ids else shipment.statements(wanted) | older.statements(header, job)
    reads = {"nodeKey": wanted.key, "reads": statements}
    return wire.frame({"maxRequestBytes": max_bytes, "hiddenLabels": HIDDEN_LABELS, **reads})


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
    if header.revision < 2 and not objective_of(job).proves and header.mode != "write":
        raise _too_old(f"the objective {job.objective!r} in densek.{header.mode}")  # it fails on a null bound
    older.check_events(header, job)
    memory.admit(Size(header.nodes, count, header.weighted), job)
    mode = "write" if header.mode == "write" else "stats"  # members travel as ids, not in the header
    with_members = bool(job.show) or (has_flags(job) and header.mode == "stream")
    with _notices.collected() as notices:
        ids, projected = shipment.unpack(request, header, selection(job))
        graph, nodes = projected.graph, projected.nodes
        answer = runner.examine_shipped(projected, job, mode, began, watcher, with_members).answer
    reply = answer.result.to_dict()
    reply["notices"] = list(map(in_cypher_terms, notices))
    if with_members:
        _add_members(reply, projected, answer)
    if has_flags(job):
        reply["backtest"] = {
            name: value for name, value in reply["backtest"].items() if not isinstance(value, list)
        }
        for suspect, node in zip(reply["suspects"], nodes.ids[answer.suspects].tolist(), strict=True):
            suspect["node"] = node
            del suspect["caption"]
    if header.revision >= 3 and projected.has_nodes:
        reply["followUp"] = events.suspicion(
            projected.selection, csr_of(graph), nodes.ids, answer.members, "viaLabels"
        )
    risks = answer.risks if mode == "write" and job.risk_property else None
    if risks is not None:
        risks = older.with_stored_risks(header, nodes, risks)
    values = [np.append(one, np.nan)[nodes.find(ids)] for one in (answer.scores, risks) if one is not None]
    return wire.frame(reply, *(nodes.ids[members] for members in answer.members), *values)


def _add_members(reply: dict[str, Any], projected: Projection, answer: Answer) -> None:
    """Each has its `node`, from which the plugin fills in its labels and properties."""
    for record, community, nodes in zip(reply["communities"], answer.result, answer.members, strict=True):
        pairs = zip(community.members or (), projected.nodes.ids[nodes].tolist(), strict=True)
        record["members"] = [one.to_dict() | {"node": node} for one, node in pairs]
