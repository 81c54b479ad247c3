import threading

import networkx as nx
import numpy as np
import pytest
from chance_oracle import check_figures
from networks import f1, many_groups, plant, with_hubs

import neo4j_densek as dk
from neo4j_densek._jobs import compute


def surprising(graph, **keys):
    return dk.communities(graph, objective="surprise", **keys)


@pytest.fixture(scope="module")
def ringed():
    graph = with_hubs(1)
    return graph, plant(graph, 1, range(900, 920), chance=1), plant(graph, 2, range(1400, 1410), chance=1)


@pytest.mark.parametrize("seed", range(4))
def test_rings_are_found_where_density_sees_only_hubs(seed, caplog):
    graph = with_hubs(seed, 3000, 40_000)
    rings = [plant(graph, seed, range(at, at + size), chance=0.6) for at, size in ((2000, 15), (2500, 24))]
    found = surprising(graph)
    assert len(found) == 2 and all(max(f1(ring, one) for one in found) >= 0.85 for ring in rings)
    assert "surprise" not in caplog.text
    (densest,) = dk.communities(graph, max_size=30)
    assert max(f1(ring, densest) for ring in rings) < 0.2
    assert caplog.text.count("set objective to 'surprise'") == 1


def test_a_dense_answer_that_is_a_ring_gets_no_notice(ringed, caplog):
    assert set(dk.communities(ringed[0], max_size=20)[0].nodes) == ringed[1]
    assert "surprise" not in caplog.text


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_ring_between_two_sides_beside_a_busy_device(seed):
    graph = with_hubs(seed, 4000, 9000, sides=True)
    graph.add_edges_from((account, 1) for account in range(0, 4000, 2))
    ring = plant(graph, seed, range(3000, 3060, 2), range(3001, 3013, 2), chance=0.7)
    (found,) = surprising(graph)
    assert f1(ring, found) >= 0.85 and 1 not in found.nodes


@pytest.mark.parametrize(("accounts", "devices"), [(70, 3), (150, 5)])
def test_many_accounts_on_a_few_devices(accounts, devices):
    """Such a ring is surprising only once most of it is together."""
    owned = np.random.default_rng(0).integers(2500, size=(3000, 3)) + np.array([3000, 5500, 8000])
    graph = nx.Graph(np.column_stack([np.repeat(range(3000), 3), owned.ravel()]).tolist())
    ring = plant(graph, 0, range(accounts), range(20_000, 20_000 + devices), chance=1)
    (found,) = surprising(graph, max_size=200)
    assert f1(ring, found) >= 0.9


def test_a_ring_is_found_although_each_member_has_a_team():
    graph = nx.relaxed_caveman_graph(200, 8, 0.3, seed=0)
    ring = plant(graph, 0, range(0, 1600, 80), chance=0.6)
    found = surprising(graph)
    assert max(f1(ring, one) for one in found) >= 0.9 and len(found) > 150


def test_a_ring_comes_before_the_slices_of_a_large_community():
    graph = with_hubs(0, 20_000, 100_000)
    plant(graph, 0, range(9000, 9300), chance=0.5)
    ring = plant(graph, 0, range(15_000, 15_012), chance=0.7)
    first, *slices = surprising(graph)
    assert f1(ring, first) >= 0.9 and max(one.surprise for one in slices) > 5 * first.surprise


def test_a_group_gives_up_a_member_that_another_needs_more():
    graph = nx.gnm_random_graph(3000, 30_000, seed=0)
    team = plant(graph, 0, range(3000, 3012), chance=1)
    plant(graph, 0, [4000], range(3000, 3008), chance=1)
    fan = plant(graph, 0, [4000], range(4001, 4010), chance=1)
    nx.add_path(graph, range(4001, 4010))
    assert [set(one.nodes) for one in surprising(graph)] == [team, fan]


@pytest.mark.parametrize(
    ("n", "m", "size", "chance"),
    [
        (500, 1500, 40, 1),
        (300, 900, 12, 1),
        (400, 1600, 25, 1),
        (1000, 5000, 80, 0.4),
        (2000, 6000, 100, 1),
        (3000, 9000, 100, 1),
    ],
)
def test_a_ring_that_is_much_of_a_small_graph(n, m, size, chance):
    graph = nx.gnm_random_graph(n, m, seed=0)
    ring = plant(graph, 0, range(size), chance=chance)
    assert [set(one.nodes) for one in surprising(graph)] == [ring]


@pytest.mark.parametrize("sides", [False, True])
def test_random_graphs_hold_no_group(sides):
    assert [seed for seed in range(15) if surprising(with_hubs(seed, sides=sides))] == []


@pytest.mark.parametrize(
    "rows", [[], [(1, 1)], [(1, 2)], [(1, 2), (2, 3), (1, 3)], list(nx.complete_graph(6).edges)]
)
def test_tiny_graphs_hold_no_group(rows):
    assert surprising(dk.Graph.from_edges(rows)) == []


