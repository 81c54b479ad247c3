"""What stands where a value is missing.

No number, time or flag is spelt like these words, so there they are simply missing. An id may be, and gets
more care: dropped, a name is lost, and taken for a node, a placeholder becomes the graph's largest hub.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array
from .._marks import keyword
from .._notices import log
from .lookalikes import matching

MISSING = ("", "na", "n/a", "#n/a", "null", "none", "\\n", "nan", "<na>", "<nil>", "-", "--", "?")
NEVER_NAMES = (
    *("#n/a", "#ref!", "#value!", "#name?", "#null!", "#num!", "#div/0!", "#nv"),
    *("<nil>", "<na>", "<null>", "<none>", "(null)", "[null]", "(blank)", "\\n"),
)
# Programs write these, but Nan and Null are also people, and NA is Namibia.
SELDOM_NAMES = ("nan", "na", "n/a", "n.a.", "nat", "none", "null", "nil", "undefined", "-", "--", "?", ".")
_TYPED_BY_PEOPLE = ("unknown", "missing", "(none)", "(empty)", "(unknown)", "not available")
_PEOPLE = ("Nan", "Na", "Nat", "Nil", "Null")
_ENOUGH_IDS = 3  # to show what an id looks like


def blanked(texts: Any) -> Any:
    """An Arrow column of text, trimmed, and with null for each word that means a missing value."""
    import pyarrow as pa
    import pyarrow.compute as pc

    texts = pc.utf8_trim_whitespace(texts)
    shortest = pc.min(pc.binary_length(texts)).as_py()
    if shortest is None or shortest > max(map(len, MISSING)):
        return texts
    return pc.if_else(pc.is_in(pc.ascii_lower(texts), pa.array([*MISSING, "nat"], texts.type)), None, texts)


class Placeholders(NamedTuple):
    missing: Array  # a mask of the ids that are no nodes
    sure: list[str]  # the words among those that were not asked for
    doubtful: list[str]  # words that stay nodes


def placeholders(texts: Any, words: Sequence[str] = (), guess: bool = True) -> Placeholders:
    """Among distinct ids: empty text, the given `words`, and what programs write for none.

    A word is surely no id if no name is spelt so, or if every other id has a digit or an @.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    texts = pc.utf8_trim_whitespace(texts)
    judged = Placeholders(np.array(pc.is_in(texts, pa.array(["", *words]))), [], [])
    if not guess:
        return judged
    known = pa.array([*NEVER_NAMES, *SELDOM_NAMES, *_TYPED_BY_PEOPLE])
    found = np.asarray(pc.is_in(pc.ascii_lower(texts), known)) & ~judged.missing
    if not found.any():
        return judged
    others = texts.filter(~(found | judged.missing))
    coded = len(others) >= _ENOUGH_IDS and matching(others, r"[\d@]").all()
    for at in np.flatnonzero(found):
        word = texts[at].as_py()
        if word.lower() in NEVER_NAMES or (coded and word.lower() in SELDOM_NAMES and word not in _PEOPLE):
            judged.missing[at] = True
            judged.sure.append(word)
        elif word not in _PEOPLE and not (word == "NA" and matching(others, "^([A-Z]{2}|0)$").all()):
            judged.doubtful.append(word)
    return judged


def missing_ids(texts: Any, words: Sequence[str], guess: bool) -> Array:
    """The mask of `placeholders` for a table, with notices that name its option."""
    judged = placeholders(texts, words, guess)
    if judged.sure:
        warn_of_null_words(judged.sure)
    for word in judged.doubtful:
        message = "%r is taken for a node. If it marks a missing id, set %s; if not, %s."
        log.warning(message, word, keyword("missing", word), keyword("missing", ""))
    return judged.missing


def warn_of_null_words(words: list[str]) -> None:
    message = f"An id is taken for missing where it is %s. Set {keyword('missing', '')} if that is a node."
    log.warning(message, " or ".join(map(repr, words)))
