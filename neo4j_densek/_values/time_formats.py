"""How times are spelt: the forms that can mean only one thing, and a user's `time_format`.

Both become regular expressions with the same named fields, which Arrow applies to a whole column. Its own
strptime has no fractions, differs between platforms, and takes 30 February for a day in March.
"""

import re

from .._errors import InputError
from .._marks import key
from .epochs import UNITS

SERIALS = "excel"  # a spreadsheet's days
STEPS = "number"  # no times, but numbers that compare as they stand
NUMBER_FORMATS = (SERIALS, *UNITS, STEPS)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_YEAR = r"(?P<year>\d{4})"
_MONTH = r"(?P<month>\d\d?)"
_DAY = r"(?P<day>\d\d?)"
_NTH = rf"{_DAY}(?:st|nd|rd|th)?"
_MONTH_NAME = (
    r"(?P<month_name>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_SPACE = r"[ \x{a0}\x{202f}]"
_HALF = r"(?P<half>[ap])\.?m\.?"
_FRACTION = r"(?P<fraction>\d{1,6})\d*"
_CLOCK = (
    rf"(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,:]{_FRACTION})?)?)?"
    rf"(?:{_SPACE}*{_HALF})?"
)
_PACKED_CLOCK = rf"(?P<hour>\d\d)(?P<minute>\d\d)(?:(?P<second>\d\d)(?:[.,]{_FRACTION})?)?"
# The hours of those abbreviations that have one meaning. CST, PST, IST and BST each have several.
ZONE_NAMES = {
    "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "jst": 9,
    "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pdt": -7,
}  # fmt: skip
# An offset decides, so any name may follow it.
_OFFSET = r"(?:utc|gmt)?(?P<offset>[-+]\d\d?(?::?\d\d(?::\d\d)?)?)(?: [a-z]{2,5}| [-+]\d+| \(.*\))?"
_ZONE_NAME = f"(?P<zone>{'|'.join(ZONE_NAMES)})"
_REGION = r"(?P<region>\[[^\]]+\]| ?[a-z]+/[-+/\w]+)"
_ZONE = rf"(?: ?(?:z|utc|gmt|{_OFFSET}|{_ZONE_NAME}))?{_REGION}?"
_THEN = rf"(?:,?{_SPACE}+(?:at )?)"
_TIME = rf"(?:(?:{_THEN}|[-t:_]){_CLOCK}{_ZONE}|z| utc)?"
_MARK = "[-/. ]"

SPELLINGS = tuple(
    f"(?i)^{spelling}$"
    for spelling in (
        rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}{_TIME}",
        rf"(?:{_WEEKDAY},? +)?{_NTH}{_MARK}*{_MONTH_NAME},?{_MARK}*{_YEAR}{_TIME}",
        rf"(?:{_WEEKDAY},? +)?{_MONTH_NAME}{_MARK}+{_NTH}[-/., ]+{_YEAR}{_TIME}",
        rf"{_YEAR}{_MARK}{_MONTH_NAME}{_MARK}{_DAY}{_TIME}",
        rf"(?:{_WEEKDAY} )?{_MONTH_NAME} +{_DAY} {_CLOCK}{_ZONE} {_YEAR}",  # as the date command prints it
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)[-t _]{_PACKED_CLOCK}{_ZONE}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)[t ]{_CLOCK}{_ZONE}",
    )
)

_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y"}
_TWO_DIGITS = {"m": "month", "d": "day", "e": "day", "H": "hour", "I": "hour", "M": "minute", "S": "second"}
_DIRECTIVES = {
    "Y": _YEAR,
    "y": r"(?P<short_year>\d\d)",
    "b": _MONTH_NAME,
    "B": _MONTH_NAME,
    "a": _WEEKDAY,
    "A": _WEEKDAY,
    "f": _FRACTION,
    "p": _HALF,
    "z": _ZONE,
    "Z": _ZONE,
    "%": "%",
}


def check_format(value: object) -> str:
    """A value of `time_format`. %s, as the date command has it, is seconds."""
    if not isinstance(value, str):
        raise _unusable(value, "it is no text")
    if value == "%s":
        return "seconds"
    if value.lower() in NUMBER_FORMATS:
        return value.lower()
    pattern_of(value)
    return value


def pattern_of(time_format: str) -> str:
    """The expression for a format in the manner of strptime. Without an hour, any usual clock may follow."""
    spelt = re.sub("%.", lambda found: _SHORTHANDS.get(found[0], found[0]), time_format.strip())
    packed = re.search("%[YymdHIMS]%[YymdHIMS]", spelt)  # then only its width tells where a field ends

    def translated(found: re.Match[str]) -> str:
        letter = found[1]
        if letter is None:
            return f"{_SPACE}+" if found[0].isspace() else rf"\x{{{ord(found[0]):x}}}"
        if letter in _TWO_DIGITS:
            return rf"(?P<{_TWO_DIGITS[letter]}>\d\d{'' if packed else '?'})"
        if letter not in _DIRECTIVES:
            raise _unusable(time_format, f"{found[0]} is not known")
        return _DIRECTIVES[letter]

    pattern = re.sub(r"(?s)%[-#]?(.?)|\s+|.", translated, spelt)
    if "<hour>" not in pattern and "<offset>" not in pattern:
        pattern += f"(?:{_THEN}{_CLOCK}{_ZONE})?"
    fields = re.findall(r"\?P<(?:short_)?([a-z]+)", pattern)
    if not {"year", "month"} <= set(fields):
        raise _unusable(time_format, "it lacks the year or the month")
    if len(set(fields)) < len(fields):
        raise _unusable(time_format, "it has a field twice, or minutes (%M) without an hour")
    if "%I" in spelt and "%p" not in spelt:
        raise _unusable(time_format, "%I needs %p to tell the morning from the evening")
    return f"(?i)^{pattern}$"


def _unusable(value: object, why: str) -> InputError:
    return InputError(
        f"{key.time_format} cannot be {value!r:.80}: {why}. Give a pattern such as '%d/%m/%Y %H:%M', "
        f"or one of {', '.join(NUMBER_FORMATS)}."
    )


def formats_like(text: str) -> list[str]:
    """The formats that a date such as 03/04/2024 or 01-MAR-24 may be in."""
    found = re.match(r"(?i)\d\d?([-/. ])(\d\d?|[a-z]{3,9})\1(\d{4}|\d\d)\b", text)
    if not found:
        return []
    year = "%Y" if len(found[3]) == 4 else "%y"
    orders = [("%d", "%m", year), ("%m", "%d", year)] if found[2].isdigit() else [("%d", "%b", year)]
    if year == "%y":
        orders.append((year, orders[0][1], "%d"))
    return [found[1].join(order) for order in orders]
