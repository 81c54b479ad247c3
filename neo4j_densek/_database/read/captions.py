"""Who some projected nodes are: their labels, a caption, and the properties that a job shows."""

import math
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

from ..._kernels.jit import Array
from .. import keys
from ..cypher import quote
from ..facts import Identity
from ..id_guard import IdGuard
from ..selection import Selection
from . import nodes, traits

_LONGEST = 100  # letters of a caption
_AT_ONCE = 10_000  # nodes
# The first of these that a property's name matches gives the caption, as in Neo4j Browser.
_PREFERRED = [
    re.compile(f"(?i){pattern}") for pattern in ("^name$", "^title$", "^label$", "name$", "description$")
]
_NEVER = re.compile("(?i)^densek|passw|pwd|secret|token|api_?key|private_?key|credential")
_CANDIDATES = (
    "[name IN keys(n) WHERE n[name] IS :: STRING | INTEGER | "
    f"[name, CASE WHEN n[name] IS :: STRING THEN left(n[name], {_LONGEST}) ELSE n[name] END]]"
)


def read(
    guard: IdGuard, projected: nodes.NodeSet, wanted: Selection, chosen: Array, outputs: Collection[str]
) -> dict[int, Identity]:
    """For those of the nodes `chosen` that are still there. `outputs` are properties that name no node."""
    shown = f"[{', '.join(f'n.{quote(name)}' for name in wanted.shown)}]" if wanted.shown else _CANDIDATES
    found, lists, values = nodes.look_at(guard, projected, chosen, ["labels(n)", shown], _AT_ONCE)
    label_sets = [tuple(sorted(labels)) for labels in lists]
    kinds, identities = traits.telling_labels(Counter(label_sets), wanted), {}
    unfit, named = {*outputs, wanted.flag}, keys.properties(wanted.key)
    for node, labels, row in zip(found.tolist(), label_sets, values, strict=True):
        if wanted.shown:
            properties = dict(zip(wanted.shown, map(_plain, row), strict=True))
            caption = ", ".join(str(value) for value in properties.values() if value is not None)
        else:
            properties, caption = None, _caption({k: v for k, v in row if k not in unfit}, named)
        identities[node] = Identity(labels, kinds[labels], caption, properties)
    return identities


def _caption(values: dict[str, Any], key_names: list[str]) -> str:
    """Where Browser would take whichever property comes first, a key is preferred, and then text."""

    def place(name: str) -> tuple[int, bool, bool, str]:
        rank = next((at for at, pattern in enumerate(_PREFERRED) if pattern.search(name)), len(_PREFERRED))
        return rank, name not in key_names, not isinstance(values[name], str), name

    names = [name for name, value in values.items() if value != "" and not _NEVER.search(name)]
    return str(values[min(names, key=place)]) if names else ""


def _plain(value: Any) -> Any:
    """A stored value as JSON can hold it."""
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if isinstance(value, list | tuple):  # a point too
        return list(map(_plain, value))
    if isinstance(value, bytes | bytearray):
        return value.hex()
    is_plain = (
        value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    )
    return value if is_plain else str(value)
