"""Rules of `ends.RULES` for a column in front that holds no nodes, though only its values show it."""

import itertools
import re

from . import words as w
from .candidates import Candidates, Ends, Unclear
from .sample import HEAD, MANY_ROWS, Column

_ENOUGH_ROWS = 6  # with fewer, a pattern in the values is as likely chance
_ENOUGH_NODES = 5  # two columns that share fewer values may be flags or currencies
_MOST_CATEGORIES = 10


def relation_in_the_middle(table: Candidates) -> Ends | None:
    """Triples: a few words, none of them a node, between two columns of nodes."""
    if table.usable[:3] != [0, 1, 2] or table.are_two_kinds(0, 1):
        return None
    left, middle, right = table.columns[:3]
    if middle.numeric or middle.words & (w.FROM | w.TO) or middle.distinct & (left.distinct | right.distinct):
        return None
    if middle.distinct and middle.distinct <= w.VERBS:
        return 0, 2
    kinds, nodes = len(middle.distinct), min(len(left.distinct), len(right.distinct))
    few = kinds < len(left.distinct | right.distinct)
    if table.share_nodes(0, 2) and (few or middle.name == "r"):  # Cypher's usual name for a relationship
        return 0, 2
    if not right.numeric and kinds == 1 and nodes >= 3:
        return 0, 2
    if not right.numeric and 3 * kinds <= nodes and 0 < kinds <= 3:
        raise Unclear(f"{table.title(1)} holds only {kinds} values")
    return None


def unnamed_key_in_front(table: Candidates) -> Ends | None:
    """A first column that has nothing in common with the next two, which share their ids."""
    if table.usable[:3] != [0, 1, 2] or table.are_two_kinds(0, 1) or not table.share_nodes(1, 2):
        return None
    first, second, third = table.columns[:3]
    if len(first.cells) < _ENOUGH_ROWS or first.words & (w.NODE | w.THING):
        return None
    if not second.numeric:
        apart = not first.distinct & (second.distinct | third.distinct)
        return (1, 2) if apart and (first.unique or len(first.distinct) < len(second.distinct)) else None
    if second.loops_with(third):
        return None
    if first.counts_rows and not _one_link_each(first, second):
        raise Unclear(f"{table.title(0)} may hold row numbers")
    apart = not first.distinct & second.distinct and not _ranges_meet(first, second)
    if apart and not first.numeric and 2 * len(first.distinct) <= len(second.distinct):
        raise Unclear(f"{table.title(0)} may hold categories")
    if apart and (first.unique or len(first.cells) >= MANY_ROWS or first.looks_like_stamps):
        raise Unclear(f"{table.title(0)} may hold times or an id for each row")
    return None


def _one_link_each(nodes: Column, others: Column) -> bool:
    """A path, a ring or a tree lists each node once, in order, just as row numbers do."""
    steps = [b - a for a, b in zip(nodes.integers[:HEAD], others.integers, strict=False)]
    return len(set(steps)) <= 2 or max(steps) < 0 or min(steps) > 0


def _ranges_meet(one: Column, other: Column) -> bool:
    both = one.integers and other.integers
    return (
        bool(both) and min(one.integers) <= max(other.integers) and min(other.integers) <= max(one.integers)
    )


def a_pair_further_on(table: Candidates) -> Ends | None:
    """Two columns share their ids, and any other of the first two holds a few values or one for each row."""
    if table.usable[:2] != [0, 1] or table.are_two_kinds(0, 1) or table.share_nodes(0, 1):
        return None
    first, second = table.columns[:2]
    if len(first.cells) < _ENOUGH_ROWS or first.is_in_step_with(second) or _are_written_alike(first, second):
        return None
    for i, j in itertools.combinations(table.usable, 2):
        nodes = table.columns[i].distinct | table.columns[j].distinct
        others = [k for k in (0, 1) if k not in (i, j)]
        if (
            len(nodes) < _ENOUGH_NODES
            or not others
            or not all(_intrudes(table.columns[k], nodes) for k in others)
        ):
            continue
        if not table.share_nodes(i, j) or _holds_places(table.columns[i]):
            continue
        if not table.columns[i].numeric:
            return i, j
        if stamped := [k for k in others if table.columns[k].looks_like_stamps]:  # numbers meet by chance
            raise Unclear(f"{table.title(stamped[0])} may hold times")
    return None


def _are_written_alike(one: Column, other: Column) -> bool:
    """Ids of one kind need not meet: in a star, no hub is a leaf."""
    forms = {re.sub(r"\d+", "0", value) for value in one.distinct | other.distinct}
    return len(forms) == 1 and one.looks_like_stamps == other.looks_like_stamps


def _holds_places(column: Column) -> bool:
    """The countries or currencies of the two ends have values in common too."""
    return bool(column.words & w.PLACE) or column.all_match("[A-Z]{2,3}")


def _intrudes(column: Column, nodes: frozenset[str]) -> bool:
    if column.words & (w.NODE | w.THING | w.ROLES) or (not column.numeric and column.distinct & nodes):
        return False
    return column.unique or column.repeats_a_few(min(_MOST_CATEGORIES, len(nodes) - 1))
