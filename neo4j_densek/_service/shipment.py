"""From what the plugin read to a projection, by the rules that the other doors use."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._database.read import by_query, events, nodes, projection, rows, traits
from .._database.read.links import EdgeCollector
from .._database.selection import Selection
from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key
from . import wire


def statements(wanted: Selection) -> dict[str, str]:
    """What the plugin must read, each for a list of `$ids`: those of its events, or else of its nodes."""
    columns = {
        "keys": nodes.key_column(wanted.key),
        "traits": traits.columns(wanted) if wanted.with_traits else [],
        "events": events.columns(wanted) if wanted.via else [],
    }
    return {name: nodes.by_ids(some) for name, some in columns.items() if some}


def unpack(
    request: wire.Reader, header: wire.Shipment, wanted: Selection
) -> tuple[Array, projection.Projection]:
    """The ids in the order sent, and the projection. It lacks a node that was deleted while it was read."""
    ids, count = request.array(header.nodes), header.relationships
    if (np.diff(ids, prepend=-1) <= 0).any():
        raise wire.malformed("its node ids must ascend")
    known: nodes.Batch = ids, header.keys or []
    if wanted.key and header.revision >= 3:
        with_key, keys = lists_of(header, "keys", 2)
        known = nodes.integers(with_key), keys
    if wanted.key and len(known[0]) != len(known[1]):
        raise wire.malformed("it must have one key for each node")
    times = _times(header, len(wanted.times))
    found = nodes.NodeSet([known], wanted, header.prefix, lambda: header.unique)
    if wanted.query:
        by_query.check_columns(header.columns, wanted)
        by_query.note_no_rows(header.text_dates)
    via = events.Events.of([lists_of(header, "events", 3 + len(times))] if wanted.via else [], len(times))
    edges = EdgeCollector(found, wanted, header.weighted, via)
    sources, targets = request.array(count), request.array(count)
    weights = _with_texts(request.array(count, "<f8"), header) if header.weighted else None
    edges.add(rows.Rows(sources, targets, weights, header.types, times))
    about = None
    if wanted.with_traits and header.prefix:
        looked_at, labels, flags = lists_of(header, "traits", 3)
        numbers = found.find(nodes.integers(looked_at))
        columns = numbers, nodes.objects(labels), nodes.objects(flags)
        about = traits.of(found, wanted, *(column[numbers >= 0] for column in columns))
    return ids, projection.of(found, edges, wanted, about)


def _times(header: wire.Shipment, names: int) -> list[list[Any]]:
    """A column for each of the job's names. They come row by row."""
    if names > 1 and header.times is None:
        raise InputError(
            f"The plugin in Neo4j is too old for several names in {key.time_property}. "
            "Update the plugin: run `densek plugin install`, and restart Neo4j."
        )
    times = header.times or []
    if names and (len(header.types or ()), len(times)) != (
        header.relationships,
        names * header.relationships,
    ):
        raise wire.malformed("it must have a type and a time for each relationship")
    return [times[at::names] for at in range(names)]


def _with_texts(weights: Array, header: wire.Shipment) -> Array:
    """NaN is a missing weight. Those that are stored as text come in the header, with their rows."""
    if "weights" not in header.reads:
        return weights
    at, texts = lists_of(header, "weights", 2)
    if not 0 <= min(at, default=0) <= max(at, default=0) < len(weights):
        raise wire.malformed("a weight has no relationship")
    stored = weights.astype(object)
    stored[at] = nodes.objects(texts)
    return stored


def lists_of(header: wire.Shipment, name: str, width: int) -> list[list[Any]]:
    """The lists that a statement gave, of which the first holds ids."""
    parts: Sequence[list[list[Any]]] | None = header.reads.get(name)
    if parts is None or not all(
        len(part) == width and len(set(map(len, part))) == 1 and set(map(type, part[0])) <= {int}
        for part in parts
    ):
        raise wire.malformed(f"it lacks the {name} that were asked for")
    return nodes.joined(parts, width)
