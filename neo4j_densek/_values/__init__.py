"""One reading for each kind of value: id, number, time, flag and missing.

Files, DataFrames, Bolt and the plugin all come here. docs/values.md has the rules.
"""

from collections.abc import Callable

Describe = Callable[[int], str]  # names a row in a message, as "line 3"
