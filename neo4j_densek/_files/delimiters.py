"""Which text stands between the columns. `RULES` are tried in order."""

import re
from collections import Counter
from collections.abc import Callable

from .._graph.columns import exports
from .layout import STAND_IN, Layout

_MARKS = "\t;,|"
_LONG = ("<SEP>", "~|~", "|~|", "|||", ":::", "::", "||", "<->", "-->", "->", "=>", " -- ", STAND_IN)
_LOOKED_AT = 200  # the last lines of the sample, since titles come first


def of_a_tool(lines: list[str]) -> str | None:
    """A known header settles it, whatever lists and texts the values hold."""
    return next((mark for mark in _MARKS if exports.recognise(Layout(mark).split(lines[0])).ends), None)


def several_characters(lines: list[str]) -> str | None:
    """`::` and its like, unless they are part of the ids, as in `std::map,std::pair`."""
    lines = lines[len(lines) // 2 :][-_LOOKED_AT:]
    for long in _LONG:
        counts = {line.count(long) for line in lines}
        if 0 in counts:
            continue
        rest = [line.replace(long, "") for line in lines]
        if any(all(mark in line for line in rest) for mark in _MARKS) and not _ends_are_clean(lines, long):
            return None
        if len(counts) == 1 and not all(_is_in_two_words(line, long) for line in lines):
            return long
    return None


def _ends_are_clean(lines: list[str], long: str) -> bool:
    """Whether the first two fields are free of single marks, which later ones hold as lists or decimals."""
    fields = [line.split(long) for line in lines]
    return all(len(row) > 2 and not set(row[0] + row[1]) & set(_MARKS) for row in fields)


def _is_in_two_words(line: str, long: str) -> bool:
    words = line.split()[:2]
    return len(words) == 2 and all(long in word.strip(long) for word in words)


def numbers_between_blanks(lines: list[str]) -> str | None:
    """Spaces and tabs may be mixed there, and a comma is a decimal mark."""
    lines = lines[-_LOOKED_AT:]
    if not all(re.fullmatch(r"\s*\d+[ \t]+\d+([ \t]+[-\d.,]+)*\s*", line) for line in lines):
        return None
    corner = len({line.count("\t") for line in lines}) == 1  # pandas gives its index no heading
    tidy = not any(" " in line for line in lines) and not any(
        line[0] == "\t" for line in lines[corner:] or lines
    )
    return "\t" if tidy else " "


def most_regular(lines: list[str]) -> str | None:
    """The mark that splits most lines alike, and into most fields."""
    lines, scores = lines[-_LOOKED_AT:], {}
    for mark in _MARKS:
        counts = Counter(len(Layout(mark).split(line + mark + "x")) - 1 for line in lines)
        several = [(count, width) for width, count in counts.items() if width > 1]
        split = sum(count for count, _ in several)
        if 2 * split >= len(lines):
            scores[mark] = (split, *max(several)[::-1])
    best = max(scores, key=scores.__getitem__, default=None)
    if best == "," and ";" in scores and not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines):
        return ";"  # every comma stands between digits
    return best


RULES: tuple[Callable[[list[str]], str | None], ...] = (
    of_a_tool,
    several_characters,
    numbers_between_blanks,
    most_regular,
)


def find(lines: list[str]) -> str:
    """Spaces are the last resort."""
    return next(filter(None, (rule(lines) for rule in RULES if lines)), " ")
