"""Writing communities and scores to the nodes that were projected, and to no others."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import neo4j
import numpy as np

from .._budget import Progress
from .._errors import InputError
from .._kernels.jit import Array
from . import rows
from .connection import Connection, ServerMemoryError
from .cypher import JOB_LABEL, any_of, id_of, quote
from .guard import Guard
from .nodes import integers
from .projection import Projection

BATCH = 20_000
Fence = Callable[[neo4j.Transaction], None]  # runs last in each transaction, and raises to stop it


class Writer:
    """Counts properties as written, unchanged or removed. `skipped` holds the nodes that are gone.

    A node is found by its id. That it is still the same node is known from its key if there is
    one, and otherwise from the guard, which is checked before each commit.
    """

    def __init__(self, connection: Connection, guard: Guard, projection: Projection, fence: Fence) -> None:
        self._connection, self._guard, self._fence = connection, guard, fence
        self._nodes, self._wanted = projection.nodes, projection.selection
        self.counts: Counter[str] = Counter()
        self.skipped: set[int] = set()
        native = not (self._wanted.query or self._wanted.gds_graph)
        self._scope = "" if self._wanted.gds_graph else any_of(self._wanted.labels)
        self._same = ""
        if self._wanted.key:
            self._same = f" AND n.{quote(self._wanted.key)} = $keys[i]"
            self._same += f" AND n{self._scope}" if native and self._scope else ""

    def spare_other_data(self, names: Sequence[str]) -> None:
        """Refuse a property that holds anything but numbers: it is the user's, and would be lost."""
        for name in names:
            if not name.startswith("densek"):
                other = f"NOT n.{quote(name)} IS :: INTEGER | FLOAT AND NOT n:{JOB_LABEL}"
                if found := self._connection.run(
                    f"MATCH (n{self._scope}) WHERE {other} RETURN elementId(n) LIMIT 1"
                ):
                    raise InputError(
                        f"The node {found[0][0]} has other data in {name!r}, which writing would destroy. "
                        "Write another property, or remove that one first."
                    )

    def scores(self, name: str, values: Array, progress: Progress) -> None:
        """Write in batches, which halve when one does not fit. A rerun completes an interrupted one."""
        size = BATCH

        def write(nodes: Array) -> tuple[Counter[str], list[int]] | list[Array]:
            nonlocal size
            if len(nodes) > size:
                return np.array_split(nodes, 2)
            try:
                return self._transact(lambda tx: self._set(tx, nodes, {name: values[nodes]}))
            except ServerMemoryError:
                if len(nodes) == 1:
                    raise
                size = min(size, (len(nodes) + 1) // 2)
                return np.array_split(nodes, 2)

        order = np.argsort(self._nodes.ids)
        for counts, gone in rows.fetch_all(
            [order[at : at + BATCH] for at in range(0, len(order), BATCH)], write
        ):
            self._add(counts, gone)
            progress(f"Writing scores: {self.counts.total():,} of {len(order):,}")

    def members(self, names: Sequence[str], groups: Sequence[Array], densities: Sequence[float]) -> None:
        """Label the members and clear former ones, in one transaction."""
        sizes = [len(group) for group in groups]
        nodes = np.concatenate([np.empty(0, np.int32), *groups])
        order = np.argsort(self._nodes.ids[nodes])  # a fixed order of locking makes deadlocks rare
        labels, levels = np.repeat(np.arange(len(groups)), sizes)[order], np.repeat(densities, sizes)[order]

        def write(transaction: neo4j.Transaction) -> tuple[Counter[str], list[int]]:
            counts, gone = self._set(transaction, nodes[order], {names[0]: labels, names[1]: levels})
            counts["removed"] = self._clear(transaction, nodes, names)
            return counts, gone

        self._add(*self._transact(write))

    def _add(self, counts: Counter[str], gone: list[int]) -> None:
        self.counts.update(counts)
        self.skipped.update(gone)

    def _transact(self, work: Callable[[neo4j.Transaction], Any]) -> tuple[Counter[str], list[int]]:
        def fenced(transaction: neo4j.Transaction) -> Any:
            result = work(transaction)
            if not self._wanted.key:
                self._guard.check()
            self._fence(transaction)
            return result

        return self._connection.transact(fenced, write=True)

    def _match(self, nodes: Array) -> tuple[str, dict[str, Any]]:
        """Clauses that bind each of the nodes to `n` and its position to `i`, and their parameters."""
        values = {"ids": self._nodes.ids[nodes].tolist()}
        if self._wanted.key:
            values["keys"] = self._nodes.keys[nodes].tolist()
        return (
            f"UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE {id_of('n')} = $ids[i]{self._same}",
            values,
        )

    def _set(
        self, transaction: neo4j.Transaction, nodes: Array, columns: dict[str, Array]
    ) -> tuple[Counter[str], list[int]]:
        match, values = self._match(nodes)
        query = match
        for j, name in enumerate(map(quote, columns)):
            changed = f"CASE WHEN n.{name} = $values{j}[i] THEN [] ELSE [1] END"
            query += f" FOREACH (_ IN {changed} | SET n.{name} = $values{j}[i])"
        lists = {f"values{j}": column.tolist() for j, column in enumerate(columns.values())}
        # Only when a node is missing is it worth sending back the ones that were found.
        query += " WITH collect(i) AS found RETURN CASE WHEN size(found) < size($ids) THEN found END"
        result = transaction.run(query, {**values, **lists})
        found = result.single(strict=True)[0]
        written = result.consume().counters.properties_set
        gone = [] if found is None else np.delete(nodes, found).tolist()
        return Counter(written=written, unchanged=(len(nodes) - len(gone)) * len(columns) - written), gone

    def _clear(self, transaction: neo4j.Transaction, members: Array, names: Sequence[str]) -> int:
        """Remove the properties from non-members: the projected ones or, after a query, all in its scope."""
        holds = " OR ".join(f"n.{quote(name)} IS NOT NULL" for name in names)
        remove = "REMOVE " + ", ".join(f"n.{quote(name)}" for name in names)
        scan = f"MATCH (n{self._scope}) WHERE ({holds}) AND NOT n:{JOB_LABEL} RETURN collect({id_of('n')})"
        holders = np.sort(integers(transaction.run(scan).single(strict=True)[0]))
        stale = holders[~np.isin(holders, self._nodes.ids[members])]
        if self._wanted.query:
            match, values = f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i", {"ids": stale.tolist()}
        else:
            numbers = self._nodes.find(stale)
            match, values = self._match(numbers[numbers >= 0])
        return transaction.run(f"{match} {remove}", values).consume().counters.properties_set
