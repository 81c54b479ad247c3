"""Each node's kind, which is its telling label, and whether it is flagged."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from ..._kernels.jit import Array
from ..._marks import key
from ..._values.flags import meaning
from .. import keys
from ..cypher import quote
from ..facts import Traits
from ..id_guard import IdGuard
from ..selection import Selection
from . import nodes


def columns(wanted: Selection) -> list[str]:
    """Labels travel as one text, which is far quicker than a list."""
    flag = f"coalesce({nodes.as_plain(f'n.{quote(wanted.flag)}')}, false)" if wanted.flag else "false"
    return ["reduce(text = '', label IN labels(n) | text + '\\t' + label)", flag]


def read(guard: IdGuard, projected: nodes.NodeSet, wanted: Selection) -> Traits:
    everyone = np.arange(len(projected.ids))
    return of(projected, wanted, *nodes.look_at(guard, projected, everyone, columns(wanted)))


def of(projected: nodes.NodeSet, wanted: Selection, found: Array, labels: Array, flags: Array) -> Traits:
    """From the values of `columns` for the nodes `found`. The others have been deleted."""
    texts = np.full(len(projected.ids), "", object)
    texts[found] = labels
    coded = pa.array(texts, pa.string()).dictionary_encode()
    sets, codes = (
        [tuple(text.split("\t")[1:]) for text in coded.dictionary.to_pylist()],
        coded.indices.to_numpy(),
    )
    kind_of = telling_labels(dict(zip(sets, np.bincount(codes).tolist(), strict=True)), wanted)
    names = sorted(set(kind_of.values()))
    kinds = np.array([names.index(kind_of[one]) for one in sets], np.int32)[codes]
    distinct = set(flags)
    if odd := {value for value in distinct if meaning(value) is None}:
        row = int(np.argmax(np.fromiter(map(odd.__contains__, flags), bool, len(flags))))
        # The value may be a secret, and a job node would store it with the error.
        other = "other text" if isinstance(flags[row], str) else "another number"
        raise InputError(
            f"The {key.flag_property} {wanted.flag!r} holds {other} on the node "
            f"{projected.name(found[row])}. "
            "It must be true, 1 or 'yes' on flagged nodes, and false, 0, 'no' or missing on the others."
        )
    raised = set(filter(meaning, distinct))
    flagged = np.sort(found[np.fromiter(map(raised.__contains__, flags), bool, len(flags))])
    return Traits(kinds, flagged, names, codes, sets)


def telling_labels(counts: Mapping[Any, int], wanted: Selection) -> dict[Any, str]:
    """For each set of labels, of which there are so many nodes, the one that says what kind of node it is.

    That is the first which the job names, or else the commonest: a Client that is also a Mule is a Client.
    A label that all nodes have beside another, such as Entity, tells nothing.
    """
    named: Sequence[str] = (*keys.by_label(wanted.key), *wanted.labels)
    totals: Counter[str] = Counter()
    for labels, count in counts.items():
        totals.update(dict.fromkeys(labels, count))
    if all(len(labels) > 1 for labels in counts):
        totals -= Counter({label: count for label, count in totals.items() if count == sum(counts.values())})

    def place(label: str) -> tuple[int, int, str]:
        return named.index(label) if label in named else len(named), -totals[label], label

    return {labels: min(labels, key=place, default="") for labels in counts}
