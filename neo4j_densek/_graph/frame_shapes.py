"""Whatever holds edges in Python, as columns: rows, an array, a pandas object or an Arrow stream."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._marks import key, keyword
from .._notices import log
from .columns import words as w
from .columns.candidates import Candidates
from .columns.pairs import Rank, named_pairs
from .columns.sample import Column, as_cells, sampled_rows
from .convert import type_name
from .ids import as_column
from .table_options import TableOptions


class Frame(NamedTuple):
    names: list[str]  # none for rows
    width: int
    column: Callable[[int], Any]
    leading: int = 0  # the last columns are an index that may hold ends, and stood in front


def as_frame(edges: Any, options: TableOptions) -> tuple[Frame, TableOptions]:
    if hasattr(edges, "iloc") and (edges.ndim == 2 or edges.index.nlevels > 1):
        return _from_pandas(edges, options), options
    if hasattr(edges, "collect_schema") and hasattr(edges, "collect"):  # a lazy frame of polars
        edges = edges.collect()
    if hasattr(edges, "column_names") or (
        hasattr(edges, "__arrow_c_stream__") and not hasattr(edges, "dtype")
    ):
        return _from_arrow(edges), options
    if hasattr(edges, "columns") and hasattr(edges, "__len__"):
        labels = list(edges.columns)
        return Frame(list(map(_name, labels)), len(labels), lambda i: edges[labels[i]]), options
    return _from_rows(edges, options)


def _name(label: Any) -> str:
    """Two rows of headings give `amount.sum`."""
    return ".".join(filter(None, map(_name, label))) if isinstance(label, tuple) else str(label).strip()


def _from_arrow(edges: Any) -> Frame:
    import pyarrow as pa

    from .arrow_columns import plain

    if hasattr(edges, "get_column"):
        return _from_polars(edges)
    try:
        table = edges if isinstance(edges, pa.Table) else pa.table(edges)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(
            f"This {type_name(edges)} gives no table of edges ({error}). Pass columns."
        ) from None
    return Frame(list(map(_name, table.column_names)), table.num_columns, cache(lambda i: plain(table[i])))


def _from_polars(frame: Any) -> Frame:
    """Column by column, since Arrow lacks some of its types, such as Int128. Those become objects."""
    import pyarrow as pa

    from .arrow_columns import plain

    @cache
    def column(i: int) -> Any:
        series = frame.get_column(frame.columns[i])
        with suppress(pa.ArrowException):
            if not series.dtype.is_object():
                return plain(pa.chunked_array(series))
        return as_column(series.to_list())

    return Frame(list(map(_name, frame.columns)), frame.width, column)


def _from_pandas(frame: Any, options: TableOptions) -> Frame:
    if frame.ndim == 1:  # as from groupby().size()
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if not options.names_an_end:
        if _is_cross_table(frame):
            frame = _stacked(frame)
        elif _is_adjacency(frame):
            raise InputError(
                "Its rows and columns have the same labels, so it is a matrix. Use from_scipy(), or set "
                f"{key.source} and {key.target}."
            )
    index, own = frame.index, frame.shape[1]
    counts_rows = index.nlevels == 1 and index.name is None and index.dtype.kind in "iuf"
    levels = [] if counts_rows else index.names
    names = [*map(_name, frame.columns), *("" if name is None else _name(name) for name in levels)]

    def column(i: int) -> Any:
        return frame.iloc[:, i] if i < own else index.get_level_values(i - own).to_series()

    asked = [options.source, *options.targets, options.weight, *options.times]
    if not options.names_an_end and levels:
        rows = sampled_rows(len(frame))
        sample = [
            Column(name or None, as_cells(column(i).iloc[rows].tolist())) for i, name in enumerate(names)
        ]
        if _index_holds_ends(sample[:own], sample[own:]):
            return Frame(names, len(names), column, len(levels))
    if any(isinstance(name, str) and name in names[own:] and name not in names[:own] for name in asked):
        return Frame(names, len(names), column)
    return Frame(names[:own], own, column)


def _index_holds_ends(columns: list[Column], levels: list[Column]) -> bool:
    """As after groupby or set_index, unless the columns make a pair by themselves."""
    own, both = Candidates(columns), Candidates(levels + columns)
    if both.pairs and both.pairs[0].rank < Rank.DOUBTFUL:
        return min(both.pairs[0][1:]) < len(levels)
    usable = [i for i in both.usable if i < len(levels)]
    if not usable or len(own.usable) < 2:
        return bool(usable)
    if own.are_two_kinds(*own.usable[:2]) or (
        own.share_nodes(*own.usable[:2]) and not columns[own.usable[0]].numeric
    ):
        return False
    mate = both.usable[1]
    named = levels[usable[0]].words & (w.NODE | w.THING)
    return (
        len(usable) > 1
        or bool(named)
        or (not both.columns[mate].numeric and both.share_nodes(usable[0], mate))
    )


def _is_cross_table(frame: Any) -> bool:
    """crosstab, pivot and unstack name both axes."""
    named = frame.index.name is not None and frame.columns.name is not None
    numbers = named and all(kind.kind in "iufb" for kind in frame.dtypes)
    return numbers and not any(
        pair.rank <= Rank.KEYS for pair in named_pairs(list(map(_name, frame.columns)))
    )


def _stacked(frame: Any) -> Any:
    """A row for each cell that is neither empty nor 0."""
    if min(frame.shape) > 1 and frame.index[-1] == frame.columns[-1] == "All":
        frame = frame.iloc[:-1, :-1]
    log.warning(
        "It is taken for a matrix of %d rows and %d columns. "
        f"Set {key.source} and {key.target} if it is not.",
        *frame.shape,
    )
    values = frame.to_numpy(np.float64, na_value=0)
    down, across = np.nonzero(values)
    stacked = type(frame)({0: frame.index[down], 1: frame.columns[across], 2: values[down, across]})
    return stacked.set_axis([frame.index.name, frame.columns.name, "value"], axis=1)


def _is_adjacency(frame: Any) -> bool:
    """Labels from 0 say nothing: three rows of (source, target, weight) have them on both axes."""
    labels = list(frame.columns)
    return len(frame) == len(labels) > 2 and list(frame.index) == labels != list(range(len(labels)))


def _from_rows(edges: Any, options: TableOptions) -> tuple[Frame, TableOptions]:
    """The first two values are the ends, and a third is the weight."""
    rows: list[Any] = []
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        frame = Frame([], edges.shape[1], lambda i: edges[:, i])
    else:
        rows, width = _rows(edges)
        frame = Frame([], width, lambda i: list(map(itemgetter(i), rows)))
    if not options.names_an_end and options.weight is None and options.time is None:
        if frame.width > 3:
            raise InputError(
                f"Each row has {frame.width} values, not two or three. Transpose a 2×m array, use "
                f"from_scipy() for an adjacency matrix, or give {key.source} and {key.target}."
            )
        if frame.width == 3:
            _warn_of_edge_keys(rows)
            options = replace(options, weight=3)
    source, target = options.source, options.target
    return frame, replace(
        options, source=1 if source is None else source, target=2 if target is None else target
    )


def _rows(edges: Any) -> tuple[list[Any], int]:
    try:
        rows: list[Any] = [None] if hasattr(edges, "get_edgelist") else list(edges)
        widths = set(map(len, rows))
    except (TypeError, LookupError):
        rows, widths = [], {0}
    if len(widths) > 1 or min(widths, default=2) < 2 or {str, bytes, dict, set} & set(map(type, rows)):
        hint = " Pass its get_edgelist()." if hasattr(edges, "get_edgelist") else ""
        raise InputError(
            "Edges must all be (source, target), or all be (source, target, weight), or be the rows of a "
            f"DataFrame. This {type_name(edges)} holds something else.{hint}"
        )
    if type(edges).__module__.startswith("networkx.") and _has_keys(edges):
        return [row[:2] + row[3:] for row in rows], max(widths, default=3) - 1
    return rows, max(widths, default=3)


def _has_keys(view: Any) -> bool:
    """A multigraph's view of its edges numbers the parallel ones, unless it was called without keys."""
    return "MultiEdge" in type(view).__name__ and bool(view.keys)


def _warn_of_edge_keys(rows: list[Any]) -> None:
    seen: dict[frozenset[Any], int] = {}
    for source, target, value in rows:
        if type(value) is not int or not all(type(end).__hash__ for end in (source, target)):
            return
        pair = frozenset((source, target))
        if value not in (0, seen.get(pair, -1) + 1):
            return
        seen[pair] = value
    if len(seen) > 1:
        log.warning(
            "The third values are taken for weights, but count from 0 for each pair, as the keys of a "
            "multigraph's edges do. "
            f"If they are keys, pass {keyword('source', 1)} and {keyword('target', 2)}."
        )
