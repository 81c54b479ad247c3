"""The figures of a set, recounted pair by pair with networkx. It shares no code with the package."""

import itertools
import math

import networkx as nx
import pytest


def link_chances(graph):
    """A function for the chance of a link between two nodes."""
    places = {}
    for number, component in enumerate(nx.connected_components(graph)):
        if nx.is_bipartite(part := graph.subgraph(component)):
            places |= {node: (number, side) for node, side in nx.bipartite.color(part).items()}
    degree, m = dict(graph.degree), max(1, graph.number_of_edges())

    def chance(u, v):
        if u in places and v in places and places[u][0] == places[v][0]:
            return degree[u] * degree[v] / m if places[u] != places[v] else 0
        return degree[u] * degree[v] / (2 * m)

    return chance


def recount(graph, nodes, allowed_sizes, chance):
    pairs = list(itertools.combinations(nodes, 2))
    links = sum(graph.has_edge(u, v) for u, v in pairs)
    expected = sum(chance(u, v) for u, v in pairs)
    possible = sum(chance(u, v) > 0 or not (graph[u] and graph[v]) for u, v in pairs)
    surprise = links * math.log(links / expected) - links + expected if links > expected else 0
    surprise -= math.log(math.comb(len(graph), len(nodes)))
    return {
        "edge_count": links,
        "expected_edges": min(expected, possible),
        "inside_share": 2 * links / max(1, sum(graph.degree[node] for node in nodes)),
        "surprise": surprise,
        "p_value": min(1, allowed_sizes * math.exp(min(0, -surprise))),
        "connected": nx.is_connected(graph.subgraph(nodes)),
        "size": len(set(nodes)),
    }


def check_figures(graph, communities, allowed_sizes):
    chance = link_chances(graph)
    for community in communities:
        figures = recount(graph, community.nodes, allowed_sizes, chance)
        assert {name: getattr(community, name) for name in figures} == pytest.approx(figures, rel=1e-9, abs=0)
