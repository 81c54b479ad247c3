"""A graph as fraud tutorials model it: clients, their phones and addresses, and payments as nodes."""

import numpy as np
from oracle import clique

RING = [f"Client:{i}" for i in range(6)]
SHARED = ["Email:0@x.example", "Email:1@x.example", "Phone:0", "Phone:1", "Phone:2"]
MARCH, JUNE = range(10, 18), range(20, 30)  # clients who all paid one another then
KEYS = ["Client:id", "Phone:number", "Email:address"]
IDENTITIES = {"node_labels": ["Client", "Phone", "Email"], "node_key": KEYS, "objective": "leads"}
PAYMENTS = {"node_labels": ["Client"], "via_labels": ["Payment"], "node_key": "id"}


def bank(cypher, n=300):
    """Clients 0 to 5 share three phones and two addresses, and two are flagged. Returns the payments."""
    cypher(
        "UNWIND range(0, $n - 1) AS i CREATE (c:Client {id: i, name: 'Client no. ' + i, bad: i < 2}) "
        "MERGE (p:Phone {number: CASE WHEN i < 6 THEN i % 3 ELSE i END}) "
        "MERGE (e:Email {address: CASE WHEN i < 6 THEN i % 2 ELSE i END + '@x.example'}) "
        "CREATE (p)<-[:HAS_PHONE]-(c)-[:HAS_EMAIL]->(e)",
        n=n,
    )
    ordinary = np.random.default_rng(0).integers(30, n, size=(n, 2)).tolist()
    rows = [[u, v, 1 + (u + v) % 5, "2024-01-15"] for u, v in ordinary if u != v]
    rows += [
        [u, v, 10, day]
        for group, day in ((MARCH, "2024-03-10"), (JUNE, "2024-06-10"))
        for u, v in clique(group)
    ]
    cypher(
        "MATCH (c:Client) WITH c ORDER BY c.id WITH collect(c) AS clients UNWIND $rows AS row "
        "WITH clients[row[0]] AS a, clients[row[1]] AS b, row "
        "CREATE (a)-[:SENT]->(:Payment {amount: row[2], at: datetime(row[3])})-[:TO]->(b)",
        rows=rows,
    )
    return rows
