"""Whether a row names the columns. It does if one of the rules here says so."""

import re
from collections import Counter
from collections.abc import Callable, Container

from .._errors import InputError
from .._graph.columns import words as w
from .._graph.columns.candidates import WIDEST
from .._graph.columns.pairs import Rank, cypher_variable, named_pairs
from .._graph.columns.sample import INDEX_NAME, MOMENT
from .._marks import key
from .._values.missing import MISSING
from .layout import NUMBER, is_summary
from .options import Options

_COLUMN_WORD = re.compile(
    r"(?i)(^|[\W_])(source|target|src|dst|dest|from|to|start|end|head|tail|sender|receiver|recipient|payer|payee"
    r"|origin|destination|id|node|vertex)(node)?(id)?[12ab]?($|[\W_])"
)
_PROPERTIES = {(word,) for word in ("name", "title", "id", "key", "email", "number")}
_ENOUGH_ROWS = 8  # for one row without a digit to stand out
_CODE = re.compile(r"[\w-]*\d[\w-]*\d[\w-]*|\S+@\S+|\d+(\.\d+){3}")
_BRACKETED = re.compile(r"[(\[{].*[)\]}]")
# What R, Spark, Excel, DuckDB, polars and pyarrow put before the number of a column that has no name.
_DEFAULT_NAME = re.compile(r"(V|X|Var|_c?|f|(?i:col|column|field)[ _]?)0?[01]")
_AMOUNT = re.compile(rf"[-(]?[$€£¥₹]? ?(?:{NUMBER.pattern})\s?[$€£¥₹]?\)?")


