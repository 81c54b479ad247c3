"""Flags on graphs in memory and in files: risks, seeded leads, suspects and the backtest."""

import json

import networkx as nx
import numpy as np
import pytest
from networks import identities, many_groups, plant, with_hubs
from support import densek

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._risks import estimate, model
from neo4j_densek._run import runner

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
    assert (backtest.flagged, backtest.hidden, backtest.found) == (18, 5, 5)
    assert backtest.better_than_chance and backtest.found_by_chance < 1 and backtest.curve[-1] == 5


def test_hidden_flags_play_no_part_in_the_ranking_that_they_judge(monkeypatch):
    graph, rankings, risks = many_groups(0), [], model.risks
    monkeypatch.setattr(model, "risks", lambda *given: rankings.append(risks(*given)) or rankings[-1])
    for hidden in (range(100, 104), range(600, 604)):
        monkeypatch.setattr(estimate, "split", lambda flags, rng: (flags[:12], flags[12:]))
        dk.communities(graph, objective="leads", flagged=[*range(12), *hidden])
    trial, whole, other_trial, other_whole = rankings
    np.testing.assert_array_equal(trial, other_trial)
    assert not np.array_equal(whole, other_whole, equal_nan=True)


def test_random_flags_seldom_claim_a_gain():
    graph = dk.Graph.from_networkx(many_groups(1))
    draws = (np.random.default_rng(seed).choice(graph.node_count, 40, replace=False) for seed in range(60))
    outcomes = [dk.backtest(graph, flags, seed=seed) for seed, flags in enumerate(draws)]
    assert sum(one.better_than_chance for one in outcomes) <= 6
    assert all("no better than chance" in str(one) for one in outcomes if not one.better_than_chance)


def test_a_flag_seeds_a_group_and_a_known_ring_is_not_first():
    graph, ringed = nx.Graph(ROWS), {client for ring in RINGS for client in ring}
    phone = next(v for v in graph if v[0] == "p" and len(graph[v]) == 2 and ringed.isdisjoint(graph[v]))
    one, other = graph[phone]
    found = dk.communities(GRAPH, objective="leads", flagged=[*RINGS[2], *RINGS[0][:2], one])
    assert any(set(RINGS[0]) < set(lead.nodes) and lead.flagged == 2 for lead in found[:2])
    assert [lead.risk for lead in found] == sorted((lead.risk for lead in found), reverse=True)
    assert any({one, other, phone} <= set(lead.nodes) and lead.q_value > 0.05 for lead in found)
    assert (found[-1].flagged, found[-1].risk) == (9, 0)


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
