"""What a list of clusters promises, checked with networkx. It shares no code with the package."""

import math
from collections import Counter

import networkx as nx
import numpy as np


def cosine(matrix, u, v):
    rows = matrix[[u, v]]
    rows[0, u], rows[1, v] = (row.max() or 1 for row in rows)
    return rows[0] @ rows[1] / np.linalg.norm(rows, axis=1).prod()


def sides(graph):
    """The side of each node that has one."""
    parts = [graph.subgraph(nodes) for nodes in nx.connected_components(graph)]
    parts = [part for part in parts if nx.is_bipartite(part)]
    if 2 * sum(part.number_of_edges() for part in parts) <= graph.number_of_edges():
        parts = [part for part in parts if part.number_of_edges() > 30]
    return {node: side for part in parts for node, side in nx.bipartite.color(part).items()}


def verify(graph, found, low, high, min_density=0, min_edge_density=0, overlap=False, included=False):
    side = sides(graph)
    for place, nodes in enumerate(nodes.tolist() for nodes in found.sets):
        inside = graph.subgraph(nodes)
        assert nodes == sorted(set(nodes)) and low <= len(nodes) <= high and nx.is_connected(inside)
        if nodes[0] in side:
            left = sum(side[node] for node in nodes)
            pairs = left * (len(nodes) - left)
            star = min(left, len(nodes) - left) == 1
        else:
            pairs = math.comb(len(nodes), 2)
            star = len(nodes) > 2 and sum(graph.degree(node) > 1 for node in nodes) == 1
        assert not star or (included and place == 0)
        assert found.figures.links[place] == inside.number_of_edges() >= min_edge_density * pairs - 1e-9
        assert math.isclose(found.edge_densities[place], inside.number_of_edges() / pairs)
        assert inside.size("weight") / len(nodes) >= min_density - 1e-9
    homes = Counter(found.sets.members[found.main].tolist())
    assert homes == dict.fromkeys(found.sets.members.tolist(), 1) and (overlap or found.main.all())
