"""Telling the two ends of an edge from the other columns of a table.

`RULES` are tried in order. Each gives two positions, passes with None, or raises `Unclear`.
"""

import itertools
import re
from collections.abc import Callable

from . import words as w
from .candidates import WIDEST, Candidates, Ends, Unclear
from .leading_columns import a_pair_further_on, relation_in_the_middle, unnamed_key_in_front
from .pairs import Rank
from .sample import MANY_ROWS, Column, holds_amounts, holds_moments

_FEWEST_NODES = 6  # in a column without a telling name; fewer, over many rows, are categories
_MOST_CATEGORIES = 10
_LONG = 5  # numbers in each of two rows, which are then no two edges


def only_two_columns(table: Candidates) -> Ends | None:
    if len(table.columns) > 2:
        return None
    dated = [i for i, column in enumerate(table.columns) if holds_moments(column)]
    if len(dated) == 1:
        raise Unclear(f"{table.title(dated[0])} holds dates or times")
    return (1, 0) if table.pairs and table.pairs[0][:2] == (Rank.PLAIN, 1) else (0, 1)


def not_transposed(table: Candidates) -> Ends | None:
    """An edge index holds the sources in one long row and the targets in another, perhaps with labels."""
    columns, rows = table.columns, len(table.columns[0].cells)
    if rows not in (2, 3) or len(columns) < _LONG + 2 * (rows - 2) or any(c.words & w.KNOWN for c in columns):
        return None
    first, second = ({column.cells[row] for column in columns[1:]} for row in (0, 1))
    numbers = all(cell.lstrip("-").isdigit() or cell.endswith("e+00") for cell in first | second)
    repeats = len(first | second) < len(columns) and first != second
    if repeats or (numbers and len(columns) > 2 * _LONG):
        raise Unclear("it looks like an edge index, with the ends in two rows, and must be transposed")
    return None


def named_as_ends(table: Candidates) -> Ends | None:
    """The surest pair of names. Unless it is source and target, a sound pair in front comes first."""
    pairs = [
        pair
        for pair in table.pairs
        if pair.rank < Rank.DOUBTFUL
        and (pair.rank < Rank.OTHER or not any(holds_amounts(table.columns[i]) for i in pair[1:]))
    ]
    if not pairs:
        return None
    best = pairs[0]
    if best.rank > Rank.PLAIN:
        best = next((pair for pair in pairs if {*pair[1:]} == {0, 1}), best)
    in_front = table.usable[:2] == [0, 1] and min(best[1:]) > 1
    if best.rank == Rank.OTHER and in_front and (table.are_two_kinds(0, 1) or table.share_nodes(0, 1)):
        return None
    return best.source, best.target


def not_a_matrix(table: Candidates) -> Ends | None:
    """A matrix that is damaged, or has a title, is not recognised as one, but is no edge list either."""
    bits = [2 * sum(cell in ("0", "1") for cell in c.values) > len(c.values) for c in table.columns[1:WIDEST]]
    if bits[0] and sum(bits) >= 4 and len(table.columns[1].values) >= 3:
        raise Unclear("its columns of 0 and 1 look like a matrix, but not a complete and bare one")
    return None


def a_hierarchy(table: Candidates) -> Ends | None:
    """In id,manager_id each id comes once, and yet is a node."""
    first = table.columns[0]
    if not first.words or not first.words <= w.KEY:
        return None
    above = [i for i in table.usable if table.columns[i].words & (w.SUPERIOR | w.PEER)]
    if not above:
        return (0, 1) if table.usable == [1] and first.distinct & table.columns[1].distinct else None
    for i in set(table.usable) - {0, above[0]}:  # in id,user_id,friend_id it only numbers the rows
        if table.columns[i].words & w.NODE and not table.columns[i].words & w.LABEL:
            return None
    return 0, above[0]


def a_pair_in_front(table: Candidates) -> Ends | None:
    """Two columns that belong together, though one alone might pass for a row's id or a category."""
    one, other = front = table.columns[:2]
    if not any(table.faults[:2]) or any(map(holds_moments, front)) or not all(table.names[:2]):
        return None
    paired = any(pair[1:] == (0, 1) for pair in table.pairs) and "amounts" not in table.faults[:2]
    mapping = (one.words, other.words) == ({"key"}, {"value"})
    basket = one.words & {"order", "invoice"} and other.words & w.THING and not table.pairs
    basket = basket and not any(table.columns[i].words & w.NODE for i in table.usable)
    return (0, 1) if paired or mapping or basket or (not one.numeric and table.share_nodes(0, 1)) else None


def ids_with_a_point(table: Candidates) -> Ends | None:
    """Two columns such as 1.2 and 3.1 in front are sections or papers rather than amounts."""
    front = table.columns[:2]
    pointed = "amounts" in table.faults[:2] and not any(column.words & w.MEASURE for column in front)
    alike = table.faults[0] == table.faults[1] or front[0].distinct & front[1].distinct
    return (0, 1) if pointed and alike else None


