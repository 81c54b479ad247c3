"""How much memory this process may use."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil

from ._errors import InputError

_CGROUPS = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "rss"),
)


def available_bytes() -> int:
    """What this process may grow to, on the machine and in its container."""
    if text := os.environ.get("DENSEK_MAX_MEMORY"):
        return parse_bytes(text, "DENSEK_MAX_MEMORY")
    free = [psutil.virtual_memory().available]
    for limit, stat, field in _CGROUPS:
        with suppress(OSError, ValueError, KeyError):
            used = dict(map(str.split, Path("/sys/fs/cgroup", stat).read_text().splitlines()))[field]
            free.append(int(Path("/sys/fs/cgroup", limit).read_text()) - int(used))
    return int(min(free) + used_bytes())


def used_bytes() -> int:
    return int(psutil.Process().memory_info().rss)


def parse_bytes(text: str, setting: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    if match is None:
        raise InputError(f"{setting} is {text!r}. Give a size such as 512m or 8g.")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
