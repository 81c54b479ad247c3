"""What `suggest` makes of PaySim in the shape of Neo4j's tutorial, and how long it takes on a large one."""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import neo4j_densek as dk
from neo4j_densek._local.server import LocalNeo4j

from .common import show, target, timed, warm_up

DETAILS = {"email": "Email", "phonenumber": "Phone", "ssn": "SSN"}
# Each sort of transaction, with about its share in the tutorial's graph and the label of its receiver.
SORTS = {
    "CashIn": (0.46, "Merchant"),
    "CashOut": (0.24, "Merchant"),
    "Payment": (0.23, "Merchant"),
    "Transfer": (0.06, "Client"),
    "Debit": (0.01, "Bank"),
}
TUTORIAL_TRANSACTIONS = 323_489


def nodes(ids: Any, label: str, **properties: Any) -> pd.DataFrame:
    return pd.DataFrame({"id:ID": ids, ":LABEL": label, **properties})


def links(starts: Any, name: str, ends: Any) -> pd.DataFrame:
    return pd.DataFrame({":START_ID": np.asarray(starts), ":END_ID": np.asarray(ends), ":TYPE": name})


def numbered(prefix: str, count: int) -> Any:
    return np.char.add(prefix, np.arange(count).astype(str)).astype(object)


def paysim(identifiers: pd.DataFrame, transactions: int) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """The real clients and their details, with random transactions. There are three links for each."""
    rng = np.random.default_rng(0)
    parties = {
        "Client": identifiers["source"].unique(),
        "Merchant": numbered("merchant", 347),
        "Bank": numbered("bank", 3),
    }
    node_tables = [nodes(ids, label) for label, ids in parties.items()]
    link_tables = []
    for name, rows in identifiers.groupby("type"):
        node_tables.append(nodes(rows["target"].unique(), DETAILS[name]))
        link_tables.append(links(rows["source"], f"HAS_{DETAILS[name].upper()}", rows["target"]))

    def drawn(label: str, count: int) -> Any:
        ids = np.asarray(parties[label])
        return ids[(len(ids) * rng.random(count) ** 1.5).astype(int)]

    performed = []
    for sort, (share, receiver) in SORTS.items():
        ids = numbered(sort, round(share * transactions))
        amounts = rng.lognormal(8, 2, len(ids)).round(2)
        node_tables.append(nodes(ids, f"Transaction;{sort}", **{"amount:double": amounts}))
        performed.append(links(drawn("Client", len(ids)), "PERFORMED", ids))
        link_tables.append(links(ids, "TO", drawn(receiver, len(ids))))

    history = pd.concat(performed).sample(frac=1, random_state=0).sort_values(":START_ID", kind="stable")
    clients, events = history[":START_ID"].to_numpy(), history[":END_ID"].to_numpy()
    same = clients[1:] == clients[:-1]
    link_tables.append(links(events[:-1][same], "NEXT", events[1:][same]))
    for name, chosen in (("FIRST_TX", np.append(True, ~same)), ("LAST_TX", np.append(~same, True))):
        link_tables.append(links(clients[chosen], name, events[chosen]))
    return node_tables, link_tables + performed


@contextmanager
def loaded(node_tables: list[pd.DataFrame], link_tables: list[pd.DataFrame]) -> Iterator[LocalNeo4j]:
    with LocalNeo4j(settings={"server.memory.pagecache.size": "2g"}, heap="2g") as server:
        server.stop()
        command = ["org.neo4j.cli.AdminTool", "database", "import", "full", "--overwrite-destination"]
        for option, tables in (("nodes", node_tables), ("relationships", link_tables)):
            for number, table in enumerate(tables):
                table.to_csv(server.home / f"{option}{number}.csv", index=False)
                command.append(f"--{option}={option}{number}.csv")
        if server._launch(*command).wait():
            raise server._failure("could not import the graph")
        server.start()
        with dk.connect(server.uri, server.auth) as db:
            for label in ("Client", *DETAILS.values(), "Merchant", "Bank"):
                db._connection.run(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE", write=True)
        yield server


def mules_found(db: dk.Database, mules: set[str]) -> None:
    warm_up()
    show("\nSuggestion", "groups", "precision", "recall")
    met = False
    for number, suggestion in enumerate(db.suggest()[:3], 1):
        found = db.stream(suggestion.job)
        ids = {str(node).removeprefix("Client:") for group in found for node in group.nodes}
        clients = {one for one in ids if one.startswith("u")}
        precision = len(clients & mules) / max(1, len(clients))
        recall = len(clients & mules) / len(mules)
        show(number, len(found), f"{precision:.2f}", f"{recall:.2f}", "", suggestion.why)
        met |= precision >= 0.9 and recall >= 2 / 3
    target(met, "one of the first three finds two thirds of the mules at a precision of 0.9")


def speed(server: LocalNeo4j, db: dk.Database, relationships: int) -> None:
    """Of the whole command. Most of it is the planning of statements, which is slow in a new JVM."""
    command = [sys.executable, "-m", "neo4j_densek", "suggest"]
    options: dict[str, Any] = {"env": {**os.environ, **server.credentials}, "text": True}

    def run(state: str) -> str:
        printed, seconds = timed(subprocess.check_output, command, **options)
        target(seconds < 5, f"{relationships:,} relationships, {state}: {seconds:.1f} s (5)")
        return printed

    run("on a server that has just started")
    db._connection.run("CALL db.clearQueryCaches()")
    run("with no statement planned")
    print("\n" + run("once more"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with labelled/paysim-identifiers.*.csv.gz")
    parser.add_argument("--relationships", type=int, default=3 * TUTORIAL_TRANSACTIONS)
    parser.add_argument("--only", choices=("speed", "mules"))
    given = parser.parse_args()
    identifiers = pd.read_csv(given.data / "labelled" / "paysim-identifiers.edges.csv.gz")
    labels = pd.read_csv(given.data / "labelled" / "paysim-identifiers.labels.csv.gz")
    node_tables, link_tables = paysim(identifiers, given.relationships // 3)
    with loaded(node_tables, link_tables) as server, dk.connect(server.uri, server.auth) as db:
        if given.only != "mules":
            speed(server, db, sum(map(len, link_tables)))
        if given.only != "speed":
            mules_found(db, set(labels["node"][labels["bad"] == 1]))


if __name__ == "__main__":
    main()
