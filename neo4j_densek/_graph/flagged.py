"""From a list of known cases to nodes. The list has often passed through a spreadsheet, or been typed."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key, keyword
from .._notices import log
from .._values.lookalikes import as_texts, looks_of, refuse_rounded
from .._values.missing import MISSING
from .columns import words
from .graph import Graph, find_ids, ids_of, keys_of, kinds_of
from .ids import as_column

_REMARK = re.compile(r"(?s)\s+(#(?!\d)|//).*")  # Store #12 is an id
_GUARDED = re.compile(r"""^'([^']+)$|^="(.+)"$""")  # as text, against a spreadsheet
# Columns of such names tell of the case, and do not hold its node.
CASE_WORDS = frozenset(
    {"case", "alert", "ticket", "report", "sar"}
    | {"reason", "opened", "closed", "reported", "fraud", "flagged"}
)
COLUMN_WORDS = words.KNOWN | words.PROSE | CASE_WORDS
_SHOWN = 3  # of the ids that the graph lacks


def flagged_nodes(graph: Graph, ids: Sequence[Any]) -> Array:
    """The sorted nodes with these ids. A notice counts those that the graph lacks, and says why if it can."""
    ids = list(ids)
    matcher = _Matcher(graph)
    nodes = matcher.look_up(ids)
    lacking = [
        ids[at]
        for at in np.flatnonzero(nodes < 0)
        if str(ids[at]).strip().lower() not in MISSING and not (at == 0 and _is_heading(ids))
    ]
    if lacking:
        refuse_rounded(as_texts(as_column(lacking)))
    strangers = list(dict.fromkeys(f"{one!r:.80}" for one in lacking))
    if not (nodes >= 0).any():
        given = f"{key.flagged} is empty"
        if strangers:
            given = f"None of the flagged ids, such as {strangers[0]}, is in the graph"
        like = "".join(
            f", which are like {one!r:.80}" for one in ids_of(graph, np.arange(graph.node_count)[-1:])
        )
        raise InputError(f"{given}. Give ids of its nodes{like}.{matcher.hint(lacking)}")
    if strangers:
        examples = ", ".join(strangers[:_SHOWN])
        log.warning(
            f"The graph lacks {len(strangers):,} of the flagged ids, such as {examples}."
            + matcher.hint(lacking)
        )
    return np.unique(nodes[nodes >= 0])


def _is_heading(ids: list[Any]) -> bool:
    """A list of one column keeps its header, since only the graph tells that from an id."""
    return len(ids) > 1 and is_column_name(str(ids[0]), list(map(str, ids[1:100])))


def is_column_name(text: str, below: list[str]) -> bool:
    """Whether it has only words that name columns, or some such word and stands above codes."""
    known = [word in COLUMN_WORDS for word in words.words(text)]
    above_codes = all(re.search(r"[\d@]", cell) for cell in below if cell) and any(below)
    return any(known) and not re.search(r"[\d@]", text) and (all(known) or above_codes)


class _Matcher:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._respelt: dict[str, tuple[str, Any]] = {}  # for each side, an id and what it was taken for
        self._side = ""

    def look_up(self, ids: list[Any]) -> Array:
        """The node of each id, or −1."""
        nodes = self._on_any_side(ids)
        if (nodes < 0).all() and len(ids) > 1 and all(", " in str(one) for one in ids):
            nodes = self._on_any_side([str(one).partition(", ")[0] for one in ids])
            if (nodes >= 0).any():
                log.warning(f"Each flagged id is taken to end at its comma, as in {ids[-1]!r:.80}.")
        if self._side in self._respelt:
            given, found = self._respelt[self._side]
            why = "leading zeros" if given.lstrip("0") == _bare(found).lstrip("0") else "spelling"
            log.warning(
                f"The flagged id {given!a} is taken for {found!a}, the only node that differs from it "
                f"just in {why}. So is each id like it. If they are not the same, correct the list."
            )
        return nodes

    def _on_any_side(self, ids: list[Any]) -> Array:
        """Where columns were kept apart, ids may lack their column's name."""
        nodes = self._find(ids, "")
        kinds = kinds_of(self._graph)
        if kinds is None or (nodes >= 0).any():
            return nodes
        sides = [f"{name}:" for name in kinds[0]]
        exact = [
            side for side in sides if (find_ids(self._graph, (f"{side}{one}" for one in ids)) >= 0).any()
        ]
        tries = {side: self._find(ids, side) for side in exact or sides}
        holding = [side for side, found in tries.items() if (found >= 0).any()]
        if len(holding) > 1:
            examples = " or ".join(f"'{side}{ids[int(np.argmax(tries[side] >= 0))]}'" for side in holding)
            raise InputError(
                f"The flagged ids occur in several columns. Start each with its own, as in {examples}."
            )
        self._side = holding[0] if holding else ""
        return tries[holding[0]] if holding else nodes

    def _find(self, ids: list[Any], side: str) -> Array:
        """As written; or else without a remark or the .0 of a float; or else the one id that looks alike."""
        nodes = find_ids(self._graph, [f"{side}{one}" for one in ids] if side else ids)
        rest = np.flatnonzero(nodes < 0)
        texts = [side + _cleaned(ids[at]) for at in rest]
        nodes[rest] = find_ids(self._graph, texts)
        texts = [text for text, at in zip(texts, rest, strict=True) if nodes[at] < 0]
        rest = rest[nodes[rest] < 0]
        if texts and keys_of(self._graph).dtype == object:
            nodes[rest] = self._alike(texts)
            for at in rest[nodes[rest] >= 0][:1]:
                self._respelt[side] = (str(ids[at]), ids_of(self._graph, nodes[[at]])[0])
        return nodes

    @cached_property
    def _looks(self) -> Any:
        return _looks(ids_of(self._graph, np.arange(self._graph.node_count)))

    def _alike(self, texts: list[str]) -> Array:
        """For each text, the only node whose id looks like it, or −1."""
        import pyarrow.compute as pc

        wanted = _looks(texts)
        first = np.asarray(pc.index_in(wanted, self._looks, skip_nulls=True).fill_null(-1))
        from_the_end = np.asarray(pc.index_in(wanted, self._looks[::-1], skip_nulls=True).fill_null(-1))
        return np.where(first + from_the_end == len(self._looks) - 1, first, -1)

    def hint(self, lacking: list[Any]) -> str:
        """A sentence on an id that the graph has in another case, if there is one."""
        if not lacking or keys_of(self._graph).dtype != object:
            return ""
        import pyarrow.compute as pc

        wanted = pc.utf8_lower(_looks([self._side + _cleaned(one) for one in lacking]))
        near = pc.index_in(wanted, pc.utf8_lower(self._looks), skip_nulls=True).drop_null()
        if not len(near):
            return ""
        (example,) = ids_of(self._graph, np.asarray(near[:1]))
        return (
            f" The graph has {example!r:.80}, which differs in letter case or leading zeros. Write the ids "
            f"as it has them, or read a file with {keyword('fold_case', True)}."
        )


def _cleaned(one: Any) -> str:
    text = _REMARK.sub("", str(one)).strip()
    text = _GUARDED.sub(r"\1\2", text)
    return re.sub(r"^((?:.*:)?-?\d{1,15})\.0+$", r"\1", text)


def _bare(one: Any) -> str:
    return str(one).rpartition(":")[2]


def _looks(ids: list[Any]) -> Any:
    """The side or label in front of an id stays as it is."""
    import pyarrow.compute as pc

    texts = as_texts(as_column(ids).astype(object))
    bare = pc.replace_substring_regex(texts, "^[^:]*:", "", max_replacements=1)
    side = pc.replace_substring_regex(texts, "(?s)^([^:]*:)?.*", r"\1", max_replacements=1)
    return pc.binary_join_element_wise(side, looks_of(bare), "")
