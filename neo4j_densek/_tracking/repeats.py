"""Knowing a job that is repeated on an unchanged graph, which must change nothing.

A search that starts from its own last answer may find another, so such a job is not searched again. The
tracker lists the latest jobs, each as a digest of its question and one of its answer. If the stored
communities no longer give the second, something else has changed them, and the job is searched as usual.
"""

import hashlib
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from .._database.read.projection import Projection
from .._graph.graph import csr_of
from .._graph.sets import Sets
from .._jobs.answer import Answer
from .._jobs.community import TOTALS
from .._jobs.compute import Groups
from .._jobs.job import Job
from .._jobs.job_keys import Role, keys_for
from .._kernels.jit import Array
from .._version import __version__
from .stored import CHANGES, STORED

_MOST_JOBS = 32  # that share a property
# The graph stands for the first, and the others do not bear on the answer.
_IGNORED = {*keys_for(Role.GRAPH, Role.PROPERTY, Role.WRITE), "concurrency", "show", "total_property"}
_FIGURES = attrgetter(*(name for name in STORED if name not in (*CHANGES, *TOTALS)))


def question(projection: Projection, job: Job) -> str:
    """The release is part of it, so that a better search is not kept from an unchanged graph."""
    keys = projection.nodes.keys
    names = np.frombuffer(ascii(keys.tolist()).encode(), np.uint8) if keys.dtype == object else keys
    asked = ascii((__version__, sorted(job.node_labels), job.node_key, job.model_dump(exclude=_IGNORED)))
    traits = projection.traits[:2] if projection.traits else ()
    return _digest(np.frombuffer(asked.encode(), np.uint8), names, *traits, *csr_of(projection.graph).arrays)


def entry(asked: str, groups: Groups) -> str:
    try:
        figures = np.array(list(map(_FIGURES, groups.communities)), np.float64)
    except (TypeError, ValueError):  # a stored figure was edited by hand
        return asked
    return f"{asked}:{_digest(figures, groups.members.members)}"


def with_entry(entries: Sequence[str], asked: str, answer: Answer) -> list[str]:
    groups = Groups(answer.result.communities, Sets.of(answer.members))
    return [entry(asked, groups), *(one for one in entries if not one.startswith(asked))][:_MOST_JOBS]


def _digest(*arrays: Array) -> str:
    digest = hashlib.sha256(ascii([array.shape for array in arrays]).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array).ravel().data)
    return digest.hexdigest()[:24]
