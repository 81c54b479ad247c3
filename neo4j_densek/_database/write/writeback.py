"""Writing communities and scores to the nodes that were projected, and to no others."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import neo4j
import numpy as np

from ..._budget import Progress
from ..._graph.csr import look_up
from ..._kernels.jit import Array
from ..failures import ServerMemoryError, TimedOutError
from ..id_guard import IdGuard
from ..read import rows
from ..read.nodes import in_slices
from ..read.projection import Projection
from . import steps
from .holders import Holders, PropertyScan, is_our_name, note_outside, note_unscored
from .locks import WriteLock
from .properties import Properties

T = TypeVar("T")
BATCH = 20_000
# For writes that outlast db.transaction.timeout. They hold the user's nodes, so some limit must remain.
LONG_TIMEOUT = 600.0
Fence = Callable[[neo4j.Transaction], None]  # runs last in each transaction, and raises to stop it


class Members(NamedTuple):
    """What to write. For each member: its node number, its community's number and that one's density."""

    nodes: Array
    numbers: Array
    densities: Array

    @classmethod
    def of(cls, groups: Sequence[Array], numbers: Sequence[int], densities: Sequence[float]) -> "Members":
        sizes = np.array([len(group) for group in groups], np.int64)
        return cls(
            np.concatenate([np.empty(0, np.int32), *groups]),
            np.repeat(np.array(numbers, np.int64), sizes),
            np.repeat(np.array(densities, np.float64), sizes),
        )

    def part(self, chosen: Array) -> "Members":
        return Members(*(column[chosen] for column in self))


class Records:
    """What is committed with the members: here nothing, and more with tracking. A method may be repeated."""

    numbers = np.empty(0, np.int64)  # of all the communities that it has a record for, gone ones too
    strays = np.empty(0, np.int64)  # the ids of their former members outside the job, which are cleared too

    def clear(self, transaction: neo4j.Transaction, numbers: Array) -> None:
        """These communities lose their members in this transaction, and may get them back in a later one."""

    def save(self, transaction: neo4j.Transaction, numbers: Array, last: bool) -> None:
        """These communities are as the run leaves them once this transaction commits."""


class Writer:
    """Its methods take the lock that is held, and may be called again with the next if that is lost.

    A node is found by its id. That it is still the same node is known from its key if there is one,
    and otherwise from the guard, which is checked before each commit. `skipped` holds the nodes that
    are gone.
    """

    def __init__(self, guard: IdGuard, projection: Projection, fence: Fence) -> None:
        self._guard, self._fence = guard, fence
        self._nodes, self._wanted = projection.nodes, projection.selection
        self.scan, self._properties = PropertyScan(guard, projection), Properties(projection)
        self.skipped: set[int] = set()
        self._timeout: float | None = None
        self._scores: dict[str, Counter[str]] = defaultdict(Counter)  # by property
        # As first found, so that neither steps nor repeats show in the counts:
        self._right: tuple[Array, Array] | None = None  # the members, and how many of their two values were
        self._removed: dict[str, int] = {}

    @property
    def counts(self) -> Counter[str]:
        """Properties as written, unchanged or removed."""
        counts = sum(self._scores.values(), Counter(removed=sum(self._removed.values())))
        if self._right is not None:
            members, right = self._right
            right = right[~np.isin(members, list(self.skipped))]
            counts.update(written=int((2 - right).sum()), unchanged=int(right.sum()))
        return counts

    def scores(self, lock: WriteLock, name: str, values: Array, progress: Progress) -> None:
        """Write in batches, which halve when one does not fit. A rerun completes an interrupted one.

        A node whose value is NaN gets none, and loses the one that it has only if that is surely ours.
        """
        size, done, found = BATCH, 0, 0

        def write(nodes: Array) -> tuple[int, int, list[int]] | list[Array]:
            nonlocal size
            if len(nodes) > size:
                return np.array_split(nodes, 2)
            try:
                columns = {name: values[nodes]}
                return len(nodes), *self._commit(lock, lambda tx: self._properties.set(tx, nodes, columns))
            except ServerMemoryError:
                if len(nodes) == 1:
                    raise
                size = min(size, (len(nodes) + 1) // 2)
                return np.array_split(nodes, 2)

        order, blank = np.argsort(self._nodes.ids), np.isnan(values)
        order = order[~blank[order]]
        for count, written, gone in rows.fetch_all(
            [order[at : at + BATCH] for at in range(0, len(order), BATCH)], write
        ):
            done, found = done + count, found + count - len(gone)
            self._scores[name]["written"] += written
            self.skipped.update(gone)
            progress(f"Writing scores: {done:,} of {len(order):,}")
        written = min(found, self._scores[name]["written"])
        self._scores[name] = Counter(written=written, unchanged=found - written)
        if self._wanted.spared or blank.any():
            self._clear_scores(lock, name, blank)

    def _clear_scores(self, lock: WriteLock, name: str, blank: Array) -> None:
        """Outside the job, if that was asked for, and on the projected nodes that are `blank`."""
        held = self.scan.holders(name)
        stale = held.outside & bool(self._wanted.spared)
        unscored = held.inside & np.append(blank, False)[self._nodes.find(held.ids)]
        if is_our_name(name):
            stale |= unscored
        elif unscored.any():
            note_unscored(name, int(unscored.sum()), f"{self._nodes.prefix}{held.ids[unscored].min()}")
        ids = held.ids[stale]

        def clear(part: slice) -> None:
            self._commit(lock, lambda tx: self._properties.remove(tx, ids[part], [name]))

        self._removed.setdefault(name, len(ids))
        list(in_slices(len(ids), BATCH, clear))

    def members(
        self,
        lock: WriteLock,
        names: tuple[str, str],
        new: Members,
        held: Holders | None = None,
        records: Records | None = None,
    ) -> None:
        """Label the members and clear former ones: in one transaction, or else in `steps`.

        `names` are the properties for the number and the density. A density is cleared only with
        its number, since another job may share that property. `held` is the scan of them, if it
        was made already.
        """
        records = records or Records()
        new = new.part(np.argsort(self._nodes.ids[new.nodes]))  # locking in order makes deadlocks rare
        right = self._properties.compare(self._guard, new.nodes, dict(zip(names, new[1:], strict=True)))
        self.skipped.update(new.nodes[right < 0].tolist())
        new, right = new.part(right >= 0), right[right >= 0]
        held = held or self.scan.holders(*names)
        ours = held.inside | (held.outside & bool(self._wanted.spared)) | np.isin(held.ids, records.strays)
        old_ids, old = held.ids[ours], held.numbers[ours]
        next_of_old = np.append(new.numbers, -1)[look_up(self._nodes.ids[new.nodes], old_ids)]
        if self._right is None:
            self._right = new.nodes, right
            self._removed[names[0]] = int((1 + held.paired[ours][next_of_old < 0]).sum())

        try:
            everything = partial(records.save, numbers=records.numbers, last=True)
            self._change(lock, names, old_ids[next_of_old < 0], new.part(right < 2), everything)
        except ServerMemoryError:
            kept = steps.surviving(old, next_of_old, new.numbers)
            leaving, due = ~np.isin(old, kept), (right < 2) | ~np.isin(new.numbers, kept)
            self._in_steps(lock, names, old_ids[leaving], old[leaving], new.part(due), records)
        if len(strangers := held.ids[held.outside & ~ours]):
            note_outside(self._wanted, names[0], len(strangers), f"{self._nodes.prefix}{strangers.min()}")

    def _in_steps(
        self,
        lock: WriteLock,
        names: tuple[str, str],
        stale: Array,
        old: Array,
        new: Members,
        records: Records,
    ) -> None:
        """Clear the `stale` ids, which hold the numbers `old`; write `new`; save the other records."""
        nobody, rest = new.part(stale[:0]), np.setdiff1d(records.numbers, new.numbers)

        def clear(at: Array) -> None:
            self._change(lock, names, stale[at], nobody, partial(records.clear, numbers=np.unique(old[at])))

        def write(part: Members, numbers: Array, last: bool = False) -> None:
            self._change(lock, names, stale[:0], part, partial(records.save, numbers=numbers, last=last))

        steps.by_community(np.arange(len(stale)), old, BATCH, clear)
        everyone = np.arange(len(new.nodes))
        steps.by_community(
            everyone, new.numbers, BATCH, lambda at: write(new.part(at), np.unique(new.numbers[at]))
        )
        list(in_slices(len(rest), BATCH, lambda part: write(nobody, rest[part])))
        write(nobody, rest[:0], last=True)

    def _change(
        self, lock: WriteLock, names: tuple[str, str], stale: Array, new: Members, also: Fence
    ) -> None:
        """One transaction."""

        def work(transaction: neo4j.Transaction) -> list[int]:
            lock.take_commit(transaction)
            _, gone = self._properties.set(transaction, new.nodes, dict(zip(names, new[1:], strict=True)))
            self._properties.remove(transaction, stale, names)
            also(transaction)
            return gone

        self.skipped.update(self._commit(lock, work))

    def _commit(self, lock: WriteLock, work: Callable[[neo4j.Transaction], T]) -> T:
        def fenced(transaction: neo4j.Transaction) -> T:
            result = work(transaction)
            if not self._wanted.key:
                self._guard.check()
            lock.check()
            self._fence(transaction)
            return result

        timeout = self._timeout
        try:
            return lock.connection.transact(fenced, write=True, timeout=timeout)
        except TimedOutError:
            if timeout:
                raise
            self._timeout = LONG_TIMEOUT
            return self._commit(lock, work)
