"""`total_property`: what members paid each other, received and sent."""

import json

import numpy as np
import pytest
from bank import IDENTITIES, MARCH, PAYMENTS, RING, bank
from ledger import command, records
from oracle import clique
from support import densek, load

import neo4j_densek as dk
from neo4j_densek import _notices
from neo4j_densek._database.read import totals


def sums(community):
    return community.total_inside, community.total_in, community.total_out


def recounted(rows, members):
    """From rows of a sender, a receiver and an amount."""
    ways = [(True, True), (False, True), (True, False)]
    return tuple(sum(row[2] for row in rows if (row[0] in members, row[1] in members) == way) for way in ways)


def pay(cypher, rows, shape="(a)-[:SENT]->(p)-[:TO]->(b)"):
    cypher(
        "UNWIND $rows AS row MATCH (a:Client {id: row[0]}), (b:Client {id: row[1]}) "
        f"CREATE (p:Payment {{amount: row[2], at: row[3]}}) CREATE {shape}",
        rows=rows,
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"count": 5, "max_size": 9, "relationship_types": "PAYS"},
        {"objective": "clusters", "overlap": True, "node_key": "name"},
        {"around": [0, 1, 2], "node_key": "name"},
    ],
)
def test_the_sums_are_those_of_a_recount_and_the_search_is_the_same(db, cypher, monkeypatch, keys):
    """With loops, repeats, refunds, and communities that share nodes."""
    monkeypatch.setattr(totals, "_AT_ONCE", 8)
    rng = np.random.default_rng(0)
    pairs = [*clique(range(7)), *clique(range(5, 12)), *rng.integers(40, size=(90, 2)).tolist(), (3, 3)]
    rows = [(*rng.permutation(pair).tolist(), int(rng.integers(-5, 100))) for pair in pairs]
    load(cypher, rows)
    cypher("MATCH (a {name: 0}) CREATE (a)-[:BUYS {w: 1000}]->(:Shop {name: 'shop'}), (a)-[:KNOWS]->(a)")
    name_of = dict(cypher("MATCH (n) RETURN elementId(n), n.name"))
    found = db.stream(**keys, node_labels="Account", total_property="w")
    assert [one.nodes for one in found] == [one.nodes for one in db.stream(**keys, node_labels="Account")]
    assert len(found) > 1 and "firstTime" not in found[0].to_dict()
    for one in found:
        assert sums(one) == recounted([*rows, (0, "shop", 1000)], {name_of.get(v, v) for v in one.nodes})


@pytest.mark.parametrize(
    "shape",
    [
        "(a)-[:SENT]->(p)-[:TO]->(b), (a)-[:LAST]->(p)",
        "(a)<-[:FROM]-(p)-[:TO]->(b)",
        "(a)-[:SENT]->(p)<-[:RECEIVED]-(b)",
    ],
)
def test_a_ring_of_shared_phones_shows_its_payments(db, cypher, shape):
    bank(cypher)
    rows = [
        [0, 1, 700, "2024-02-01"],
        [2, 1, 0.5, "2024-03-01"],
        [40, 3, 20, "2024-04-01"],
        [4, 41, 3, "2024-05-01"],
    ]
    pay(cypher, rows, shape)
    cypher("MATCH (p:Payment {amount: 700}), (q:Payment {amount: 20}) CREATE (p)-[:NEXT]->(q)")
    ring = db.stream(**IDENTITIES, total_property="amount", time_property="at")[0]
    assert set(RING) < set(ring.nodes) and sums(ring) == (700.5, 20, 3)
    assert (ring.first_time, ring.last_time) == ("2024-02-01T00:00:00Z", "2024-05-01T00:00:00Z")


def test_a_window_steps_and_values_that_are_no_numbers(db, cypher):
    bank(cypher)
    pay(cypher, [[10, 40, 7, "2024-03-20"], [10, 40, 9, "2024-07-01"], [10, 11, "free", "2024-03-20"]])
    pay(cypher, [[10, 11, "$1,200.50", "2024-03-11"]])  # as LOAD CSV leaves it
    job = {**PAYMENTS, "total_property": "amount", "time_property": "at"}
    with _notices.collected() as notices:
        [march] = db.stream(**job, since="2024-03-01", until="2024-03-31")
    assert set(march.nodes) == set(MARCH) and sums(march) == (1480.5, 0, 7)
    assert march.last_time == "2024-03-20T00:00:00Z" and "leave out 1 value of 'amount'" in notices[-1]
    cypher("MATCH (p:Payment) SET p.at = CASE p.amount WHEN 9 THEN 700 ELSE 3 END")
    [march] = db.stream(**job, include=list(MARCH), k=8)
    assert (march.first_time, march.last_time, march.total_out) == (3, 700, 16)


def test_payments_that_are_members_and_a_tracked_repeat(db, cypher, server):
    cypher("CREATE (:Client {id: 0}), (:Client {id: 1})")
    pay(cypher, [[0, 1, 10, 1]] * 5)
    job = {"total_property": "amount", "track": True}
    assert sums(db.write(**job)[0]) == (50, 0, 0)
    cypher("MATCH (p:Payment) SET p.amount = 20")
    [again] = db.write(**job)
    assert (again.status, again.total_inside, records(cypher)[0]["totalInside"]) == ("SAME", 100, 100)
    assert json.loads(command(server, "show", "--format", "json"))[0]["totalInside"] == 100
    assert db.write(track=True)[0].total_inside is None and "totalInside" not in records(cypher)[0]


def test_refusals(db, cypher, tmp_path):
    load(cypher, [(0, 1, 5)])
    assert db.stream(total_property="w", min_density=9).communities == []
    with pytest.raises(dk.InputError, match="'amuont'"):
        db.stream(total_property="amuont")
    with pytest.raises(dk.InputError, match="would overwrite total_property"):
        db.write(total_property="w", density_property="w")
    (tmp_path / "edges.csv").write_text("a,b,1\n")
    assert (
        "--total is for a database"
        in densek("stream", "--file", tmp_path / "edges.csv", "--total", "w").stderr
    )
