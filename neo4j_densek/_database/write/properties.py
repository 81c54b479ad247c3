"""The statements that compare, set and remove node properties, a list of nodes at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import neo4j
import numpy as np

from ..._kernels.jit import Array
from .. import keys
from ..cypher import any_of, id_of, quote
from ..id_guard import IdGuard
from ..read.nodes import CHUNK, in_slices, integers
from ..read.projection import Projection
from .holders import removable


class Properties:
    """`nodes` are node numbers, and `columns` hold a value for each of them, by property name."""

    def __init__(self, projection: Projection) -> None:
        self._nodes = projection.nodes
        self._wanted = wanted = projection.selection
        self._keyed = wanted.key is not None
        self._match = f"UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE {id_of('n')} = $ids[i]"
        if wanted.key:
            self._match += f" AND {keys.of_node(wanted.key)} = $keys[i]"
            if wanted.labels and not (wanted.query or wanted.gds_graph):  # a key is unique only within them
                self._match += f" AND n{any_of(wanted.labels)}"

    def _values(self, nodes: Array, columns: Sequence[Array]) -> dict[str, Any]:
        values = {f"values{j}": column.tolist() for j, column in enumerate(columns)}
        named = {"keys": self._nodes.keys[nodes].tolist()} if self._keyed else {}
        return {"ids": self._nodes.ids[nodes].tolist(), **named, **values}

    def compare(self, guard: IdGuard, nodes: Array, columns: Mapping[str, Array]) -> Array:
        """For each node, how many of the values it has already, or −1 if it is gone."""
        same = (
            f"CASE WHEN n.{quote(name)} = $values{j}[i] THEN 1 ELSE 0 END" for j, name in enumerate(columns)
        )
        query = f"{self._match} RETURN collect(i), collect({' + '.join(same)})"
        right = np.full(len(nodes), -1, np.int64)

        def read(part: slice) -> None:
            values = self._values(nodes[part], [column[part] for column in columns.values()])
            found, counts = guard.read(query, values)[0]
            right[part.start + integers(found)] = integers(counts)

        list(in_slices(len(nodes), CHUNK, read))
        return right

    def set(
        self, transaction: neo4j.Transaction, nodes: Array, columns: Mapping[str, Array]
    ) -> tuple[int, list[int]]:
        """Set the values that differ. Returns how many did, and the nodes that are gone."""
        if len(nodes) == 0:
            return 0, []
        query = self._match
        for j, name in enumerate(map(quote, columns)):
            changed = f"CASE WHEN n.{name} = $values{j}[i] THEN [] ELSE [1] END"
            query += f" FOREACH (_ IN {changed} | SET n.{name} = $values{j}[i])"
        # Only when a node is missing is it worth sending back the ones that were found.
        query += " WITH collect(i) AS found RETURN CASE WHEN size(found) < size($ids) THEN found END"
        result = transaction.run(query, self._values(nodes, list(columns.values())))
        found = result.single(strict=True)[0]
        gone = [] if found is None else np.delete(nodes, integers(found)).tolist()
        return result.consume().counters.properties_set, gone

    def remove(self, transaction: neo4j.Transaction, ids: Array, names: Sequence[str]) -> None:
        """These are ids, read during the turn. Its open transaction keeps them from being reused."""
        if len(ids):
            query = f"UNWIND $ids AS i MATCH (n) WHERE {id_of('n')} = i"
            for name in names:
                ours = removable(name, self._wanted)
                query += f" FOREACH (_ IN CASE WHEN {ours} THEN [1] END | REMOVE n.{quote(name)})"
            transaction.run(query, {"ids": np.sort(ids).tolist()}).consume()
