"""What the plugin asks for. It reads the database; these check, build and solve as every other door does."""

import time

import numpy as np

from .. import _notices
from .._database import keys, schema
from .._database.cypher import HIDDEN_LABELS
from .._database.read import by_gds, events
from .._database.read.by_steps import Read
from .._database.selection import Selection, Size
from .._errors import InputError
from .._graph.graph import csr_of
from .._jobs import compute, limits, memory
from .._jobs.job import Job, check_method, from_cypher, objective_of, selection
from .._jobs.job_keys import KEYS, Role, keys_for
from .._marks import key
from .._methods import catalogue
from .._notices import log
from .._run import runner, totalled
from .._run.around import explore, is_local
from .._suggest.notice import note_unchosen
from . import older, replies, shipment, wire

_FOR_WRITING = keys_for(Role.PROPERTY, Role.WRITE)
_LIMITS = {"write": limits.WRITE, "nodes": limits.NODE_TABLE}


def _job(config: dict[str, object], mode: wire.Mode | None) -> Job:
    job = from_cypher(config, also_known=["nodes"])
    limits.check(job, limits.PROCEDURE)
    if mode in _LIMITS:
        limits.check(job, _LIMITS[mode])
    return job


def _checked(header: wire.Check) -> tuple[Job, Selection]:
    job = _job(header.config, header.mode)
    check_method(job)
    for name, one in KEYS.items():
        if header.revision < one.revision and limits.is_set(job, name):
            raise _too_old(key(name))
    by_label = keys.may_name_a_label(job.node_key) and job.node_key not in header.known.get("property", [])
    if header.revision < 3 and (by_label or keys.by_label(job.node_key)):
        raise _too_old(f"a {key.node_key} for each label")
    return job, schema.check_against(selection(job), lambda kind: header.known.get(kind, []))


def check(request: wire.Reader, max_bytes: int) -> bytes:
    header = request.header(wire.Check)
    job, wanted = _checked(header)
    if job.gds_graph:
        by_gds.check_against(wanted, header.gds_graphs)
    if header.own_ids:
        needs = {"stream": "yield them", "nodes": "yield them", "write": "write to them"}.get(
            header.mode or ""
        )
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
    return wire.frame(memory.estimate(size, _job(header.config, header.mode)).to_dict())


def solve(request: wire.Reader, watcher: compute.Watcher, read: Read | None = None) -> bytes:
    began = time.perf_counter()
    header = request.header(wire.Shipment)
    job = _job(header.config, header.mode)
    read = read if header.revision >= 4 else None  # an older plugin reads nothing in mid-call
    count = header.relationships
    if request.left != 8 * (header.nodes + (3 if header.weighted else 2) * count):
        raise wire.malformed("its arrays do not match its counts")
    if header.revision < 2 and not objective_of(job).proves and header.mode != "write":
        raise _too_old(f"the objective {job.objective!r} in densek.{header.mode}")  # it fails on a null bound
    older.check_events(header, job)
    memory.admit(Size(header.nodes, count, header.weighted), job)
    mode = header.mode if header.mode in ("write", "nodes") else "stats"
    with _notices.collected() as notices:
        _note_unused(job, header.mode)
        ids, projected = shipment.unpack(request, header, selection(job))
        if read and not header.picked:
            note_unchosen(read, job)
        examined = runner.examine_shipped(projected, job, mode, began, watcher, read)
    if mode == "nodes":
        return replies.node_table(examined, notices)
    nodes = projected.nodes
    answer = examined.answer
    reply = replies.summary(examined, header.mode, notices, projected.traits)
    if header.revision >= 3 and projected.has_nodes and not job.around:
        reply["followUp"] = events.suspicion(
            projected.selection, csr_of(projected.graph), nodes.ids, answer.members
        )
    risks = answer.risks if mode == "write" and job.risk_property else None
    if risks is not None:
        risks = older.with_stored_risks(header, nodes, risks)
    values = [np.append(one, np.nan)[nodes.find(ids)] for one in (answer.scores, risks) if one is not None]
    named = replies.for_writing(examined) if mode == "write" and header.revision >= 4 else {}
    return replies.framed(reply, replies.member_ids(answer), named, values)


def around(request: wire.Reader, read: Read) -> bytes:
    """The plugin sends no graph, and reads what the search asks for."""
    header = request.header(wire.Around)
    job, wanted = _checked(header)
    if not is_local(job):
        raise wire.malformed(f"its route is for {key.around}, by labels and types")
    with _notices.collected() as notices:
        _note_unused(job, header.mode)
        projected, examined = explore(read, wanted, job, "stats", lambda: header.unique)
        if job.total_property:
            examined = examined._replace(answer=totalled.with_totals(read, projected, job, examined.answer))
    return replies.framed(
        replies.summary(examined, header.mode, notices), replies.member_ids(examined.answer), {}
    )


def _note_unused(job: Job, mode: wire.Mode) -> None:
    """A caller may expect these to add a column, or to be written all the same."""
    given = [name for name in _FOR_WRITING if name in job.model_fields_set]
    unused = [key(name) for name in given if limits.is_set(job, name)]
    if unused and mode != "write":
        log.warning(
            f"densek.{mode} writes nothing, so it ignores {' and '.join(unused)}. "
            "Call densek.write to store properties."
        )
