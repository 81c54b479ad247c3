"""What the members of each community paid each other, received and sent, and when."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._database.read.timeline import parts_from
from .._database.read.totals import Payments
from .._database.selection import Selection
from .._graph.csr import look_up
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import key
from .._notices import log
from .._text import plural
from .._values import as_shape, epochs, window
from .._values.time_formats import STEPS
from .._values.times import Times
from .findings import Counterparty, Dealings

_COUNTERPARTIES = 3  # of each community
_INSIDE, _IN, _OUT = range(3)


class _Dates(NamedTuple):
    """For each payment its time, if it has one, and whether it counts."""

    values: Array
    is_dated: Array
    counts: Array
    shown: Callable[[Any], Any]


class Ledger:
    """It has an entry for each payment and each community that has an end of it.

    `ids` has the database's id of each node. Communities may share nodes.
    """

    def __init__(self, payments: Payments, communities: Sets, ids: Array, wanted: Selection) -> None:
        self._payments = payments
        self._count = len(communities)
        self._dates = _dates(payments, wanted)
        is_number = np.isfinite(payments.amounts)
        _note_left_out(is_number, wanted)

        # A posting is an end of a payment, with a community that holds it.
        member_ids = ids[communities.members]
        distinct, sizes = np.unique(member_ids, return_counts=True)
        memberships = Sets(np.append(sizes, 0), np.argsort(member_ids, kind="stable"))  # the last is for −1
        counts = (is_number & self._dates.counts)[payments.of_end]
        postings = memberships[np.where(counts, look_up(distinct, payments.ids), -1)]
        self._posted_end = postings.owners
        self._posted_node = communities.members[postings.members]
        pairs = communities.owners[postings.members] << 32 | payments.of_end[self._posted_end]
        entries, self._posted_entry = np.unique(pairs, return_inverse=True)
        self._community = entries >> 32
        self._payment = entries & 0xFFFFFFFF
        self._way = self._ways()

    def _ways(self) -> Array:
        """An event whose relationships do not tell who pays is inside if all of its ends are."""
        ends = np.bincount(self._posted_entry)
        senders = np.bincount(self._posted_entry, self._payments.sends[self._posted_end])
        has_all_ends = (ends > 1) & (ends == np.bincount(self._payments.of_end)[self._payment])
        is_inside = has_all_ends | ((senders > 0) & (senders < ends))
        return np.where(is_inside, _INSIDE, np.where(senders > 0, _OUT, _IN))

    def figures(self) -> list[dict[str, Any]]:
        """For each community, those of `TOTALS`."""
        amounts = self._payments.amounts[self._payment]
        sums = np.bincount(3 * self._community + self._way, amounts, 3 * self._count).astype(np.float64)
        return [
            {
                "total_inside": inside,
                "total_in": into,
                "total_out": out,
                "first_time": first,
                "last_time": last,
            }
            for (inside, into, out), (first, last) in zip(
                sums.reshape(-1, 3).tolist(), self._spans(), strict=True
            )
        ]

    def _spans(self) -> list[tuple[Any, Any]]:
        spans: list[tuple[Any, Any]] = [(None, None)] * self._count
        is_dated = self._dates.is_dated[self._payment]
        times = self._dates.values[self._payment[is_dated]]
        dated, starts = np.unique(self._community[is_dated], return_index=True)
        firsts = np.minimum.reduceat(times, starts)
        lasts = np.maximum.reduceat(times, starts)
        for at, first, last in zip(dated.tolist(), firsts, lasts, strict=True):
            spans[at] = (self._dates.shown(first), self._dates.shown(last))
        return spans

    def dealings(self, names_of: Callable[[Array], Sequence[str]]) -> list[Dealings]:
        """`names_of` says who the nodes with these ids are."""
        found = [Dealings([], []) for _ in range(self._count)]
        communities, ids, sent, received = self._main_counterparties()
        counterparties = map(Counterparty, names_of(ids), sent.tolist(), received.tolist())
        for at, counterparty in zip(communities.tolist(), counterparties, strict=True):
            found[at].counterparties.append(counterparty)
        for at, sender, receiver in self._arcs().tolist():
            found[at].arcs.append((sender, receiver))
        return found

    def _main_counterparties(self) -> tuple[Array, Array, Array, Array]:
        payments = self._payments
        crossing = np.flatnonzero(self._way != _INSIDE)
        ends = _grouped(payments.of_end, len(payments.amounts))[self._payment[crossing]]
        ends = ends.where(payments.sends[ends.members] == (self._way[crossing] == _IN)[ends.owners])
        entries = crossing[ends.owners]
        ids, party = np.unique(payments.ids[ends.members], return_inverse=True)
        pairs, pair_of = np.unique(self._community[entries] << 32 | party, return_inverse=True)
        amounts = payments.amounts[self._payment[entries]]
        sent = np.bincount(pair_of, amounts * (self._way[entries] == _IN))
        received = np.bincount(pair_of, amounts * (self._way[entries] == _OUT))
        order = np.lexsort((-np.abs(sent) - np.abs(received), pairs >> 32))
        communities = pairs[order] >> 32
        main = order[np.arange(len(order)) - np.searchsorted(communities, communities) < _COUNTERPARTIES]
        return pairs[main] >> 32, ids[pairs[main] & 0xFFFFFFFF], sent[main], received[main]

    def _arcs(self) -> Array:
        """Rows of a community, a member that paid, and a member that it paid."""
        sends = self._payments.sends[self._posted_end]
        senders = np.flatnonzero(sends)
        mates = _grouped(self._posted_entry, len(self._way))[self._posted_entry[senders]]
        mates = mates.where(~sends[mates.members])
        senders = senders[mates.owners]
        communities = self._community[self._posted_entry[senders]]
        rows = np.column_stack([communities, self._posted_node[senders], self._posted_node[mates.members]])
        return np.unique(rows[rows[:, 1] != rows[:, 2]], axis=0)


def _grouped(labels: Array, count: int) -> Sets:
    """For each label from 0, the positions that have it."""
    return Sets(np.bincount(labels, minlength=count), np.argsort(labels, kind="stable"))


def _note_left_out(is_number: Array, wanted: Selection) -> None:
    if not is_number.all():
        log.warning(
            f"The totals leave out {plural(int((~is_number).sum()), 'value')} of {wanted.total!r} that no "
            f"sum can hold, such as text. {key.total_property} needs numbers."
        )


def _dates(payments: Payments, wanted: Selection) -> _Dates:
    """In a window, a relationship without a time counts only if none has one, and so does an event."""
    count = len(payments.amounts)
    parts = parts_from(payments.times)
    is_dated = np.zeros(count, np.bool_)
    counts = np.ones(count, np.bool_)
    if not parts:
        if wanted.times and count:
            log.warning(f"Nothing in the totals has the {key.time_property}, so they cover all time.")
        return _Dates(np.zeros(count), is_dated, counts, float)

    def describe(row: int) -> str:
        return f"{'an event' if payments.is_event[row] else 'a relationship'} with {wanted.total!r}"

    is_dated[np.concatenate([part.rows for part in parts])] = True
    times = Times(parts, count, wanted.time_format, describe, as_shape)
    are_steps = times.only_numbers and (times.format == STEPS or not (times.format or times.likely_times))
    if wanted.since is not None or wanted.until is not None:
        inside, kept = window.sift(
            parts, count, wanted.since, wanted.until, wanted.time_format, describe, as_shape
        )
        counts = inside | ~np.isin(payments.is_event, payments.is_event[is_dated])
        are_steps = times.only_numbers and not isinstance(kept.first, str)
    if are_steps:
        steps = np.zeros(count, times.numbers.dtype)
        steps[times.number_rows] = times.numbers
        return _Dates(steps, is_dated, counts, np.generic.item)
    times.date_numbers()
    return _Dates(times.values, is_dated, counts, epochs.as_text)
