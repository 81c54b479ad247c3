"""The strong bound never falls below the optimum, wherever it is stopped and whatever it is fed."""

import itertools
import logging

import networkx as nx
import numpy as np
import pytest
from oracle import ROUNDS, WEIGHTS, Oracle, hard_graph, random_limits

import neo4j_densek as dk
from neo4j_densek._jobs import compute
from neo4j_densek._solve import exact, ladder, proof, starts, swaps
from neo4j_densek._solve.strong import cone, pool, schedule, size_range, tree
from neo4j_densek._solve.strong.certificate import Cuts, Model, certify
from neo4j_densek._solve.strong.relaxation import Relaxation


def random_model(rng):
    p, spare = int(rng.integers(2, 9)), int(rng.integers(0, 4))
    draw = WEIGHTS[rng.choice([*WEIGHTS])]
    weights = np.triu([[draw(rng) * (rng.random() < 0.6) for _ in range(p)] for _ in range(p)], 1) * 1.0
    gains = np.array([draw(rng) * (rng.random() < 0.3) for _ in range(p)], float)
    size = int(rng.integers(1, p + spare))
    return Model(weights + weights.T, gains, float(draw(rng)), size, float(draw(rng)), min(spare, size))


def assert_sound(model, certified):
    """Returns the optimum."""
    x = np.array(list(itertools.product([0, 1], repeat=len(model.gains))))
    x = x[(x.sum(axis=1) <= model.size) & (x.sum(axis=1) >= model.size - model.spare)]
    outside = model.size - x.sum(axis=1)
    values = model.base + x @ model.gains + ((x @ model.weights) * x).sum(axis=1) / 2 + model.load * outside
    assert (values <= certified.by_outside[outside]).all()
    assert (values[:, None] <= np.where(x, certified.with_node, certified.without_node)).all()
    return values.max()


def test_the_certificate_holds_for_any_input():
    rng = np.random.default_rng(0)
    for _ in range(1500):
        model = random_model(rng)
        p, count, scale = len(model.gains), rng.integers(6), rng.choice([0, 1e-9, 0.01, 1, 1e9])
        integers = (
            rng.integers(p, size=(count, 3)),
            rng.integers(-1, 2, (count, 3)),
            rng.integers(-2, 3, count),
        )
        cuts = Cuts(*integers, scale * rng.standard_normal(count))
        factor, shift = scale**0.5 * rng.standard_normal((p + 2, 3)), scale * rng.standard_normal(p + 2)
        shift *= rng.choice([1, 1e8])  # it cancels on paper, but not in floats
        assert_sound(model, certify(model, factor, shift, cuts))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("poison", [np.nan, np.inf, 1e200])
def test_a_broken_iteration_proves_nothing(poison):
    model = random_model(np.random.default_rng(1))
    factor = np.full((len(model.gains) + 2, 2), poison)
    none = Cuts(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty(0))
    assert certify(model, factor, factor[:, 0], none).bound == np.inf


@pytest.mark.parametrize("tracked", [False, True])
def test_the_iteration_is_sound_at_every_stage_and_converges(tracked, monkeypatch):
    monkeypatch.setattr(cone, "FULL_UP_TO", 0 if tracked else 100)
    rng, ratios = np.random.default_rng(2), []
    for _ in range(ROUNDS * 60):
        model = random_model(rng)
        relaxation = Relaxation(model, map)
        for step in range(1, 201):
            relaxation.step()
            if step in (1, 5, 50, 200):
                certified = relaxation.bound()
                best = assert_sound(model, certified)
            if step % 25 == 0:
                relaxation.adapt()
        ratios.append(best / certified.bound)
    assert np.median(ratios) > 0.999


@pytest.fixture
def only_the_relaxation(monkeypatch):
    """No good start and no plain search but at leaves, with pools that leave nodes outside."""
    for module, name in ((swaps, "improve"), (starts, "from_links"), (starts, "from_spots")):
        monkeypatch.setattr(module, name, lambda *args, **options: None)
    monkeypatch.setattr(exact, "finish_if_small", lambda search: None)
    monkeypatch.setattr(ladder, "applies", lambda search: False)
    for module in (tree, size_range):
        monkeypatch.setattr(module, "search_from", lambda *args: None)
    monkeypatch.setattr(pool, "_FREE", 0)
    exhaust = exact.Reduced.exhaust
    monkeypatch.setattr(
        exact.Reduced,
        "exhaust",
        lambda self, status, work, stop: (
            work in (tree._LEAF_WORK, exact.UNLIMITED) and exhaust(self, status, work, stop)
        ),
    )


