"""Query results as cypher-shell and Neo4j Browser print them: Cypher values where CSV would stand."""

import re
from dataclasses import replace

from .._errors import InputError
from .options import Options

_STRING = r'"(?:[^"\\]|\\.)*+"'
_BARE = r"-?\d[-\d:.TZeE+]*+|(?i:null|true|false)"  # with dates and times
_VALUE = re.compile(rf"{_STRING}|{_BARE}|[(\[{{].*[)\]}}]|P[\dT][\w.]+|point\(.*\)")
_TOKEN = re.compile(rf"{_STRING}|[(\[{{]|[)\]}}]|[,|]")
_BORDER = r"\+[-+]+\+"
_FOOTER = r"\d+ rows?\b.*|ready to start consuming.*"
_PATH = re.compile(r'"?\([^()]*\)<?-\[.*\]->?\(')
_TWICE = r'"""([^"\n]*)"""'


def is_plain(data: bytes, rows: list[str], options: Options) -> bool:
    """Bare headings above Cypher values, with a comma and a space between them."""
    if (
        len(rows) < 2
        or ", " not in rows[0]
        or options.delimiter not in (None, ",")
        or options.header is False
    ):
        return False
    names, *body = (_split(row, ",") for row in rows[:20])
    values = all(len(row) == len(names) and all(map(_VALUE.fullmatch, row)) for row in body)
    return values and not any(map(_VALUE.fullmatch, names))


def rewrite_plain(data: bytes, rows: list[str], options: Options) -> tuple[bytes, Options]:
    options = replace(options, header=True, delimiter=",")
    if not re.search(rb"[\\(\[{]", data):
        return data, options  # it is CSV with spaces
    return "\n".join(_as_csv(_split(line, ",")) for line in data.decode().split("\n")).encode(), options


def is_boxed(data: bytes, rows: list[str], options: Options) -> bool:
    return len(rows) > 2 and all(re.fullmatch(_BORDER, row.strip()) for row in (rows[0], rows[2]))


def rewrite_boxed(data: bytes, rows: list[str], options: Options) -> tuple[bytes, Options]:
    def row(line: str) -> str:
        if line.startswith("|") and line.endswith("|"):
            return _as_csv(_split(line[1:-1], "|"))
        return "" if re.fullmatch(f"{_BORDER}|{_FOOTER}", line) else line

    text = "\n".join(row(line.strip()) for line in data.decode().split("\n"))
    return text.encode(), replace(options, header=True, delimiter=",")


def is_quoted_twice(data: bytes, rows: list[str], options: Options) -> bool:
    """Some versions of Browser put a string's own quotes inside those of CSV."""
    field = rf'(?>{_TWICE}|"[(\[{{](?:[^"]|"")*+"|(?:{_BARE})(?=,|$)|)'
    below = rows[1:20]
    return any('"""' in row for row in below) and all(
        re.fullmatch(rf"{field}(,{field})++", row) for row in below
    )


def unquote_once(data: bytes, rows: list[str], options: Options) -> tuple[bytes, Options]:
    text = re.sub(rf"(?<![^,\n]){_TWICE}(?![^,\n])".encode(), rb'"\1"', data)
    return text, replace(options, header=options.header or '"""' not in rows[0] or None)


def lists_paths(data: bytes, rows: list[str], options: Options) -> bool:
    return not options.names_an_end and all(_PATH.match(row) for row in rows[1:20] or rows)


def refuse_paths(data: bytes, rows: list[str], options: Options) -> tuple[bytes, Options]:
    raise InputError("It lists whole paths. Return a key of each end instead, as in RETURN a.name, b.name.")


def _split(line: str, mark: str) -> list[str]:
    """At each mark that is in no string, node, list or map."""
    cuts, depth = [-1], 0
    for token in _TOKEN.finditer(line):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == mark and depth <= 0:
            cuts.append(token.start())
    return [line[start + 1 : end].strip() for start, end in zip(cuts, [*cuts[1:], len(line)], strict=True)]


def _as_csv(values: list[str]) -> str:
    """Strings stay in quotes, so that "null" differs from null."""

    def field(value: str) -> str:
        if re.fullmatch(_STRING, value):
            value = re.sub(r'\\(["\\])', r"\1", value[1:-1])
        elif not re.search('[",]', value):
            return value
        return '"' + value.replace('"', '""') + '"'

    return ",".join(map(field, values))
