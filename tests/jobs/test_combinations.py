"""Random combinations of keys on one bank: each is written, and read back rightly."""

import os
import random

import pytest
from bank import KEYS, bank
from support import densek

from neo4j_densek._cli.job_options import arguments

ROUNDS = int(os.environ.get("TEST_ROUNDS", 1))
LABELS = ["Client", "Phone", "Email"]
QUERY = "MATCH (a:Client)-->(b:Phone|Email) RETURN a AS source, b AS target"
ROUTES = [
    {"node_labels": LABELS},
    {"node_labels": LABELS, "query": QUERY},
    {"exclude_labels": ["Payment"]},
    {"node_labels": LABELS, "via_labels": ["Payment"]},
    {"node_labels": LABELS, "via_labels": ["Payment"], "time_property": "at", "since": "2024-03-01"},
]
SEARCHES = [
    {"objective": "density", "max_size": 11, "count": 3},
    {"objective": "leads", "max_q_value": 1, "count": 4},
    {"objective": "clusters"},
    {"objective": "clusters", "overlap": True, "min_edge_density": 0.4},
]
EXTRAS = [
    {"track": True},
    {"fill": True},
    {"exclude": ["Client:3", "Client:21"]},
    {"max_degree": 10},
    {"min_per_label": ["Client:3"]},
    {"include": ["Client:0"]},
    {"flag_property": "bad", "risk_property": "densekRisk"},
    {"total_property": "amount"},
    {"score_property": "densekScore"},
]
NAME = "head(labels(n)) + ':' + coalesce(n.id, n.number, n.address)"


def some_keys(rng):
    keys = {"node_key": KEYS} | rng.choice(ROUTES) | rng.choice(SEARCHES)
    for extra in rng.sample(EXTRAS, 4):
        keys |= extra
    if keys.get("overlap"):
        keys.pop("track", None)
    if keys["objective"] == "density":
        keys.pop("min_per_label", None)
    return keys


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
def test_a_write_agrees_with_its_result_its_table_and_its_repeat(db, cypher, server, tmp_path, seed):
    bank(cypher, n=120)
    rng = random.Random(seed)
    for _ in range(6):
        keys = some_keys(rng)
        result = db.write(**keys)
        stored = dict(
            cypher(f"MATCH (n) WHERE n.densekCommunity IS NOT NULL RETURN {NAME}, n.densekCommunity")
        )
        table = db.nodes(**keys)
        rows = dict(zip(table["node"], table["communityId"], strict=True))
        assert stored == {name: number for name, number in rows.items() if number >= 0 or "fill" in keys}, (
            keys
        )
        assert not rows.keys() & set(keys.get("exclude", ())), keys

        members = {
            record["communityId"]: one.nodes
            for record, one in zip(result.to_dict()["communities"], result, strict=True)
        }
        assert all(name in members[number] for name, number in stored.items() if number >= 0), keys
        assert {name for name, number in stored.items() if number >= 0} == set().union(*members.values()), (
            keys
        )

        again = db.write(**keys)
        assert (again.node_properties_written, again.node_properties_removed) == (0, 0), keys
        assert [one.nodes for one in again] == [one.nodes for one in result], keys

    shown = {
        name: value for name, value in keys.items() if name not in ("fill", "risk_property", "score_property")
    }
    done = densek("report", *arguments(shown), "-o", tmp_path / "page.html", env=server.credentials)
    assert done.returncode == 0, (keys, done.stderr)
