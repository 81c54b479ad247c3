"""Captions for stored members, looked up without a projection."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError
from . import keys, schema
from .cypher import any_of, id_of, quote, visible
from .id_guard import IdGuard
from .read import captions, nodes
from .selection import Selection

Row = dict[str, Any]


def captions_of(guard: IdGuard, records: Sequence[Row], prefix: str) -> dict[str, str]:
    """By their names in results, for the present and former members of these stored communities."""
    by_job: dict[Any, list[Row]] = {}
    for record in records:
        key = record.get("nodeKey")
        job = (tuple(key) if isinstance(key, list) else key, tuple(record.get("scope") or ()))
        by_job.setdefault(job, []).append(record)
    found: dict[str, str] = {}
    for (key, labels), some in by_job.items():
        with suppress(InputError):  # a key is no longer unique
            found |= _of_one_job(guard, some, Selection(labels=labels, key=key), prefix)
    return found


def _of_one_job(guard: IdGuard, records: Sequence[Row], wanted: Selection, prefix: str) -> dict[str, str]:
    """An id may have passed to another node, so without a key only those that hold a number are named."""
    names = [
        name for one in records for field in ("members", "formerMembers") for name in one.get(field) or ()
    ]
    written = records[0]["writeProperty"]
    if wanted.key:
        key = keys.of_node(wanted.key)
        match = f"MATCH (n{any_of(wanted.labels)}) WHERE {key} IN $ids AND {visible('n')}"
        query = f"{match} RETURN collect({id_of('n')}), collect({key})"
        names += [int(name) for name in names if isinstance(name, str) and _is_whole(name)]  # stored as text
    else:
        query = nodes.by_ids([], f"n.{quote(written)} IS NOT NULL")
    ids, *values = guard.read(query, {"ids": names})[0]
    found = nodes.NodeSet([(nodes.integers(ids), values[0] if values else [])], wanted, prefix)
    unique = partial(schema.unique_properties, guard.connection)
    known = captions.read(guard, found, wanted, np.arange(len(found.ids)), [written], unique)
    start = "" if wanted.key else prefix
    return {f"{start}{found.keys[node]}": who.caption for node, who in known.items() if who.caption}


def _is_whole(text: str) -> bool:
    return text.isascii() and text.removeprefix("-").isdigit() and len(text) < 19
