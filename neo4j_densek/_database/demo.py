"""The demo's Cypher."""

from typing import Any

from .connection import Connection

CALL = """\
CALL densek.stats({nodeLabels: ['Account'], relationshipTypes: ['PAYS'], k: 20})
YIELD size, density, upperBound, optimal, pValue"""


def load(connection: Connection, accounts: int, **lists: list[Any]) -> None:
    """`lists` has the fields of a `Sample`."""
    connection.run(
        "UNWIND range(0, size($names) - 1) AS i CREATE (n {name: $names[i], planted: $planted[i]}) "
        "FOREACH (_ IN CASE WHEN i < $accounts THEN [1] END | SET n:Account) "
        "FOREACH (_ IN CASE WHEN i >= $accounts THEN [1] END | SET n:Device) "
        "WITH collect(n) AS nodes "
        "CALL (nodes) { UNWIND $payments AS row "
        "WITH nodes[row[0]] AS a, nodes[row[1]] AS b, row[2] AS amount "
        "CREATE (a)-[:PAYS {amount: amount}]->(b) } "
        "UNWIND $uses AS row WITH nodes[row[0]] AS a, nodes[row[1]] AS b CREATE (a)-[:USES]->(b)",
        {"accounts": accounts, **lists},
        write=True,
    )


def read_back(connection: Connection, name: str) -> list[Any]:
    """For each community in this property, its number and what its members were planted in."""
    return connection.run(
        "MATCH (n) WHERE n[$name] IS NOT NULL "
        "RETURN n[$name] AS community, collect(coalesce(n.planted, 'nothing')) ORDER BY community",
        {"name": name},
    )
