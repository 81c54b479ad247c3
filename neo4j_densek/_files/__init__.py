"""Reading a graph from a file."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._errors import InputError, marked
from .._graph.edges import check_aggregation
from .._graph.graph import Graph
from . import formats
from .id_list import read_ids
from .options import Options

__all__ = ["read", "read_ids"]


def read(
    path: str | os.PathLike[str],
    *,
    source: str | int | None = None,
    target: str | int | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    default_weight: float | None = None,
    min_weight: float | None = None,
    absolute: bool = False,
    aggregation: str | None = None,
    time: str | int | Sequence[str | int] | None = None,
    time_format: str | None = None,
    since: Any = None,
    until: Any = None,
    missing: str | Sequence[str] | None = None,
    fold_case: bool | None = None,
    bipartite: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read an edge list, Parquet, Arrow, a matrix, DIMACS, Pajek, GML, GraphML or GEXF, compressed or not.

    The content decides the format. Columns go by name or by position from 1, and none is a weight
    unless `weight` names it. A list as `target` links the source to each column. `absolute` drops the
    weights' signs, and then rows lighter than `min_weight` go. So do rows whose column `time` is not
    between `since` and `until`; `time_format` says how dates such as 03/04/2024 are meant. `missing` lists
    words that mean no node, and `fold_case` puts ids in lower case. `bipartite` keeps the columns' ids
    apart, and starts each with its side, as in "userId:1". It and the options after it are worked out when
    left alone; docs/files.md has the rules. Each guess is logged as a warning.

    >>> with open("payments.csv", "w") as file:
    ...     print("payer,payee,amount", "ann,bob,20", "bob,cy,5", sep="\\n", file=file)
    >>> dk.read("payments.csv", weight="amount")
    Graph(node_count=3, edge_count=2, weighted=True)
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read() takes a path, not {type(path).__name__}. For rows, use Graph.from_edges().")
    options = Options(
        source=source, target=target, weight=weight, default_weight=default_weight, min_weight=min_weight,
        absolute=absolute, aggregation=aggregation, time=time, since=since, until=until, missing=missing,
        fold_case=fold_case, bipartite=bipartite, header=header, delimiter=delimiter, decimal=decimal,
        comment=comment, time_format=time_format,
    )  # fmt: skip
    check_aggregation(aggregation, weight is not None)
    try:
        return formats.read(Path(os.path.expanduser(path)), encoding, options)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {marked(error)}") from None
    except MemoryError:
        raise InputError(f"{os.fspath(path)}: It does not fit in memory. Read a part of it.") from None
