"""Writing communities and scores to the nodes that were projected, and to no others."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import neo4j
import numpy as np

from ..._budget import Progress, silent
from ..._graph.csr import NO_NODES, as_nodes, look_up, mask_of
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
    """What to write. For each member: its node number, its community's number and that one's density.

    Where communities overlap, `lists` has the numbers of all that it is in.
    """

    nodes: Array
    numbers: Array
    densities: Array
    lists: Array | None = None

    @classmethod
    def of(cls, groups: Sequence[Array], numbers: Sequence[int], densities: Sequence[float]) -> "Members":
        sizes = np.array([len(group) for group in groups], np.int64)
        return cls(
            np.concatenate([np.empty(0, np.int32), *groups]),
            np.repeat(np.array(numbers, np.int64), sizes),
            np.repeat(np.array(densities, np.float64), sizes),
        )

    def part(self, chosen: Array) -> "Members":
        lists = None if self.lists is None else self.lists[chosen]
        return Members(self.nodes[chosen], self.numbers[chosen], self.densities[chosen], lists)

    def columns(self, names: Sequence[str]) -> dict[str, Array]:
        """By property. There is a name for the lists only if there are any."""
        values = [self.numbers, self.densities] + ([] if self.lists is None else [self.lists])
        return dict(zip(names, values, strict=True))


def _blanks(names: Sequence[str], count: int) -> dict[str, Array]:
    """The values of so many nodes that are in no community."""
    values = [np.full(count, -1), np.zeros(count), np.empty((count, 0), np.int64)]
    return dict(zip(names, values, strict=False))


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
        self._batched: dict[str, Counter[str]] = defaultdict(Counter)  # by property
        # As first found, so that neither steps nor repeats show in the counts:
        self._right: tuple[Array, Array] | None = None  # the members, and how many of their values were
        self._width = 0  # the number of values that a member has
        self._filled = np.zeros(0, np.bool_)  # by node: whether it gets blanks when it is no member
        self._removed: dict[str, int] = {}

    @property
    def counts(self) -> Counter[str]:
        """Properties as written, unchanged or removed."""
        counts = sum(self._batched.values(), Counter(removed=sum(self._removed.values())))
        if self._right is not None:
            members, right = self._right
            right = right[~np.isin(members, list(self.skipped))]
            counts.update(written=int((self._width - right).sum()), unchanged=int(right.sum()))
        return counts

    def all_but(self, nodes: Array) -> Array:
        return as_nodes(np.flatnonzero(~mask_of(nodes, len(self._nodes.ids))))

    def scores(self, lock: WriteLock, name: str, values: Array, progress: Progress) -> None:
        """A node whose value is NaN gets none, and loses the one that it has only if that is surely ours."""
        blank = np.isnan(values)
        self._in_batches(lock, np.flatnonzero(~blank), lambda nodes: {name: values[nodes]}, progress)
        if self._wanted.spared or self._wanted.excluded or blank.any():
            self._clear_scores(lock, name, blank)

    def _in_batches(
        self, lock: WriteLock, nodes: Array, columns: Callable[[Array], dict[str, Array]], progress: Progress
    ) -> None:
        """Write in batches, which halve when one does not fit. A rerun completes an interrupted one."""
        names = list(columns(nodes[:0]))
        size, done, found = BATCH, 0, 0

        def write(part: Array) -> tuple[int, int, list[int]] | list[Array]:
            nonlocal size
            if len(part) > size:
                return np.array_split(part, 2)
            try:
                return len(part), *self._commit(
                    lock, lambda tx: self._properties.set(tx, part, columns(part))
                )
            except ServerMemoryError:
                if len(part) == 1:
                    raise
                size = min(size, (len(part) + 1) // 2)
                return np.array_split(part, 2)

        order = nodes[np.argsort(self._nodes.ids[nodes])]
        batches = [order[at : at + BATCH] for at in range(0, len(order), BATCH)]
        counts = self._batched[names[0]]
        for count, written, gone in rows.fetch_all(batches, write):
            done += count
            found += (count - len(gone)) * len(names)
            counts["written"] += written
            self.skipped.update(gone)
            progress(f"Writing {names[0]}: {done:,} of {len(order):,}")
        counts["written"] = min(found, counts["written"])
        counts["unchanged"] = found - counts["written"]

    def _clear_scores(self, lock: WriteLock, name: str, blank: Array) -> None:
        """Outside the job, if that was asked for, and on the nodes that are `blank` or left out."""
        held = self.scan.holders(name)
        stale = held.outside & bool(self._wanted.spared)
        unscored = held.inside & np.append(blank, bool(self._wanted.excluded))[self._nodes.find(held.ids)]
        if is_our_name(name):
            stale |= unscored
        elif unscored.any():
            note_unscored(name, int(unscored.sum()), f"{self._nodes.prefix}{held.ids[unscored].min()}")
        self._removed.setdefault(name, int(stale.sum()))
        self._remove(lock, held.ids[stale], [name])

    def members(
        self,
        lock: WriteLock,
        names: Sequence[str],
        new: Members,
        held: Holders | None = None,
        records: Records | None = None,
        filled: Array = NO_NODES,
        progress: Progress = silent,
    ) -> None:
        """Label the members and clear former ones: in one transaction, or else in `steps`.

        `names` are the properties for the number, the density and any list. The others are cleared only with
        the number, since another job may share them. `held` is the scan of them, if it was made already.
        The nodes `filled` get blanks instead. Nodes that were in no community, and still are in none, are
        part of nothing that must change at once, so they follow in batches.
        """
        records = records or Records()
        new = new.part(np.argsort(self._nodes.ids[new.nodes]))  # locking in order makes deadlocks rare
        right = self._properties.compare(self._guard, new.nodes, new.columns(names))
        self.skipped.update(new.nodes[right < 0].tolist())
        new, right = new.part(right >= 0), right[right >= 0]
        self._filled = mask_of(filled, len(self._nodes.ids) + 1)  # the last is for the node −1

        held = held or self.scan.holders(*names)
        ours = held.inside | (held.outside & bool(self._wanted.spared)) | np.isin(held.ids, records.strays)
        next_number = np.append(new.numbers, -1)[look_up(self._nodes.ids[new.nodes], held.ids)]
        cleared = ours & (next_number < 0) & ~self._filled[self._nodes.find(held.ids)]
        moving = ours & ((held.numbers >= 0) | (next_number >= 0))
        former = self._nodes.find(held.ids[moving & (next_number < 0)])
        blanked = former[self._filled[former]]
        if self._right is None:
            self._width = len(names)
            self._right = np.append(new.nodes, blanked), np.append(right, np.zeros(len(blanked), np.int64))
            self._removed[names[0]] = int((1 + held.companions[cleared]).sum())

        old_ids, old, next_of_old = held.ids[moving], held.numbers[moving], next_number[moving]
        differs = right < len(names)
        try:
            everything = partial(records.save, numbers=records.numbers, last=True)
            self._change(lock, names, old_ids[next_of_old < 0], new.part(differs), everything)
        except ServerMemoryError:
            kept = steps.surviving(old, next_of_old, new.numbers)
            leaving = ~np.isin(old, kept)
            due = differs | ~np.isin(new.numbers, kept)
            self._filled[new.nodes] = len(filled) > 0  # a member may be in no community between two steps
            self._in_steps(lock, names, old_ids[leaving], old[leaving], new.part(due), records)

        self._remove(lock, held.ids[cleared & ~moving], names)
        if len(filled):
            others = np.setdiff1d(filled, blanked, assume_unique=True)
            self._in_batches(lock, others, lambda nodes: _blanks(names, len(nodes)), progress)
        if len(strangers := held.ids[held.outside & ~ours & (held.numbers >= 0)]):
            note_outside(self._wanted, names[0], len(strangers), f"{self._nodes.prefix}{strangers.min()}")

    def _remove(self, lock: WriteLock, ids: Array, names: Sequence[str]) -> None:
        def clear(part: slice) -> None:
            self._commit(lock, lambda tx: self._properties.remove(tx, ids[part], names))

        list(in_slices(len(ids), BATCH, clear))

    def _in_steps(
        self,
        lock: WriteLock,
        names: Sequence[str],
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

    def _change(self, lock: WriteLock, names: Sequence[str], stale: Array, new: Members, also: Fence) -> None:
        """One transaction."""
        former = self._nodes.find(stale)
        blanked = former[self._filled[former]]

        def work(transaction: neo4j.Transaction) -> list[int]:
            lock.take_commit(transaction)
            _, gone = self._properties.set(transaction, new.nodes, new.columns(names))
            self._properties.remove(transaction, stale, names)
            self._properties.set(transaction, blanked, _blanks(names, len(blanked)))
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
