"""Two kinds of node. Each id starts with its side, as in `userId:1`, so every output shows it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import keyword
from .._notices import log
from .._values.lookalikes import warn_of_lookalikes
from .columns.words import suggest_two_kinds
from .ids import PLAIN_INTEGER, as_column, number

Kinds = tuple[list[str], Array]  # the sides' names, and for each node, a position among them


@dataclass(frozen=True)
class Sides:
    source: str = "source"
    target: str = "target"
    more: tuple[str, ...] = ()  # further targets

    @classmethod
    def named(cls, *names: str) -> "Sides":
        """Sides called after their columns, if those names say something and keep the ids apart."""
        blank = any(re.fullmatch(r"(column )?\d*", name) for name in names)
        if blank or any(f"{one}:".startswith(f"{other}:") for one, other in permutations(names, 2)):
            return cls(more=tuple(f"target{i}" for i in range(2, len(names))))
        return cls(names[0], names[1], names[2:])

    @property
    def names(self) -> list[str]:
        return [self.source, self.target, *self.more]

    @property
    def prefixes(self) -> tuple[str, ...]:
        return tuple(f"{side}:" for side in self.names)

    def split(self, nodes: Iterable[Any], ends: Sequence[Array]) -> list[Array]:
        """Ids that start with their side, as the bare ids of each side."""
        ids, sides = list(map(str, nodes)), []
        if odd := [text for text in ids if not text.startswith(self.prefixes)]:
            raise InputError(
                f"nodes holds {odd[0]!r}. Start it with {' or '.join(map(repr, self.prefixes))}."
            )
        for prefix, column in zip(self.prefixes, ends, strict=True):
            bare = [text.removeprefix(prefix) for text in ids if text.startswith(prefix)]
            whole = column.dtype != object and all(map(PLAIN_INTEGER.fullmatch, bare))
            sides.append(as_column(map(int, bare) if whole else bare))
        return sides


def number_apart(
    ends: Sequence[Array], lone: Sequence[Array], sides: Sides, texts: Array | None, fold_case: bool | None
) -> tuple[Array, Kinds, list[Array]]:
    """The ids, side by side, their kinds, and each end as positions among them. O(m + n).

    `lone` holds each side's ids that count without an edge. With `texts`, all are positions in it.
    """
    ids: list[str] = []
    numbered, sizes = [], []
    for prefix, column, more in zip(sides.prefixes, ends, lone, strict=True):
        keys, (codes, _) = number([column, more])
        if texts is not None and (keys := as_column(texts[keys])).dtype != object:
            keys, order = np.unique(keys, return_inverse=True)  # among texts, numbers sort as text
            codes = order.astype(np.int32)[codes]
        warn_of_lookalikes(keys, fold_case)
        names = list(map(prefix.__add__, map(str, keys.tolist())))
        if keys.dtype == object and len(set(names)) < len(names):  # 1 and "1" read alike, so they are one
            names, merged = (array.tolist() for array in np.unique(names, return_inverse=True))
            codes = np.array(merged, np.int32)[codes]
        numbered.append(codes + np.int32(len(ids)))
        sizes.append(len(names))
        ids += names
    kinds = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    return np.fromiter(ids, object, len(ids)), (sides.names, kinds), numbered


def warn_of_two_kinds(names: Sequence[str], ends: Sequence[Array], texts: Array | None = None) -> None:
    """Point out an id that is in both columns, if their names speak of different things.

    Kùzu numbers each table's nodes from 0, so its `a.id` and `b.id` may do so too.
    """
    if not suggest_two_kinds(*names) and not all(re.fullmatch(r"(?i)\w+\.id", name) for name in names):
        return
    keys, (sources, targets) = number(ends)
    both = np.zeros((2, len(keys)), np.bool_)
    both[0, sources] = both[1, targets] = True
    if len(shared := keys[both.all(axis=0)]):
        log.warning(
            "%r and %r have ids in common, such as %r, and each is taken for one node. "
            f"Set {keyword('bipartite', True)} if they are two kinds of node.",
            *names,
            (shared if texts is None else texts[shared]).tolist()[0],
        )
