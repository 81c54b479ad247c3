"""What each relation is for, judged by its numbers alone. docs/suggest.md gives the rules in words."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from .._database.survey import SAMPLED
from . import properties
from .outline import End, Outline, Relation

# Limits on a mean fan, the number of nodes that one node has at a relation's other end.
_ONE = 1.1  # up to this it is one, with exceptions
_SEVERAL = 1.5
_FEW = 3
_HANDFUL = 10
HUB_DEGREE = 100  # a lead has at most so many members
_MOST_PAIRS = 12  # of ends of events, which are each followed up


class Roles(NamedTuple):
    details: dict[str, list[Relation]]  # from each kind of actor to what its nodes may share
    ties: list[Relation]  # many to many, within a kind or between two
    events: set[str]
    with_hubs: set[Relation]  # the details of which some are shared by more than HUB_DEGREE nodes


def roles_of(outline: Outline) -> Roles:
    direct = _by_near_kind(outline.relations)
    derived = []
    at_events: set[tuple[str, str]] = set()
    for first, second in _event_ends(outline, direct):
        relation = outline.through(first, second)
        if relation and (_is_tie(relation) or any(map(_may_be_detail, (relation, relation.reversed())))):
            derived.append(relation)
            at_events.update((one.near.kind, one.far.kind) for one in (first, second))
    events = {event for event, _ in at_events}
    relations = [*outline.relations, *derived]
    details = _details(relations, at_events)
    taken = {_kinds(one) for own in details.values() if len(own) > 1 for one in own}
    ties = [one for one in relations if _is_tie(one) and _kinds(one) not in taken]
    ties = [one for one in ties if not _is_half_an_event(one, events)]
    with_hubs = {one for own in details.values() for one in own if outline.busiest(one) > HUB_DEGREE}
    return Roles(details, ties, events, with_hubs)


def _kinds(relation: Relation) -> frozenset[str]:
    return frozenset((relation.near.kind, relation.far.kind))


def _by_near_kind(relations: list[Relation]) -> dict[str, list[Relation]]:
    """The relations between two kinds, from both of their ends, the largest first."""
    by_kind = defaultdict(list)
    for relation in sorted(relations, key=lambda one: -one.count):
        if len(_kinds(relation)) == 2:
            by_kind[relation.near.kind].append(relation)
            by_kind[relation.far.kind].append(relation.reversed())
    return by_kind


def _is_category(relation: Relation) -> bool:
    """Whether the far nodes are so few that they join everyone, as banks, countries or genres do."""
    near, far = relation.near, relation.far
    is_lopsided = near.fan <= _FEW and near.total >= 8 * far.total and far.total**2 <= 25 * near.total
    return is_lopsided or _ends_in_a_few(relation)


def _ends_in_a_few(relation: Relation) -> bool:
    """Each far node has more near ones than there are far nodes, or each near node has a third of them."""
    near, far = relation.near, relation.far
    return far.total < near.total and (far.total**2 <= near.total or 3 * near.fan >= far.total)


def _is_tie(relation: Relation) -> bool:
    """If either end has just one, the links form a forest, which has no dense part."""
    is_forest = min(_most(relation.near), _most(relation.far)) == 1
    if len(_kinds(relation)) == 1:
        return not is_forest
    is_many = min(relation.near.fan, relation.far.fan) > _ONE
    return is_many and not (_is_category(relation) or _is_category(relation.reversed()))


def _most(end: End) -> int:
    return max(end.fans.values())


def _is_half_an_event(relation: Relation, events: set[str]) -> bool:
    """An order has any number of products, and may be compared by them. A match has its two players."""
    return any(end.kind in events and _has_two(end) for end in (relation.near, relation.far))


def _has_two(end: End) -> bool:
    return _most(end) == 2 and end.single_share < 0.2


def _event_ends(outline: Outline, direct: dict[str, list[Relation]]) -> list[tuple[Relation, Relation]]:
    """Pairs of relations from one kind, which may be an event between their far ends."""
    tied = {one.near.kind for one in outline.relations if len(_kinds(one)) == 1 and _is_tie(one)}
    pairs: list[tuple[Relation, Relation]] = []
    for kind, own in direct.items():
        if kind and kind not in tied and all(one.near.fan <= _HANDFUL for one in own):
            pairs += _parties(outline, own)
    return sorted(pairs, key=lambda pair: -min(one.count for one in pair))[:_MOST_PAIRS]


def _parties(outline: Outline, own: list[Relation]) -> Iterator[tuple[Relation, Relation]]:
    has_own_details = any(_is_private(one) and _may_be_detail(one) for one in own)
    for pair in combinations_with_replacement([one for one in own if not _is_bookmark(one, own)], 2):
        first, second = sorted(pair, key=lambda one: (one.near.fan > _ONE, one.outward))
        fewer, more = sorted(one.far.total for one in pair)
        is_chain = first.outward != second.outward
        repeats = first.far.fan * second.far.fan
        if first is second:
            is_event = _has_two(first.near) and first.far.fan >= _SEVERAL
        elif first.near.fan > _ONE or fewer**2 < more:  # the fewer would be a category
            is_event = False
        elif first.far.kind == second.far.kind:
            has_crowd = any(one.far.kind == first.far.kind and one.near.fan > _ONE for one in own)
            is_event = is_chain or (not has_crowd and repeats >= _SEVERAL)
        elif min(first.far.fan, second.far.fan) < _SEVERAL:
            is_event = False
        elif is_chain:  # a customer's order has many products, but a paper with many authors is no event
            is_event = not first.outward or second.near.fan <= _ONE
        else:  # a login with its user and device has the shape of a client with an address and an employer
            is_dated = properties.time_among(outline.node_values(first.near.kind)) is not None
            is_event = not has_own_details and repeats >= (9 if is_dated else 25)
        if is_event:
            yield first, second


def _is_bookmark(relation: Relation, own: list[Relation]) -> bool:
    """As a client's link to the latest of their payments, beside the links to all of them."""
    alike = (one for one in own if (one.far.kind, one.outward) == (relation.far.kind, relation.outward))
    return relation.far.fan <= _ONE and any(one.count >= 2 * relation.count for one in alike)


