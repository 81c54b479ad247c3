"""The payments of some nodes: their relationships and events that have a property, projected or not."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._graph.edges import read_weights
from ..._kernels.jit import Array
from ..cypher import any_of, id_of, literal, quote
from ..selection import Selection
from . import nodes, timeline
from .by_steps import Read

_AT_ONCE = 10_000  # nodes
# Where all relationships of an event point one way, only their types tell who pays.
_NAMES_A_SENDER = "(?i).*(from|sen[dt]|source|payer|origin|debit).*"
_NAMES_A_RECEIVER = "(?i).*(receiv|benefici|payee|recipient).*"


class Payments(NamedTuple):
    """The first three have an entry for each payment, and the others one for each of its ends."""

    amounts: Array  # NaN for a value that is no number
    times: Array  # as `timeline.column` gives them; empty without a time property
    is_event: Array
    of_end: Array  # its payment
    ids: Array
    sends: Array


def payments_of(read: Read, wanted: Selection, ids: Array, projected: nodes.NodeSet) -> Payments:
    """Each payment with an end among `ids`, once."""
    *links, events = _lists(read, _links_statement(wanted), ids, 5)
    direct = _direct(ids, *links)
    event_ids = np.unique(nodes.integers(events))
    # Projected nodes that have the property may be accounts. They are events only if nothing else has it.
    unprojected = event_ids[projected.find(event_ids) < 0]
    if len(unprojected) or len(direct.amounts):
        event_ids = unprojected
    through = _through_events(*_lists(read, _events_statement(wanted), event_ids, 4))
    through = through._replace(of_end=through.of_end + len(direct.amounts))
    return Payments(*map(np.concatenate, zip(direct, through, strict=True)))


def _lists(read: Read, statement: str, ids: Array, width: int) -> list[list[Any]]:
    def ask(part: slice) -> Any:
        return read(statement, {"ids": ids[part].tolist()})[0]

    return nodes.joined(list(nodes.in_slices(len(ids), _AT_ONCE, ask)), width)


def _links_statement(wanted: Selection) -> str:
    """For the nodes `$ids`: their relationships that have the property, and then their events' ids.

    The other end of a relationship that leads to the node is given as −1 − its id.
    """
    name = quote(wanted.total or "")
    via = f"WHEN o{any_of(wanted.via)} AND o.{name} IS NOT NULL THEN null" if wanted.via else ""
    own = f"CASE {via} ELSE r.{name} END" if via else f"r.{name}"
    kept = f" AND NOT o{any_of(wanted.excluded)}" if wanted.excluded else ""
    is_event = f"o.{name} IS NOT NULL AND {_is_party('n', 'o', name)}{kept}"
    time = _first([f"r.{quote(one)}" for one in wanted.times])
    columns = ("i", "far", _number("value"), timeline.column("time") if wanted.times else "null")
    lists = (
        f"collect(CASE WHEN value IS NOT NULL THEN {one} END) AS c{at}" for at, one in enumerate(columns)
    )
    comes_from_its_start = f"{id_of('o')} IN $ids AND r.{name} IS NOT NULL"
    return (
        f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i CALL (n) {{ "
        f"MATCH (n)-[r]->(o) RETURN r, o, {id_of('o')} AS far UNION ALL "
        f"MATCH (n)<-[r]-(o) WHERE NOT ({comes_from_its_start}) RETURN r, o, -1 - {id_of('o')} AS far }} "
        f"WITH i, n, o, far, {own} AS value, {time} AS time RETURN {', '.join(lists)}, "
        f"collect(CASE WHEN value IS NOT NULL THEN null WHEN {is_event} THEN {id_of('o')} END)"
    )


def _events_statement(wanted: Selection) -> str:
    """For the events `$ids`: amounts, times, and the ids of their senders and of their receivers."""
    name = quote(wanted.total or "")
    party = _is_party("n", "e", name)
    own = [f"e.{quote(one)}" for one in wanted.times]
    of_links = [f"head([(e)-[r]-() WHERE r.{one} IS NOT NULL | r.{one}])" for one in map(quote, wanted.times)]

    def ends(named: str, condition: str) -> str:
        return f"[end IN {named} WHERE {condition} | end[0]]"

    into_pays = f"outs <> [] OR NOT end[1] =~ {literal(_NAMES_A_RECEIVER)}"
    out_pays = f"ins = [] AND end[1] =~ {literal(_NAMES_A_SENDER)}"
    return (
        f"UNWIND $ids AS i MATCH (e) WHERE {id_of('e')} = i "
        f"WITH coalesce(e.{name}, 0) AS value, {_first([*own, *of_links])} AS time, "
        f"[(n)-[r]->(e) WHERE {party} | [{id_of('n')}, type(r)]] AS ins, "
        f"[(e)-[r]->(n) WHERE {party} | [{id_of('n')}, type(r)]] AS outs "
        f"RETURN collect({_number('value')}), collect({timeline.column('time') if own else 'null'}), "
        f"collect({ends('ins', into_pays)} + {ends('outs', out_pays)}), "
        f"collect({ends('ins', f'NOT ({into_pays})')} + {ends('outs', f'NOT ({out_pays})')})"
    )


def _is_party(node: str, event: str, name: str) -> str:
    """One payment may point to the next, which is no party to it."""
    return f"({node}.{name} IS NULL OR none(label IN labels({node}) WHERE label IN labels({event})))"


def _first(values: Sequence[str]) -> str:
    return f"coalesce({', '.join(values)})" if values else "null"


def _number(value: str) -> str:
    return f"CASE WHEN {value} IS :: INTEGER | FLOAT | STRING THEN {value} ELSE 0.0 / 0.0 END"


def _amounts(values: list[Any]) -> Array:
    """Text is read as a weight's is. What is no number becomes NaN."""
    amounts = read_weights(values, lambda row: "a payment")
    amounts[np.fromiter(map(str.__instancecheck__, amounts), np.bool_, len(amounts))] = None
    return amounts.astype(np.float64)


def _direct(asked: Array, near: list[int], far: list[int], amounts: list[Any], times: list[Any]) -> Payments:
    """A relationship between two of the nodes `asked` may have come from both. Its start counts."""
    signed = nodes.integers(far)
    is_outgoing = signed >= 0
    others = np.where(is_outgoing, signed, -1 - signed)
    kept = is_outgoing | ~np.isin(others, asked)
    count = int(kept.sum())
    return Payments(
        amounts=_amounts(amounts)[kept],
        times=nodes.objects(times)[kept] if times else nodes.objects(()),
        is_event=np.zeros(count, np.bool_),
        of_end=np.tile(np.arange(count), 2),
        ids=np.append(nodes.integers(near)[kept], others[kept]),
        sends=np.append(is_outgoing[kept], ~is_outgoing[kept]),
    )


def _through_events(
    amounts: list[Any], times: list[Any], senders: list[list[int]], receivers: list[list[int]]
) -> Payments:
    count = len(amounts)
    sizes = nodes.integers(list(map(len, senders + receivers)))
    ids = np.fromiter(itertools.chain.from_iterable(senders + receivers), np.int64)
    rows = np.repeat(np.arange(2 * count), sizes)
    _, distinct = np.unique(np.column_stack([rows, ids]), axis=0, return_index=True)  # as FIRST_TX and SENT
    return Payments(
        amounts=_amounts(amounts),
        times=nodes.objects(times),
        is_event=np.ones(count, np.bool_),
        of_end=rows[distinct] % max(1, count),
        ids=ids[distinct],
        sends=rows[distinct] < count,
    )
