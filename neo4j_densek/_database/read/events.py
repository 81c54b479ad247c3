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
    times: list[Array]  # one for each of the job's names

    @classmethod
    def of(cls, parts: Iterable[Sequence[list[Any]]], time_count: int = 0) -> "Events":
        """Each part has a list of ids, and one for each of `columns`."""
        ids, labels, weights, *times = map(nodes.objects, nodes.joined(list(parts), 3 + time_count))
        ids, first = np.unique(ids.astype(np.int64), return_index=True)
        return cls(ids, labels[first].astype(np.int32), weights[first], [one[first] for one in times])


NO_EVENTS = Events.of([])


def columns(wanted: Selection) -> list[str]:
    label = " ".join(f"WHEN n:{quote(name)} THEN {at}" for at, name in enumerate(wanted.via))
    weight = f"n.{quote(wanted.weight)}" if wanted.weight else "0"
    return [
        f"CASE {label} END",
        f"CASE WHEN {weight} IS NULL THEN {{}} ELSE {nodes.as_plain(weight)} END" if wanted.weight else "0",
        *(timeline.column(f"n.{quote(name)}") for name in wanted.times),
    ]


def read(guard: IdGuard, wanted: Selection, about: int) -> Events:
    if not wanted.via:
        return NO_EVENTS
    parts = nodes.gather(guard, wanted.via, nodes.has_none(wanted.excluded), columns(wanted), about)
    return Events.of(parts, len(wanted.times))


def join(into: Array, senders: Array, out_of: Array, receivers: Array, names: Sequence[str]) -> list[Array]:
    """Each event's links: their events, sources and targets.

    `senders` point to the events `into`, and the events `out_of` point to `receivers`. An event with both
    links each sender to each receiver. One with only senders, or only receivers, links every two of them.
    """
    ends_in = nodes.distinct(into.astype(np.int64) << 31 | senders)
    ends_out = nodes.distinct(out_of.astype(np.int64) << 31 | receivers)
    count = 1 + max(into.max(initial=0), out_of.max(initial=0))
    ins = np.bincount(ends_in >> 31, minlength=count)
    outs = np.bincount(ends_out >> 31, minlength=count)
    is_chain = (ins > 0) & (outs > 0)
    links = np.where(is_chain, ins * outs, (ins + outs) * (ins + outs - 1) // 2)
    _note_left_out(links, " or ".join(names))

    usable = (links > 0) & (links <= MOST_LINKS)
    chains = usable & is_chain
    through, sources, targets = _pairs(_of(ends_in, chains), _of(ends_out, chains), count)
    parties = nodes.distinct(_of(ends_in, usable & ~is_chain), _of(ends_out, usable & ~is_chain))
    among, first, second = _pairs(parties, parties, count)
    columns = zip((through, sources, targets), (among, first, second), strict=True)
    return [
        np.append(one[sources != targets], other[first < second]).astype(np.int32) for one, other in columns
    ]


def _of(ends: Array, chosen: Array) -> Array:
    """Those of the ends whose event is chosen. An end is its event << 31 | its node."""
    return ends[chosen[ends >> 31]]


def _pairs(left: Array, right: Array, event_count: int) -> tuple[Array, Array, Array]:
    """For every left and right end of one event: the event and their two nodes. The ends are sorted."""
    widths = np.bincount(right >> 31, minlength=event_count)
    repeats = widths[left >> 31]
    events, sources = np.divmod(np.repeat(left, repeats), 2**31)
    turn = np.arange(len(events)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    firsts = np.cumsum(widths) - widths
    return events, sources, right[firsts[events] + turn] % 2**31


def _note_left_out(links: Array, kinds: str) -> None:
    """`links` has the number that each event would make."""
    if not links.any():
        log.warning(
            f"No {kinds} node has two projected nodes at its ends, so they make no links. "
            f"Project the labels and types on both sides of them, or leave {key.via_labels} out."
        )
    if crowded := int((links > MOST_LINKS).sum()):
        log.warning(
            f"{crowded:,} of the {kinds} nodes would each make more than {MOST_LINKS:,} links, "
            f"up to {int(links.max()):,}, and were left out. "
            f"To keep them as nodes, leave {key.via_labels} out."
        )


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
