"""From a table's columns to a graph, with the checks on the result that files and DataFrames share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._notices import log
from .._text import plural
from .._values.kept import Window
from .._values.lookalikes import as_texts, matching, refuse_rounded, warn_of_lookalikes
from .._values.missing import missing_ids
from .columns.chosen import Chosen
from .csr import Csr
from .edges import Describe, build
from .ids import PLAIN_INTEGER, as_column, number
from .sides import Kinds, Sides, number_apart, warn_of_two_kinds
from .table_options import TableOptions

_ENOUGH_EDGES = 3  # that do not meet, to doubt the columns


class Built(NamedTuple):
    """What a Graph is made of."""

    csr: Csr
    keys: Array
    kinds: Kinds | None
    folded: bool  # whether the ids were put in lower case
    window: Window | None = None


@dataclass
class Ids:
    """Integers, which are the ids themselves or else positions in the sorted `texts`."""

    ends: list[Array]  # the source, and each target
    lone: list[Array]  # for each side, the nodes that count even without an edge
    texts: Array | None = None
    absent: list[Array] | None = None  # for each end, the rows in which it is null

    def renamed(self, values: Iterable[Any]) -> "Ids":
        """With a new id for each of `texts`. Those that get the same one become one node."""
        texts, (codes,) = number([as_column(values)])
        return Ids([codes[end] for end in self.ends], [codes[some] for some in self.lone], texts, self.absent)


class Links(NamedTuple):
    """The edges that one target column gives."""

    sources: Array
    targets: Array
    values: Array | None
    rows: Array | slice = slice(None)  # of the table

    def weighed(self, options: TableOptions, describe: Describe) -> "Links":
        if self.values is None:
            return self
        weights, keep = options.weigh(self.values, describe)
        return Links(self.sources[keep], self.targets[keep], weights)


def from_table(
    ids: Ids,
    chosen: Chosen,
    values: Array | None,
    times: Sequence[Any],
    describe: Describe,
    options: TableOptions,
    typed: bool = False,
) -> Built:
    """The graph and its ids. `values` and `times` are unchecked. Unless `typed`, ids were read from text."""
    ids = _checked(ids, options, typed)
    within, window = _sifted(times, options, describe) if times else (None, None)
    rows, lone = _linking_rows(ids, within, describe)
    links = [
        Links(ids.ends[0][some], end[some], None if values is None else values[some], some)
        for end, some in zip(ids.ends[1:], rows, strict=True)
    ]

    def describe_edge(one: Links, edge: int) -> str:
        if not typed:
            return describe(edge if isinstance(one.rows, slice) else int(one.rows[edge]))
        pair = np.array([one.sources[edge], one.targets[edge]])
        return "the edge from {!r} to {!r}".format(*(pair if ids.texts is None else ids.texts[pair]).tolist())

    links = [one.weighed(options, partial(describe_edge, one)) for one in links]
    built = link(links, lone, ids.texts, options, chosen.sides, chosen.names)
    if (
        chosen.others
        and within is None
        and built.csr.m >= _ENOUGH_EDGES
        and np.diff(built.csr.indptr).max() == 1
    ):
        raise InputError(chosen.others)
    return built._replace(window=window)


def _sifted(columns: Sequence[Any], options: TableOptions, describe: Describe) -> tuple[Array, Window]:
    """A mask of the rows in the window of time, and what it kept."""
    from .._values.stored_times import first_present, parts_of
    from .._values.window import sift

    parts, missing = first_present(list(map(parts_of, columns)), len(columns[0]))
    if missing.any():
        row = describe(int(np.argmax(missing)))
        raise InputError(f"The time of {row} is missing. Fill it in, or remove that row.")
    return sift(parts, len(missing), options.since, options.until, options.time_format, describe)


def link(
    links: list[Links],
    lone: list[Array],
    texts: Array | None,
    options: TableOptions,
    sides: Sides | None = None,
    names: Sequence[str] = ("", ""),
) -> Built:
    """The graph of the weighed links of each target column, and its ids."""
    ends = [_joined([one.sources for one in links]), *(one.targets for one in links)]
    weights = None if links[0].values is None else _joined([one.values for one in links])
    kinds = None
    if sides is not None:
        keys, kinds, (sources, *targets) = number_apart(ends, lone, sides, texts, options.fold_case)
    else:
        if options.bipartite is None:
            warn_of_two_kinds(names, ends, texts)
        keys, (sources, *targets) = number([*ends, *lone])
        keys = keys if texts is None else texts[keys]
        warn_of_lookalikes(keys, options.fold_case)
    csr = build(len(keys), sources, _joined(targets[: len(links)]), weights, options.aggregation)
    return Built(csr, keys, kinds, bool(options.fold_case))


def _joined(arrays: list[Any]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def folded(ids: Ids, options: TableOptions) -> Ids:
    if not options.fold_case or ids.texts is None:
        return ids
    return ids.renamed(one.lower() if isinstance(one, str) else one for one in ids.texts.tolist())


def _checked(ids: Ids, options: TableOptions, typed: bool) -> Ids:
    """With a null for each word that means one. Rounded ids are refused."""
    if ids.texts is None:
        numbers = [int(word) for word in options.missing_words if PLAIN_INTEGER.fullmatch(word)]
        return _with_nulls(ids, [np.isin(end, numbers) for end in ids.ends]) if numbers else ids
    values, texts = ids.texts, as_texts(ids.texts)
    missing = missing_ids(texts, options.missing_words, guess=not options.keeps_every_word)
    refuse_rounded(texts)
    if missing.any():
        ids = _with_nulls(ids, [missing[end] for end in ids.ends])
    if ids.absent is not None and not missing.all():
        # A gap makes text of a column of integers, or in pandas, floats.
        stand_ins = np.where(missing, np.argmin(missing), np.arange(len(missing)))
        if not typed and matching(texts.take(stand_ins), rf"^({PLAIN_INTEGER.pattern})(\.0)?$").all():
            return ids.renamed(int(text.removesuffix(".0")) for text in values[stand_ins].tolist())
        if typed and missing.any() and not any(map(len, ids.lone)):
            ids = ids.renamed(values[stand_ins])
    return folded(ids, options)


def _with_nulls(ids: Ids, absent: list[Array]) -> Ids:
    return replace(ids, absent=absent if ids.absent is None else list(map(np.logical_or, ids.absent, absent)))


def _linking_rows(
    ids: Ids, within: Array | None, describe: Describe
) -> tuple[list[Array | slice], list[Array]]:
    """For each target, the rows that are edges; and for each side, the nodes that count without one.

    An outer join or a cash withdrawal leaves a null end. The other end is a node all the same.
    """
    if ids.absent is None:
        return [slice(None) if within is None else np.flatnonzero(within)] * (len(ids.ends) - 1), ids.lone
    there = [~null if within is None else within & ~null for null in ids.absent]
    edges = [there[0] & target for target in there[1:]]
    halves = ids.absent[0] | (ids.absent[1] & (len(edges) == 1))  # among several targets, gaps are usual
    halves = halves if within is None else halves & within
    if count := int(halves.sum()):
        message = "An empty or null end is no node, so there is no edge in %s, the first of which is %s."
        log.warning(message, plural(count, "row"), describe(int(np.argmax(halves))))
    unlinked = ~np.logical_or.reduce(edges)
    lone = [end[unlinked & present] for end, present in zip(ids.ends, there, strict=True)]
    lone = [np.concatenate([some, *ids.lone[i : i + 1]]) for i, some in enumerate(lone)] + ids.lone[
        len(lone) :
    ]
    return list(map(np.flatnonzero, edges)), lone