def test_the_same_answer_at_any_row_order_and_thread_count():
    graph = nx.disjoint_union_all([many_groups(seed) for seed in range(12)])
    graph.add_edges_from(with_hubs(0, len(graph), 150_000).edges)  # enough work to be shared out
    rows, rng = np.array(graph.edges), np.random.default_rng(0)
    answers = [
        surprising(dk.Graph.from_edges(rng.permuted(rng.permutation(rows), axis=1)), concurrency=threads)
        for threads in (1, 2, 7)
    ]
    assert len(answers[0]) > 50 and answers[0] == answers[1] == answers[2]


def test_count_p_value_and_density_only_shorten_the_list():
    graph = many_groups(0)
    every = surprising(graph)
    assert surprising(graph, count=1) == every[:1] and surprising(graph, count=999) == every
    assert (
        [] != surprising(graph, max_p_value=1e-20) == [one for one in every if one.p_value <= 1e-20] != every
    )
    assert [] != surprising(graph, min_density=4) == [one for one in every if one.density >= 4] != every
    assert surprising(graph, min_density=99) == []


def test_min_density_under_density():
    graph = nx.disjoint_union_all(map(nx.complete_graph, (7, 5, 3)))
    assert [one.size for one in dk.communities(graph, 3, min_density=2)] == [7, 5]
    assert dk.communities(graph, 3, min_density=3.1) == []
    assert [one.size for one in dk.communities(graph, 3, min_density=3.1, include=[12])] == [3]


def test_a_suspect_s_ring_comes_first(ringed, caplog):
    graph, large, small = ringed
    assert [set(one.nodes) for one in surprising(graph)] == [large, small]
    assert [set(one.nodes) for one in surprising(graph, include=[1403])] == [small, large]
    assert "not significant" not in caplog.text


@pytest.mark.parametrize("seed", range(12))
def test_any_suspects_get_a_group(seed):
    graph, rng = many_groups(seed % 3), np.random.default_rng(seed)
    suspects = rng.choice(sorted(max(nx.connected_components(graph), key=len)), 1 + seed % 3).tolist()
    keys, sizes = [({}, range(4, 101)), ({"k": 14}, [14])][seed % 2]
    first, *others = found = surprising(graph, include=suspects, **keys)
    check_figures(graph, found, len(sizes))
    assert set(suspects) <= set(first.nodes) and first.connected and first.size in sizes
    assert others and all(one.p_value <= 0.01 and set(one.nodes).isdisjoint(first.nodes) for one in others)


def test_a_suspect_in_a_small_component(caplog):
    graph = nx.disjoint_union(nx.cycle_graph(200), nx.path_graph(2))
    (found,) = surprising(graph, include=[200])
    assert (found.nodes, found.p_value) == ((200, 201), 1) and "is not significant" in caplog.text
    assert surprising(nx.path_graph(3), include=[0])[0].size == 3
    for keys, message in [
        ({"include": [200], "min_size": 4}, "its component has 2"),
        ({"include": [0, 200]}, "No connected set of at most 100"),
        ({"include": [0, 50], "max_size": 9}, "No connected set of at most 9"),
        ({"include": range(6), "k": 5}, "at most 5 are allowed"),
        ({"k": 500}, "the graph has 202"),
    ]:
        with pytest.raises(dk.InfeasibleError, match=message):
            surprising(graph, **keys)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: surprising(g, method="exact"), "method is for the objective 'density'"),
        (lambda g: surprising(g, max_gap=0), "max_gap is for the objective 'density'"),
        (lambda g: surprising(g, max_p_value=0), "max_p_value cannot be 0"),
        (lambda g: dk.communities(g, max_p_value=0.1), "is for the objective 'surprise'"),
        (lambda g: dk.communities(g, objective="suprise"), "must be 'density', 'surprise'"),
        (lambda g: dk.densest(g, objective="surprise"), r"communities\(\) has it"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(dk.InputError, match=message):
        call(nx.complete_graph(5))


def test_the_default_count_follows_the_objective():
    assert (dk.Job().count, dk.Job(objective="surprise").count) == (1, None)


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(0)
    teams = rng.integers(300_000, size=(40_000, 8))
    return dk.Graph.from_edges(teams[:, np.column_stack(np.triu_indices(8, 1))].reshape(-1, 2))


def test_a_time_limit_returns_what_was_found_with_a_notice(large, caplog):
    first, *others = surprising(large, time_limit=0.02, include=[large.ids[0]])
    assert large.ids[0] in first.nodes and first.connected and all(one.p_value <= 0.01 for one in others)
    assert "The time limit cut the search short" in caplog.text


def test_progress_is_shown_and_a_search_can_be_called_off(large):
    steps = []
    watcher = compute.Watcher(steps.append, lambda: bool(steps))
    with pytest.raises(dk.CancelledError):
        compute.communities(large, dk.Job(objective="surprise"), watcher)
    for thread in threading.enumerate():
        if thread.name == "densek-solve":
            thread.join()
    assert steps[0].startswith("Searching") and len(steps) < 20
