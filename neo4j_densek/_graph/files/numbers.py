"""Weights as people write them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ..._kernels.jit import Array
from ..edges import Describe
from .layout import MISSING

_GAPS = "[ '\u00a0\u202f\u2019]"  # thousands separators that are never decimal marks
_EITHER = r"^[-+]?[1-9]\d{{0,2}}[{}]\d{{3}}$"  # 1,234 is a thousand or so, or one and a bit


def parse(column: pa.ChunkedArray, decimal: str | None, delimiter: str, describe: Describe) -> Array:
    """Floats, or objects when some are None (missing) or text (not a number)."""
    if decimal != "," and delimiter != ";":
        try:
            return pc.cast(column, pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            pass
    column = pc.replace_substring(pc.utf8_trim_whitespace(column), "\u2212", "-")
    decimal = decimal or _decimal_mark(column, delimiter, describe)
    group = "," if decimal == "." else "."
    digits = rf"(\d+|\d{{1,3}}(([{group}]|{_GAPS})\d{{3}})+)"
    valid = pc.match_substring_regex(
        column, rf"^[-+]?({digits}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?$"
    )
    plain = pc.replace_substring(
        pc.replace_substring_regex(column, rf"[{group}]|{_GAPS}|^\+", ""), decimal, "."
    )
    numbers = pc.cast(pc.if_else(valid, plain, "0"), pa.float64()).to_numpy()
    bad = ~valid.to_numpy()
    if not bad.any():
        return numbers
    values, texts = numbers.astype(object), column.filter(pc.invert(valid))
    missing = pc.is_in(pc.utf8_lower(texts), pa.array(MISSING))
    values[bad] = pc.if_else(missing, None, texts).to_numpy()
    return values


def _decimal_mark(column: pa.ChunkedArray, delimiter: str, describe: Describe) -> str:
    def matches(pattern: str) -> Array:
        return pc.match_substring_regex(column, pattern).to_numpy()

    doubtful = {mark: matches(_EITHER.format(mark)) for mark in ".,"}
    for mark, other in (".,", ",."):
        if (matches(rf"^[^{mark}]*[{mark}]\d+([eE][-+]?\d+)?$") & ~doubtful[mark]).any():
            return mark
        if matches(rf"^[-+]?\d+([{other}]\d{{3}}){{2,}}$").any():
            return mark
    usual, unusual = ",." if delimiter == ";" else ".,"
    if doubtful[unusual].any():
        row = int(np.argmax(doubtful[unusual]))
        raise InputError(
            f"The weight of {describe(row)} is {column[row].as_py()!r}, where {unusual!r} may mark decimals "
            "or thousands. Set decimal to '.' or ','."
        )
    return usual
