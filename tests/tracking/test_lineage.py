"""The rule for numbers, and steady answers, without a database."""

import networkx as nx
import numpy as np
import pytest
from networks import many_groups, plant

import neo4j_densek as dk
from neo4j_densek._graph.sets import Sets
from neo4j_densek._jobs import compute
from neo4j_densek._tracking.lineage import Past, trace


def sets(*ranges):
    return Sets.of([np.array(nodes, np.int32) for nodes in ranges])


@pytest.mark.parametrize(
    ("living", "gone", "new", "parents"),
    [
        ([range(20)], [], [range(8), range(8, 20)], [-1, 0]),
        ([range(8), range(8, 20)], [], [range(20)], [1]),
        ([range(10), range(10, 20)], [], [range(20)], [0]),
        ([range(10)], [], [range(9, 19)], [-1]),
        ([range(5)], [], [range(40)], [0]),
        ([], [range(10)], [range(2, 12)], [0]),
        ([], [range(10)], [range(5, 15)], [-1]),
        ([range(22)], [range(10)], [range(10), range(10, 22)], [1, 0]),
        ([range(10)], [range(10)], [range(10)], [0]),
        ([range(9)], [range(20)], [range(10)], [0]),
        ([], [], [range(4)], [-1]),
        ([range(4)], [], [], []),
    ],
    ids=[
        "split",
        "merge",
        "tie",
        "stray",
        "growth",
        "return",
        "other",
        "unmerge",
        "living",
        "closer",
        "first",
        "none",
    ],
)
def test_who_keeps_the_number(living, gone, new, parents):
    earlier = sets(*living, *gone)
    past = Past(np.arange(len(earlier)), earlier, earlier.sizes, np.arange(len(earlier)) >= len(living))
    assert trace(past, sets(*new), 40).parents.tolist() == parents


def night(graph, job, earlier=(), touched=()):
    steady = [node for nodes in earlier if set(touched).isdisjoint(nodes.tolist()) for node in nodes]
    starts = compute.Starts(tuple(earlier), np.array(steady, np.int32))
    return list(compute.communities(dk.Graph.from_networkx(graph), job, starts=starts).members)


@pytest.mark.parametrize("keys", [{"objective": "surprise"}, {"max_size": 8, "count": 60}])
def test_untouched_communities_stay_when_a_hundredth_of_the_links_change(keys):
    graph, rng, job = (
        nx.disjoint_union_all(map(many_groups, range(8))),
        np.random.default_rng(0),
        dk.Job(**keys),
    )
    earlier, edges = night(graph, job), np.array(graph.edges)
    dropped, added = (
        rng.choice(edges, len(edges) // 200),
        rng.integers(len(graph), size=(len(edges) // 200, 2)),
    )
    graph.remove_edges_from(dropped.tolist())
    graph.add_edges_from(added.tolist())
    touched = {*dropped.ravel().tolist(), *added.ravel().tolist()}
    tonight = {nodes.tobytes() for nodes in night(graph, job, earlier, touched)}
    stayed = [nodes.tobytes() in tonight for nodes in earlier if touched.isdisjoint(nodes.tolist())]
    assert len(stayed) > 20 and np.mean(stayed) >= 0.9


def test_a_new_ring_among_the_members_of_known_groups_is_found():
    graph, job = nx.relaxed_caveman_graph(200, 8, 0.3, seed=0), dk.Job(objective="surprise")
    earlier = night(graph, job)
    ring = plant(graph, 0, range(0, 1600, 80), chance=0.6)
    assert max(len(ring & set(nodes.tolist())) for nodes in night(graph, job, earlier, ring)) >= 18


@pytest.mark.parametrize("bridges", [1, 4])
def test_a_ring_splits_although_a_few_links_still_join_its_halves(bridges):
    graph, job = nx.gnm_random_graph(2000, 3000, 0), dk.Job(objective="surprise")
    graph.add_edges_from(nx.complete_graph(26).edges)
    earlier = night(graph, job)
    assert [len(nodes) for nodes in earlier] == [26]
    graph.remove_edges_from([(u, v) for u in range(14) for v in range(14, 26) if v - 14 != u or u >= bridges])
    halves = night(graph, job, earlier, range(26))
    assert sorted(nodes.tolist() for nodes in halves) == [[*range(14)], [*range(14, 26)]]
