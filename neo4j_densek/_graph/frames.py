"""The graph in a DataFrame, an Arrow table or rows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key, keyword
from . import convert
from .assemble import Built, Ids, from_table
from .columns.chosen import Chosen, choose_columns
from .columns.sample import as_cells, sampled_rows
from .edges import read_weights
from .frame_shapes import Frame, as_frame
from .ids import PLAIN_INTEGER, as_column, number
from .table_options import TableOptions

__all__ = ["as_cells", "from_edges"]


def from_edges(edges: Any, nodes: Iterable[Any], options: TableOptions) -> Built:
    frame, options = as_frame(edges, options)
    chosen = _choose(frame, options)
    ends, absent = zip(*(_present(frame, i) for i in chosen.ends), strict=True)
    ends = tuple(map(convert.id_column, ends))
    if frame.names and chosen.sides is None:
        ends = _of_one_type(ends)
    lone = [as_column(nodes)] if chosen.sides is None else chosen.sides.split(nodes, ends)
    ids = _numbered(list(ends), lone, list(absent))
    weights = options.weight if chosen.weight is None else _weights(frame, chosen.weight)
    if weights is not None:
        weights = weights.to_numpy() if hasattr(weights, "to_numpy") else weights
        if not hasattr(weights, "__len__") or len(weights) != len(absent[0]):
            raise InputError(
                f"{key.weight} must name a column, or hold one weight for each of {len(absent[0])} rows."
            )
        weights = read_weights(weights, _describe)
    elif options.absolute:
        raise InputError(f"{keyword('absolute', True)} needs a weight. Name its column.")
    times = [_times(frame, i) for i in chosen.times]
    return from_table(ids, chosen, weights, times, _describe, options, typed=True)


def _describe(row: int) -> str:
    return f"row {row + 1}"


def _choose(frame: Frame, options: TableOptions) -> Chosen:
    cells = [[] if options.names_both_ends else _sample(frame.column(i)) for i in range(frame.width)]
    if not frame.leading:
        return choose_columns(frame.names, cells, options)
    # Positions count the columns alone, so the index comes last, except while the ends are told.
    order = np.roll(np.arange(frame.width), frame.leading).tolist()
    bare = TableOptions(bipartite=options.bipartite)
    told = choose_columns([frame.names[i] for i in order], [cells[i] for i in order], bare)
    source, target = (order[i] + 1 for i in told.ends)
    return replace(
        choose_columns(frame.names, cells, replace(options, source=source, target=target)), others=told.others
    )


def _sample(column: Any) -> list[str]:
    rows = sampled_rows(len(column))
    if hasattr(column, "iloc"):
        return as_cells(column.iloc[rows].tolist())
    return as_cells(column.take(rows).to_pylist() if hasattr(column, "to_pylist") else list(column[rows]))


def _present(frame: Frame, i: int) -> tuple[Any, Array]:
    """A column's values without its nulls, which would make floats of integers, and where those are."""
    column = frame.column(i)
    if hasattr(column, "isna"):
        absent = np.asarray(column.isna())
        column = column[~absent] if absent.any() else column
    elif hasattr(column, "to_pylist"):
        absent = np.asarray(column.is_null(nan_is_null=True))
        column = column.filter(~absent) if absent.any() else column
    elif isinstance(column, np.ndarray) and column.dtype == object and frame.names:
        absent = np.equal(column, np.array(None))
        column = column[~absent]
    else:
        return column if isinstance(column, list) else np.asarray(column), np.zeros(len(column), np.bool_)
    return np.asarray(column), absent


def _weights(frame: Frame, i: int) -> Any:
    values, absent = _present(frame, i)
    if not absent.any():
        return values
    whole = np.full(len(absent), None)
    whole[~absent] = values
    return whole


def _times(frame: Frame, i: int) -> Any:
    column = frame.column(i)
    if hasattr(column, "to_pylist"):
        return column
    if getattr(getattr(column, "dtype", None), "kind", "") == "M" and hasattr(column, "iloc"):
        import pyarrow as pa

        return pa.array(column)
    values = _weights(frame, i)
    return as_column(values) if isinstance(values, list) else values


def _numbered(ends: list[Array], lone: list[Array], absent: list[Array]) -> Ids:
    texts = None
    if not all(np.can_cast(column.dtype, np.int64) for column in (*ends, *lone)):
        texts, codes = number([*ends, *lone])
        ends, lone = codes[: len(ends)], codes[len(ends) :]
    if not any(null.any() for null in absent):
        return Ids(ends, lone, texts)
    whole = [np.zeros(len(null), np.int64) for null in absent]
    for column, end, null in zip(whole, ends, absent, strict=True):
        column[~null] = end
    return Ids(whole, lone, texts, absent)


def _of_one_type(ends: tuple[Array, ...]) -> tuple[Array, ...]:
    """If some id comes both as 7 and as "7": all as integers if they can be, and else integers as text."""
    if all(end.dtype != object for end in ends):
        return ends
    columns = [end.tolist() for end in ends]
    if set().union(*(map(type, column) for column in columns)) != {int, str}:
        return ends
    distinct = set().union(*columns)
    texts = set(filter(str.__instancecheck__, distinct))
    if texts.isdisjoint(map(str, distinct - texts)):
        return ends
    kind = int if all(map(PLAIN_INTEGER.fullmatch, texts)) else str
    return tuple(as_column(map(kind, column)) for column in columns)
