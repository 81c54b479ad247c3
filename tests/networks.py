"""Seeded networkx graphs with busy hubs, and rings to plant in them."""

import itertools

import networkx as nx
import numpy as np


def with_hubs(seed, n=1500, m=6000, sides=False):
    """With `sides`, links join an even node to an odd one."""
    ends = (np.random.default_rng(seed).random((m, 2)) ** 3 * n).astype(int)
    graph = nx.empty_graph(n)
    graph.add_edges_from((ends // 2 * 2 + [0, 1] if sides else ends).tolist())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def plant(graph, seed, members, others=None, chance=0.8):
    """Link the members to each other or, if there are `others`, to those. Returns all their nodes."""
    rng = np.random.default_rng(seed)
    pairs = itertools.product(members, others) if others else itertools.combinations(members, 2)
    graph.add_edges_from(pair for pair in pairs if rng.random() < chance)
    return {*members, *(others or ())}


def many_groups(seed):
    """Overlapping groups, one-sided and two-sided components, and isolated nodes."""
    rng = np.random.default_rng(seed)
    graph = with_hubs(seed, 600, 1500)
    for i in range(25):
        members = rng.choice(600, rng.integers(4, 22), replace=False).tolist()
        plant(graph, seed + i, members, chance=rng.uniform(0.4, 1))
    sided = with_hubs(seed, 300, 600, sides=True)
    plant(sided, seed, range(200, 230, 2), range(201, 213, 2))
    return nx.disjoint_union_all([graph, sided, nx.complete_bipartite_graph(6, 4), nx.path_graph(5)])


def f1(ring, community):
    return 2 * len(ring & set(community.nodes)) / (len(ring) + community.size)


def identities(seed, n=400, rings=(6, 7, 9)):
    """Each client's phone and address, and the clients of each ring, who share three and two."""
    phones, emails = np.arange(n), np.arange(n)
    *planted, ones, others, _ = np.split(
        np.random.default_rng(seed).permutation(n), np.cumsum([*rings, 15, 15])
    )
    phones[others] = ones  # couples
    for ring in planted:
        turn = np.arange(len(ring))
        phones[ring], emails[ring] = ring[turn % 3], ring[turn % 2]
    rows = [(f"c{v}", f"{kind}{of[v]}") for v in range(n) for kind, of in (("p", phones), ("e", emails))]
    return rows, [sorted(f"c{v}" for v in ring) for ring in planted]
