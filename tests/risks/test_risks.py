"""Flags on graphs in memory and in files: risks, seeded leads, suspects and the backtest."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networks import identities, many_groups, plant, with_hubs
from support import densek

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._budget import Budget
from neo4j_densek._graph.graph import csr_of
from neo4j_densek._graph.sets import Sets
from neo4j_densek._jobs import flagged, reasons
from neo4j_densek._jobs.findings import Evidence
from neo4j_densek._jobs.makeup import makeup
from neo4j_densek._risks import estimate, judge
from neo4j_densek._risks.evidence import with_evidence
from neo4j_densek._risks.flags import Flags
from neo4j_densek._run import runner
from neo4j_densek._surprise.chance import Chance

ROWS, RINGS = identities(0, rings=(6, 7, 9, 8, 8, 8))
GRAPH = dk.Graph.from_edges(ROWS)
FLAGS = [client for ring in RINGS for client in ring[:3]]


def test_risks_are_relative_to_the_flags_kind_and_highest_in_their_rings():
    risks = dict(zip(GRAPH.ids, dk.risks(GRAPH, flagged=FLAGS), strict=True))
    known = {name: risk for name, risk in risks.items() if not np.isnan(risk)}
    assert np.mean(list(known.values())) == pytest.approx(1)
    assert known.keys() == {client for client, _ in ROWS}
    rest = {client for ring in RINGS for client in ring[3:]}
    assert set(sorted(known.keys() - FLAGS, key=known.get)[-len(rest) :]) == rest


def test_risks_follow_the_order_of_a_graphs_own_ids():
    graph = nx.Graph(ROWS[::-1])
    ordered = dict(zip(GRAPH.ids, dk.risks(GRAPH, FLAGS), strict=True))
    np.testing.assert_array_equal(dk.risks(graph, FLAGS, concurrency=1), [ordered[name] for name in graph])


def test_the_backtest_finds_hidden_ring_members():
    backtest = dk.backtest(GRAPH, FLAGS)
    assert (backtest.flagged, backtest.hidden, backtest.found) == (18, 18, 18)
    assert backtest.better_than_chance and backtest.found_by_chance < 3 and backtest.curve[-1] == 18
    assert backtest.better_than_degree and backtest.found_by_degree == backtest.degree_curve[-1] < 6


def test_hidden_flags_play_no_part_in_the_rankings_that_they_judge(monkeypatch):
    graph, counted, weighed = many_groups(0), [], []
    for name, rounds in (("count", counted), ("weigh", weighed)):
        monkeypatch.setattr(judge.Judge, name, lambda self, one, rounds=rounds: rounds.append(one.risks))
    monkeypatch.setattr(
        estimate, "split", lambda flags, rng: [flags[:4], flags[4:8], flags[12:], flags[8:12]]
    )
    for third in (range(100, 104), range(600, 604)):
        dk.communities(graph, objective="leads", flagged=[*range(12), *third])

    def alike(rounds):
        half = len(rounds) // 2
        return [
            np.array_equal(a, b, equal_nan=True) for a, b in zip(rounds[:half], rounds[half:], strict=True)
        ]

    assert alike(counted) == [False, False, True, False]
    assert alike(weighed) == [True, True, False]  # the second, third and fourth quarters


def backtests(graph, pool, count, draws):
    """Of random flags. The leads know no flag, so one search serves them all."""
    chance = Chance.of(csr_of(graph))
    scores = flagged.lead_scores(chance, 0, Budget())
    for seed in range(draws):
        nodes = np.sort(np.random.default_rng(seed).choice(pool, count, replace=False))
        yield estimate.estimate(chance, Flags(nodes), scores, seed, Budget())[1]


@pytest.mark.parametrize("count", [3, 40])
def test_the_p_value_is_valid_for_random_flags(count):
    graph = dk.Graph.from_networkx(many_groups(1).subgraph(range(600)))
    outcomes = list(backtests(graph, graph.node_count, count, 100))
    p_values = np.array([one.p_value for one in outcomes])
    assert (p_values <= 0.05).sum() <= 9 and 8 <= (p_values <= 0.25).sum() <= 34
    assert all("no better than chance" in str(one) for one in outcomes if not one.better_than_chance)


@pytest.mark.parametrize("size", [1, 5, 300])
def test_uniform_ranks_combine_to_a_uniform_p_value(size):
    p_values = np.array([judge.combined(row) for row in np.random.default_rng(size).random((3000, size))])
    assert (p_values <= 0.05).mean() == pytest.approx(0.05, abs=0.012)


@pytest.mark.parametrize("details", [None, 400])
def test_telling_clients_from_their_details_is_no_gain(details):
    """A few payments join the clients, who have three details of their own, or draw them from a pool."""
    rng = np.random.default_rng(0)
    clients = np.repeat(np.arange(600), 3)
    theirs = 600 + (rng.integers(details, size=1800) if details else np.arange(1800))
    rows = np.concatenate([np.column_stack([clients, theirs]), rng.integers(600, size=(150, 2))])
    outcomes = list(backtests(dk.Graph.from_edges(rows, bipartite=False), 600, 60, 20))
    assert sum(one.better_than_degree for one in outcomes) <= 2
    assert details or sum(one.better_than_chance for one in outcomes) <= 2
    assert all("no better than" in str(one) for one in outcomes if not one.better_than_degree)


def test_a_flag_seeds_a_group_and_a_known_ring_is_not_first():
    graph, ringed = nx.Graph(ROWS), {client for ring in RINGS for client in ring}
    phone = next(v for v in graph if v[0] == "p" and len(graph[v]) == 2 and ringed.isdisjoint(graph[v]))
    one, other = graph[phone]
    found = dk.communities(GRAPH, objective="leads", flagged=[*RINGS[2], *RINGS[0][:2], one])
    assert any(set(RINGS[0]) < set(lead.nodes) and lead.flagged == 2 for lead in found[:2])
    assert [lead.risk for lead in found] == sorted((lead.risk for lead in found), reverse=True)
    assert any({one, other, phone} <= set(lead.nodes) and lead.q_value > 0.05 for lead in found)
    assert (found[-1].flagged, found[-1].risk) == (9, 0)


def wallets():
    """User 0 is flagged. User 1 shares three cards and a device with them, and has many cards besides."""
    rows = [(user, card, 0) for user in (0, 1) for card in range(3)] + [(1, card, 0) for card in range(3, 30)]
    rows += [(user, 100 + user, 100 + user) for user in range(2, 300)]
    table = pd.DataFrame(rows, columns=["user", "card", "device"])
    return dk.Graph.from_edges(table, source="user", target=["card", "device"])


def test_a_reason_counts_what_is_shared_and_names_it():
    result = runner.read(wallets(), dk.Job(objective="leads", flagged=["user:0"]), "stream")
    first = result.suspects[0]
    assert first.reason == "shares 3 cards and a device with 1 flagged user (such as card:0 with user:0)"
    assert {"user:0", first.id} < set(result[first.community_id].nodes)


def test_the_strongest_evidence_comes_first():
    evidence = Evidence("User", 1, "ann", (("Card", 27),), 27.0, 1, "c1", "ann")
    shares = "shares 27 Cards with 1 flagged User (such as c1 with ann)"
    linked = "is linked to 1 flagged User (ann) by {} PAID and 1 REFERRED"
    for count, clauses in ((18, [shares, linked]), (30, [linked, shares])):
        said = reasons.in_words(evidence, link_types=[("PAID", count), ("REFERRED", 1)])
        assert said == "; ".join(clauses).format(count)


@pytest.mark.parametrize(
    ("max_size", "expected"), [(9, [[0, 1, 2, 3, 4, 5, 6], [7, 8]]), (6, [[0, 1, 2, 3], [7, 8], [5, 6]])]
)
def test_a_group_that_ranks_by_its_risk_takes_in_its_evidence(max_size, expected):
    """Node 0 shares the free node 4 with the flag 5, which is in another group."""
    csr = csr_of(dk.Graph.from_edges([(0, 1), (0, 2), (0, 3), (0, 4), (4, 5), (5, 6), (7, 8)]))
    sets = Sets.of([np.arange(4), np.array([7, 8]), np.array([5, 6])])
    risks = np.array([9, *[np.nan] * 4, 1, np.nan, 2, np.nan])
    joined, places = with_evidence(csr, sets, risks, np.array([5]), max_size)
    assert [one.tolist() for one in joined] == expected
    assert all(set(one) <= set(expected[at]) for one, at in zip(sets, places, strict=True))


@pytest.mark.parametrize(
    ("kinds", "words"),
    [
        ({"User": [59], "Card": [1] * 59}, "1 User has 59 Cards"),
        ({"Client": [32] * 2, "Transaction": [2] * 32}, "2 Clients share 32 Transactions"),
        ({"Client": [1] * 7, "Phone": [7]}, "7 Clients share 1 Phone"),
        (
            {"Client": [2] * 2, "Shop": [4], "CardPayment": [2] * 4},
            "2 Clients and 1 Shop share 4 CardPayments",
        ),
        ({"Gene": [2] * 3, "Drug": [3] * 2}, "3 Genes and 2 Drugs"),
    ],
)
def test_who_shares_what(kinds, words):
    assert (
        makeup([dk.Member(0, (), links, {}, kind=kind) for kind in kinds for links in kinds[kind]]) == words
    )


@pytest.mark.parametrize("objective", ["density", "surprise"])
def test_other_objectives_count_flags_and_find_what_they_did(objective):
    graph = with_hubs(0)
    plant(graph, 0, range(1000, 1014))
    flags = [0, 1, 1000, 1001, 1002]
    [plain], [found] = (dk.communities(graph, objective=objective, flagged=given) for given in (None, flags))
    assert found.nodes == plain.nodes and plain.flagged is None
    assert [one.id for one in found.members if one.flagged] == [v for v in flags if v in found.nodes]
    assert found.flagged == len(set(flags) & set(found.nodes)) > 0


def test_unknown_and_few_flags():
    with _notices.collected() as notices:
        dk.risks(GRAPH, [RINGS[0][0], "nobody", "noone"])
    assert "lacks 2 of the flagged ids" in notices[0] and "too few to fit" in notices[1]
    for flags, words in ((["nobody"], "None of the flagged ids"), ([], "flagged is empty")):
        with pytest.raises(dk.InputError, match=words):
            dk.risks(GRAPH, flags)


@pytest.mark.parametrize("rows", [[], [(0, 1)], [(1, 2)], list(nx.complete_graph(5).edges)])
@pytest.mark.parametrize("objective", ["density", "leads"])
def test_tiny_graphs_and_graphs_that_are_all_flagged(rows, objective):
    graph = dk.Graph.from_edges(rows, nodes=[0])
    for flags in ([0], graph.ids):
        result = runner.read(graph, dk.Job(objective=objective, flagged=flags), "stream")
        assert not result.backtest.better_than_chance
        json.dumps(result.to_dict(), allow_nan=False)


def test_a_table_of_accounts_with_a_list_of_flags(tmp_path):
    lines = [
        f"{client[1:]},{phone[1:]},{email[1:]}"
        for (client, phone), (_, email) in zip(ROWS[::2], ROWS[1::2], strict=True)
    ]
    (tmp_path / "accounts.csv").write_text("\n".join(["user,phone,email", *lines]))
    (tmp_path / "flags.txt").write_text("\ufeffid\r\n" + "".join(f'"user:{flag[1:]}"\r\n' for flag in FLAGS))
    job = [
        "stream",
        "--objective",
        "leads",
        "--file",
        tmp_path / "accounts.csv",
        "--flagged",
        tmp_path / "flags.txt",
    ]
    job += ["--source", "user", "--target", "phone", "--target", "email"]
    done = densek(*job)
    assert "9 users share 3 phones and 2 emails" in done.stdout
    assert " flagged user" in done.stdout and "That is better than chance" in done.stdout
    rows = densek(*job, "--format", "csv").stdout.splitlines()
    assert (
        rows[0].endswith("flagged,risk,nodeFlagged,nodeRisk")
        and sum(",true," in row[-30:] for row in rows) == 18
    )
    for text, words in (("1\n2\n", "several columns. Start each"), ("1,yes\n2,no\n", "only the flagged ids")):
        (tmp_path / "flags.txt").write_text(text)
        assert words in densek(*job).stderr


def test_pandas_has_a_row_for_each_member_or_community():
    found = dk.communities(GRAPH, objective="leads", flagged=FLAGS)
    members, groups = dk.to_pandas(found), dk.to_pandas(found, by="community")
    assert sorted(members[members.nodeFlagged].node) == sorted(FLAGS)
    assert (
        members.groupby("communityId").size().tolist()
        == groups["size"].tolist()
        == [one.size for one in found]
    )
    assert groups.nodes[0] == list(found[0].nodes) and groups.qValue[0] == found[0].q_value
    assert dk.to_pandas([]).empty
