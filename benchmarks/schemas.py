"""What keys by label, a window of time and events cost, beside a plain projection of the same graph."""

import argparse
from typing import Any

import neo4j
import numpy as np

import neo4j_densek as dk

from .common import show, target, timed, warm_up
from .server import loaded

_ACCOUNTS = 10  # relationships for each


def chains(count: int) -> np.ndarray[Any, Any]:
    """Rows from account to payment, and from payment to account. Payments are numbered last."""
    accounts = count // _ACCOUNTS
    ends, payments = (
        np.random.default_rng(0).integers(accounts, size=(2, count // 2)),
        accounts + np.arange(count // 2),
    )
    return np.column_stack([np.append(ends[0], payments), np.append(payments, ends[1])])


def measure(count: int) -> dict[str, float]:
    window = {"time_property": "at", "since": "2024-07-01"}
    jobs: dict[str, dict[str, Any]] = {
        "plain": {},
        "keys by label": {"node_key": ["Account:name", "Payment:name"]},
        "window": window,
        "via": {"via_labels": "Payment"},
        "via, window": {"via_labels": "Payment", **window},
    }
    when = "datetime('2024-01-01T00:00Z') + duration({minutes: n.name % 500000})"
    with loaded(chains(count), heap="4g") as server:
        with neo4j.GraphDatabase.driver(server.uri, auth=server.auth) as driver, driver.session() as session:
            session.run(
                "MATCH (n:Account) WHERE n.name >= $first CALL (n) "
                f"{{ REMOVE n:Account SET n:Payment, n.at = {when} "
                "WITH n MATCH (n)-[r]-() SET r.at = n.at } IN TRANSACTIONS",
                first=count // _ACCOUNTS,
            ).consume()
        with dk.connect(server.uri, server.auth) as db:
            return {title: timed(db.project, repeat=3, **keys)[1] for title, keys in jobs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--relationships", type=int, default=1_000_000)
    count = parser.parse_args().relationships
    warm_up()
    small, large = measure(count // 4), measure(count)
    show("Projection", f"{count // 4:,}", f"{count:,}", "over plain")
    for title, seconds in large.items():
        show(title, round(small[title], 2), round(seconds, 2), round(seconds / large["plain"], 2))
    for title in ("keys by label", "window", "via"):
        ratio, growth = large[title] / large["plain"], large[title] / small[title]
        target(
            ratio <= 3 and growth <= 6,
            f"{title}: {ratio:.1f} times plain (3), and {growth:.1f}-fold for 4 times the size",
        )


if __name__ == "__main__":
    main()
