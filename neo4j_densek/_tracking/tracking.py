"""Keeping communities' numbers from run to run, and saying what changed. docs/tracking.md has the rules."""

import zlib
from dataclasses import dataclass, field, replace
from typing import Any, Self
from uuid import UUID, uuid4

import numpy as np

from .._database import community_nodes
from .._database.id_guard import IdGuard
from .._database.read import by_gds
from .._database.read.projection import Projection
from .._database.write.holders import Holders, PropertyScan
from .._graph.graph import csr_of, ids_of
from .._graph.sets import Sets
from .._jobs.answer import Answer
from .._jobs.community import updated
from .._jobs.compute import Groups, Starts
from .._jobs.job import Job
from .._jobs.result import Gone
from . import repeats, stored
from .history import History, MemberKeys, before, disjoint
from .lineage import Past, trace
from .updates import RecordUpdates


@dataclass(frozen=True)
class Attempt:
    """One try at a job. `job` names what may be tried again, such as a job node; `retry` says that it is."""

    job: str | None = None
    retry: bool = False
    token: str = field(default_factory=lambda: str(uuid4()))


class Tracking:
    """Call `starts` and `repeated` before solving, then `compare`. A writer calls `refreshed` in its turn.

    A run that is tried again, or that follows one which stopped half way, continues that run: it compares
    with what stood before it, so it ends in the same state.
    """

    def __init__(self, guard: IdGuard, projection: Projection, job: Job, attempt: Attempt) -> None:
        if job.gds_graph and projection.graph.node_count and not projection.nodes.prefix:
            by_gds.check_own_ids(projection.selection, "track them")
        self._guard, self._projection, self._job = guard, projection, job
        self._question = repeats.question(projection, job)
        self._name, self._attempt = job.write_property, attempt
        self._member_keys, self._csr = MemberKeys(projection), csr_of(projection.graph)
        self._tracker: dict[str, Any] = {"complete": False}
        self._search, self._fingerprint = search_of(job), 0
        for array in self._csr.arrays if attempt.job else ():
            self._fingerprint = zlib.crc32(np.ascontiguousarray(array).data, self._fingerprint)

    def refreshed(self) -> Self:
        """Read what is stored, unless no run has written since it was last read."""
        seen, attempt = self._tracker, self._attempt
        tracker, now = community_nodes.read_tracker(self._guard, self._name)
        if tracker != seen or not seen.get("complete", True):
            self._records = community_nodes.read_records(self._guard, self._name)
        retried = attempt.retry and not tracker.get("ended")
        repeated = retried or tracker.get("fingerprint") == self._fingerprint
        again = tracker.get("attempt") == attempt.token or (
            repeated and tracker.get("job", "") == attempt.job
        )
        fresh = UUID(attempt.token).int >> 66  # a whole number takes the least room on each record
        continued = again or not tracker.get("complete", True)
        self._run = int(tracker["run"]) if continued else fresh
        self._former_search = tracker.get("formerSearch" if continued else "search")
        self._tracker, self._at = tracker, tracker["at"] if again else now
        self._adopting = bool(tracker.get("adopting", True))
        return self

    def holders(self) -> Holders:
        return PropertyScan(self._guard, self._projection).holders(self._name)

    def starts(self) -> Starts:
        """The living communities, oldest first. They are only hints, so ids are not checked for reuse."""
        self.refreshed()
        records = (before(record, self._run) for record in self._records)
        living = sorted((one for one in records if one.status != "GONE"), key=lambda one: one.number)
        if self._adopting or not all(map(self._member_keys.can_read, living)):
            past = self._recall(self.holders()).past
            return Starts(tuple(disjoint(past.sets[~past.dormant])))
        sets = disjoint(self._member_keys.sets([one.members or [] for one in living]))
        if self._former_search != self._search:  # the best group for other sizes may be a poor one now
            return Starts(tuple(sets))
        steady = sets.count(self._csr.degrees[sets.members]) == [one.volume or -1 for one in living]
        return Starts(tuple(sets), sets[steady].members)

    def repeated(self) -> Groups | None:
        """The stored communities, if they are what this job last found in this very graph."""
        settled, graph = self._tracker.get("settled", []), self._projection.graph
        if not any(entry.startswith(self._question) for entry in settled):
            return None
        past = History(self._member_keys, self._records, None, self.holders(), adopt=False).past
        rows = community_nodes.read_properties(self._guard, self._name, members=False)
        living = [rows.get(number, {}) for number in past.numbers[~past.dormant].tolist()]
        order = sorted(range(len(living)), key=lambda at: community_nodes.place(living[at])[2])
        sets = past.sets[~past.dormant][np.array(order, np.int64)].sorted()
        found = [
            stored.community(living[at], ids_of(graph, nodes), self._job)
            for at, nodes in zip(order, sets, strict=True)
        ]
        groups = Groups(found, sets)
        return groups if repeats.entry(self._question, groups) in settled else None

    def compare(self, answer: Answer, held: Holders) -> tuple[Answer, RecordUpdates]:
        """The answer with each community's number and status, and what to store for it."""
        history = self._recall(held)
        used = max([int(held.numbers.max(initial=-1)), *history.records])
        first = max(used + 1, self._tracker.get("nextNumber", 0))
        answer = _numbered(answer, history.past, first, self._csr.n)
        tracker = {
            "run": self._run,
            "at": self._at,
            "attempt": self._attempt.token,
            "job": self._attempt.job,
            "fingerprint": self._fingerprint,
            "search": self._search,
            "formerSearch": self._former_search,
            "nextNumber": max([first, *((one.community_id or 0) + 1 for one in answer.result)]),
            "adopting": self._adopting,
            "ended": False,
            "settled": repeats.with_entry(self._tracker.get("settled", []), self._question, answer),
            "asked": stored.keys_of(self._job),
        }
        return answer, RecordUpdates(self._name, tracker, self._member_keys, history, self._records, answer)

    def _recall(self, held: Holders) -> History:
        return History(self._member_keys, self._records, self._run, held, self._adopting)


def search_of(job: Job) -> int:
    """A digest of what the job looks for. Later keys count only if set, so that stored digests stay valid."""
    first = (job.objective, job.k, job.min_size, job.max_size, job.max_p_value, job.include)
    later = job.model_dump(include={"max_q_value"}, exclude_defaults=True)
    return zlib.crc32(ascii((*first, *later.items())).encode())


def _numbered(answer: Answer, past: Past, first: int, n: int) -> Answer:
    """Communities that continue none of the past are numbered from `first`."""
    new = Sets.of(answer.members)
    parents, stayed = trace(past, new, n)
    numbers = np.where(parents >= 0, np.append(past.numbers, 0)[parents], first + np.cumsum(parents < 0) - 1)
    born, kept = np.append(past.dormant, True)[parents], new.count(stayed)
    joined, left = new.sizes - kept, np.where(born, 0, np.append(past.sizes, 0)[parents] - kept)
    statuses = np.where(born, "NEW", np.where(joined + left > 0, "CHANGED", "SAME"))
    columns = zip(answer.result, *(one.tolist() for one in (numbers, statuses, joined, left)), strict=True)
    communities = [
        updated(one, community_id=number, rank=rank, status=status, joined=more, left=fewer)
        for rank, (one, number, status, more, fewer) in enumerate(columns)
    ]
    ended = ~np.isin(past.numbers, numbers) & ~past.dormant
    gone = list(map(Gone, past.numbers[ended].tolist(), past.sizes[ended].tolist()))
    result = replace(answer.result, communities=communities, gone=gone)
    return answer._replace(result=result, newcomers=new.members[~stayed & ~born[new.owners]])
