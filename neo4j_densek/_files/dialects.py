"""Text that is not quite a table. Each dialect is told from its first lines, and rewritten as one.

A rewrite keeps every line in its place, so that messages give the file's own line numbers.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from .._errors import InputError
from .._graph.columns.pairs import named_pairs
from .._graph.columns.words import SIF_CODES
from .._text import suggest
from . import cypher_output
from .layout import NUMBER, STAND_IN, comment_pattern
from .options import Options

Rewritten = tuple[bytes, Options]


class Dialect(NamedTuple):
    name: str
    matches: Callable[[bytes, list[str], Options], bool]  # the file, its first rows, and the options
    rewrite: Callable[[bytes, list[str], Options], Rewritten]


_DECLARED = re.compile(rb'"?sep=([^\n"]+)"?\n')
_KONECT = re.compile(rb"\s*%\s*bip\b")
_ATTRIBUTES = r"\{(?:'.*)?\}"
_NODE = r"\(.*?\)|[^{0}]+"  # networkx writes a tuple as it is, spaces and all
_RULE = re.compile(rb"(?m)^(?=.*[|+])[ |:+]*--[-|:+ ]*$")


def _use_declared_delimiter(data: bytes, rows: list[str], options: Options) -> Rewritten:
    declared = _DECLARED.findall(data[:200] + b"\n")[0].decode(errors="replace")
    return data[data.index(b"\n") :], replace(options, delimiter=options.delimiter or declared)


def _keep_sides_apart(data: bytes, rows: list[str], options: Options) -> Rewritten:
    return data, replace(options, bipartite=options.bipartite is not False)


def _ends_in_attributes(data: bytes, rows: list[str], options: Options) -> bool:
    """More fields before the dict make an ordinary table, unless they may be names with spaces."""
    found = [re.fullmatch(rf"([^{{]+)([ \t,;|]){_ATTRIBUTES}\s*", row) for row in rows]
    if not all(found) or options.names_an_end or not found[0]:
        return False
    fields = found[0][1].split(found[0][2])
    return len(fields) == 2 or (
        found[0][2] == " " and (rows[0][0] == "(" or not NUMBER.fullmatch(fields[-1]))
    )


def _unpack_attributes(data: bytes, rows: list[str], options: Options) -> Rewritten:
    mark = re.escape(rows[0][rows[0].index("{") - 1])
    node = _NODE.format(mark + r"\n")
    text = re.sub(b"(?m)^" + comment_pattern(options.marks), b"", data).decode()
    edge = rf"({node}){mark}({node}){mark}(?={_ATTRIBUTES}[ \t]*$)"
    if odd := re.search(rf"(?m)^(?!{edge})[ \t]*\S.*", text):
        number = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"Line {number} ({odd[0][:60]!r}) is not two ids and their attributes. "
            "If ids hold spaces, write the file with another delimiter."
        )
    key = "weight" if options.weight in (3, "3") else options.weight
    if key is not None and f"{key!r}: " not in text:
        known = set(re.findall(r"[{ ]'([^'\n]*)': ", text))
        raise InputError(f"No edge has the attribute {key!r}. {suggest(str(key), known)}")
    others = r"\{(?:(?:[^{}\n]|\{[^{}\n]*\})*? )??"  # passes over a nested dict, which may have the key too
    value = rf"(?:{others}{re.escape(repr(key))}: (?:[\w.]+\()?'?([^,'}})\n]*))?"  # also np.float64(1.5)
    text = re.sub(rf"(?m)^{edge}{value}.*", STAND_IN.join((r"\1", r"\2", r"\3")), text)
    weight = None if key is None else 3
    return text.encode(), replace(
        options, source=1, target=2, weight=weight, header=False, delimiter=STAND_IN
    )


def _sif_fields(rows: list[str]) -> list[list[str]]:
    mark = "\t" if any("\t" in row for row in rows) else None  # names may hold spaces if tabs divide them
    return [[text.strip() for text in row.strip().split(mark)] for row in rows]


def _is_sif(data: bytes, rows: list[str], options: Options) -> bool:
    """`a pp b c`: a node alone, or with a relation and several targets. Plain triples need no rewrite."""
    fields = _sif_fields(rows)
    full = [row for row in fields if len(row) > 2]
    if options.names_an_end or options.delimiter or options.header or not full:
        return False
    if full[0][1] not in SIF_CODES and named_pairs(full[0]):
        return False
    relations, sources = {row[1] for row in full}, {row[0] for row in fields}
    targets, later = {text for row in full for text in row[2:]}, {text for row in full for text in row[3:]}
    if any(len(row) == 2 or "" in row for row in fields) or relations & (sources | targets):
        return False
    if any(re.search('[",;]', row) for row in rows) or any(map(NUMBER.fullmatch, relations)):
        return False
    if any(map(NUMBER.fullmatch, later)) and not all(map(str.isdigit, sources | targets)):
        return False  # a weight
    uneven = len(set(map(len, fields))) > 1
    linked = bool(sources & targets) and len(relations) < len(full) and (not later or bool(later & sources))
    if relations <= SIF_CODES:
        return uneven or any(not text.isdigit() for text in later & sources)
    return uneven and linked


def _unfold_sif(data: bytes, rows: list[str], options: Options) -> Rewritten:
    """One row for each target, and a loop for a node alone. Nothing later needs the line numbers."""
    if options.weight is not None:
        raise InputError("A SIF file has no weights. Leave out the weight.")
    lines = re.sub(b"(?m)^" + comment_pattern(options.marks), b"", data).decode().split("\n")
    edges = []
    for number, row in enumerate(_sif_fields(lines), 1):
        if len(row) == 2:
            raise InputError(f"There is no target on line {number}. Complete that line, or remove it.")
        edges += [row[0] + STAND_IN + other for other in row[2:] or row[: not options.bipartite] if other]
    return "\n".join(edges).encode(), replace(options, source=1, target=2, header=False, delimiter=STAND_IN)


def _is_ruled(data: bytes, rows: list[str], options: Options) -> bool:
    """Bars between the columns and dashes under the header, as Markdown and psql have them."""
    return len(rows) > 2 and "|" in rows[0] and bool(_RULE.match(rows[1].encode())) and not options.delimiter


def _drop_the_rule(data: bytes, rows: list[str], options: Options) -> Rewritten:
    return _RULE.sub(b"", data, count=1), replace(options, header=options.header is not False, delimiter="|")


DIALECTS = (
    Dialect("Excel's sep= line", lambda data, *_: bool(_DECLARED.match(data[:200])), _use_declared_delimiter),
    Dialect("KONECT, two-sided", lambda data, *_: bool(_KONECT.match(data[:200])), _keep_sides_apart),
    Dialect("networkx edge list", _ends_in_attributes, _unpack_attributes),
    Dialect("Cypher paths", cypher_output.lists_paths, cypher_output.refuse_paths),
    Dialect("cypher-shell, plain", cypher_output.is_plain, cypher_output.rewrite_plain),
    Dialect("cypher-shell, verbose", cypher_output.is_boxed, cypher_output.rewrite_boxed),
    Dialect("Browser, strings quoted twice", cypher_output.is_quoted_twice, cypher_output.unquote_once),
    Dialect("Markdown or psql table", _is_ruled, _drop_the_rule),
    Dialect("SIF", _is_sif, _unfold_sif),
)


def recognise(data: bytes, rows: list[str], options: Options) -> Dialect | None:
    return next((dialect for dialect in DIALECTS if rows and dialect.matches(data, rows, options)), None)
