"""Pajek. networkx reads *Edgeslist as weighted edges, merges nodes of one label, and needs each listed."""

import re
from collections.abc import Iterator

import numpy as np

from .._errors import InputError
from .._graph.assemble import Ids
from .._graph.graph import Graph
from .._graph.ids import number
from .._text import in_bytes
from . import limits
from .assemble import from_ids
from .layout import NUMBER
from .options import Options

_VERTEX = re.compile(r'(\d{1,10})(?:\s+(?:"([^"]*)"|(\S+)).*)?')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_AFTER_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Network:
    def __init__(self) -> None:
        self.count = self.first_side = 0  # nodes; and in a two-mode network, those of the first mode
        self.labels: dict[int, str] = {}
        self.edges: list[tuple[int, int, float, int]] = []  # with the weight and the line
        self.section = ""
        self._row = 0  # of a matrix

    def open(self, section: str, sizes: list[str]) -> None:
        self.section, self._row = section, 0
        if section == "vertices":
            if self.count:
                raise InputError("It holds several networks. Save the one that you want by itself.")
            self.count, self.first_side = [*map(int, sizes), 0][:2]
            limits.admit_graph(self.count, two_sided=self.first_side > 0)
        elif section not in (*_LINKS, "network"):
            raise ValueError

    def add(self, line: str, at: int) -> None:
        fields = line.split()
        if self.section == "vertices" and (vertex := _VERTEX.fullmatch(line)):
            self.labels[self._node(vertex[1])] = vertex[2] or vertex[3] or vertex[1]
        elif self.section in ("edges", "arcs"):
            weight = float(fields[2]) if fields[2:] and NUMBER.fullmatch(fields[2]) else 1
            self.edges.append((self._node(fields[0]), self._node(fields[1]), weight, at))
        elif self.section in ("edgeslist", "arcslist"):
            source, *targets = map(self._node, fields)
            self.edges += [(source, target, 1, at) for target in targets]
        elif self.section == "matrix" and len(fields) == self.count - self.first_side:
            self._row = self._node(self._row + 1)
            cells = enumerate(map(float, fields), self.first_side + 1)
            self.edges += [(self._row, column, value, at) for column, value in cells if value]
        else:
            raise ValueError

    def _node(self, text: str | int) -> int:
        if not 1 <= int(text) <= self.count:
            raise ValueError
        return int(text)

    def ids(self, sided: bool) -> list[str] | None:
        """Labels if every node has its own, else numbers. None stands for the numbers as they are."""
        nodes = range(1, self.count + 1)
        if not sided and len(self.labels) < self.count:
            return None
        sides = [("row:" if node <= self.first_side else "column:") * sided for node in nodes]
        named = [side + self.labels.get(node, str(node)) for side, node in zip(sides, nodes, strict=True)]
        if len(set(named)) == self.count:
            return named if named != list(map(str, nodes)) else None
        return [side + str(node) for side, node in zip(sides, nodes, strict=True)] if sided else None


def read(data: bytes, options: Options) -> Graph:
    limits.admit(limits.PER_BYTE_OF_OBJECTS * len(data), f"Its {in_bytes(len(data))} of Pajek")
    network = _parse(data)
    options.refuse_columns("Pajek", 3, two_sided=network.first_side > 0)
    edges = network.edges
    if network.section == "matrix" and {row[:3] for row in edges} == {(v, u, w) for u, v, w, _ in edges}:
        edges = [row for row in edges if row[0] < row[1]]  # a symmetric matrix holds each edge twice
    sources, targets, values, lines = np.array(edges, np.float64).reshape(-1, 4).T
    texts, nodes = None, np.arange(1, network.count + 1)
    if named := network.ids(network.first_side > 0 and options.bipartite is not False):
        texts, (nodes,) = number([np.array(named, object)])
    ids = Ids([nodes[end.astype(np.int64) - 1] for end in (sources, targets)], [nodes], texts)
    return from_ids(
        ids, None if options.weight is None else values, lambda row: f"line {lines[row]:.0f}", options
    )


def _parse(data: bytes) -> _Network:
    network = _Network()
    for at, line in _lines(data):
        try:
            if not line.startswith("*"):
                network.add(line, at)
                continue
            section, *sizes = line[1:].lower().split()
            if section in _AFTER_THE_NETWORK:
                break
            network.open(section, sizes)
        except InputError:
            raise
        except (ValueError, IndexError):
            raise InputError(
                f"Line {at} ({line[:60]!r}) is not valid Pajek for nodes 1 to {network.count}. Correct it."
            ) from None
    return network


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    stripped = enumerate(map(str.strip, data.decode().split("\n")), 1)
    return ((at, line) for at, line in stripped if line and line[0] not in "%#")
