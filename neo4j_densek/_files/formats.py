"""Telling a file's format from its first bytes. Whatever announces no format is an edge list."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from .._errors import InputError
from .._graph.graph import Graph
from . import arrow, dimacs, edge_list, gml, markup, matrix_market, pajek, text, unsupported
from .options import Options

_HEAD = 65536  # bytes
_COMMENTS = rb"(?:[ \t]*+(?:[%s].*+)?\n)*+[ \t]*+"
_TEXT: tuple[tuple[bytes, Callable[[bytes, Options], Graph]], ...] = (
    (matrix_market.BANNER, matrix_market.read),
    (markup.START, markup.read_decoded),
    (_COMMENTS % b"%#" + rb"(?i:\*(vertices[ \t]+\d|network\b))", pajek.read),
    (rb"(?ms:.*?^[ \t]*graph\s*\[)", gml.read),
    (_COMMENTS % b"c#%" + rb"p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+", dimacs.read),
)

_UNPACK, _AS_CSV = "Unpack it first", "Save it as CSV"
_AS_GRAPH = "Save it as an edge list, GML or GraphML"
_FROM_NEO4J = "Load it into Neo4j, and read the graph from there"
_OTHER_BINARY = (
    (rb"(?s)PK\x03\x04.*(xl/workbook|xl/worksheets|xl/_rels)", "an Excel workbook", _AS_CSV),
    (rb"(?s)PK\x03\x04.*opendocument\.spreadsheet", "an OpenDocument workbook", _AS_CSV),
    (rb"(?s)PK\x03\x04.{26}\w+\.npy", "a NumPy archive", "Load it, and use Graph.from_scipy()"),
    (rb"(?s)PK\x03\x04.{22}", "a zip archive", _UNPACK),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive or a workbook", "Unpack it, or save the sheet as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", _AS_CSV),
    (rb"(?s).{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", _UNPACK),
    (rb"DZV1|DGV1", "a Neo4j dump", _FROM_NEO4J),
    (rb"SQLite format 3\x00", "an SQLite database", "Export the table of edges as CSV"),
    (rb"\x93NUMPY", "a NumPy array", "Load it, and use Graph.from_edges()"),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_GRAPH),
    (rb"\x89HDF", "an HDF5 file", _AS_CSV),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Save it as Matrix Market"),
    (rb"Obj\x01", "an Avro file", "Save it as Parquet or CSV"),
    (rb"ORC[\x00-\x1f]", "an ORC file", "Save it as Parquet or CSV"),
    (rb"%PDF-\d", "a PDF document", "Give the data as CSV"),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", "Give the data as CSV"),
)
_OTHER_TEXT = (
    (rb'\{\s*"|\[\s*[\[{]', "JSON", _AS_GRAPH),
    (rb"(?i)(/\*.*\*/\s*|//.*\n\s*)*+(strict )?(di)?graph\b[^\n]*\{", "Graphviz DOT", _AS_GRAPH),
    (rb"LEDA\.GRAPH", "LEDA", _AS_GRAPH),
    (rb"(--.*\n\s*)*+(INSERT INTO|CREATE TABLE|DROP TABLE) ", "an SQL script", "Export the table as CSV"),
    ("╒═".encode(), "a table drawn by Neo4j Browser, which wraps long values", "Export the result as CSV"),
    (rb"(?i)nodedef>", "GDF", _AS_GRAPH),
    (rb"(?i)dl[\s,]+n ?= ?\d", "UCINET DL", _AS_GRAPH),
    (
        rb"(?i):begin\n|(CREATE|MERGE) (\(|CONSTRAINT |(RANGE )?INDEX )|UNWIND \[",
        "a Cypher script",
        _FROM_NEO4J,
    ),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with git lfs pull"),
)


def read(path: Path, encoding: str | None, options: Options) -> Graph:
    if os.path.isdir(path) or arrow.is_arrow(text.peek(path)):
        return arrow.read(path, options)  # from disk, so that other columns are never read
    raw = text.load(path)
    if arrow.is_arrow(raw):
        return arrow.read(raw, options)
    _refuse(raw[:_HEAD], _OTHER_BINARY)
    if encoding is None and re.match(rb"(\xef\xbb\xbf)?\s*" + markup.START, raw[:_HEAD]):
        return markup.read(raw, options)  # it declares its encoding
    data = text.as_utf8(raw, encoding)
    del raw
    head = data[:_HEAD].lstrip()
    for start, reader in _TEXT:
        if re.match(start, head):
            return reader(data, options)
    _refuse(head, _OTHER_TEXT)
    if options.comment is None:
        unsupported.refuse(head)
    return edge_list.read(data, options)


def _refuse(head: bytes, others: tuple[tuple[bytes, str, str], ...]) -> None:
    for start, what, cure in others:
        if re.match(start, head):
            raise InputError(f"It is {what}. {cure}.")
