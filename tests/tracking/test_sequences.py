"""Random sequences of jobs, flags and changes to the graph, with what must hold after each step."""

import os
import random

import networkx as nx
import pytest
from ledger import holders, records, unlink
from oracle import clique
from support import load

import neo4j_densek as dk
from neo4j_densek._database.write import writeback
from neo4j_densek._jobs.objectives import OBJECTIVES

ROUNDS = int(os.environ.get("TEST_ROUNDS", "1"))
LABELS = "PQD"
SELECTIONS = [
    *({"node_labels": list(labels)} for labels in ("P", "Q", "PD", "QD", "PQD", "")),
    {"query": "MATCH (source:P|D)-->(target:P|D) RETURN source, target"},
    {"query": "MATCH (source:Q)-->(target:Q) RETURN source, target", "node_labels": "Q"},
]


class Nights:
    def __init__(self, db, cypher, seed):
        self.db, self.cypher, self.random = db, cypher, random.Random(seed)
        self.names = {label: [f"{label}{i}" for i in range(120)] for label in LABELS}
        self.key = self.random.choice([None, "name"])
        self.born, self.pruned, self.rings = {}, set(), []
        self.dismissed = set()
        for label, names in self.names.items():
            noise = nx.gnm_random_graph(len(names), 100, seed).edges
            load(cypher, [(names[u], names[v]) for u, v in noise], label=label, isolated=names)
        for _ in range(6):
            self.plant()

    def link(self, pairs):
        query = (
            "UNWIND $pairs AS p MATCH (a:P|Q|D {name: p[0]}), (b:P|Q|D {name: p[1]}) CREATE (a)-[:PAYS]->(b)"
        )
        self.cypher(query, pairs=[list(pair) for pair in pairs])

    def plant(self):
        labels = self.random.choice(["P", "Q", "PD", "QD"])
        names = [name for label in labels for name in self.names[label]]
        self.rings.append(self.random.sample(names, self.random.randint(6, 10)))
        self.link(pair for pair in clique(self.rings[-1]) if self.random.random() < 0.9)

    def dissolve(self):
        unlink(self.cypher, self.random.choice(self.rings))

    def restore(self):
        self.link(clique(self.random.choice(self.rings)))

    def delete(self):
        name = self.random.choice(self.random.choice(self.rings))
        self.cypher("MATCH (n {name: $name}) DETACH DELETE n", name=name)

    def relabel(self):
        name, label = self.random.choice(self.random.choice(self.rings)), self.random.choice(LABELS)
        self.cypher(f"MATCH (n {{name: $name}}) REMOVE n:P:Q:D SET n:{label}", name=name)

    def prune(self):
        gone = self.cypher(
            "MATCH (c:DensekCommunity {status: 'GONE'}) WHERE c.dismissed IS NULL "
            "WITH c, c.communityId AS n DELETE c RETURN n"
        )
        self.pruned |= {number for (number,) in gone}

    def dismiss(self):
        """Or undo that."""
        living = holders(self.cypher)
        for number in self.random.sample(sorted(living), min(2, len(living))):
            value = None if number in self.dismissed else True
            query = (
                "MATCH (c:DensekCommunity {communityId: $number}) SET c.dismissed = $value, c.note = 'seen'"
            )
            self.cypher(query, number=number, value=value)
            self.dismissed ^= {number}

    def job(self):
        pick = self.random.choice
        keys = {"objective": pick(list(OBJECTIVES)), "max_size": pick([None, 8, 12]), **pick(SELECTIONS)}
        if keys["objective"] == "density":
            keys |= {"count": pick([2, 6]), "max_size": keys["max_size"] or 10, "max_gap": 0.5}
        if keys.get("node_labels") and self.random.random() < 0.25:
            keys["clear_outside"] = keys["node_labels"]
        if self.random.random() < 0.1:
            self.key = pick([None, "name"])
        return dk.Job(**keys, node_key=self.key, track=True)

    def night(self):
        for _ in range(self.random.randrange(3)):
            self.random.choice(
                [self.plant, self.dissolve, self.restore, self.delete, self.relabel, self.prune]
            )()
        if self.random.random() < 0.6:
            self.dismiss()
        job = self.job()
        before = records(self.cypher)
        dry, result = self.db.stream(job), self.db.write(job)
        assert [(one.community_id, one.status) for one in dry] == [
            (one.community_id, one.status) for one in result
        ]
        held, stored = self.check(result)
        self.check_dismissals(result, before, stored)
        again = self.db.write(job)
        assert [(one.community_id, one.nodes, one.status) for one in again] == [
            (one.community_id, one.nodes, "DISMISSED" if one.status == "DISMISSED" else "SAME")
            for one in result
        ]
        assert not (again.gone or again.node_properties_written or again.node_properties_removed)
        assert self.check(again)[0] == held and records(self.cypher).keys() == stored.keys()

    def check_dismissals(self, result, before, stored):
        assert self.dismissed.isdisjoint(one.community_id for one in result.gone)
        for one in result:
            if one.community_id not in self.dismissed:
                assert one.status != "DISMISSED"
                continue
            old, new = before[one.community_id], stored[one.community_id]
            assert new["note"] == "seen"
            if old.get("nodeKey") == new.get("nodeKey"):
                assert (one.status == "DISMISSED") == (set(new["members"]) <= set(old["members"]))
            if one.status != "DISMISSED":
                assert one.status in ("NEW", "CHANGED")
                self.dismissed.remove(one.community_id)
        assert {number for number, record in stored.items() if record.get("dismissed")} == self.dismissed

    def check(self, result):
        held, stored = holders(self.cypher), records(self.cypher)
        for number, nodes in held.items():  # another job's community may have lost members to this one
            record = stored[number]
            assert record["status"] not in ("GONE", "BELOW") and "rank" in record
            assert {node[record.get("nodeKey", "id")] for node in nodes} <= set(record["members"])
        for one in result:
            record = stored[one.community_id]
            assert (record["status"], record["size"]) == (one.status, len(held[one.community_id]))
            assert one.size == record["size"]
        assert all(stored[one.community_id]["status"] == "GONE" for one in result.gone)
        assert self.pruned.isdisjoint(stored)
        for number, record in stored.items():
            assert self.born.setdefault(number, record["firstSeen"]) == record["firstSeen"]
        return held, stored


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_nodes_and_records_agree_and_a_repeat_changes_nothing(db, cypher, monkeypatch, seed):
    if seed % 3 == 2:
        in_small_steps(monkeypatch)
    nights = Nights(db, cypher, seed)
    for _ in range(8):
        nights.night()
    assert len(nights.born) > 3


def in_small_steps(monkeypatch):
    change = writeback.Writer._change

    def small(self, turn, names, stale, new, also):
        if len(stale) + len(new.nodes) > 25:
            raise writeback.ServerMemoryError("too large")
        change(self, turn, names, stale, new, also)

    monkeypatch.setattr(writeback.Writer, "_change", small)
