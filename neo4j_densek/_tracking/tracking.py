"""Keeping communities' numbers from run to run, and saying what changed. docs/tracking.md has the rules."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self
from uuid import UUID, uuid4

import numpy as np

from .._database import community_nodes
from .._database.community_nodes import Record, Tracker
from .._database.id_guard import IdGuard
from .._database.read import by_gds
from .._database.read.projection import Projection
from .._database.write.holders import Holders, PropertyScan
from .._graph.graph import csr_of, ids_of
from .._graph.sets import Sets
from .._jobs import exclusion
from .._jobs.answer import Answer
from .._jobs.community import updated
from .._jobs.compute import Groups, Starts
from .._jobs.job import Job, objective_of
from .._kernels.jit import Array
from .._notices import log
from .._status import Quiet
from .._surprise.chance import Chance
from . import line, repeats, stored
from .history import History, MemberKeys, before, disjoint
from .lineage import Past, trace
from .updates import RecordUpdates
from .verdicts import Verdicts

_LATER_SEARCH_KEYS = {"max_q_value", "min_edge_density", "min_per_label", "exclude", "max_degree"}


@dataclass(frozen=True)
class Attempt:
    """One try at a job. `job` names what may be tried again, such as a job node; `retry` says that it is."""

    job: str | None = None
    retry: bool = False
    token: str = field(default_factory=lambda: str(uuid4()))


class Tracking:
    """Call `starts` and `repeated`, solve the `widened` job, `cut` its answer, and then `compare`.

    A writer calls `refreshed` in its turn.

    A run that is tried again, or that follows one which stopped half way, continues that run: it compares
    with what stood before it, so it ends in the same state.
    """

    def __init__(self, guard: IdGuard, projection: Projection, job: Job, attempt: Attempt) -> None:
        if job.gds_graph and projection.graph.node_count and not projection.nodes.prefix:
            by_gds.check_own_ids(projection.selection, "track them")
        self._guard = guard
        self._projection = projection
        self._job = job
        self._attempt = attempt
        self._name = job.write_property
        self._question = repeats.question(projection, job)
        self._member_keys = MemberKeys(projection)
        self._csr = csr_of(projection.graph)
        self._tracker = Tracker(complete=False)
        self._search = search_of(job)
        self._is_repeat = False
        self._below: list[Array] = []
        self._doubted: set[int] = set()
        self._fingerprint = 0
        self.widened = line.widened(job)
        for array in self._csr.arrays if attempt.job else ():
            self._fingerprint = zlib.crc32(np.ascontiguousarray(array).data, self._fingerprint)

    def refreshed(self) -> Self:
        """Read what is stored. The records are as before if no run has written since they were read."""
        tracker, now = community_nodes.read_tracker(self._guard, self._name)
        if tracker != self._tracker or not tracker.complete:
            self._records = community_nodes.read_records(self._guard, self._name)
        self._dismissed = self._read_dismissed()
        is_retry = self._is_retry(tracker)
        continues = is_retry or not tracker.complete
        fresh = UUID(self._attempt.token).int >> 66  # a whole number takes the least room on each record
        self._run = tracker.run if continues and tracker.run is not None else fresh
        self._former_search = tracker.former_search if continues else tracker.search
        self._former_below = tracker.former_below if continues else tracker.below
        self._at = tracker.at if is_retry else now
        self._tracker = tracker
        return self

    def _is_retry(self, tracker: Tracker) -> bool:
        attempt = self._attempt
        if tracker.attempt == attempt.token:
            return True
        is_same_job = attempt.job is not None and tracker.job == attempt.job
        is_unfinished = attempt.retry and not tracker.ended
        return is_same_job and (is_unfinished or tracker.fingerprint == self._fingerprint)

    def _read_dismissed(self) -> set[int]:
        values = community_nodes.read_dismissed(self._guard, self._name)
        doubted = {number for number, value in values.items() if not isinstance(value, bool)}
        if doubted - self._doubted:
            log.warning(
                f"`dismissed` is neither true nor false on community {min(doubted)}, which so stays open. "
                "Set it to true, without quotes."
            )
        self._doubted = doubted
        return {number for number, value in values.items() if value is True}

    def holders(self) -> Holders:
        return PropertyScan(self._guard, self._projection).holders(self._name)

    def starts(self) -> Starts:
        """The living communities, oldest first, and then those below `count`.

        They are only hints, so ids are not checked for reuse.
        """
        self.refreshed()
        keys = self._member_keys
        records = sorted((before(one, self._run) for one in self._records), key=lambda one: one.number)
        dismissed = sum(one.size for one in records if one.number in self._dismissed)
        living = [one for one in records if one.status != "GONE"]
        if self._tracker.adopting or not all(map(keys.can_read, living)):
            past = self._recall(self.holders()).past
            return Starts(tuple(disjoint(past.sets[~past.dormant])), dismissed=dismissed)
        below = [one for one in records if (one.status, one.shown) == ("GONE", Quiet.BELOW)]
        earlier = [*living, *filter(keys.can_read, below)]
        sets = disjoint(keys.sets([one.members or [] for one in earlier]))
        if self._former_search != self._search:  # the best group for other sizes may be a poor one now
            return Starts(tuple(sets), dismissed=dismissed)
        return Starts(tuple(sets), sets[self._are_steady(sets, earlier)].members, dismissed)

    def _are_steady(self, sets: Sets, records: Sequence[Record]) -> Array:
        """Whether their members have as many links as they had, among the nodes that the job keeps."""
        csr = self._csr
        neighbours = Sets(csr.degrees, csr.indices)[exclusion.left_out(self._projection.graph, self._job)]
        degrees = csr.degrees - np.bincount(neighbours.members, minlength=csr.n)
        steady: Array = sets.count(degrees[sets.members]) == [one.volume or -1 for one in records]
        if csr.weighted and objective_of(self._job).keeps_by_weight:
            weights = Chance.of(csr, sets.members).measure(sets[steady]).weight
            stored_weights = np.array([one.weight or 0.0 for one in records])[steady]
            steady[steady] = np.isclose(weights, stored_weights, rtol=1e-9, atol=0)
        return steady

    def repeated(self) -> Groups | None:
        """The stored communities, if they are what this job last found in this very graph."""
        settled = self._tracker.settled
        graph = self._projection.graph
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
        self._is_repeat = repeats.entry(self._question, groups) in settled
        return groups if self._is_repeat else None

    def cut(self, answer: Answer) -> Answer:
        """From the answer to the `widened` job."""
        answer, self._below = line.cut(answer, self._job.count)
        return answer

    def compare(self, answer: Answer, held: Holders) -> tuple[Answer, RecordUpdates]:
        """The answer with each community's number and status, and what to store for it."""
        keys = self._member_keys
        history = self._recall(held)
        used = max([int(held.numbers.max(initial=-1)), *history.records])
        first = max(used + 1, self._tracker.next_number)
        plain = _numbered(answer, history.past, first, self._csr.n)
        unchanged = self._tracker.below if self._is_repeat else None
        edge = line.CountLine(keys, self._former_below, self._below, unchanged)
        verdicts = Verdicts(keys, self._records, self._dismissed, edge, self._run)
        shown = verdicts.shown(plain, history.past)
        tracker = Tracker(
            run=self._run,
            at=self._at,
            attempt=self._attempt.token,
            job=self._attempt.job,
            fingerprint=self._fingerprint,
            search=self._search,
            former_search=self._former_search,
            next_number=max([first, *((one.community_id or 0) + 1 for one in plain.result)]),
            adopting=self._tracker.adopting,
            settled=repeats.with_entry(self._tracker.settled, self._question, plain),
            below=edge.digests,
            former_below=self._former_below,
            asked=stored.keys_of(self._job),
            findings=stored.findings_of(shown.result),
        )
        return shown, RecordUpdates(self._name, tracker, keys, history, self._records, plain, verdicts.rows)

    def _recall(self, held: Holders) -> History:
        return History(self._member_keys, self._records, self._run, held, self._tracker.adopting)


