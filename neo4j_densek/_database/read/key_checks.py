"""The checks that a file's ids get, on the keys of projected nodes.

A database has settled which nodes there are, so none is merged or removed here.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..._kernels.jit import Array
from ..._marks import key
from ..._notices import log
from ..._values.lookalikes import as_texts, refuse_rounded, warn_of_lookalikes
from ..._values.missing import placeholders
from .. import keys
from .nodes import NodeSet


def placeholder_nodes(nodes: NodeSet) -> Array:
    """Those whose key stands for no value, such as the phone '' that everyone without one was linked to."""
    if not nodes.key:
        return np.empty(0, np.int64)
    found = [np.empty(0, np.int64)]
    for prefix, numbers, ids in _by_label(nodes):
        warn_of_lookalikes(ids, can_fold=False)
        if ids.dtype != object:
            continue
        texts = as_texts(ids)
        refuse_rounded(texts)
        judged = placeholders(texts)
        found.append(numbers[judged.missing])
        for word in judged.doubtful:
            log.warning(
                f"{prefix + word!r} is taken for a node. If it is a placeholder for a missing value, "
                f"delete that node, or leave it out with a {key.query}."
            )
    unlinked = np.concatenate(found)
    if len(unlinked):
        log.warning(
            "A key that is empty or a placeholder stands for a missing value, so the relationships of "
            f"{' and '.join(map(nodes.name, unlinked[:10]))} are left out. "
            f"If that is a real node, give it another key, or choose another {key.node_key}."
        )
    return unlinked


def _by_label(nodes: NodeSet) -> Iterator[tuple[str, Array, Any]]:
    """The text that a label's keys start with, its nodes, and their keys without that text."""
    labels = keys.by_label(nodes.key)
    if not labels:
        yield "", np.arange(len(nodes.keys)), nodes.keys
        return
    texts = as_texts(nodes.keys)
    for prefix in (f"{label}:" for label in labels):
        numbers = np.flatnonzero(pc.starts_with(texts, prefix))
        bare = pc.utf8_slice_codeunits(texts.take(numbers), len(prefix))
        yield prefix, numbers, bare.to_numpy(zero_copy_only=False)
