"""The communities that a tracked run is compared with, from what the database holds."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._database.community_nodes import Record
from .._database.read.projection import Projection
from .._database.write.holders import Holders
from .._errors import InputError
from .._graph.csr import look_up, mask_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._marks import key
from .lineage import Past

# Members of one community, and bytes of their text. A record cannot be split, and has up to two such lists,
# so more might not fit in a strict server's transaction.
_MOST_STORED, _MOST_BYTES = 10_000, 500_000


class MemberKeys:
    """Between node numbers and what is stored for them: ids, or the values of `node_key`."""

    def __init__(self, projection: Projection) -> None:
        given = projection.selection.key
        self.nodes = projection.nodes
        self.key = list(given) if isinstance(given, tuple) else given  # as it is stored
        self.scope = sorted(projection.selection.labels)
        self.clears_outside = bool(projection.selection.spared)
        self._text = self.nodes.keys.dtype == object  # a list property cannot mix text and numbers
        if self._text and len(self._by_text) < len(self.nodes.keys):
            twin = next(name for at, name in enumerate(self.nodes.keys) if self._by_text[str(name)] != at)
            raise InputError(
                f"{key.node_key} {self.key!r} is {twin} on two nodes, as a number and as text, which "
                f"{key.track} cannot tell apart. Give the property one type."
            )

    def names(self, nodes: Array) -> list[Any] | None:
        if len(nodes) > _MOST_STORED:
            return None
        keys: list[Any] = self.nodes.keys[nodes].tolist()
        if not self._text:
            return keys
        texts = list(map(str, keys))
        return texts if len("".join(texts).encode()) <= _MOST_BYTES else None

    def owns(self, record: Record) -> bool:
        """Whether its job had some of this one's nodes, and so is taken for this job with other labels."""
        return not (record.scope and self.scope and set(record.scope).isdisjoint(self.scope))

    def can_read(self, record: Record) -> bool:
        return record.members is not None and record.key == self.key

    def sets(self, lists: Sequence[list[Any]]) -> Sets:
        """Those of the stored members that are in the graph."""
        names, keys = list(itertools.chain.from_iterable(lists)), self.nodes.keys
        if self._text or str in set(map(type, names)):
            nodes: Array = np.fromiter(
                map(self._by_text.get, map(str, names), itertools.repeat(-1)), np.int32, len(names)
            )
        else:
            nodes = look_up(keys, np.array(names, np.int64))
        return Sets(np.fromiter(map(len, lists), np.int64, len(lists)), nodes).where(nodes >= 0)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return dict(zip(map(str, self.nodes.keys.tolist()), itertools.count()))


def before(record: Record, run: int | None) -> Record:
    """The record as it stood before this run, of which an earlier attempt may have written it."""
    if run is None or record.run != run:
        return record
    if record.former_volume is not None:
        record = record._replace(volume=record.former_volume or None)
    if record.was_gone:  # or did not exist: either way it comes back under its number, and is NEW again
        return record._replace(status="GONE")
    members = record.former_members if record.status == "CHANGED" else record.members
    size = record.size - record.joined + record.left if record.status == "CHANGED" else record.size
    return record._replace(status="SAME", size=size, members=members)


