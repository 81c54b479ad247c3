"""From a database to the jobs that suit it."""

from collections.abc import Iterable
from typing import Any

from .._database import interrupt
from .._database.connection import Connection
from .._jobs.job import Job
from . import properties
from .node_keys import NodeKeys
from .outline import Outline
from .questions import Inquiry, inquiries
from .roles import HUB_DEGREE, roles_of
from .suggestion import Suggestion

MOST = 5


def suggestions(connection: Connection) -> list[Suggestion]:
    """The most promising first, and none for a database without relationships."""
    connection = interrupt.for_one_job(connection)
    return interrupt.watched(connection, lambda: False, lambda: _propose(connection))


def _propose(connection: Connection) -> list[Suggestion]:
    outline = Outline(connection)
    node_keys = NodeKeys(connection, outline.counts)
    return [
        Suggestion(one.why, _job(one, node_keys), _options(one, outline, node_keys))
        for one in inquiries(roles_of(outline), outline.relations)[:MOST]
    ]


def _distinct(names: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, names)))


def _job(inquiry: Inquiry, node_keys: NodeKeys) -> Job:
    labels = inquiry.kinds if all(inquiry.kinds) else []  # only a job without labels has unlabelled nodes
    keys: dict[str, Any] = {
        "node_labels": labels,
        "relationship_types": _distinct(name for one in inquiry.relations for name in one.types),
        "via_labels": _distinct(one.event for one in inquiry.relations),
        "node_key": labels and node_keys.for_labels(labels),
        "max_degree": inquiry.has_hubs and HUB_DEGREE,
        "objective": inquiry.objective,
        "min_per_label": [f"{kind}:2" for kind in inquiry.at_least_two if kind],
    }
    return Job(**{name: value for name, value in keys.items() if value})


def _options(inquiry: Inquiry, outline: Outline, node_keys: NodeKeys) -> dict[str, str]:
    first = inquiry.relations[0]
    links = list(map(outline.link_values, inquiry.relations))
    weight = None
    if inquiry.objective != "leads":  # whose search only counts links
        weight = properties.weight_among(links[0], node_keys.unique(first.event or ""))
    options = {
        "relationship_weight_property": weight,
        "time_property": next(filter(None, map(properties.time_among, links)), None),
        "flag_property": properties.flag_among(outline.node_values(first.near.kind)),
    }
    return {name: value for name, value in options.items() if value}
