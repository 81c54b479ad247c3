"""The jar of release 1.2.0 would remove values that may be the user's. Here Bolt runs its statements."""

import numpy as np
import pytest
from support import two_rings

import neo4j_densek as dk
from neo4j_densek._database.read.nodes import NodeSet
from neo4j_densek._database.selection import Selection
from neo4j_densek._service import older, wire


def shipped(cypher, job, revision=3):
    """The header that it sends after the check, and the ids of all nodes."""
    [(ids,)] = cypher("MATCH (n) WITH n ORDER BY id(n) RETURN collect(id(n))")
    common = {"config": {}, "revision": revision, "mode": "write"}
    statements = older.statements(wire.Check(**common, known={}, gdsGraphs={}), job)
    reads = {name: cypher(statement, ids=ids) for name, statement in statements.items()}
    counts = {"nodes": len(ids), "relationships": 0}
    return wire.Shipment(**common, **counts, weighted=False, prefix="4:x:", reads=reads), np.array(ids)


@pytest.mark.parametrize(
    ("name", "revision", "kept"), [("risk", 3, 7), ("densekRisk", 3, np.nan), ("risk", 4, np.nan)]
)
def test_a_node_without_a_risk_is_sent_its_own_number(cypher, name, revision, kept):
    cypher(f"CREATE ({{{name}: 7}}), ({{{name}: 7}})")
    header, ids = shipped(cypher, dk.Job(flag_property="bad", risk_property=name), revision)
    projected = NodeSet([(ids, [])], Selection(), header.prefix)
    np.testing.assert_equal(older.with_stored_risks(header, projected, np.array([0.5, np.nan])), [0.5, kept])


def test_only_a_write_that_would_clear_an_event_is_refused(cypher):
    two_rings(cypher)
    cypher("MATCH (n {name: 'x'}) REMOVE n:Account SET n:Pay, n.category = 'food', n.densekDensity = 1.0")

    def check(**keys):
        job = dk.Job(via_labels="Pay", **keys)
        older.check_events(shipped(cypher, job)[0], job)

    check(write_property="ring")
    check(write_property="category", node_labels="Account")
    with pytest.raises(dk.InputError, match=r"would remove 'category'.*update the plugin"):
        check(write_property="category")