class History:
    """`past` is what stood before the run. With `adopt`, numbers on nodes that have no record count too.

    Stored members are preferred to the numbers on nodes, which a write without `track` may have replaced.
    But an id may have passed to a new node, so without a key a member must also still hold some number.
    Numbers on nodes serve where members were not stored, or were stored by another key. `strays` has the ids
    of the past's members that are outside this job, and still hold their number.
    """

    def __init__(
        self, keys: MemberKeys, records: Sequence[Record], run: int | None, held: Holders, adopt: bool
    ) -> None:
        usable = held.inside & (held.numbers >= 0)
        self._member_keys, self._held_ids, self._held_numbers = keys, held.ids[usable], held.numbers[usable]
        self._held = held
        holding = Counter(self._held_numbers.tolist())
        if adopt:
            unknown = holding.keys() - {record.number for record in records}
            records = [*records, *(Record(one, "SAME", holding[one], scope=keys.scope) for one in unknown)]
        # If a write without `track` has put ranks on the nodes, some number probably has too many holders.
        ranked = any(holding[one.number] > one.size for one in records if keys.owns(one))
        self._checked = {one.number for one in records if one.run == run or one.status == "GONE"}
        self.records = {one.number: before(one, run) for one in sorted(records, key=lambda one: one.number)}
        sets, away = self._without_namesakes(self._member_sets(ranked))
        self.past = self._own(sets, held)
        self.strays = held.ids[away[np.isin(held.numbers[away], self.past.numbers)]]

    def _member_sets(self, ranked: bool) -> Sets:
        """For each record, its members in this graph: as stored if they can be read, and else as labelled."""
        keys, records = self._member_keys, list(self.records.values())
        numbers, readable = np.array(list(self.records), np.int64), _flags(map(keys.can_read, records))
        holders = keys.nodes.find(self._held_ids)[np.argsort(self._held_numbers, kind="stable")]
        stored = keys.sets([record.members or [] for record in itertools.compress(records, readable)])
        if keys.key is None:
            checked = np.isin(numbers[readable], list(self._checked))[stored.owners]
            stored = stored.where(
                mask_of(holders[holders >= 0], len(keys.nodes.keys))[stored.members] | checked
            )
        distinct, counts = np.unique(self._held_numbers, return_counts=True)
        labelled = Sets(np.append(counts, 0), holders).where(holders >= 0)  # the last is for the position −1
        doubted = _flags(ranked and record.members is not None for record in records)
        positions = np.where(doubted, -1, look_up(distinct, numbers))
        readable_first = Sets.joined([stored, labelled[positions[~readable]]])
        return readable_first[np.argsort(np.argsort(~readable, kind="stable"))]

    def _without_namesakes(self, sets: Sets) -> tuple[Sets, Array]:
        """The sets without nodes that only share a member's key, and the members outside, among the holders.

        A key is unique only within one job's labels. Of two nodes with it, the member holds the number.
        """
        keys, held, numbers = self._member_keys, self._held, np.array(list(self.records), np.int64)
        away = self._members_outside()
        if not (keys.key and len(away)):
            return sets, away
        namesakes = keys.sets([[name] for name in held.names[away]])
        shared, places = away[namesakes.sizes > 0], look_up(numbers, held.numbers[away[namesakes.sizes > 0]])
        number_of = np.full(len(keys.nodes.keys) + 1, -1, np.int64)  # the last is for the node −1
        number_of[keys.nodes.find(self._held_ids)] = self._held_numbers
        same_job = _flags(bool(keys.scope) and one.scope == keys.scope for one in self.records.values())
        here = (number_of[namesakes.members] == held.numbers[shared]) | same_job[places]
        false = (places.astype(np.int64) << 32 | namesakes.members)[~here]
        return sets.where(~np.isin(sets.owners << 32 | sets.members, false)), np.setdiff1d(away, shared[here])

    def _members_outside(self) -> Array:
        """Other holders outside have a rank from a write without `track`, which is left alone.

        Where the members cannot be read, a number with too many holders is taken for such a rank.
        """
        keys, held = self._member_keys, self._held
        touched = set(held.numbers[held.inside].tolist())
        concerned = [number for number, one in self.records.items() if number in touched or keys.owns(one)]
        away = np.flatnonzero(~held.inside & np.isin(held.numbers, concerned))
        numbers, counts = held.numbers[away].tolist(), Counter(held.numbers.tolist() if len(away) else [])
        stored = {
            number: set(map(str, record.members or []))
            for number in set(numbers)
            if keys.can_read(record := self.records[number])
        }
        return away[
            _flags(
                str(name) in stored[number]
                if number in stored
                else self.records[number].status != "GONE" and counts[number] <= self.records[number].size
                for number, name in zip(numbers, held.names[away], strict=True)
            )
        ]

    def _own(self, sets: Sets, held: Holders) -> Past:
        """The records that are this job's, with their members."""
        keys, records = self._member_keys, self.records.values()
        sizes = np.maximum(np.array([record.size for record in records], np.int64), sets.sizes)
        dormant = _flags(record.status == "GONE" for record in records)
        past = Past(np.array(list(self.records), np.int64), sets, sizes, dormant)
        here, cleared = _taken_over(past, held, keys.clears_outside)
        self._moved, known = set(past.numbers[here].tolist()), _flags(map(keys.owns, records)) | here
        ours = known | cleared
        return Past(past.numbers[ours], sets.where(known[sets.owners])[ours], sizes[ours], dormant[ours])

    def scope(self, number: int) -> list[str] | None:
        """The labels under which a community that is gone may return: its own, and any that it moved to."""
        former, now = self.records[number].scope, self._member_keys.scope
        if former and number in self._moved:
            return sorted({*former, *now}) if now else None
        return former or None

    def members(self, chosen: Array) -> Iterator[list[Any] | None]:
        """For these of the past, what to store of the members that still exist, in the graph or not."""
        for number, nodes in zip(self.past.numbers[chosen].tolist(), self.past.sets[chosen], strict=True):
            record = self.records[number]
            if not self._member_keys.can_read(record):
                yield self._member_keys.names(nodes)
            elif record.key or number in self._checked:
                yield record.members
            else:
                yield list(filter(self._existing.__contains__, record.members or []))

    @cached_property
    def _existing(self) -> set[int]:
        return set(self._held.ids[self._held.numbers >= 0].tolist())


def _taken_over(past: Past, held: Holders, clears_outside: bool) -> tuple[Array, Array]:
    """The communities whose members this job has, and those that it clears: both are its own from now on.

    Another job may write the same property on other labels, where the same keys mean other nodes. Its
    communities still have all their members there.
    """
    cleared = held.outside & clears_outside
    others = np.sort(held.numbers[~held.inside & ~cleared])
    elsewhere = np.searchsorted(others, past.numbers, "right") - np.searchsorted(others, past.numbers)
    here = (past.sets.sizes > 0) & np.isin(past.numbers, held.numbers[held.inside])
    broken = elsewhere < past.sizes
    return here & broken, np.isin(past.numbers, held.numbers[cleared]) & broken


def _flags(values: Iterable[bool]) -> Array:
    return np.fromiter(values, np.bool_)


def disjoint(sets: Sets) -> Sets:
    """Each node only in the first set that has it."""
    first = np.zeros(len(sets.members), np.bool_)
    first[np.unique(sets.members, return_index=True)[1]] = True
    return sets.where(first)
