"""Predicting a job's peak memory, and refusing one that cannot fit."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil

from .._database.selection import Size
from .._errors import InputError, ResourceError
from .._text import in_bytes
from .job import Job
from .result import Estimate

_PROCESS = 210 * 2**20  # Python, the libraries and the kernels
_CGROUPS = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "rss"),
)


def estimate(size: Size, job: Job) -> Estimate:
    """The larger of two peaks: building the arrays, and solving. benchmarks/transport.py checks the model."""
    weighted = size.weighted or job.aggregation == "count"
    keys = 110 * size.nodes if job.node_key else 0
    building = 40 * size.nodes + (56 if weighted else 30) * size.relationships
    flow = (44 if weighted else 32) * (1.0 if job.score_property else 0.3)  # scores cut the whole graph
    solving = 110 * size.nodes + int((24 if weighted else 8) + flow) * size.relationships
    return Estimate(size.nodes, size.relationships, _PROCESS + keys + max(building, solving), _available())


def admit(size: Size, job: Job) -> None:
    needs = estimate(size, job)
    if not needs.fits:
        raise ResourceError(
            f"The job needs about {in_bytes(needs.peak_bytes)} for {size.nodes:,} nodes and "
            f"{size.relationships:,} relationships, but {in_bytes(needs.available_bytes)} is available. "
            "Project fewer labels or types, or give densek more memory (DENSEK_MAX_MEMORY sets the limit)."
        )


def _available() -> int:
    """What this process may grow to, on the machine and in its container."""
    if text := os.environ.get("DENSEK_MAX_MEMORY"):
        return parse_bytes(text, "DENSEK_MAX_MEMORY")
    free = [psutil.virtual_memory().available]
    for limit, stat, field in _CGROUPS:
        with suppress(OSError, ValueError, KeyError):
            used = dict(map(str.split, Path("/sys/fs/cgroup", stat).read_text().splitlines()))[field]
            free.append(int(Path("/sys/fs/cgroup", limit).read_text()) - int(used))
    return int(min(free) + psutil.Process().memory_info().rss)


def parse_bytes(text: str, setting: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    if match is None:
        raise InputError(f"{setting} is {text!r}. Give a size such as 512m or 8g.")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
