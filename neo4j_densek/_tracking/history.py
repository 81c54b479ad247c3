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
        names = list(itertools.chain.from_iterable(lists))
        if self._text or str in set(map(type, names)):
            nodes: Array = np.fromiter(
                map(self._by_text.get, map(str, names), itertools.repeat(-1)), np.int32, len(names)
            )
        else:
            nodes = look_up(self.nodes.keys, np.array(names, np.int64))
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
        self._member_keys = keys
        self._held = held
        self._held_nodes = keys.nodes.find(held.ids[usable])  # −1 for a node that is not in the graph
        self._held_numbers = held.numbers[usable]
        holding = Counter(self._held_numbers.tolist())
        if adopt:
            unknown = holding.keys() - {record.number for record in records}
            records = [*records, *(Record(one, "SAME", holding[one], scope=keys.scope) for one in unknown)]
        # If a write without `track` has put ranks on the nodes, some number probably has too many holders.
        ranked = any(holding[one.number] > one.size for one in records if keys.owns(one))
        self._checked = {one.number for one in records if one.run == run or one.status == "GONE"}
        self.records = {one.number: before(one, run) for one in sorted(records, key=lambda one: one.number)}
        self._numbers = np.array(list(self.records), np.int64)
        sets, away = self._without_namesakes(self._member_sets(ranked))
        self.past = self._own(sets, held)
        self.strays = held.ids[away[np.isin(held.numbers[away], self.past.numbers)]]

    def _member_sets(self, ranked: bool) -> Sets:
        """For each record, its members in this graph: as stored if they can be read, and else as labelled."""
        records = list(self.records.values())
        is_readable = _mask(map(self._member_keys.can_read, records))
        is_doubted = _mask(ranked and record.members is not None for record in records)
        stored = self._stored_sets(is_readable)
        labelled = self._labelled_sets(self._numbers[~is_readable], is_doubted[~is_readable])
        readable_first = np.argsort(~is_readable, kind="stable")
        return Sets.joined([stored, labelled])[np.argsort(readable_first)]

    def _stored_sets(self, chosen: Array) -> Sets:
        keys = self._member_keys
        records = itertools.compress(self.records.values(), chosen)
        sets = keys.sets([record.members or [] for record in records])
        if keys.key is not None:
            return sets
        holds_a_number = mask_of(self._held_nodes[self._held_nodes >= 0], len(keys.nodes.keys))
        is_checked = np.isin(self._numbers[chosen], list(self._checked))
        return sets.where(holds_a_number[sets.members] | is_checked[sets.owners])

    def _labelled_sets(self, numbers: Array, is_doubted: Array) -> Sets:
        """The nodes that hold each of these numbers, and none for one that is doubted."""
        distinct, counts = np.unique(self._held_numbers, return_counts=True)
        holders = self._held_nodes[np.argsort(self._held_numbers, kind="stable")]
        by_number = Sets(np.append(counts, 0), holders).where(holders >= 0)  # the last is for the position −1
        return by_number[np.where(is_doubted, -1, look_up(distinct, numbers))]

    def _without_namesakes(self, sets: Sets) -> tuple[Sets, Array]:
        """The sets without nodes that only share a member's key, and the members outside, among the holders.

        A key is unique only within one job's labels. Of two nodes with it, the member holds the number.
        """
        keys = self._member_keys
        away = self._members_outside()
        if not (keys.key and len(away)):
            return sets, away
        # From here on, each array has an entry for each holder outside whose key is also in this graph.
        found = keys.sets([[name] for name in self._held.names[away]])
        outsiders = away[found.sizes > 0]
        namesakes = found.members
        numbers = self._held.numbers[outsiders]
        places = look_up(self._numbers, numbers).astype(np.int64)
        has_these_labels = _mask(
            bool(keys.scope) and one.scope == keys.scope for one in self.records.values()
        )
        is_the_member = (self._number_of_each_node()[namesakes] == numbers) | has_these_labels[places]

        false_entries = (places << 32 | namesakes)[~is_the_member]
        is_false = np.isin(sets.owners << 32 | sets.members, false_entries)
        return sets.where(~is_false), np.setdiff1d(away, outsiders[is_the_member])

    def _number_of_each_node(self) -> Array:
        numbers = np.full(len(self._member_keys.nodes.keys) + 1, -1, np.int64)  # the last is for the node −1
        numbers[self._held_nodes] = self._held_numbers
        return numbers

    def _members_outside(self) -> Array:
        """Other holders outside have a rank from a write without `track`, which is left alone.

        Where the members cannot be read, a number with too many holders is taken for such a rank.
        """
        keys = self._member_keys
        held = self._held
        touched = set(held.numbers[held.inside].tolist())
        concerned = [number for number, one in self.records.items() if number in touched or keys.owns(one)]
        away = np.flatnonzero(~held.inside & np.isin(held.numbers, concerned))
        if not len(away):
            return away
        numbers = held.numbers[away].tolist()
        holder_counts = Counter(held.numbers.tolist())
        readable = filter(keys.can_read, (self.records[number] for number in set(numbers)))
        stored = {record.number: set(map(str, record.members or [])) for record in readable}

        def is_member(number: int, name: Any) -> bool:
            if number in stored:
                return str(name) in stored[number]
            record = self.records[number]
            return record.status != "GONE" and holder_counts[number] <= record.size

        return away[_mask(map(is_member, numbers, held.names[away]))]

    def _own(self, sets: Sets, held: Holders) -> Past:
        """The records that are this job's, with their members."""
        keys = self._member_keys
        records = self.records.values()
        sizes = np.maximum(np.array([record.size for record in records], np.int64), sets.sizes)
        is_dormant = _mask(record.status == "GONE" for record in records)
        everything = Past(self._numbers, sets, sizes, is_dormant)
        has_moved_here, is_cleared = _taken_over(everything, held, keys.clears_outside)
        self._moved = set(self._numbers[has_moved_here].tolist())
        has_members_here = _mask(map(keys.owns, records)) | has_moved_here
        ours = has_members_here | is_cleared
        members = sets.where(has_members_here[sets.owners])
        return Past(self._numbers[ours], members[ours], sizes[ours], is_dormant[ours])

    def scope(self, number: int) -> list[str] | None:
        """The labels under which a community that is gone may return: its own, and any that it moved to."""
        former = self.records[number].scope
        now = self._member_keys.scope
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


def _mask(values: Iterable[bool]) -> Array:
    return np.fromiter(values, np.bool_)


def disjoint(sets: Sets) -> Sets:
    """Each node only in the first set that has it."""
    first = np.zeros(len(sets.members), np.bool_)
    first[np.unique(sets.members, return_index=True)[1]] = True
    return sets.where(first)
