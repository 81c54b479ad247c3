"""An answer as the plugin takes it: nodes travel as their ids, from which it fills in the rest."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .._database.facts import Identity, Traits
from .._graph.graph import find_ids
from .._jobs import identify
from .._jobs.answer import Answer, Examined
from .._jobs.job import has_flags, in_cypher_terms
from .._jobs.membership import membership
from .._jobs.node_table import NodeTable
from .._kernels.jit import Array
from . import wire


def framed(
    header: dict[str, Any], members: Sequence[Array], named: Mapping[str, Array], values: Sequence[Array] = ()
) -> bytes:
    """A plugin before revision 4 must be sent no `named` arrays."""
    lengths = {"arrays": {name: len(array) for name, array in named.items()}}
    return wire.frame(header | lengths, *members, *named.values(), *values)


def _ids(answer: Answer, nodes: Array) -> Array:
    assert answer.node_ids is not None
    return answer.node_ids[nodes]


def member_ids(answer: Answer) -> list[Array]:
    return [_ids(answer, nodes) for nodes in answer.members]


def _kinds(traits: Traits | None, nodes: Array) -> dict[int, Identity]:
    """For the suspects' reasons. The plugin itself fills in labels and properties."""
    if traits is None:
        return {}
    known = [Identity(kind=name) for name in traits.names]
    return dict(zip(nodes.tolist(), (known[code] for code in traits.kinds[nodes]), strict=True))


def summary(
    examined: Examined, mode: wire.Mode, notices: Sequence[str], traits: Traits | None = None
) -> dict[str, Any]:
    graph, job, answer = examined
    with_members = bool(job.show) or (has_flags(job) and mode == "stream")
    if with_members or answer.result.suspects:
        answer = identify.identified(graph, job, answer, partial(_kinds, traits))
    reply = answer.result.to_dict()
    reply["notices"] = list(map(in_cypher_terms, notices))
    records = reply["communities"]
    if with_members:
        for record, community, ids in zip(records, answer.result, member_ids(answer), strict=True):
            pairs = zip(community.members or (), ids.tolist(), strict=True)
            record["members"] = [one.to_dict() | {"node": node} for one, node in pairs]
    if job.around:
        asked = find_ids(graph, [one.around for one in answer.result])
        for record, node in zip(records, _ids(answer, asked).tolist(), strict=True):
            record["aroundNode"] = node
    if "backtest" in reply:
        figures = reply["backtest"].items()
        reply["backtest"] = {name: value for name, value in figures if not isinstance(value, list)}
        for suspect, node in zip(reply["suspects"], _ids(answer, answer.suspects).tolist(), strict=True):
            suspect["node"] = node
            del suspect["caption"]
    return reply


def for_writing(examined: Examined) -> dict[str, Array]:
    """The nodes that `fill` passes over, and with `overlap` each member's communities, the main one first."""
    answer = examined.answer
    named = {"leftOut": _ids(answer, answer.left_out)}
    if examined.job.overlap:
        members = membership(answer)
        named |= {"members": _ids(answer, members.nodes), **_lists(members.lists)}
    return named


def node_table(examined: Examined, notices: Sequence[str]) -> bytes:
    """An array for each column, with NaN for a missing risk."""
    table = NodeTable(examined).figures()
    named: dict[str, Array] = {}
    for name in table.column_names:
        column = table[name].combine_chunks()
        named |= _lists(column) if name == "communityIds" else {name: column.to_numpy(zero_copy_only=False)}
    header = {"communities": [], "projectMillis": 0, "notices": list(map(in_cypher_terms, notices))}
    return framed(header, [], named)


def _lists(lists: pa.ListArray) -> dict[str, Array]:
    starts = np.append(0, np.cumsum(lists.value_lengths().to_numpy()))
    return {"listStarts": starts, "listItems": lists.flatten().to_numpy()}
