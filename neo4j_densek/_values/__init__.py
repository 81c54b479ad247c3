"""One reading for each kind of value: id, number, time, flag and missing.

Files, DataFrames, Bolt and the plugin all come here. docs/values.md has the rules.
"""

import re
from collections.abc import Callable
from typing import Any

Describe = Callable[[int], str]  # names a row in a message, as "line 3"
Quote = Callable[[Any], str]  # shows a value in a message


def as_written(value: Any) -> str:
    return f"{value!r:.80}"


def as_shape(value: Any) -> str:
    """For a database, where the property named may be a secret, and a job node stores the error."""
    if isinstance(value, int | float):
        return repr(value)
    shape = re.sub(r"[^-+/.,:\d ]+", "a", re.sub(r"\d", "9", str(value)))
    return f"a value of the shape {shape[:40]!r}"
