"""The only ways that a name gets into the text of a query. The user's values travel as parameters."""

import re
from collections.abc import Iterable
from typing import Any

from .._errors import InputError

JOB_LABEL = "DensekJob"
COMMUNITY_LABEL, TRACKER_LABEL = "DensekCommunity", "DensekTracker"
LOCK_LABEL = "DensekLock"  # of a constraint only: no node with it is ever committed
# densek's own nodes, which no route projects or writes to. The service hands this list to the plugin.
HIDDEN_LABELS = (JOB_LABEL, COMMUNITY_LABEL, TRACKER_LABEL)


def quote(name: str) -> str:
    """A label, type or property name. Backslashes are refused: `\\u0060` would end the quoting."""
    if not name or "\\" in name or "\0" in name:
        raise InputError(f"The name {name!r} is empty, or holds a backslash or a NUL. Use another.")
    return "`" + name.replace("`", "``") + "`"


def any_of(names: Iterable[str]) -> str:
    """`:A|B` for a pattern, or nothing for no names."""
    joined = "|".join(map(quote, names))
    return f":{joined}" if joined else ""


def id_of(variable: str) -> str:
    """The integer id. `id()` is deprecated, but integers move several times faster than element ids."""
    return f"id({variable})"


def visible(variable: str) -> str:
    """The condition that a node is the user's."""
    return f"NOT {variable}{any_of(HIDDEN_LABELS)}"


def literal(value: Any) -> str:
    """Cypher reads `\\u0027` before it reads quotes, so a backslash never stays next to a u."""
    if isinstance(value, int):
        return str(value)
    text = str(value).replace("\\", "\\\\").replace("'", "\\'").replace("\\u", "\\' + 'u")
    return "'" + re.sub("[\x00-\x1f\x7f-\x9f\u2028-\u202e]", lambda m: f"\\u{ord(m[0]):04x}", text) + "'"
