"""The line that `count` draws through a list. A community that only crosses it is neither new nor gone.

A tracked run searches a little beyond the line, and keeps a digest of the members of each group there.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._jobs.answer import Answer
from .._jobs.job import Job, objective_of
from .._kernels.jit import Array
from .history import MemberKeys

_BEYOND_A_LIST = 200  # where the search finds all groups anyway
_BEYOND_PROOFS = 10  # at most, where each costs a search of its own
_MOST_DIGESTS = 1000  # of all the jobs that share a property


def widened(job: Job) -> Job:
    if job.count is None:
        return job
    more = min(_BEYOND_PROOFS, 1 + job.count // 5) if objective_of(job).proves else _BEYOND_A_LIST
    return job.model_copy(update={"count": min(job.count + more, 2**63 - 1)})


def cut(answer: Answer, count: int | None) -> tuple[Answer, list[Array]]:
    """The first `count` communities, and the members of the others."""
    if count is None or len(answer.members) <= count:
        return answer, []
    suspects = answer.result.suspects and [
        replace(one, community_id=None) if (one.community_id or 0) >= count else one
        for one in answer.result.suspects
    ]
    result = replace(answer.result, communities=answer.result.communities[:count], suspects=suspects)
    return answer._replace(result=result, members=answer.members[:count]), answer.members[count:]


class CountLine:
    """`former` are the digests from before this run, and `below` the groups beyond the line now.

    A repeat searches nothing, and keeps the digests that are `unchanged`.
    """

    def __init__(
        self, keys: MemberKeys, former: Sequence[str], below: Sequence[Array], unchanged: Sequence[str] | None
    ) -> None:
        self._keys = keys
        self._prefix = _digest(keys.scope)[:4]  # jobs on other labels keep their own
        others = [one for one in former if not one.startswith(self._prefix)]
        self.digests = unchanged or [*map(self._digest, below), *others][:_MOST_DIGESTS]
        self._former = set(former)
        self._present = set(self.digests)

    def was_below(self, nodes: Array) -> bool:
        return bool(self._former) and self._digest(nodes) in self._former

    def is_below(self, nodes: Array) -> bool:
        return bool(self._present) and self._digest(nodes) in self._present

    def _digest(self, nodes: Array) -> str:
        return self._prefix + _digest(self._keys.nodes.keys[np.sort(nodes)].tolist())


def _digest(values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