def first_two(table: Candidates) -> Ends | None:
    """Unless both describe one node, as from_city and from_street or user_id and user_name do."""
    if table.usable[:2] != [0, 1]:
        return None
    one, other = table.columns[:2]
    same_role = any(one.words & role and other.words & role for role in (w.FROM, w.TO))
    described = w.entity(table.names[0]) == w.entity(table.names[1]) and other.words & w.LABEL - one.words
    one_node = (
        same_role
        or (described and one.words & w.KEY)
        or (len(table.usable) > 3 and one.is_in_step_with(other))
    )
    return None if one_node and not table.share_nodes(0, 1) else (0, 1)


def what_is_left(table: Candidates) -> Ends | None:
    """With other columns in front: the only two that may hold nodes, or the only two that belong together."""
    usable, named = table.usable, any(table.names)
    if table.faults[:2] == ["row numbers", None] and usable[:2] == [1, 2] and not table.names[0]:
        return 1, 2
    if len(usable) == 2 and usable != [0, 1]:
        one, other = (table.columns[i] for i in usable)
        if named or one.numeric == other.numeric:
            return usable[0], usable[1]
    for belong in (table.are_two_kinds, table.share_nodes):
        found = [pair for pair in itertools.combinations(usable, 2) if belong(*pair)]
        keyed = [pair for pair in found if all(table.columns[i].words & w.KEY for i in pair)]
        if len(keyed) == 1 or len(found) == 1:
            return (keyed or found)[0]
        if belong == table.share_nodes and found[:1] == [tuple(usable[:2])] and usable[1] == usable[0] + 1:
            return found[0]
    return None


RULES: tuple[Callable[[Candidates], Ends | None], ...] = (
    only_two_columns,
    named_as_ends,
    not_transposed,
    not_a_matrix,
    a_hierarchy,
    a_pair_in_front,
    ids_with_a_point,
    relation_in_the_middle,
    unnamed_key_in_front,
    a_pair_further_on,
    first_two,
    what_is_left,
)


def tell(table: Candidates) -> Ends:
    for rule in RULES:
        if ends := rule(table):
            _refuse_lists(table, ends)
            if rule not in (only_two_columns, named_as_ends, a_hierarchy):
                _refuse_weak_ends(table, ends)
            return ends
    faults = [f"{table.title(i)} holds {fault}" for i, fault in enumerate(table.faults[:2]) if fault]
    raise Unclear(" and ".join(faults) or "the first two describe the same node")


def _refuse_weak_ends(table: Candidates, ends: Ends) -> None:
    """Ends that no names settle must hold up against the other columns that could be meant."""
    taken = [w.entity(table.names[i]) for i in ends]
    others = [i for i in table.usable if i not in ends and not table.columns[i].words & w.NAME_PART]
    rivals = [i for i in others if _names_nodes(table.columns[i]) and w.entity(table.names[i]) not in taken]
    for i in ends:
        if why := _weakness(table, i, ends, others, rivals):
            keyed = [j for j in others if table.columns[j].words & w.KEY and not table.columns[j].unique]
            likely = sorted(
                {*rivals, *keyed, *(j for j in ends if j != i and _names_nodes(table.columns[j]))}
            )
            pairs = [" with ".join(map(table.title, pair)) for pair in itertools.combinations(likely, 2)]
            raise Unclear(
                f"{table.title(i)} {why}" + (f". Likely pairs are {', '.join(pairs[:6])}" if pairs else "")
            )


def _weakness(table: Candidates, i: int, ends: Ends, others: list[int], rivals: list[int]) -> str | None:
    column = table.columns[i]
    if others and all(table.columns[j].words & w.NAME_PART for j in ends):
        return "holds a part of a name"
    few = column.repeats_a_few(_MOST_CATEGORIES)
    if _names_nodes(column):
        counts = (
            few and "id" not in column.words and column.integers and max(column.integers) < _MOST_CATEGORIES
        )
        return "may only count within another column" if counts and rivals and i == ends[1] else None
    if table.share_nodes(*ends) and (ends == (0, 1) or len(rivals) < 2):
        return None
    if len(rivals) >= 2 and ends != (0, 1):
        return "is no likelier than others"
    if column.words & (w.ROLES | w.PEER) or not few:
        return None
    telling = column.words & (w.KEY | w.LABEL)
    tiny = not telling and len(column.values) >= MANY_ROWS and len(column.distinct) < _FEWEST_NODES
    worded = not any(re.search(r"\d", value) for value in column.distinct)
    richer = any(
        len(table.columns[j].distinct) > _MOST_CATEGORIES and not table.columns[j].numeric for j in others
    )
    return (
        "may hold categories"
        if rivals or (tiny and ends != (0, 1)) or (worded and richer and not telling)
        else None
    )


def _names_nodes(column: Column) -> bool:
    return bool(column.words & (w.NODE | w.THING))


def _refuse_lists(table: Candidates, ends: Ends) -> None:
    """collect() gives several nodes in one cell. Lists at both ends are ids, such as points of a grid."""
    listed = [i for i in ends if table.columns[i].all_match(r"""\[(["'\d(].*)?\]""")]
    if len(listed) == 1 and any("," in value for value in table.columns[listed[0]].distinct):
        raise Unclear(f"{table.title(listed[0])} holds lists, where each edge needs a row of its own")