class FirstRows:
    """The first rows of a file. The later half is the body, which shows what an ordinary row is like."""

    def __init__(self, rows: list[list[str]], options: Options, gaps: Container[int] = ()) -> None:
        """`gaps` are the rows that have one field only because the others are empty."""
        self.rows = rows
        filled = [i for i in range(len(rows)) if i not in gaps] or range(len(rows))
        body = [rows[i] for i in filled if i >= len(rows) // 2] or [rows[filled[-1]]]
        self.body = [row for row in body if not is_summary(row)] or body
        widths = Counter(map(len, self.body))
        self.usual = max(widths, key=lambda width: (widths[width], width > 1))  # fields
        if self.usual < 2:
            line = " ".join(next(row for row in rows if len(row) < 2))
            raise InputError(
                f"The row {line[:60]!r} has one column, but an edge needs two. Set {key.delimiter}."
            )
        self.numeric = [j for j in range(self.usual) if self.column_is(j, _AMOUNT)]
        asked = (options.source, options.target, options.weight)
        self.asked = {name for name in asked if isinstance(name, str) and not name.isdigit()}

    def column(self, j: int) -> list[str]:
        return [row[j] for row in self.body if j < len(row) and row[j].lower() not in MISSING]

    def column_is(self, j: int, pattern: re.Pattern[str]) -> bool:
        cells = self.column(j)
        return bool(cells) and all(map(pattern.fullmatch, cells))

    def below(self, at: int) -> list[list[str]]:
        return [row for row in self.rows[at + 1 :] if row != self.rows[at]]

    def recurs(self, at: int) -> bool:
        """Whether one of the row's first two fields comes again, as ids do and names do not."""
        return any(text in row for text in self.rows[at][:2] if text for row in self.below(at))

    def is_like_the_body(self, at: int) -> bool:
        """Whether the row has a date among dates, a code among codes, or a text that comes again below."""
        for j, text in enumerate(self.rows[at][:WIDEST]):
            if text.lower() in MISSING or j in self.numeric or _AMOUNT.fullmatch(text):
                continue
            kind = next((kind for kind in (MOMENT, _CODE) if kind.fullmatch(text)), None)
            if (kind and self.column_is(j, kind)) or any(row[j : j + 1] == [text] for row in self.below(at)):
                return True
        return False


Rule = Callable[[FirstRows, int], bool]


def has_a_name_asked_for(rows: FirstRows, at: int) -> bool:
    return bool(rows.asked.intersection(rows.rows[at]))


def has_words_for_ends(rows: FirstRows, at: int) -> bool:
    """Unless they are ids, as node_1,node_2 is beside node_2,node_3."""
    row = rows.rows[at]
    if not _has_two_column_words(row):
        return {*row[:2]} in ({"u", "v"}, {"i", "j"})
    form = _without_numbers(row)
    return form == row[:2] or not any(
        other[:2] != row[:2] and _without_numbers(other) == form and _has_two_column_words(other)
        for other in rows.rows
    )


def _has_two_column_words(row: list[str]) -> bool:
    """The keys of a node that is written as JSON do not count."""
    return sum(bool(_COLUMN_WORD.search(text)) for text in row if not text.endswith(("}", "})"))) >= 2


def _without_numbers(row: list[str]) -> list[str]:
    return [re.sub(r"\d+", "0", text) for text in row[:2]]


def is_text_above_numbers(rows: FirstRows, at: int) -> bool:
    row = rows.rows[at]
    cells = [row[j] for j in rows.numeric] if len(row) >= rows.usual else []
    return any(text.lower() not in MISSING and not _AMOUNT.fullmatch(text) for text in cells)


def is_text_above_dates(rows: FirstRows, at: int) -> bool:
    words = [
        j
        for j, text in enumerate(rows.rows[at])
        if text.lower() not in MISSING and not re.search(r"\d", text)
    ]
    return any(rows.column_is(j, MOMENT) for j in words)


def is_words_above_codes(rows: FirstRows, at: int) -> bool:
    """Every id below has a digit or an @, and neither of the first two has."""
    below = [text for row in rows.below(at) for text in row[:2] if text.lower() not in MISSING]
    coded = len(below) >= 8 and all(re.search(r"[\d@]", text) for text in below)
    return coded and not re.search(r"[\d@]", "".join(rows.rows[at][:2]))


def is_words_above_later_codes(rows: FirstRows, at: int) -> bool:
    """The row has no digit and no word twice, but every value in two columns below has a digit."""
    row, below = rows.rows[at], rows.below(at)
    if len(below) < _ENOUGH_ROWS or len(set(row)) != rows.usual or re.search(r"\d", "".join(row)):
        return False
    named = [j for j, text in enumerate(row[:WIDEST]) if text.lower() not in MISSING]
    return sum(all(re.search(r"\d", "".join(other[j : j + 1])) for other in below) for j in named) >= 2


def is_a_word_above_lists(rows: FirstRows, at: int) -> bool:
    """Cypher prints nodes, relationships, lists and maps in brackets."""
    return any(text.isidentifier() and rows.column_is(j, _BRACKETED) for j, text in enumerate(rows.rows[at]))


def is_from_cypher(rows: FirstRows, at: int) -> bool:
    """`a.name,b.name`, unless the ids are written so too, as host names are."""
    headings = [text for text in rows.rows[at] if cypher_variable(text)]
    plain = all(w.words(text.rpartition(".")[2])[-1:] in _PROPERTIES for text in headings)
    return len(headings) >= 2 and (plain or not any(cypher_variable(row[0]) for row in rows.below(at)))


def has_known_names(rows: FirstRows, at: int) -> bool:
    """A pair such as nameOrig and nameDest, or two such as user and item; not user1 above user3."""
    row = rows.rows[at][:WIDEST]
    shapes = {_shape(text) for other in rows.below(at) for text in other[:WIDEST]}
    fresh = [text for text in row if _shape(text) not in shapes]
    known = [text for text in fresh if "#" not in _shape(text) and w.KNOWN.issuperset(w.words(text) or "?")]
    return len(known) >= 2 or bool(named_pairs(fresh) and len(set(fresh)) > 1)


def _shape(text: str) -> tuple[str, ...]:
    return tuple("#" if len(word) == 1 or word.isdigit() else word for word in w.words(text))


def has_default_names(rows: FirstRows, at: int) -> bool:
    """V1,V2 or _c0,_c1, unless ids below are written so too."""
    row = rows.rows[at]
    first = _DEFAULT_NAME.fullmatch(row[0])
    if not first:
        return False
    numbered = re.compile(rf"{first[1]}(\d{{1,9}})")
    numbers = [int(match[1]) if match else None for match in map(numbered.fullmatch, row)]
    in_order = numbers in (list(range(len(row))), list(range(1, len(row) + 1)))
    return in_order and not any(numbered.fullmatch(text) for other in rows.below(at) for text in other)


def is_numbered_by_pandas(rows: FirstRows, at: int) -> bool:
    """`0,1,2`, where an index column or the kind of values below shows that it is no edge."""
    row = rows.rows[at]
    if row[:2] == ["0", "1"] and len(row) == rows.usual and _has_a_word_above_numbers(rows, row):
        return True  # 0,1,weight
    index = next((j for j, text in enumerate(row) if not INDEX_NAME.fullmatch(text)), 0)
    if (
        len(row) != rows.usual
        or len(row) - index < 2
        or row[index:] != list(map(str, range(len(row) - index)))
    ):
        return False
    below = [other for other in rows.below(at) if len(other) == len(row)]
    if index or len(below) < 2:
        return bool(index)
    unlike = [j for j in range(len(row)) if not any(other[j].lstrip("-").isdigit() for other in below)]
    return bool(unlike) and (unlike[0] < 2 or not any("0" in other[:2] for other in below))


def _has_a_word_above_numbers(rows: FirstRows, row: list[str]) -> bool:
    return any(w.words(row[j]) and w.KNOWN.issuperset(w.words(row[j])) for j in rows.numeric)


# Sure enough to make titles of the rows above.
SURE: tuple[Rule, ...] = (has_a_name_asked_for, has_words_for_ends, is_text_above_numbers)
LIKELY: tuple[Rule, ...] = (
    is_text_above_dates,
    is_words_above_codes,
    is_words_above_later_codes,
    is_a_word_above_lists,
    is_from_cypher,
    has_known_names,
    has_default_names,
)


def is_header(rows: FirstRows, at: int, rules: tuple[Rule, ...] = SURE + LIKELY) -> bool:
    row = rows.rows[at]
    if sum(map(bool, row)) < 2 or any(map(NUMBER.fullmatch, row[:2])):
        return bool(rows.asked) and rows.asked <= set(row)
    if rows.recurs(at):  # a flow network has a node called source
        return is_text_above_numbers(rows, at) and _names_ends(row)
    if rows.is_like_the_body(at):  # so text among its numbers, such as "pending", says nothing
        rules = tuple(rule for rule in rules if rule not in (is_text_above_numbers, is_text_above_dates))
    return any(rule(rows, at) for rule in rules)


def _names_ends(row: list[str]) -> bool:
    return any(pair.rank <= Rank.KEYS for pair in named_pairs(row))


def outranks(rows: FirstRows, header: int, above: int) -> bool:
    """Whether a likely header makes a title of a row as wide, which may be the header or an edge."""

    def evidence(at: int) -> tuple[bool, bool, int]:
        row = rows.rows[at]
        known = sum(w.KNOWN.issuperset(w.words(text) or "?") for text in row[:WIDEST])
        named = has_words_for_ends(rows, at) or _names_ends(row)
        return bool(rows.asked) and rows.asked <= set(row), named, known

    values = [text for j in rows.numeric for text in rows.rows[above][j : j + 1]]
    if rows.recurs(above) or (values and all(map(_AMOUNT.fullmatch, values))):
        return evidence(header) > max(evidence(above), (False, False, 1))
    return evidence(header) > evidence(above) or not is_header(rows, above)
