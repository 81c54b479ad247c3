"""Events stored as nodes, which stand for links, as in (:Client)-[:SENT]->(:Payment)-[:TO]->(:Client)."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._graph.csr import Csr
from ..._kernels.jit import Array
from ..._marks import key, set_to
from ..._notices import log
from ..cypher import any_of, id_of, literal, quote
from ..id_guard import IdGuard
from ..selection import Selection
from . import nodes, timeline

MOST_LINKS = 1000  # of one event, so that the links grow no faster than the relationships
_GROUPS_SAMPLED, _MEMBERS_SAMPLED = 50, 50
_MOST_ENDS = 4  # of a node that is suspected of being an event
_ADVICE = (
    "Most groups are a few nodes and the {label} nodes that lead from one to another. If those are events, "
    "such as payments, make each a link: {cure}."
)


class Events(NamedTuple):
    """By ascending id: each one's place among the `via` labels, and its weight and time as they came."""

    ids: Array
    labels: Array
    weights: Array
    times: Array

    @classmethod
    def of(cls, parts: Iterable[Sequence[list[Any]]]) -> "Events":
        """Each part has a list of ids, and one for each of `columns`."""
        ids, labels, weights, times = map(nodes.objects, nodes.joined(list(parts), 4))
        ids, first = np.unique(ids.astype(np.int64), return_index=True)
        return cls(ids, labels[first].astype(np.int32), weights[first], times[first])


NO_EVENTS = Events.of([])


def columns(wanted: Selection) -> list[str]:
    label = " ".join(f"WHEN n:{quote(name)} THEN {at}" for at, name in enumerate(wanted.via))
    weight = f"n.{quote(wanted.weight)}" if wanted.weight else "0"
    return [
        f"CASE {label} END",
        f"CASE WHEN {weight} IS NULL THEN {{}} ELSE {nodes.as_plain(weight)} END" if wanted.weight else "0",
        timeline.column(f"n.{quote(wanted.time)}") if wanted.time else "false",
    ]


def read(guard: IdGuard, wanted: Selection, about: int) -> Events:
    return Events.of(nodes.gather(guard, wanted.via, "true", columns(wanted), about) if wanted.via else [])


def join(into: Array, senders: Array, out_of: Array, receivers: Array, names: Sequence[str]) -> list[Array]:
    """Each event's links, from its senders to its receivers: their events, sources and targets.

    `senders` point to the events `into`, and the events `out_of` point to `receivers`.
    """
    (into, senders), (out_of, receivers) = (
        np.divmod(nodes.distinct(events.astype(np.int64) << 31 | ends), 2**31)
        for events, ends in ((into, senders), (out_of, receivers))
    )
    count = 1 + max(into.max(initial=0), out_of.max(initial=0))
    ins, outs = np.bincount(into, minlength=count), np.bincount(out_of, minlength=count)
    firsts, kinds = np.cumsum(outs) - outs, " or ".join(names)
    if not (ins * outs).any():
        log.warning(
            f"No {kinds} node has a projected node that points to it and one that it points to, so they make "
            f"no links. Project the labels and types on both sides of them, or leave {key.via_labels} out."
        )
    if (crowded := ins * outs > MOST_LINKS).any():
        log.warning(
            f"{int(crowded.sum()):,} of the {kinds} nodes would each make more than {MOST_LINKS:,} links, "
            f"up to {int((ins * outs).max()):,}, and were left out. "
            f"To keep them as nodes, leave {key.via_labels} out."
        )
    repeats = np.where(crowded, 0, outs)[into]
    events, sources = np.repeat(into, repeats), np.repeat(senders, repeats)
    turn = np.arange(len(events)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    targets = receivers[firsts[events] + turn]
    return [column[sources != targets].astype(np.int32) for column in (events, sources, targets)]


def advice(label: str) -> str:
    """The notice for a label that `suspicion` found."""
    return _ADVICE.format(label=label, cure=set_to("via_labels", [label]))


def suspicion(
    wanted: Selection, csr: Csr, ids: Array, groups: Sequence[Array], spelled: str = "viaLabels"
) -> dict[str, Any] | None:
    """A statement and its parameters, whose row, if any, has the `label` of the events in most groups.

    The database is asked only if the groups' shape allows that, since it alone knows directions and labels.
    The row also has the finished `notice` for the plugin, in which via_labels is `spelled` so.
    """
    groups = [group[:: 1 + len(group) // _MEMBERS_SAMPLED] for group in groups[:_GROUPS_SAMPLED]]
    suspects = [group[(csr.degrees[group] >= 2) & (csr.degrees[group] <= _MOST_ENDS)] for group in groups]
    shaped = [
        [len(group), *([int(ids[v]), *ids[csr.neighbours(v)].tolist()] for v in few)]
        for group, few in zip(groups, suspects, strict=True)
        if 2 * len(few) >= len(group)
    ]
    if wanted.via or 2 * len(shaped) <= len(groups):
        return None
    types = any_of(wanted.types)
    between = f"MATCH (a)-[{types}]->(n)-[{types}]->(b) WHERE NOT label IN labels(a) + labels(b)"
    between += f" AND {id_of('a')} IN near AND {id_of('b')} IN near"  # the node and its projected neighbours
    notice = literal(_ADVICE.format(label="{}", cure=f"set {spelled} to ['{{}}']"))
    statement = (
        "UNWIND $groups AS members CALL (members) { UNWIND members[1..] AS near "
        f"MATCH (n) WHERE {id_of('n')} = near[0] UNWIND labels(n) AS label "
        f"WITH n, near, label WHERE EXISTS {{ {between} }} RETURN label, count(*) AS events }} "
        "WITH label WHERE 2 * events >= members[0] WITH label, count(*) AS groups WHERE 2 * groups > $count "
        f"RETURN label, replace({notice}, '{{}}', label) AS notice ORDER BY groups DESC, label LIMIT 1"
    )
    return {"statement": statement, "parameters": {"groups": shaped, "count": len(groups)}}
