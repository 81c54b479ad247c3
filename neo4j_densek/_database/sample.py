"""The demo's Cypher."""

from typing import Any

from .connection import Connection

READ_BACK = """\
MATCH (a:Account) WHERE a.densekCommunity IS NOT NULL
RETURN a.densekCommunity AS community, a.densekDensity AS density,
       count(*) AS accounts, collect(a.plantedRing) AS planted
ORDER BY community"""

CALL = """\
CALL densek.stats({nodeLabels: ['Account'], relationshipTypes: ['PAYS'], k: 20})
YIELD size, density, upperBound, optimal"""


def load(connection: Connection, names: list[str], rings: list[int], rows: list[list[Any]]) -> None:
    connection.run(
        "UNWIND range(0, size($names) - 1) AS i "
        "CREATE (a:Account {name: $names[i], plantedRing: CASE WHEN $rings[i] >= 0 THEN $rings[i] END}) "
        "WITH collect(a) AS accounts UNWIND $rows AS row "
        "WITH accounts[row[0]] AS payer, accounts[row[1]] AS payee, row[2] AS amount "
        "CREATE (payer)-[:PAYS {amount: amount}]->(payee)",
        {"names": names, "rings": rings, "rows": rows},
        write=True,
    )