def _is_private(relation: Relation) -> bool:
    """Whether most far nodes belong to one near node, as phones do."""
    return relation.far.single_share > 0.5 and relation.far.fan <= _FEW


def _is_shared(relation: Relation) -> bool:
    """A sample can miss the few that are shared, but they leave more links than nodes."""
    far = relation.far
    if _most(far) > 1 or far.total <= SAMPLED or relation.event:
        return _most(far) > 1
    has_spares = relation.count < far.total and relation.near.fan <= _SEVERAL  # which hide any surplus
    return relation.count > far.total or has_spares


def _may_be_detail(relation: Relation) -> bool:
    if len(_kinds(relation)) == 1 or not _is_shared(relation):
        return False
    if _is_category(relation) or _ends_in_a_few(relation.reversed()):
        return False
    if not relation.outward:
        return _is_private(relation) and relation.near.fan <= _SEVERAL
    return _is_private(relation) or (relation.near.fan <= _FEW and relation.far.fan <= _HANDFUL)


def _details(relations: list[Relation], at_events: set[tuple[str, str]]) -> dict[str, list[Relation]]:
    """`at_events` has each kind of event with the kinds at its ends."""
    events = {event for event, _ in at_events}
    candidates = {}
    for actor, own in _by_near_kind(relations).items():
        largest = {one.far.kind: one for one in reversed(own)}  # it says what two kinds are to each other
        chosen = [one for one in own if _may_be_detail(one) and _may_be_detail(largest[one.far.kind])]
        chosen = [one for one in chosen if one.far.kind not in events]
        if actor in events:
            chosen = [one for one in chosen if _is_private(one) and (actor, one.far.kind) not in at_events]
        if any(map(_is_private, chosen)):  # commoner ones would bury their rings
            chosen = [one for one in chosen if one.far.fan <= _FEW]
        if len({one.far.kind for one in chosen}) == 1:  # alone, a detail has to look like one
            chosen = [one for one in chosen if _is_private(one) or one.near.fan <= _ONE]
        candidates[actor] = chosen

    def claim(actor: str, detail: str) -> tuple[int, bool, float] | None:
        """Where each kind may be a detail of the other, the actor has more, or points, or has several."""
        own = candidates[actor]
        links = [one for one in own if one.far.kind == detail]
        return (len({one.far.kind for one in own}), links[0].outward, links[0].near.fan) if links else None

    def holds(relation: Relation) -> bool:
        ours = claim(relation.near.kind, relation.far.kind)
        theirs = claim(relation.far.kind, relation.near.kind)
        return theirs is None or (ours is not None and ours >= theirs)

    details = {actor: list(filter(holds, own)) for actor, own in candidates.items()}
    return {actor: own for actor, own in details.items() if own}
