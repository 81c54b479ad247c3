"""How a message names a key, so that each door can spell it in its own way.

A message is never searched for words, since it also holds file names, ids and other text of the user's.
It marks its keys instead, as in f"Give {key.k} or {key.min_size}.", and a door spells only the marks.
They are fenced by two of the code points that Unicode reserves for a program's own use.
"""

import json
import re
from typing import Any

_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
_MARK = re.compile(f"{_OPEN}(key|keyword|set_to) (\\w+) ([ -~]+?){_CLOSE}")


def _mark(form: str, name: str, value: Any = None) -> str:
    return f"{_OPEN}{form} {name} {json.dumps(value, default=str)}{_CLOSE}"


class _Keys:
    """`key.min_size` or `key("min_size")` reads min_size, minSize or --min-size."""

    def __call__(self, name: str) -> str:
        return _mark("key", name)

    def __getattr__(self, name: str) -> str:
        if name.startswith("_"):
            raise AttributeError(name)
        return self(name)


key = _Keys()


def keyword(name: str, value: Any) -> str:
    """Reads header=False, or --no-header."""
    return _mark("keyword", name, value)


def set_to(name: str, value: Any) -> str:
    """Reads "set objective to 'leads'", or "pass --objective leads". With False: "turn connected off"."""
    return _mark("set_to", name, value)


class Spelling:
    """Python's spelling, from which the other doors derive theirs. Calling it spells a message."""

    def __call__(self, message: str) -> str:
        return _MARK.sub(self._spell, message)

    def _spell(self, mark: re.Match[str]) -> str:
        form, name, value = mark.groups()
        if form == "key":
            return self.key(name)
        try:
            return getattr(self, form)(name, json.loads(value))
        except ValueError:  # the user's text only looked like a mark
            return mark[0]

    def key(self, name: str) -> str:
        return name

    def keyword(self, name: str, value: Any) -> str:
        return f"{self.key(name)}={value!r}"

    def set_to(self, name: str, value: Any) -> str:
        return f"turn {self.key(name)} off" if value is False else f"set {self.key(name)} to {value!r}"


in_python_terms = Spelling()
