"""Weights as people write them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._kernels.jit import Array
from .._marks import key
from . import Describe
from .missing import MISSING

_GAPS = "[ '\u00a0\u202f\u2019]"  # thousands separators that are never decimal marks
_EITHER = r"^[-+]?[1-9]\d{{0,2}}[{}]\d{{3}}$"  # 1,234 is a thousand or so, or one and a bit
_CURRENCY = r"[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Fr\.|Rs\.?"
_SPACE = "[ \u00a0\u202f]*"
_PRICE = (
    rf"^(?P<sign>[-+(]?)(?P<before>{_CURRENCY})?{_SPACE}(?P<number>[-+]?[\d.,](?:[\d.,]|{_GAPS}\d)*)"
    rf"{_SPACE}(?P<after>{_CURRENCY})?\)?$"
)
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥"}
_WRITTEN_WITH_A_POINT = ("$", "£", "₹")  # so $1,200 is never one dollar twenty


def parse(column: pa.ChunkedArray, decimal: str | None, delimiter: str | None, describe: Describe) -> Array:
    """Floats, or objects when some are None (missing) or text (not a number). Only a file has a delimiter."""
    if len(column) == 0:
        return np.empty(0)
    if decimal != "," and delimiter != ";":
        try:
            return pc.cast(column, pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            pass
    column = pc.replace_substring(pc.utf8_trim_whitespace(column), "\u2212", "-")
    column, currency = _without_currency(column, describe)
    decimal = decimal or _decimal_mark(column, delimiter, currency, describe)
    group = "," if decimal == "." else "."
    lakhs = rf"\d\d?([{group}]\d\d)+[{group}]\d{{3}}"  # as in India: 1,23,456
    digits = rf"(\d+|\d{{1,3}}(([{group}]|{_GAPS})\d{{3}})+|{lakhs})"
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


def _without_currency(column: pa.ChunkedArray, describe: Describe) -> tuple[pa.ChunkedArray, str]:
    """The bare amounts, and the one currency that they are in. Accounts put a negative one in brackets."""
    if not pc.any(pc.match_substring_regex(column, _CURRENCY)).as_py():
        return column, ""
    prices = pc.extract_regex(column, _PRICE)
    sign, before, number, after = (pc.struct_field(prices, [i]) for i in range(4))
    units = pc.fill_null(pc.binary_join_element_wise(before, after, ""), "")
    first, *others = [unit for unit in pc.unique(units).to_pylist() if unit] or [""]
    currency = _SAME_CURRENCY.get(first, first)
    for other in others:
        if _SAME_CURRENCY.get(other, other) != currency:
            one, two = (describe(pc.index(units, unit).as_py()) for unit in (first, other))
            raise InputError(
                f"The weights mix currencies: {first!r} on {one}, and {other!r} on {two}. "
                "Convert them to one currency."
            )
    signed = pc.binary_join_element_wise(pc.replace_substring(sign, "(", "-"), number, "")
    return pc.if_else(pc.equal(units, ""), column, signed), currency


def _decimal_mark(column: pa.ChunkedArray, delimiter: str | None, currency: str, describe: Describe) -> str:
    def matches(pattern: str) -> Array:
        return pc.match_substring_regex(column, pattern).to_numpy()

    doubtful = {mark: matches(_EITHER.format(mark)) for mark in ".,"}
    for mark, other in (".,", ",."):
        if (matches(rf"^[^{mark}]*[{mark}]\d+([eE][-+]?\d+)?$") & ~doubtful[mark]).any():
            return mark
        if matches(rf"^[-+]?\d+([{other}]\d{{3}}){{2,}}$").any():
            return mark
    if currency in _WRITTEN_WITH_A_POINT and delimiter != ";":
        return "."
    usual, unusual = ",." if delimiter == ";" else ".,"
    if doubtful[unusual].any():
        row = int(np.argmax(doubtful[unusual]))
        cure = f"Set {key.decimal} to '.' or ','" if delimiter else "Convert the weights to numbers"
        raise InputError(
            f"The weight of {describe(row)} is {column[row].as_py()!r}, where {unusual!r} may mark decimals "
            f"or thousands. {cure}."
        )
    return usual
