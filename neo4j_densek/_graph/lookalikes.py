"""Ids that differ only in ways that nobody can see."""

import itertools
import re
import unicodedata

from .._kernels.jit import Array
from .._notices import log

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


def warn_of_lookalikes(ids: Array) -> None:
    """Name the first two that look alike. Only ids beyond ASCII cost more than a glance."""
    if ids.dtype != object:
        return
    texts = list(filter(str.__instancecheck__, ids.tolist()))
    unusual = list(itertools.filterfalse(str.isascii, texts))
    changed = {text: look for text, look in zip(unusual, map(_look, unusual), strict=True) if look != text}
    if not changed:
        return
    seen = {text: text for text in set(changed.values()).intersection(texts)}
    for text, look in changed.items():
        if seen.setdefault(look, text) != text:
            warn_of_two_spellings(ascii(seen[look]), ascii(text))
            return


def warn_of_two_spellings(one: str, other: str) -> None:
    log.warning(
        "The ids %s and %s are taken for different nodes. If they are one, write them alike.", one, other
    )


def _look(text: str) -> str:
    """One form for each accent and each width of space, and nothing that has no width."""
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).strip()
