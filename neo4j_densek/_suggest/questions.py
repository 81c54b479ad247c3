"""The questions worth asking of a schema, in words and in order."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from .._text import listed, with_article
from .outline import Relation
from .roles import HUB_DEGREE, Roles

_LATER = 0.55  # of the promise is left for each further question about the same kinds

# For each objective, the sentence about a tie.
_ABOUT_TIES = {
    "clusters": "Communities of {nodes}, linked {how}",
    "leads": "Groups of {nodes} that are linked {how} far more than chance explains",
    "density": "The one most tightly knit group of {nodes}, linked {how}",
}


class Inquiry(NamedTuple):
    why: str
    objective: str
    relations: list[Relation]  # the first one's near end has the actors
    promise: float
    at_least_two: tuple[str, ...] = ()  # kinds
    has_hubs: bool = False

    @property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(end.kind for one in self.relations for end in (one.near, one.far)))


def inquiries(roles: Roles, relations: list[Relation]) -> list[Inquiry]:
    """The most promising first. If no relation has a role, the largest is still worth a look."""
    ties = roles.ties
    if relations and not (ties or roles.details):
        ties = [max(relations, key=lambda one: one.count)]
    found = [_about_details(actor, details, roles.with_hubs) for actor, details in roles.details.items()]
    found += [one for tie in ties for one in _about_tie(tie, roles.events)]
    asked: Counter[frozenset[str]] = Counter()
    ranked = []
    for one in sorted(found, key=lambda one: -one.promise):
        kinds = frozenset(one.kinds)
        ranked.append(one._replace(promise=one.promise * _LATER ** asked[kinds]))
        asked[kinds] += 1
    return sorted(ranked, key=lambda one: -one.promise)


def _size(relations: list[Relation]) -> float:
    return math.log(2 + sum(one.count for one in relations))


def _name(kind: str) -> str:
    return kind or "unlabelled"


def _about_details(actor: str, details: list[Relation], with_hubs: set[Relation]) -> Inquiry:
    kinds = list(dict.fromkeys(one.far.kind for one in details))
    shared = listed((with_article(kind or "node") for kind in kinds), "or")
    why = f"{_name(actor)} nodes that share {shared}"
    if events := list(dict.fromkeys(one.event for one in details if one.event)):
        why += f", through {listed(events)} nodes"
    hubs = list(dict.fromkeys(_name(one.far.kind) for one in details if one in with_hubs))
    if hubs:
        why += f", without the {listed(hubs)} nodes that over {HUB_DEGREE} share"
    only_stars = len(details) == 1 and details[0].near.single_share > 0.9
    worth = 0.5 if only_stars else min(1.6, 0.7 + 0.3 * len(kinds))
    return Inquiry(why, "leads", details, worth * _size(details), (actor,), bool(hubs))


def _about_tie(tie: Relation, events: set[str]) -> Iterator[Inquiry]:
    """Events within one kind, such as payments, have a busy core, which `leads` looks past."""
    kinds = tuple(dict.fromkeys((tie.near.kind, tie.far.kind)))
    nodes = f"{listed(map(_name, kinds))} nodes"
    how = f"through {tie.event} nodes" if tie.event else f"by {tie.types[0]}"
    worth = 1.0 if len(kinds) == 1 else 0.6 if events.intersection(kinds) else 0.85
    objectives = ["leads", "clusters"] if tie.event and len(kinds) == 1 else ["clusters", "leads"]
    for objective, share in zip([*objectives, "density"], (1, 0.8, 0.6), strict=True):
        why = _ABOUT_TIES[objective].format(nodes=nodes, how=how)
        at_least_two = kinds if len(kinds) == 2 and objective != "density" else ()
        yield Inquiry(why, objective, [tie], share * worth * _size([tie]), at_least_two)
