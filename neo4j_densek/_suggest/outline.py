"""The outline of a database: which kinds of node are linked, by which types, and how many to how many."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from .._database import survey
from .._database.connection import Connection
from .._database.survey import Census, Step, Values
from .kinds import Kinds

_MOST_TYPES = 40  # the commonest are looked at
_MOST_LABELS = 80
_FEW_NODES = 20  # with fewer sampled at one end of a relation, more are looked up
_POPULAR = 5  # nodes at one end, which may be hubs
_FOLLOWED = 80  # nodes whose events are followed


@dataclass(frozen=True)
class End:
    """The nodes of one kind at one end of a relation.

    Attributes:
        total: the nodes of that kind, with or without a link.
        fans: for each sampled node that has a link, how many nodes it has at the other end, up to a limit.
        popular: the nodes that most of those sampled at the other end have.
    """

    kind: str
    total: int
    fans: Mapping[int, int]
    popular: Sequence[int]

    @property
    def fan(self) -> float:
        return fmean(self.fans.values())

    @property
    def single_share(self) -> float:
        return fmean(fan == 1 for fan in self.fans.values())


@dataclass(frozen=True, eq=False)
class Relation:
    """The links between two kinds: by one step from `near` to `far`, or by two through an event."""

    near: End
    far: End
    steps: tuple[Step, ...]
    count: int  # of links, at most
    event: str | None = None

    def reversed(self) -> "Relation":
        steps = tuple(step.back() for step in reversed(self.steps))
        return Relation(self.far, self.near, steps, self.count, self.event)

    @property
    def outward(self) -> bool:
        """True from both ends of an event that points to both, or that both point to."""
        return any(step.outward for step in self.steps)

    @property
    def types(self) -> list[str]:
        return list(dict.fromkeys(step.type for step in self.steps))


class _Way(NamedTuple):
    """From one kind to another, along relationships or against them."""

    near: str
    step: Step
    far: str

    def back(self) -> "_Way":
        return _Way(self.far, self.step.back(), self.near)


_Adjacency = dict[int, list[int]]  # the neighbours of sampled nodes, by one way


def _commonest(counts: Mapping[str, int], most: int) -> dict[str, int]:
    names = sorted(filter(counts.get, counts), key=lambda name: (-counts[name], name))
    return {name: counts[name] for name in names[:most]}


class Outline:
    """`relations` has the direct ones, each in its own direction. The methods look further."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._census = Census(connection)
        self._census.read_whole()
        labels, types = survey.names_in_use(connection.run)
        self.counts = {label: self._census.nodes(label) for label in ("", *labels)}
        type_counts = {name: self._census.relationships("", Step(name, True)) for name in types}
        self._relationships = survey.sample_relationships(connection, _commonest(type_counts, _MOST_TYPES))
        self._kinds = Kinds(self.counts, self._relationships.values())
        self._samples = self._sample_kinds()
        self._node_values: dict[str, list[Values]] = {}
        batches = survey.batches(list(self._relationships))
        self.relations = [one for types in batches for one in self._relations_of(types)]

    def through(self, first: Relation, second: Relation) -> Relation | None:
        """The relation between the far ends of two relations from one kind of event, if it has links."""
        forth = self._beyond(first, second)
        back = forth if first is second else self._beyond(second, first)
        if first.far.kind == second.far.kind:  # a rare sort of event may show from one end only
            forth = forth or back
            back = back or forth
        if not (forth and back):
            return None
        near = self._end(first.far.kind, forth, back)
        far = self._end(second.far.kind, back, forth)
        events = min(first.count / first.near.fan, second.count / second.near.fan)
        count = round(events * max(first.near.fan, second.near.fan))
        return Relation(near, far, (first.steps[0].back(), second.steps[0]), count, first.near.kind)

    def busiest(self, relation: Relation) -> int:
        """About the most near nodes that one far node has, or 0 behind events, which a degree would count."""
        if relation.event:
            return 0
        return max(survey.degrees(self._connection, relation.far.popular), default=0)

    def node_values(self, kind: str) -> list[Values]:
        if kind not in self._node_values:
            self._node_values[kind] = survey.node_values(self._connection, self._samples.get(kind, []))
        return self._node_values[kind]

    def link_values(self, relation: Relation) -> list[Values]:
        if relation.event:
            return self.node_values(relation.event)
        kinds = {relation.near.kind, relation.far.kind}
        sample = self._relationships[relation.steps[0].type]
        return [one.values for one in sample if {self._kinds.of(one.start), self._kinds.of(one.end)} == kinds]

    def _sample_kinds(self) -> dict[str, list[int]]:
        """A label that was seen only beside one that goes before it, as Mule beside Client, is no kind."""
        seen = [node for sample in self._relationships.values() for one in sample for node in one[:2]]
        lesser = {label for node in seen for label in node.labels} - set(map(self._kinds.of, seen))
        counts = {label: count for label, count in self.counts.items() if label and label not in lesser}
        samples = survey.sample_nodes(self._connection, _commonest(counts, _MOST_LABELS))
        return {
            label: [node.id for node in nodes if self._kinds.of(node) == label]
            for label, nodes in samples.items()
        }

    def _relations_of(self, types: Sequence[str]) -> list[Relation]:
        kinds = [kind for kind in self._samples if any(self._census.may_have(kind, name) for name in types)]
        adjacency = self._look_from({node: kind for kind in kinds for node in self._samples[kind]}, types)
        overlooked = self._overlooked(adjacency, types)
        further = self._look_from({node: way.near for way in overlooked for node in overlooked[way]}, types)
        for way in overlooked:
            adjacency[way] |= further[way]
        for way in list(adjacency):  # a busy node's first neighbours may all be of another kind
            adjacency[way] = adjacency[way] or _inverted(adjacency[way.back()])
        ways = [way for way in adjacency if way.step.outward and adjacency[way]]
        return [self._relation(way, adjacency) for way in sorted(ways)]

    def _look_from(self, kind_of: Mapping[int, str], types: Sequence[str]) -> dict[_Way, _Adjacency]:
        adjacency: dict[_Way, _Adjacency] = defaultdict(lambda: defaultdict(list))
        for owner, step, node in survey.neighbours(self._connection, kind_of, types):
            adjacency[_Way(kind_of[owner], step, self._kinds.of(node))][owner].append(node.id)
        return adjacency

    def _overlooked(
        self, adjacency: Mapping[_Way, _Adjacency], types: Sequence[str]
    ) -> dict[_Way, Sequence[int]]:
        """A label's sample misses a way that few of its nodes have. Here are some nodes that have it."""
        known: dict[_Way, list[int]] = defaultdict(list)
        for way, lists in adjacency.items():
            known[way] += lists
            known[way.back()] += (nodes[0] for nodes in lists.values())
        for name in types:
            for start, end, _ in self._relationships[name]:
                way = _Way(self._kinds.of(start), Step(name, True), self._kinds.of(end))
                known[way].append(start.id)
                known[way.back()].append(end.id)
        return {
            way: _evenly(nodes, 3 * _FEW_NODES)
            for way, nodes in known.items()
            if len(adjacency.get(way, ())) < _FEW_NODES
        }

    def _relation(self, way: _Way, adjacency: Mapping[_Way, _Adjacency]) -> Relation:
        near = self._end(way.near, adjacency[way], adjacency[way.back()])
        far = self._end(way.far, adjacency[way.back()], adjacency[way])
        leaving = self._census.relationships(way.near, way.step)
        arriving = self._census.relationships(way.far, way.step.back())
        return Relation(near, far, (way.step,), min(leaving, arriving))

    def _beyond(self, first: Relation, second: Relation) -> _Adjacency:
        ids = _evenly([*first.far.fans], _FOLLOWED)
        into = first.steps[0].back()
        found = survey.neighbours_through(self._connection, ids, into, first.near.kind, second.steps[0])
        lists: _Adjacency = defaultdict(list)
        for owner, _, node in found:
            if self._kinds.of(node) == second.far.kind:
                lists[owner].append(node.id)
        return lists

    def _end(self, kind: str, own: _Adjacency, opposite: _Adjacency) -> End:
        fans = {node: len(neighbours) for node, neighbours in own.items()}
        reached = Counter(node for neighbours in opposite.values() for node in neighbours)
        return End(kind, self.counts[kind], fans, [node for node, _ in reached.most_common(_POPULAR)])


def _inverted(lists: _Adjacency) -> _Adjacency:
    inverted = defaultdict(list)
    for owner, nodes in lists.items():
        for node in nodes:
            inverted[node].append(owner)
    return inverted


def _evenly(ids: Sequence[int], most: int) -> Sequence[int]:
    return ids[:: 1 + len(ids) // (most + 1)]
