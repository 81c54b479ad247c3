"""What a run says of each community, given what people have dismissed and what lies just below `count`.

The history works with plain statuses, which only tell what became of the members. Where the status that is
shown differs, a record keeps the plain one as `plainStatus`.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._database.community_nodes import Record
from .._graph.csr import mask_of
from .._jobs.answer import Answer
from .._jobs.community import Community, updated
from .._jobs.result import Gone
from .._kernels.jit import Array
from .._risks.backtest import SUSPECTS
from .._status import Quiet
from .history import MemberKeys
from .line import CountLine
from .lineage import Past

Row = dict[str, Any]
_JOINED = "a new member joined"
_FLAGGED = "a member was newly flagged"


class Verdicts:
    """`records` are as stored now, and as a person saw them. `rows` has what to store over the figures."""

    def __init__(
        self,
        keys: MemberKeys,
        records: Sequence[Record],
        dismissed: Collection[int],
        line: CountLine,
        run: int,
    ) -> None:
        self._keys = keys
        self._records = {record.number: record for record in records}
        self._dismissed = self._records.keys() & dismissed
        self._line = line
        self._run = run
        self._node_count = len(keys.nodes.keys)
        self._is_flagged: Array | None = None
        self._is_cleared = np.zeros(self._node_count, np.bool_)
        self.rows: dict[int, Row] = {}

    def shown(self, answer: Answer, past: Past) -> Answer:
        """From the answer with plain statuses."""
        if answer.flagged is not None:
            self._is_flagged = mask_of(answer.flagged, self._node_count)
        living = [one.community_id for one in answer.result]
        absent = ~np.isin(past.numbers, np.array(living, np.int64))
        columns = (past.numbers[absent].tolist(), past.sizes[absent].tolist(), past.dormant[absent].tolist())
        gone = [
            Gone(number, size)
            for number, size, was_absent, nodes in zip(*columns, past.sets[absent], strict=True)
            if self._judge_absent(number, nodes, size, was_absent)
        ]
        communities = list(map(self._judge_living, answer.result, answer.members))
        answer = answer._replace(result=replace(answer.result, communities=communities, gone=gone))
        return _without_suspects(answer, self._is_cleared)

    def _judge_living(self, community: Community, nodes: Array) -> Community:
        number = community.community_id or 0
        plain = community.status or ""
        record = self._records.get(number) or Record(number, plain, 0, shown=plain)
        is_reopened = record.reopened_run == self._run
        if number in self._dismissed:
            has_joined = self._has_new_member(community, nodes, record)
            is_reopened = self._reopens(record, nodes, has_joined)
        if is_reopened:
            status = "CHANGED" if plain == "SAME" else plain
        elif number in self._dismissed:
            status = Quiet.DISMISSED.value
        else:
            status = "SAME" if plain == "NEW" and self._line.was_below(nodes) else plain
        self._is_cleared[nodes] = status == Quiet.DISMISSED
        self._note_flags(record, community, nodes)
        self._note_status(record, status, plain)
        if status == plain:
            return community
        joined = 0 if plain == "NEW" else community.joined
        self._store(number, joined=joined)
        return updated(community, status=status, joined=joined)

    def _judge_absent(self, number: int, nodes: Array, size: int, was_absent: bool) -> bool:
        """Whether this run reports it as gone."""
        record = self._records.get(number) or Record(number, "SAME", 0, shown="SAME")
        if was_absent and record.shown == "GONE" and number not in self._dismissed:
            return False
        if number in self._dismissed and not self._reopens(record, nodes, has_joined=False):
            status = Quiet.DISMISSED.value
            self._is_cleared[nodes] = True
        else:
            status = Quiet.BELOW.value if self._line.is_below(nodes) else "GONE"
        if status != record.shown or record.status != "GONE" or not was_absent:
            self._note_status(record, status, "GONE")
            self._store(number, left=0 if status != "GONE" else size)
        has_vanished = record.shown == Quiet.BELOW and status == "GONE"
        if has_vanished and was_absent:
            self._store(number, run=self._run, wasGone=None)
        return status == "GONE" and (has_vanished or not was_absent)

    def _has_new_member(self, community: Community, nodes: Array, record: Record) -> bool:
        """`joined` does not tell for one that returns, nor for a retry of the run that was dismissed."""
        compares_with_record = community.status != "NEW" and record.run != self._run
        if compares_with_record or not self._keys.can_read(record):
            return bool(community.joined)
        return self._has_others(nodes, record.members or [])

    def _is_newly_flagged(self, record: Record, nodes: Array) -> bool:
        """Releases before 1.3 stored only how many members were flagged."""
        if self._is_flagged is None:
            return False
        flagged = nodes[self._is_flagged[nodes]]
        if record.flagged_members is None or not self._keys.can_read(record):
            return len(flagged) > (record.flagged if isinstance(record.flagged, int) else 0)
        return self._has_others(flagged, record.flagged_members)

    def _has_others(self, nodes: Array, names: list[Any]) -> bool:
        return not set(map(str, self._keys.nodes.keys[nodes].tolist())) <= set(map(str, names))

    def _reopens(self, record: Record, nodes: Array, has_joined: bool) -> bool:
        reason = _JOINED if has_joined else _FLAGGED if self._is_newly_flagged(record, nodes) else None
        if reason:
            self._store(record.number, dismissed=None, reopened=reason, reopenedRun=self._run)
        return reason is not None

    def _note_flags(self, record: Record, community: Community, nodes: Array) -> None:
        """Any community may be dismissed tomorrow, and must then know which flags are old."""
        if self._is_flagged is None:
            return
        names = self._keys.names(nodes[self._is_flagged[nodes]]) if community.flagged else None
        if names != record.flagged_members:
            self._store(record.number, flaggedMembers=names)

    def _note_status(self, record: Record, status: str, plain: str) -> None:
        if status != plain or record.shown != record.status:
            self._store(record.number, status=status, plainStatus=None if status == plain else plain)
        if record.reopened_run not in (None, self._run) and "reopened" not in self.rows.get(
            record.number, {}
        ):
            self._store(record.number, reopened=None, reopenedRun=None)

    def _store(self, number: int, **properties: Any) -> None:
        self.rows.setdefault(number, {"communityId": number}).update(properties)


def _without_suspects(answer: Answer, is_cleared: Array) -> Answer:
    """It may come with spare suspects, who take the places of the cleared."""
    if not answer.result.suspects:
        return answer
    kept = np.flatnonzero(~is_cleared[answer.suspects])[:SUSPECTS]
    result = replace(answer.result, suspects=[answer.result.suspects[at] for at in kept])
    return answer._replace(result=result, suspects=answer.suspects[kept], evidence=())
