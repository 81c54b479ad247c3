"""What a tracked run stores for each community, in the transactions that change its members."""

from collections.abc import Mapping, Sequence
from typing import Any

import neo4j
import numpy as np

from .._database import community_nodes
from .._database.community_nodes import Record, Tracker
from .._database.write.writeback import Records
from .._jobs.answer import Answer
from .._jobs.community import Community, figures_with
from .._jobs.figures import Basis
from .._kernels.jit import Array
from .history import History, MemberKeys
from .stored import STORED

Row = dict[str, Any]
_OF_PROOF = figures_with(Basis.PROOF)
_DRIFTING = figures_with(Basis.GRAPH)  # on most nights, these are all that there is to write for most


class RecordUpdates(Records):
    """`stored` is what the database holds now, and `tracker` what it will.

    `answer` has plain statuses, and `verdicts` what to store over the rows that follow from those.
    """

    def __init__(
        self,
        name: str,
        tracker: Tracker,
        member_keys: MemberKeys,
        history: History,
        stored: Sequence[Record],
        answer: Answer,
        verdicts: Mapping[int, Row],
    ) -> None:
        self._name = name
        self._tracker = tracker
        self._member_keys = member_keys
        self._history = history
        self._stored = {record.number: record for record in stored}
        past = history.past
        rows = self._living(answer)
        # An earlier attempt may have written a community as NEW that this one does not find.
        shown = np.isin(past.numbers, [record.number for record in stored if record.status != "GONE"])
        ended = (shown | ~past.dormant) & ~np.isin(past.numbers, [row["communityId"] for row in rows])
        self._final = {row["communityId"]: row for row in [*rows, *self._gone(ended)]}
        for number, row in verdicts.items():
            self._final[number] = self._final.get(number, {}) | row
        self.numbers = np.array(list(self._final), np.int64)
        self.strays = history.strays

    def clear(self, transaction: neo4j.Transaction, numbers: Array) -> None:
        past = self._history.past
        rows = self._gone(np.isin(past.numbers, numbers) & ~past.dormant)
        for row in rows:  # one that was to get only its drifting figures must now be revived too
            self._final[row["communityId"]] = {"status": "SAME", "left": 0} | self._final[row["communityId"]]
        community_nodes.save(transaction, self._name, self._under_way, rows)

    def save(self, transaction: neo4j.Transaction, numbers: Array, last: bool) -> None:
        tracker = self._tracker._replace(complete=True, adopting=False) if last else self._under_way
        rows = [self._final[number] for number in numbers.tolist()]
        community_nodes.save(transaction, self._name, tracker, rows)

    @property
    def _under_way(self) -> Tracker:
        return self._tracker._replace(complete=False, findings=None)

    def _living(self, answer: Answer) -> list[Row]:
        past = self._history.past
        numbers = [one.community_id or 0 for one in answer.result if one.status == "CHANGED"]
        changed = np.isin(past.numbers, numbers)
        former = dict(zip(past.numbers[changed].tolist(), self._history.members(changed), strict=True))
        return [self._row(*pair, former) for pair in zip(answer.result, answer.members, strict=True)]

    def _row(self, community: Community, nodes: Array, former: dict[int, Any]) -> Row:
        number, member_keys = community.community_id or 0, self._member_keys
        record, stored = self._history.records.get(number), self._stored.get(number)
        volume = round(2 * community.edge_count / (community.inside_share or 1))
        members_stand = community.status == "SAME" and stored is not None and self._is_current(stored)
        inside = ("SAME", community.edge_count, community.weight)
        if stored and members_stand and (stored.status, stored.links, stored.weight) == inside:
            return self._drift(community, stored, volume)
        row = {key: getattr(community, name) for name, key in STORED.items()}
        row |= dict.fromkeys(("formerVolume", "wasGone", "plainStatus"))
        row |= {"run": self._tracker.run, "formerMembers": former.get(number)}
        if community.status == "NEW":
            row["wasGone"] = True
        elif record and record.volume != volume:
            row["formerVolume"] = record.volume or 0
        if not members_stand:
            row.update(
                members=member_keys.names(nodes), nodeKey=member_keys.key, scope=member_keys.scope or None
            )
        return row

    def _drift(self, community: Community, stored: Record, volume: int) -> Row:
        """Only what can differ when the members and the links among them are as they were."""
        proved = community.upper_bound is not None or stored.bound is not None
        row = {STORED[name]: getattr(community, name) for name in _DRIFTING + _OF_PROOF * proved}
        if volume != stored.volume:
            row.update(insideShare=community.inside_share, formerVolume=stored.volume, run=self._tracker.run)
        elif stored.former_volume is not None:
            row["formerVolume"] = None
        return row

    def _is_current(self, record: Record) -> bool:
        """Whether an earlier run stored its members as this one would."""
        earlier = record.run != self._tracker.run
        return (
            earlier and self._member_keys.can_read(record) and (record.scope or []) == self._member_keys.scope
        )

    def _gone(self, chosen: Array) -> list[Row]:
        """Their figures stay as last seen. Their members are stored, to know them if they return."""
        past = self._history.past
        columns = (past.numbers[chosen].tolist(), past.sizes[chosen].tolist(), self._history.members(chosen))
        return list(map(self._gone_row, *columns))

    def _gone_row(self, number: int, size: int, members: list[Any] | None) -> Row:
        record = self._history.records[number]
        row = {
            "communityId": number,
            "status": "GONE",
            "plainStatus": None,
            "rank": None,
            "size": size,
            "joined": 0,
            "left": size,
            "scope": self._history.scope(number),
            "formerMembers": None,
            "formerVolume": record.volume or 0,
            "run": self._tracker.run,
            "wasGone": record.status == "GONE" or None,
        }
        has_other_key = record.members is not None and not self._member_keys.can_read(record)
        if members or not has_other_key:
            row |= {"members": members, "nodeKey": self._member_keys.key}
        return row