def stop_after(steps, monkeypatch, whole_solve):
    """Each relaxation gets one certificate, after that many steps. Returns the list of them."""
    seen = []

    def once(relaxation, budget):
        for step in range(1, steps + 1):
            relaxation.step()
            if step % 25 == 0 and step < steps:
                relaxation.adapt()
        seen.append(relaxation.bound())
        budget.stop[0] |= whole_solve
        yield seen[-1]

    for module in (tree, size_range):
        monkeypatch.setattr(module, "certificates", once)
    monkeypatch.setattr(schedule.Trend, "has_stalled", lambda *args: True)
    return seen


def answers(seed, graphs, **options):
    rng = np.random.default_rng(seed)
    for _ in range(ROUNDS * graphs):
        oracle = Oracle.random(rng, 14)
        for _ in range(4):
            limits = random_limits(rng, oracle.n)
            if oracle.best(**limits) is not None:
                found = dk.densest(oracle.graph, **limits, **options)
                oracle.verify(found, **limits)
                yield found


@pytest.mark.parametrize("steps", [1, 5, 50])
def test_stopped_early_the_bound_is_valid(steps, only_the_relaxation, monkeypatch):
    seen = stop_after(steps, monkeypatch, whole_solve=True)
    assert sum(not found.optimal for found in answers(steps, 300, max_gap=0)) > 0
    assert len(seen) > 100


@pytest.mark.parametrize(("steps", "most"), [(5, 100), (50, 100), (50, 5)])
def test_fixing_and_branching_lose_no_optimum(steps, most, only_the_relaxation, monkeypatch):
    seen = stop_after(steps, monkeypatch, whole_solve=False)
    monkeypatch.setattr(pool, "MOST", most)
    assert all(found.optimal for found in answers(steps + most, 120, method="exact"))
    assert len(seen) > 30


def test_the_gap_asked_for_is_reached(only_the_relaxation):
    gaps = [found.gap for found in answers(7, 60, max_gap=0.03, time_limit=30)]
    assert 0 < max(gaps) <= 0.03


def test_communities_and_profiles(only_the_relaxation):
    rng = np.random.default_rng(8)
    for _ in range(25):
        oracle, gone = Oracle.random(rng, 14), []
        for found in dk.communities(oracle.graph, 3, max_size=4, max_gap=0.01):
            oracle.verify(found, max_size=4, connected=True, without=gone)
            gone += found.nodes
        for found in dk.profile(oracle.graph, range(1, oracle.n, 3), max_gap=0.01):
            oracle.verify(found, k=found.size)


@pytest.mark.parametrize(
    "limits", [{"k": 30}, {"max_size": 30}, {"k": 90, "connected": True, "include": [7]}]
)
def test_it_closes_what_the_cheap_bounds_leave(limits):
    graph = hard_graph(120)
    cheap, strong = dk.densest(graph, **limits), dk.densest(graph, **limits, max_gap=0.03)
    assert strong.gap <= 0.03 < cheap.gap
    assert strong.density >= cheap.density


def test_exact_proves_what_plain_search_cannot():
    assert dk.densest(hard_graph(70), 35, method="exact", time_limit=120).optimal


def test_without_a_time_limit_it_ends_when_bounds_stall():
    assert 0 < dk.densest(hard_graph(150), 40, max_gap=0).gap < 0.05


def test_threads_do_not_change_the_answer_and_progress_shows_the_gap_falling():
    graph, said = dk.Graph.from_networkx(nx.gnp_random_graph(450, 0.1, 1)), []
    watcher = compute.Watcher(said.append)
    one = compute.densest(graph, dk.Job(k=200, max_gap=0.05, concurrency=1, connected=False), watcher)
    assert one == dk.densest(graph, 200, max_gap=0.05, concurrency=3)
    gaps = [float(text.split("gap ")[1][:-1]) for text in said if text.startswith("Proving")]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[0] > 5 >= gaps[-1]


@pytest.mark.parametrize("lacking", ["memory", "the time left"])
def test_a_pool_that_does_not_fit_falls_back_and_says_so(lacking, monkeypatch, caplog):
    graph = hard_graph(200)
    cheap = dk.densest(graph, 50)
    monkeypatch.setattr(proof, "FIRST_WORK", 0)
    if lacking == "memory":
        monkeypatch.setenv("DENSEK_MAX_MEMORY", "1m")
    else:
        monkeypatch.setattr(pool, "_PAIRS_A_SECOND", 100)
    with caplog.at_level(logging.WARNING, "neo4j_densek"):
        found = dk.densest(graph, 50, max_gap=0.01, time_limit=2)
    assert f"needs a pool of 200 nodes, but {lacking} allows" in caplog.text
    assert found.upper_bound == cheap.upper_bound
