"""Reading a graph from a file."""

import os
from pathlib import Path

from ..._errors import InputError
from ..edges import check_aggregation
from ..graph import Graph
from . import edge_list, formats, text
from .options import Options


def read(
    path: str | os.PathLike[str],
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    default_weight: float | None = None,
    min_weight: float | None = None,
    aggregation: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comment: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read an edge list, Matrix Market, DIMACS, GML or GraphML file, compressed or not.

    The content decides the format. Columns go by name or by position from 1, and none is a weight
    unless `weight` names it. Rows lighter than `min_weight` are dropped. The last five options are
    worked out when left alone; docs/files.md has the rules. A line taken for a header, a title or
    a size line is logged as a warning.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read() takes a path, not {type(path).__name__}. For rows, use Graph.from_edges().")
    options = Options(
        source, target, weight, default_weight, min_weight, aggregation, header, delimiter, decimal, comment
    )
    check_aggregation(aggregation, weight is not None)
    try:
        raw = text.load(Path(path))
        if formats.is_xml(raw) and encoding is None and b"\0" not in raw[:4]:  # it declares its encoding
            return formats.graphml(raw, options)
        data = text.as_utf8(raw, encoding)
        del raw
        return (formats.reader_for(data) or edge_list.read)(data, options)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None
