"""The first lines of an edge list, and what is known about how it is laid out."""

import csv
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from .._errors import InputError
from .._notices import log
from .._text import in_bytes
from . import limits

SAMPLE = 65536  # bytes that are looked at, unless they hold too few rows
_FEWEST_ROWS, _MOST_ROWS = 21, 500
NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
SUMMARY = re.compile(
    r"(?i)((grand|overall|sub)[ -]?)?(totals?|sum)( amount)?:?|(gesamt)?summe:?|gesamt:?|total g[ée]n[ée]ral"
    r"|totale|totaal|\(?\d+ rows?( affected)?\)?"
)
MARGIN = "All"  # what pandas calls its totals
STAND_IN = "\x01"  # replaces a delimiter of several bytes, which CSV parsers do not take


class Line(NamedTuple):
    number: int  # from 1
    offset: int
    text: str


@dataclass
class Layout:
    written: str  # the delimiter; a space stands for any run of spaces and tabs
    width: int = 0
    start: int = 0  # the lines before the first row
    offset: int = 0  # and their bytes
    names: list[str] = field(default_factory=list)
    first: list[str] = field(default_factory=list)  # the first row, if only the rest can tell what it is

    @property
    def delimiter(self) -> str:
        return self.written if len(self.written.encode()) == 1 else STAND_IN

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

    def notice(self, number: int, line: str, role: str, cure: str = "") -> None:
        shown = line.replace(self.delimiter, self.written).strip()[:60]
        log.warning("Line %d (%r) is taken for %s.%s", number, shown, role, cure)


def is_summary(row: list[str]) -> bool:
    return row[:2] in ([MARGIN, MARGIN], [MARGIN, ""]) or any(map(SUMMARY.fullmatch, row))


def comment_pattern(marks: str) -> bytes:
    either = b"|".join(re.escape(mark.encode()) for mark in marks)
    return b"[ \t]*(?:" + either + b").*" if marks else b"(?!)"


def first_lines(data: bytes, marks: str) -> list[Line]:
    """The first lines that are neither comments nor empty rows."""
    lines: list[Line] = []
    number, offset = 1, 0
    for match in re.finditer(b"(?m)^(?!" + comment_pattern(marks) + rb')[ \t,;|"]*+.+', data):
        number, offset = number + data.count(b"\n", offset, match.start()), match.start()
        if match.end() - offset > limits.LONGEST_LINE:
            longest = in_bytes(limits.LONGEST_LINE)
            raise InputError(f"Line {number} is longer than {longest}. Put each edge on a line of its own.")
        if re.search(r'[^\s,;|"]', text := match[0].decode()):
            lines.append(Line(number, offset, text))
        if len(lines) >= (_MOST_ROWS if offset < SAMPLE else _FEWEST_ROWS):
            break
    return lines
