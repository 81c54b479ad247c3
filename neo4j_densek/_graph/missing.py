"""Words that stand where an id is missing. Taken for a node, such a word becomes the graph's largest hub."""

from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._marks import keyword
from .._notices import log
from .lookalikes import matching
from .table_options import TableOptions

NEVER_NAMES = (
    *("#n/a", "#ref!", "#value!", "#name?", "#null!", "#num!", "#div/0!", "#nv"),
    *("<nil>", "<na>", "<null>", "<none>", "(null)", "[null]", "(blank)", "\\n"),
)
# Programs write these, but Nan and Null are also people, and NA is Namibia.
SELDOM_NAMES = ("nan", "na", "n/a", "n.a.", "nat", "none", "null", "nil", "undefined", "-", "--", "?", ".")
_TYPED_BY_PEOPLE = ("unknown", "missing", "(none)", "(empty)", "(unknown)", "not available")
_PEOPLE = ("Nan", "Na", "Nat", "Nil", "Null")
_ENOUGH_IDS = 3  # to show what an id looks like


def missing_ids(texts: Any, options: TableOptions) -> Array:
    """Which of the distinct ids are no nodes. A word that may be a node stays one, with a notice.

    A word is surely none if no name is spelt so, or if every other id has a digit or an @.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    texts = pc.utf8_trim_whitespace(texts)
    missing = np.array(pc.is_in(texts, pa.array(["", *options.missing_words])))
    if options.keeps_every_word:
        return missing
    known = pa.array([*NEVER_NAMES, *SELDOM_NAMES, *_TYPED_BY_PEOPLE])
    found = np.asarray(pc.is_in(pc.ascii_lower(texts), known)) & ~missing
    if not found.any():
        return missing
    others = texts.filter(~(found | missing))
    coded = len(others) >= _ENOUGH_IDS and matching(others, r"[\d@]").all()
    sure, doubtful = [], []
    for at in np.flatnonzero(found):
        word = texts[at].as_py()
        if word.lower() in NEVER_NAMES or (coded and word.lower() in SELDOM_NAMES and word not in _PEOPLE):
            missing[at] = True
            sure.append(word)
        elif word not in _PEOPLE and not (word == "NA" and matching(others, "^([A-Z]{2}|0)$").all()):
            doubtful.append(word)
    if sure:
        warn_of_null_words(sure)
    for word in doubtful:
        message = "%r is taken for a node. If it marks a missing id, set %s; if not, %s."
        log.warning(message, word, keyword("missing", word), keyword("missing", ""))
    return missing


def warn_of_null_words(words: list[str]) -> None:
    message = f"An id is taken for missing where it is %s. Set {keyword('missing', '')} if that is a node."
    log.warning(message, " or ".join(map(repr, words)))
