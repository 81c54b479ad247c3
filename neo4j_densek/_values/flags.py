"""Values that say whether a node is a known case."""

from typing import Any

from .missing import MISSING

_YES = ("true", "t", "yes", "y", "1", "1.0")
_NO = ("false", "f", "no", "n", "0", "0.0")


def meaning(value: Any) -> bool | None:
    """True or False, or None if the value is no flag. A missing one is False."""
    text = str(value).strip().lower()
    if text in _YES:
        return True
    return False if text in _NO or text in MISSING else None
