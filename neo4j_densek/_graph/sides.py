"""Two kinds of node. Each id starts with its side, as in `userId:1`, so every output shows it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._notices import log
from .columns.words import suggest_two_kinds
from .ids import PLAIN_INTEGER, as_column, number


@dataclass(frozen=True)
class Sides:
    source: str = "source"
    target: str = "target"

    @classmethod
    def named(cls, source: str, target: str) -> "Sides":
        """Sides called after their columns, if those names say something and keep the ids apart."""
        blank = any(re.fullmatch(r"(column )?\d*", name) for name in (source, target))
        clash = f"{source}:".startswith(f"{target}:") or f"{target}:".startswith(f"{source}:")
        return cls() if blank or clash else cls(source, target)

    def split(self, nodes: Iterable[Any], sources: Array, targets: Array) -> list[Array]:
        """Ids that start with their side, as the bare ids of each side."""
        ids, sides = list(map(str, nodes)), []
        prefixes = f"{self.source}:", f"{self.target}:"
        if odd := [text for text in ids if not text.startswith(prefixes)]:
            raise InputError(f"nodes holds {odd[0]!r}. Start it with {prefixes[0]!r} or {prefixes[1]!r}.")
        for prefix, column in zip(prefixes, (sources, targets), strict=True):
            bare = [text.removeprefix(prefix) for text in ids if text.startswith(prefix)]
            whole = column.dtype != object and all(map(PLAIN_INTEGER.fullmatch, bare))
            sides.append(as_column(map(int, bare) if whole else bare))
        return sides


def check_bipartite(value: object) -> None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise InputError(f"bipartite must be True or False, not {value!r}.")


def number_apart(
    ends: Sequence[Array], lone: Sequence[Array], sides: Sides, texts: Array | None = None
) -> tuple[Array, Array, Array]:
    """The ids, with the sources' first, and both ends as positions among them. O(m + n).

    `lone` holds each side's ids that count without an edge. With `texts`, all are positions in it.
    """
    ids: list[str] = []
    numbered = []
    for side, column, more in zip((sides.source, sides.target), ends, lone, strict=True):
        keys, (codes, _) = number([column, more])
        names = list(map(f"{side}:".__add__, map(str, (keys if texts is None else texts[keys]).tolist())))
        if keys.dtype == object and len(set(names)) < len(names):  # 1 and "1" read alike, so they are one
            names, merged = (array.tolist() for array in np.unique(names, return_inverse=True))
            codes = np.array(merged, np.int32)[codes]
        numbered.append(codes + np.int32(len(ids)))
        ids += names
    return np.fromiter(ids, object, len(ids)), numbered[0], numbered[1]


def warn_of_two_kinds(names: Sequence[str], ends: Sequence[Array], texts: Array | None = None) -> None:
    """Point out an id that is in both columns, if their names speak of different things."""
    if not suggest_two_kinds(*names):
        return
    keys, (sources, targets) = number(ends)
    both = np.zeros((2, len(keys)), np.bool_)
    both[0, sources] = both[1, targets] = True
    if len(shared := keys[both.all(axis=0)]):
        log.warning(
            "%r and %r have ids in common, such as %r, and each is taken for one node. "
            "Set bipartite=True if they are two kinds of node.",
            *names,
            (shared if texts is None else texts[shared]).tolist()[0],
        )
