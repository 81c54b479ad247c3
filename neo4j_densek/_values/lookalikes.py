"""Ids that are not what they seem: one id in two spellings, and several that were rounded to one."""

import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import keyword
from .._notices import log

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_FLOAT = r"^-?(?:\d[.,]\d+[eE]\+?\d\d?|\d[eE]\+\d\d|\d{16,}\.0+)$"  # 12e45 may be a hash
_ODD_NUMBER = r"^(?:0\d+|\d+\.\d+(?:[eE][-+]?\d\d?)?|\d[eE]\+\d\d)$"
_ENOUGH_IDS = 5  # that end in 0, for it to be hardly chance
_EXPORT_AS_TEXT = (
    "Export the ids again as text: format the column as Text before a spreadsheet loads it, "
    "or read it with dtype=str in pandas."
)


def as_texts(ids: Array) -> Any:
    """An Arrow array of the ids as they print, with null for any that is neither text nor a number."""
    import pyarrow as pa

    with suppress(pa.ArrowException, UnicodeError):
        return pa.array(ids, pa.string())
    printed = (
        str(one).encode(errors="replace") if isinstance(one, str | int | float) else None for one in ids
    )
    return pa.array(printed, pa.string(), size=len(ids))


def matching(texts: Any, pattern: str) -> Array:
    import pyarrow.compute as pc

    return np.asarray(pc.match_substring_regex(texts, pattern).fill_null(False))


def refuse_large_floats(values: Array) -> None:
    """Beyond its precision, one float stands for many whole numbers."""
    large = np.abs(values) >= 2.0 ** (np.finfo(values.dtype).nmant + 1)
    if large.any():
        raise _rounded(float(values[np.argmax(large)]))


def refuse_rounded(texts: Any) -> None:
    """Numbers that were written as floats, with fewer digits than they have, or more than a float holds."""
    floats = texts.filter(matching(texts, _FLOAT)).to_pylist()
    written = max((len(re.sub(r"[eE].*|\D", "", text)) for text in floats), default=0)
    for text in floats:
        size = abs(float(text.replace(",", ".")))
        digits = len(f"{size:.0f}")
        shortest = "e" in text and len(text) < digits < 12  # as R writes 100000
        if size >= 2**53 or ("+" in text and written < digits and not shortest):
            raise _rounded(text)


def _rounded(example: object) -> InputError:
    return InputError(
        f"The id {example!r} is a floating-point number that has lost digits, so different ids may have "
        f"become one. {_EXPORT_AS_TEXT}"
    )


def warn_of_lookalikes(ids: Array, fold_case: bool | None = None, can_fold: bool = True) -> None:
    """Name two distinct ids that look alike, for each kind of likeness. A database's ids cannot be folded."""
    if ids.dtype != object:
        long = ids[ids >= 10**15]
        if len(long) >= _ENOUGH_IDS and (long < 10**16).all() and not (long % 10).any():
            message = "Every id of 16 digits ends in 0, as if a spreadsheet had rounded it to 15. %s"
            log.warning(message, _EXPORT_AS_TEXT)
        return
    import pyarrow.compute as pc

    texts = as_texts(ids)
    looks = looks_of(texts)
    message = "The ids %a and %a are taken for different nodes. If they are one, %s."
    if pair := _first_clash(texts, looks) or _number_and_text(ids):
        log.warning(message, *sorted(ids[pair], key=lambda one: len(str(one))), "write them alike")
    if fold_case is None and (pair := _first_clash(looks, pc.utf8_lower(looks))):
        cure = f"set {keyword('fold_case', True)} to ignore letter case" if can_fold else "write them alike"
        log.warning(message, *ids[pair], cure)


def _number_and_text(ids: Array) -> list[int]:
    """The positions of an integer, and of the text that spells it."""
    if not {int, str} <= set(map(type, ids)):
        return []
    items = ids.tolist()
    twins = {str(one) for one in items if type(one) is int}.intersection(items)
    return [items.index(int(min(twins))), items.index(min(twins))] if twins else []


def looks_of(texts: Any) -> Any:
    """One form for each accent, each width of space and each number, and nothing that has no width."""
    import pyarrow as pa
    import pyarrow.compute as pc

    unusual = pc.invert(pc.string_is_ascii(texts)).fill_null(False)
    if plain := [_look(text) for text in texts.filter(unusual).to_pylist()]:
        texts = pc.replace_with_mask(texts, unusual, pa.array(plain, pa.string()))
    texts = pc.utf8_trim_whitespace(texts)
    odd = matching(texts, _ODD_NUMBER)
    numbers = pc.replace_substring_regex(texts.filter(odd), r"^0*(\d+?)(?:\.0+)?$", r"\1")
    if (pointed := matching(numbers, "[.eE]")).any():
        floats = numbers.filter(pointed).cast(pa.float64()).cast(pa.string())
        numbers = pc.replace_with_mask(numbers, pa.array(pointed), floats)
    return pc.replace_with_mask(texts, pa.array(odd), numbers) if len(numbers) else texts


def _look(text: str) -> str:
    return unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))


def _first_clash(before: Any, after: Any) -> list[int]:
    """The positions of two texts that differed before, and no longer do."""
    import pyarrow.compute as pc

    if before.equals(after):
        return []
    coded = pc.dictionary_encode(after, null_encoding="encode")
    if len(coded.dictionary) == len(after):
        return []
    codes = np.asarray(coded.indices)
    firsts = np.unique(codes, return_index=True)[1][codes]
    other = pc.index(pc.not_equal(before, before.take(firsts)), True).as_py()
    return [] if other < 0 else [int(firsts[other]), other]
