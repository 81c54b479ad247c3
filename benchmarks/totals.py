"""What `total_property` adds to a job on a million relationships."""

import argparse
from typing import Any

import numpy as np

import neo4j_densek as dk
from neo4j_densek._local.server import LocalNeo4j

from .common import show, target, timed, warm_up

NODES, LINKS, SIZE = 200_000, 1_000_000, 10
_LINK = (
    "UNWIND $rows AS row MATCH (a), (b) WHERE id(a) = row[0] AND id(b) = row[1] "
    "CREATE (a)-[:PAYS {amount: 100 * rand(), at: datetime({epochSeconds: 1700000000 + row[0]})}]->(b)"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rings", type=int, default=1000, help="of ten members each")
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    rng = np.random.default_rng(0)
    warm_up()
    with LocalNeo4j() as server, dk.connect(server.uri, server.auth) as db:
        create = "UNWIND range(1, $n) AS i CREATE (n:Account {no: i}) RETURN collect(id(n))"
        ids = np.array(db._connection.run(create, {"n": NODES}, write=True)[0][0])
        rings = rng.permutation(ids)[: given.rings * SIZE].reshape(-1, SIZE)
        inside = rings[:, np.column_stack(np.triu_indices(SIZE, 1))].reshape(-1, 2)
        rows = np.concatenate([inside, rng.choice(ids, (LINKS - len(inside), 2))])
        for part in np.array_split(rows, 20):
            db._connection.run(_LINK, {"rows": part.tolist()}, write=True)

        variants: list[dict[str, Any]] = [
            {},
            {"total_property": "amount"},
            {"total_property": "amount", "time_property": "at"},
        ]
        show("Seconds", "plain", "totals", "with times")
        for count in (50, given.rings):
            job: dict[str, Any] = {
                "node_labels": "Account",
                "node_key": "no",
                "objective": "leads",
                "count": count,
            }
            seconds = [[timed(db.stats, **job, **keys)[1] for keys in variants] for _ in range(given.rounds)]
            plain, summed, dated = np.min(seconds, axis=0)
            show(f"{count:,} leads", *(round(one, 2) for one in (plain, summed, dated)))
            target(
                max(summed, dated) <= 1.2 * plain,
                f"totals add {summed / plain - 1:.0%}, and with times {dated / plain - 1:.0%} (at most 20%)",
            )


if __name__ == "__main__":
    main()
