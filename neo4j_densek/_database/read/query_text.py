"""Fitting a user's query to be a subquery. Neo4j parses it; this only tells code from comments and text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..cypher import quote

_COMMENT = r"//[^\r\n]*|/\*.*?\*/"
_QUOTED = r"""`[^`]*`|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*["]"""
_PREFIX = re.compile(r"(?i)(\s*CYPHER\b(\s+\d+\b)?(\s+\w+\s*=\s*\w+)*)*")
_PARALLEL = re.compile(r"(?i)\bruntime\s*=\s*parallel\b")
_RETURNED = re.compile(r"(?is)(?<![\w.:$])RETURN\b(?:\s+DISTINCT\b)?(.*?)(?=\sORDER\s+BY\b|\sUNION\b|\Z)")
_ITEM = re.compile(r"[^,\s][^,]*")
_AFTER_ITEM = re.compile(r"(?i)\s*(\Z|(SKIP|OFFSET|LIMIT)\b)")


class QueryText(NamedTuple):
    """`options` is the prefix, such as CYPHER 5, which can only stand before the whole statement."""

    options: str
    body: str

    @classmethod
    def of(cls, query: str) -> "QueryText":
        """The parallel runtime is left out: there the lists that we collect need not keep one order."""
        code = _code(query)
        start = prefix.end() if (prefix := _PREFIX.match(code)) else 0
        end = len(re.sub(r"[\s;]", " ", code).rstrip())
        options = " ".join(_PARALLEL.sub("", code[:start]).split())
        return cls(options, query[start:end])

    def says(self, function: str, column: str) -> bool:
        """Whether the column is visibly this function of a variable, as in `id(a) AS source`."""
        return bool(re.search(rf"(?i:\b{function})\(\s*\w+\s*\)\s+(?i:AS)\s+{column}\b", _code(self.body)))

    def with_aliases(self, columns: Sequence[str]) -> str:
        """The body with an alias for each column, as a subquery needs. Without one, its text is its name."""
        outline = _outside_brackets(_code(self.body))
        aliases = [
            (item.start() + len(column), column)
            for returned in _RETURNED.finditer(outline)
            for item in _ITEM.finditer(outline, *returned.span(1))
            for column in columns
            if self.body.startswith(column, item.start()) and _AFTER_ITEM.match(item[0][len(column) :])
        ]
        body = self.body
        for at, column in reversed(aliases):
            alias = quote(column.replace("\\", "/"))
            body = f"{body[:at]} AS {alias}{body[at:]}"
        return body


def _code(text: str) -> str:
    """Of the same length, with spaces for comments, and a filler for what is quoted."""

    def blank(found: re.Match[str]) -> str:
        return (" " if found[0].startswith("/") else "#") * len(found[0])

    return re.sub(f"(?s){_COMMENT}|{_QUOTED}", blank, text)


def _outside_brackets(code: str) -> str:
    """Of the same length, with a filler for brackets and all that they hold."""
    depth = 0
    letters = []
    for letter in code:
        depth += letter in "([{"
        letters.append("#" if depth else letter)
        depth -= letter in ")]}"
    return "".join(letters)