def search_of(job: Job) -> int:
    """A digest of what the job looks for. Later keys count only if set, so that stored digests stay valid."""
    first = (job.objective, job.k, job.min_size, job.max_size, job.max_p_value, job.include)
    later = job.model_dump(include=_LATER_SEARCH_KEYS, exclude_defaults=True)
    return zlib.crc32(ascii((*first, *later.items())).encode())


def _numbered(answer: Answer, past: Past, first: int, n: int) -> Answer:
    """Communities that continue none of the past are numbered from `first`."""
    new = Sets.of(answer.members)
    parents, stayed = trace(past, new, n)
    is_unknown = parents < 0  # each appended value is for these
    numbers = np.where(is_unknown, first + np.cumsum(is_unknown) - 1, np.append(past.numbers, 0)[parents])
    born = np.append(past.dormant, True)[parents]
    kept = new.count(stayed)
    joined = new.sizes - kept
    left = np.where(born, 0, np.append(past.sizes, 0)[parents] - kept)
    statuses = np.where(born, "NEW", np.where(joined + left > 0, "CHANGED", "SAME"))
    columns = zip(answer.result, *(one.tolist() for one in (numbers, statuses, joined, left)), strict=True)
    communities = [
        updated(one, community_id=number, rank=rank, status=status, joined=more, left=fewer)
        for rank, (one, number, status, more, fewer) in enumerate(columns)
    ]
    suspects = answer.result.suspects and [
        one if one.community_id is None else replace(one, community_id=int(numbers[one.community_id]))
        for one in answer.result.suspects
    ]
    result = replace(answer.result, communities=communities, suspects=suspects)
    return answer._replace(result=result, newcomers=new.members[~stayed & ~born[new.owners]])
