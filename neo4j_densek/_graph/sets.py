"""Many sets of nodes in two arrays."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from .._kernels.jit import Array
from .csr import NO_NODES, as_nodes


class Sets:
    """Set i is members[starts[i]:starts[i + 1]]."""

    def __init__(self, sizes: Array, members: Array) -> None:
        self.sizes, self.members = sizes.astype(np.int64), as_nodes(members)
        self.starts = np.append(0, np.cumsum(self.sizes))

    @classmethod
    def of(cls, sets: Sequence[Array]) -> Sets:
        return cls(np.fromiter(map(len, sets), np.int64, len(sets)), np.concatenate([NO_NODES, *sets]))

    @classmethod
    def joined(cls, parts: Sequence[Sets]) -> Sets:
        sizes = np.concatenate([NO_NODES, *(part.sizes for part in parts)])
        return cls(sizes, np.concatenate([NO_NODES, *(part.members for part in parts)]))

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[Array]:
        return (self.members[begin:end] for begin, end in itertools.pairwise(self.starts.tolist()))

    def __getitem__(self, chosen: Array | slice) -> Sets:
        sizes = self.sizes[chosen]
        shifts = self.starts[:-1][chosen] - (np.cumsum(sizes) - sizes)
        return Sets(sizes, self.members[np.repeat(shifts, sizes) + np.arange(sizes.sum())])

    @property
    def owners(self) -> Array:
        """The set of each entry of `members`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def count(self, marked: Array) -> Array:
        """For each set, how many of its entries of `members` are marked."""
        return np.diff(np.append(0, np.cumsum(marked))[self.starts])

    def where(self, marked: Array) -> Sets:
        """Each set with only its marked entries."""
        return Sets(self.count(marked), self.members[marked])

    def split(self, labels: Array) -> Sets:
        """Each set in parts, by a label from 0 on each of its entries."""
        keys = self.owners << 32 | labels
        return Sets(np.unique(keys, return_counts=True)[1], self.members[np.argsort(keys, kind="stable")])

    def sorted(self) -> Sets:
        """The same sets, each with its nodes in order."""
        return Sets(self.sizes, np.sort(self.owners << 32 | self.members) & 0xFFFFFFFF)
