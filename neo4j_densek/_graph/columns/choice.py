"""From what the caller asked for, and what the table shows, to the positions of columns."""

import re
from collections.abc import Sequence

from ..._errors import InputError
from ..._marks import key
from ..._notices import log
from ..._text import plural, suggest
from .candidates import Candidates, Ends, Unclear
from .ends import tell
from .pairs import Rank
from .sample import Column

Wanted = str | int | None
# What may be left out of a name: nothing; the type in weight:int; the variable in r.weight; an id group;
# Bloom's prefix.
_SPELLINGS = ("^$", ":[^:]*$", r"^\w+\.", r"\(.*\)$", "^~relationship_property_")
_LISTED = 30  # columns in a message


def column_index(wanted: str | int, names: Sequence[str], width: int, role: str) -> int:
    """The position from 0 of a column given by name, or by position from 1."""
    text = str(wanted)
    if isinstance(wanted, str) and wanted in names:
        return names.index(wanted)
    if re.fullmatch("[0-9]{1,9}", text):
        if 1 <= int(text) <= width:
            return int(text) - 1
        raise InputError(f"There is no column {wanted} for the {role}: positions run from 1 to {width}.")
    for spelling in _SPELLINGS:
        folded = [re.sub(spelling, "", name).casefold() for name in names]
        if folded.count(text.casefold()) == 1:
            return folded.index(text.casefold())
    if text.endswith(".1") and names.count(text[:-2]) > 1:  # as pandas calls the second of one name
        return names.index(text[:-2], names.index(text[:-2]) + 1)
    if below := [i for i, name in enumerate(names) if name.startswith(f"{text}.")]:  # amount.sum
        return below[0]
    hint = suggest(text, names) if names else "There is no header, so give its position, from 1."
    raise InputError(f"There is no column {wanted!r} for the {role}. {hint}")


def end_columns(
    source: Wanted,
    target: Wanted,
    names: Sequence[str],
    cells: Sequence[Sequence[str]],
    known: Ends | None = None,
) -> Ends:
    """The columns asked for; else the `known` ones; else those that `ends.RULES` find.

    `cells` holds a sample of each column, as text. A guess among several columns is logged.
    """
    if len(cells) < 2:
        raise InputError(f"The table has {plural(len(cells), 'column')}, but an edge needs two.")
    first = None if source is None else column_index(source, names, len(cells), "source")
    second = None if target is None else column_index(target, names, len(cells), "target")
    if first is not None and source == target and names.count(str(source)) == 2:
        second = names.index(str(source), first + 1)
    if first is None or second is None:
        named = [names[i] if i < len(names) else None for i in range(len(cells))]
        usual = known or _guess(Candidates(list(map(Column, named, cells))), first, second)
        first, second = usual[0] if first is None else first, usual[1] if second is None else second
    if first == second:
        raise InputError(f"The source and the target are both column {first + 1}. Name both of them.")
    return first, second


def _guess(table: Candidates, first: int | None, second: int | None) -> Ends:
    for pair in table.pairs:
        if pair.source == first or pair.target == second:
            return pair.source, pair.target
    try:
        ends = tell(table)
    except Unclear as why:
        others = [i for i in table.usable if i not in (first, second)]
        if (first, second) != (None, None) and len(others) == 1:
            return others[0], others[0]
        raise InputError(_refusal(table, str(why))) from None
    if (first, second) == (None, None) and _is_worth_a_notice(table, ends):
        both = " and ".join(map(table.title, ends))
        message = f"%s are taken for the ends of each edge. Set {key.source} and {key.target} to use others."
        log.warning(message, both[0].upper() + both[1:])
    return ends


def _refusal(table: Candidates, why: str) -> str:
    return (
        f"The ends of an edge cannot be told: {why}. The columns are {_listing(table)}. "
        f"Set {key.source} and {key.target}, by name or by position from 1."
    )


def if_unconnected(names: Sequence[str], cells: Sequence[Sequence[str]], ends: Sequence[int]) -> str:
    """The refusal of guessed ends that give no node two links, unless no other column could be meant."""
    if len(cells) == 2:
        return ""
    table = Candidates([Column(names[i] if i < len(names) else None, one) for i, one in enumerate(cells)])
    others = [i for i in table.usable if i not in ends and (table.names[i] or not table.columns[i].numeric)]
    if not others or any(pair.rank < Rank.DOUBTFUL and {*pair[1:]} == {*ends} for pair in table.pairs):
        return ""
    both = " and ".join(map(table.title, ends))
    why = f"with {both}, no two rows share a node"
    return _refusal(table, why) + " Several targets link the source to each of them."


def _is_worth_a_notice(table: Candidates, ends: Ends) -> bool:
    """Not for source and target, nor where the front columns are the only ones that could be meant."""
    if table.pairs and table.pairs[0] == (Rank.PLAIN, *ends):
        return False
    if ends != (0, 1):
        return True
    if any(table.names):
        return len(table.usable) > 2
    return len(table.columns) > 3 or (len(table.usable) == 3 and table.columns[0].counts_rows)


def _listing(table: Candidates) -> str:
    def entry(i: int) -> str:
        example = next(iter(table.columns[i].values), "")
        return f"{i + 1} {table.names[i][:40]!r}" if table.names[i] else f"{i + 1} (such as {example[:20]!r})"

    count = len(table.columns)
    return ", ".join(map(entry, range(min(count, _LISTED)))) + (", ..." if count > _LISTED else "")
