"""The demo's Cypher."""

from typing import Any

from .connection import Connection

CALL = """\
CALL densek.stats({nodeLabels: ['Account'], relationshipTypes: ['PAYS'], k: 20})
YIELD size, density, upperBound, optimal, pValue"""


def load(connection: Connection, **lists: list[Any]) -> None:
    """`lists` has the fields of a `Sample`."""
    labelled = " ".join(
        f"FOREACH (_ IN CASE WHEN $labels[i] = '{label}' THEN [1] END | SET n:{label})"
        for label in sorted(set(lists["labels"]))
    )
    ends = "AS row WITH nodes[row[0]] AS a, nodes[row[1]] AS b, row[2] AS amount"
    connection.run(
        "UNWIND range(0, size($names) - 1) AS i CREATE (n {name: $names[i], planted: $planted[i]}) "
        f"{labelled} WITH collect(n) AS nodes "
        f"CALL (nodes) {{ UNWIND $payments {ends} CREATE (a)-[:PAYS {{amount: amount}}]->(b) }} "
        f"CALL (nodes) {{ UNWIND $uses {ends} CREATE (a)-[:USES]->(b) }} "
        f"CALL (nodes) {{ UNWIND $has {ends} CREATE (a)-[:HAS]->(b) }} "
        "UNWIND $confirmed AS i WITH nodes[i] AS account SET account.confirmed = true",
        lists,
        write=True,
    )


def read_back(connection: Connection, name: str) -> list[Any]:
    """For each community in this property, its number and what its members were planted in."""
    return connection.run(
        "MATCH (n) WHERE n[$name] IS NOT NULL "
        "RETURN n[$name] AS community, collect(coalesce(n.planted, 'nothing')) ORDER BY community",
        {"name": name},
    )
