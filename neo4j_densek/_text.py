"""Small helpers for text: the wording of errors, and reading a settings file."""

import difflib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from ._errors import InputError

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else a few of them."""
    names = sorted(known)
    folded = {other.casefold(): other for other in names}
    if near := difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.55):
        return f"Did you mean {folded[near[0]]!r}?"
    if not names:
        return "There are none."
    return "Choose from " + ", ".join(map(repr, names[:12])) + (", ..." if len(names) > 12 else ".")


def printable(text: object) -> str:
    """Escape control characters, so that text can neither steer a terminal nor forge a log line."""
    return _CONTROL.sub(lambda match: ascii(match.group())[1:-1], str(text))


@cache
def camel(name: str) -> str:
    """min_size → minSize."""
    return re.sub("_([a-z])", lambda match: match.group(1).upper(), name)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(words: Iterable[str], last_joint: str = "and") -> str:
    """a, b and c."""
    *firsts, last = words
    return f"{', '.join(firsts)} {last_joint} {last}" if firsts else last


def counted(count: int, label: str) -> str:
    """As `plural`, for a user's label or column: Address, Company, SSN, users."""
    if count != 1 and not re.search("[^su]s$", label):
        label = re.sub("(?<=[^aeiou])y$", "ie", label) + ("es" if re.search("([sxz]|[cs]h)$", label) else "s")
    return f"{count:,} {label}"


def with_article(label: str) -> str:
    """A Phone, an Email, an SSN, a user."""
    return ("an " if re.match("(?i:[aeio])|[FHLMNRSX][A-Z]", label) else "a ") + label


def in_bytes(count: int) -> str:
    return f"{count / 2**30:.1f} GiB" if count >= 2**30 else f"{count / 2**20:.0f} MiB"


def read_text(path: Path) -> str:
    """A settings file, also as Windows saves it."""
    try:
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
