"""Who some projected nodes are: their labels, a caption, and the properties that a job shows.

A caption is printed and stored though nobody asked for it. So it comes only from a property that is known
to name a node, and never from one that is merely not known to be secret.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any

from ..._kernels.jit import Array
from .. import keys
from ..facts import Identity
from ..id_guard import IdGuard
from ..selection import Selection
from . import nodes, shown, traits

_LONGEST = 100  # letters of a caption
_AT_ONCE = 10_000  # nodes
# Best first, as `_folded` spells them. The first go before a key, and the others after.
_NAMES = (
    "name",
    "title",
    "label",
    "caption",
    "displayname",
    "fullname",
    "username",
    "screenname",
    "nickname",
)
_LESSER_NAMES = ("lastname", "surname", "firstname", "email", "id", "description")
_SECRET = re.compile("pass|pwd|secret|token|credential|(api|access|private)key|^pin")
_CANDIDATES = (
    "[name IN keys(n) WHERE n[name] IS :: STRING | INTEGER | "
    f"[name, CASE WHEN n[name] IS :: STRING THEN left(n[name], {_LONGEST}) ELSE n[name] END]]"
)


def read(
    guard: IdGuard,
    projected: nodes.NodeSet,
    wanted: Selection,
    chosen: Array,
    outputs: Collection[str],
    unique: keys.Unique,
) -> dict[int, Identity]:
    """For those of the nodes `chosen` that are still there. `outputs` are properties that name no node."""
    column = f"[{', '.join(map(shown.column, wanted.shown))}]" if wanted.shown else _CANDIDATES
    found, lists, rows = nodes.look_at(guard, projected, chosen, ["labels(n)", column], _AT_ONCE)
    label_sets = [tuple(sorted(labels)) for labels in lists]
    kinds = traits.telling_labels(Counter(label_sets), wanted)
    constraints = [] if wanted.shown else sorted(map(tuple, unique()))
    sources = {labels: _Sources(labels, wanted, constraints, {*outputs, wanted.flag}) for labels in kinds}
    identities = {}
    for node, labels, row in zip(found.tolist(), label_sets, rows, strict=True):
        if wanted.shown:
            properties = {name: shown.plain(*pair) for name, pair in zip(wanted.shown, row, strict=True)}
            caption = ", ".join(str(value) for value in properties.values() if value is not None)
            identities[node] = Identity(labels, kinds[labels], caption, properties)
        else:
            identities[node] = Identity(labels, kinds[labels], sources[labels].caption(row))
    return identities


class _Sources:
    """The properties that may give the caption of a node with these labels."""

    def __init__(
        self,
        labels: Sequence[str],
        wanted: Selection,
        constraints: Iterable[Sequence[str]],
        unfit: Collection[str | None],
    ) -> None:
        own = [_folded(label) + ending for label in labels for ending in ("name", "title")]  # as companyName
        by_label = [name for label, name in keys.by_label(wanted.key).items() if label in labels]
        key = [wanted.key] if isinstance(wanted.key, str) else by_label[:1]
        unique = [name for label, name in constraints if label in labels and not may_be_secret(name)]
        self._names = [*_NAMES, *own]
        self._identifiers = [*key, *unique]
        self._unfit = unfit

    def caption(self, pairs: Iterable[list[Any]]) -> str:
        """From the name and value of each of the node's properties."""
        values = {name: value for name, value in sorted(pairs) if value != "" and name not in self._unfit}
        spelled = {_folded(name): name for name in values}
        names = [*map(spelled.get, self._names), *self._identifiers, *map(spelled.get, _LESSER_NAMES)]
        return next((str(values[name]) for name in names if name in values), "")


@lru_cache(1024)
def may_be_secret(name: str) -> bool:
    """For a property that is unique, and would otherwise name its nodes."""
    return bool(_SECRET.search(_folded(name)))


def _folded(name: str) -> str:
    """Full Name, full_name and fullName are all one."""
    return re.sub(r"[\W_]", "", name).lower()
