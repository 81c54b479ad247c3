"""Working out, from its first lines, how an edge list is laid out."""

import csv
import logging
import re
from collections import Counter
from dataclasses import dataclass, field

from ..._errors import InputError
from .options import Options

log = logging.getLogger("neo4j_densek")
SAMPLE = 65536  # bytes
NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_COLUMN_WORD = re.compile(
    r"(?i)(^|[\W_])(source|target|src|dst|dest|from|to|start|end|head|tail|sender|receiver|recipient|payer|payee"
    r"|origin|destination|id|node|vertex)(node)?(id)?[12ab]?($|[\W_])"
)


@dataclass
class Layout:
    delimiter: str  # a space stands for any run of spaces and tabs
    comment: bytes  # matches a comment line
    width: int = 0
    start: int = 0  # the lines before the first row
    names: list[str] = field(default_factory=list)
    first: list[str] = field(
        default_factory=list
    )  # the first row, if only the whole file can tell what it is

    def split(self, line: str) -> list[str]:
        """The fields of a line, without empty ones at the end."""
        line = line.replace("\t", " ") if self.delimiter == " " else line
        try:
            fields = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])
        except csv.Error:
            fields = [line]
        fields = [text.strip() for text in fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields


def notice(number: int, line: str, role: str, cure: str = "") -> None:
    log.warning("Line %d (%r) is taken for %s.%s", number, line.strip()[:60], role, cure)


def sniff(data: bytes, options: Options) -> Layout:
    marks = "#%" if options.comment is None else options.comment
    comment = b"[ \t]*[" + re.escape(marks).encode() + b"].*" if marks else b"(?!)"
    end = SAMPLE
    while True:  # a long preamble needs a longer sample
        lines = data[: data.find(b"\n", end) + 1 or None].decode().split("\n")
        rows = {i: line for i, line in enumerate(lines) if re.search(r'[^\s,;|"]', line)}
        rows = {i: line for i, line in rows.items() if not re.match(comment, line.encode())}
        if len(rows) > 20 or end >= len(data):
            break
        end *= 8
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0])
    if declared:
        rows.pop(0, None)
    delimiter = options.delimiter or (declared[1] if declared else _delimiter(list(rows.values())[-200:]))
    layout = Layout(delimiter, comment, start=len(lines))
    if rows:
        _find_start(layout, lines, {i: layout.split(rows[i]) for i in list(rows)[:300]}, options)
    return layout


def _delimiter(lines: list[str]) -> str:
    """The mark that splits most lines alike, and into most fields. Spaces are the last resort."""
    scores = {}
    for mark in "\t;,|":
        counts = Counter(len(Layout(mark, b"").split(line + mark + "x")) - 1 for line in lines)
        several = [(count, width) for width, count in counts.items() if width > 1]
        if 2 * sum(count for count, _ in several) >= len(lines) > 0:
            scores[mark] = (sum(count for count, _ in several), *max(several)[::-1])
    best = max(scores, key=scores.__getitem__, default=" ")
    if best == "," and ";" in scores and all(re.fullmatch(r"[^,]*(\d,\d[^,]*)*", line) for line in lines):
        return ";"  # every comma stands between digits
    if best in ",\t" and all(re.fullmatch(r"\s*\d+[ \t]+\d+([ \t]+[-\d.,]+)*\s*", line) for line in lines):
        tidy = best == "\t" and not any(" " in line or line[0] == "\t" for line in lines)
        return best if tidy else " "
    return best


def _find_start(layout: Layout, lines: list[str], rows: dict[int, list[str]], options: Options) -> None:
    """Skip titles, a size line and a header, and note the width of a row."""
    numbers = list(rows)
    body = [rows[i] for i in numbers[len(numbers) // 2 :]]
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if usual < 2:
        line = lines[next(i for i in numbers if len(rows[i]) < 2)]
        raise InputError(f"The row {line[:60]!r} has one column, but an edge needs two. Set the delimiter.")
    numeric = [
        j for j in range(usual) if all(NUMBER.fullmatch(row[j]) for row in body if j < len(row) and row[j])
    ]
    numeric = [j for j in numeric if any(row[j] for row in body if j < len(row))]
    asked = [
        c for c in (options.source, options.target, options.weight) if isinstance(c, str) and not c.isdigit()
    ]

    def is_header(i: int) -> bool:
        row = rows[i]
        if sum(map(bool, row)) < 2 or any(map(NUMBER.fullmatch, row[:2])):
            return bool(asked) and set(asked) <= set(row)
        texts = [j for j in numeric if j < len(row) and row[j] and not NUMBER.fullmatch(row[j])]
        recurs = any(
            text in other for text in row[:2] if text for j, other in rows.items() if j > i and other != row
        )
        named = set(asked) & set(row) or sum(bool(_COLUMN_WORD.search(text)) for text in row) >= 2
        worded = len(row) >= usual and any(row[j].lower() not in MISSING for j in texts)
        return bool(named or worded or {*row[:2]} in ({"u", "v"}, {"i", "j"})) and not recurs

    at = 0
    while options.header is not False and at < len(numbers) - 1:
        i, row, following = numbers[at], rows[numbers[at]], rows[numbers[at + 1]]
        counts = layout.delimiter == " " and all(map(str.isdigit, row)) and 2 <= len(row) <= 3
        if counts and len(row) != usual and int(row[-1]) >= len(numbers) - at - 1 and not layout.names:
            notice(i + 1, lines[i], "a size line", " Set header=False if it is an edge.")
        elif len(row) < 2 or (not counts and any(map(is_header, numbers[at + 1 : at + 4]))):
            notice(i + 1, lines[i], "a title")
        elif options.header or is_header(i):
            notice(i + 1, lines[i], "a header")
            layout.names, at = row, at + 1
            break
        elif len(row) != usual == len(following) and any(
            not NUMBER.fullmatch(row[j]) for j in numeric if j < 2
        ):
            notice(i + 1, lines[i], "a title")
        else:
            layout.first = row if at == 0 or not counts else []
            break
        at += 1
    if len(numbers) == 1 and options.header is not False and (options.header or is_header(numbers[0])):
        layout.names, at = rows[numbers[0]], 1
    layout.start = numbers[at] if at < len(numbers) else len(lines)
    above = [line.strip().lstrip("#% ") for line in lines[: layout.start] if line.strip()]
    if asked and not layout.names and above and len(layout.split(above[-1])) == usual:
        layout.names = layout.split(above[-1])  # a header written as a comment
    widths = [len(rows[i]) for i in numbers[at:]] or [usual]
    layout.width = max(len(layout.names), usual) if layout.names else max(widths)
    if not layout.names and layout.delimiter in ", " and len(set(widths)) > 1 and not {0, 1} <= set(numeric):
        longer = [rows[i][usual] for i in numbers[at:] if len(rows[i]) > usual]
        if usual == 2 and not all(NUMBER.fullmatch(text) or text[:1] in "{#" for text in longer):
            layout.width = usual  # likelier an unquoted name than an optional column


MISSING = ("", "na", "n/a", "#n/a", "null", "none", "\\n")
