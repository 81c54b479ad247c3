"""A row for every node of a job's graph. No step loops over the nodes in Python."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._graph.csr import mask_of
from .._graph.graph import Graph, as_listed, csr_of, keys_of, prefix_of
from .._graph.sets import Sets
from .._kernels.jit import Array
from .._surprise.chance import Chance
from .answer import Examined
from .membership import membership
from .tables import pandas

NO_COMMUNITY = -1


class NodeTable:
    """The rows are in the order of the graph's `ids`, without the nodes that the job leaves out."""

    def __init__(self, examined: Examined) -> None:
        graph, answer = examined.graph, examined.answer
        rows = as_listed(graph, csr_of(graph).nodes)
        self.nodes = rows[~mask_of(answer.left_out, graph.node_count)[rows]]
        self._graph = graph

        members = membership(answer)
        place = np.full(graph.node_count, -1)  # among the members; −1 picks what is appended below
        place[members.nodes] = np.arange(len(members.nodes))
        place = place[self.nodes]
        sets = Sets.of(answer.members)
        links = Chance.of(csr_of(graph), sets.members).measure(sets).member_links[members.entries]

        assert answer.scores is not None
        self._columns: dict[str, Any] = {}
        if answer.node_ids is not None:
            self._columns["nodeId"] = answer.node_ids[self.nodes]
        self._columns["communityId"] = np.append(members.numbers, NO_COMMUNITY)[place]
        if examined.job.overlap:
            none = pa.array([[]], members.lists.type)
            self._columns["communityIds"] = pa.concat_arrays([members.lists, none]).take(
                place % (len(links) + 1)
            )
        self._columns["density"] = np.append(members.densities, 0.0)[place]
        self._columns["score"] = answer.scores[self.nodes]
        self._columns["links"] = np.append(links, 0).astype(np.int64)[place]
        if answer.risks is not None:
            self._columns["risk"] = pa.array(answer.risks[self.nodes], from_pandas=True)  # NaN becomes null

    def figures(self) -> pa.Table:
        """Every column but the nodes' ids."""
        return pa.table(self._columns)

    def to_arrow(self) -> pa.Table:
        """A column has one type, so ids of several types all become text."""
        return self.figures().add_column(0, "node", _ids(self._graph, self.nodes))

    def to_pandas(self) -> Any:
        pandas("nodes()")
        if prefix_of(self._graph):
            return self.to_arrow().to_pandas()
        frame = self.figures().to_pandas()
        frame.insert(0, "node", keys_of(self._graph)[self.nodes])
        return frame


def _ids(graph: Graph, nodes: Array) -> pa.Array:
    keys = keys_of(graph)[nodes]
    if prefix := prefix_of(graph):
        return pc.binary_join_element_wise(prefix, pa.array(keys).cast(pa.string()), "")
    if keys.dtype != object:
        return pa.array(keys)
    return pa.array(map(str, keys.tolist()), pa.string(), size=len(keys))
