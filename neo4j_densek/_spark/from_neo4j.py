"""A projection by labels and types, read by the executors in ranges of node ids.

Each node comes with its outgoing relationships, so one pass reads both. The far end's labels are checked by a
join with the nodes, which also drops a relationship to a node that was created meanwhile.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import neo4j
import pyarrow as pa

from .._database import keys, schema
from .._database.connection import Connection
from .._database.failures import OUT_OF_MEMORY
from .._database.login import Login
from .._database.read import by_ranges
from .._database.selection import Selection
from .._errors import InputError
from .._marks import key
from .remote import EdgeTable
from .session import SparkTables
from .tables import rows

_PER_TASK = 2_000_000  # nodes and relationships
_LEAST_TASKS = 4
_COLUMNS = "node long, whole long, text string, targets array<long>, weights array<double>, odd array<long>"


def login_of(connection: Connection) -> Login:
    login = connection.login
    if login is None or not (login.auth is None or isinstance(login.auth, tuple | neo4j.Auth)):
        raise InputError(
            "With the engine 'spark' the executors log in themselves, which a driver or an auth "
            "manager does not allow. Connect with a URI and a password or token."
        )
    return login


def read(tables: SparkTables, connection: Connection, wanted: Selection, prefix: str) -> EdgeTable:
    """The nodes' table also has `node`, Neo4j's integer id. Without a key that is the `id` too."""
    login = login_of(connection)
    if keys.by_label(schema.check_names(connection, wanted).key):
        raise InputError(
            f"The engine 'spark' cannot honour a {key.node_key} for each label. Name one property that "
            "identifies every projected node, or use the engine 'local'."
        )
    ranges = by_ranges.id_ranges(connection, wanted)
    size = schema.count_nodes(connection, wanted.labels) + schema.count_relationships(connection, wanted)
    tasks = max(1, min(len(ranges), max(_LEAST_TASKS, size // _PER_TASK)))
    bookmarks = list(connection.driver.execute_query_bookmark_manager.get_bookmarks())
    reader = _reader(
        login.uri,
        login.auth,
        login.database,
        bookmarks,
        by_ranges.statements(wanted),
        [ranges[i::tasks] for i in range(tasks)],
    )
    frame = tables.spark.range(0, tasks, 1, tasks).mapInArrow(reader, _COLUMNS)
    fetched = tables.keep(f"SELECT * FROM {tables.name(frame)}")
    column = _id_column(tables, fetched, wanted, prefix)
    nodes = tables.keep(f"SELECT node, {column} AS id FROM {fetched}")
    if wanted.key:
        twice = f"SELECT id, min(node), max(node) FROM {nodes} GROUP BY id HAVING count(*) > 1 LIMIT 1"
        for value, first, second in rows(tables, twice):
            raise InputError(
                f"{key.node_key} {wanted.key!r} is not unique: the nodes {prefix}{first} and "
                f"{prefix}{second} both have {value!r}. Choose a unique property."
            )
    out = f"SELECT {column} AS source, inline(arrays_zip(targets, weights)) FROM {fetched}"
    projected = f"a JOIN {nodes} b ON b.node = a.targets"
    table = f"(SELECT source, b.id AS target, nanvl(weights, NULL) AS weight FROM ({out}) {projected})"
    odd = (
        f"SELECT a.node, b.node AS far FROM (SELECT node, explode(odd) AS targets FROM {fetched}) {projected}"
    )
    for source, target in rows(tables, f"{odd} LIMIT 1") if wanted.weight else ():
        raise InputError(
            f"The weight of a relationship from {prefix}{source} to {prefix}{target} is not a number. "
            "Convert it, or leave its type out."
        )
    return EdgeTable(
        table, column == "text", bool(wanted.weight), wanted.default_weight, wanted.aggregation, nodes
    )


def _reader(
    uri: str,
    auth: Any,
    database: str | None,
    bookmarks: list[str],
    queries: tuple[str, str],
    shares: list[list[list[int]]],
) -> Callable[[Iterator[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
    """What the executors run. It refers to nothing of this package, which they need not have.

    The login travels inside the pickled function: plans, logs and the UI show only the function's name.
    """

    out_of_memory = OUT_OF_MEMORY

    def batch_of(records: list[Any]) -> pa.RecordBatch:
        nodes, keys, targets, wrapped = zip(*records, strict=True)
        numbers = (int, float)
        weights = [[w if type(w) in numbers else None for (w,) in row] for row in wrapped]
        odd = [
            [end for end, (w,) in zip(ends, row, strict=False) if w is not None and type(w) not in numbers]
            for ends, row in zip(targets, wrapped, strict=True)
        ]
        columns = {
            "node": pa.array(nodes, pa.int64()),
            "whole": pa.array([name if type(name) is int else None for name in keys], pa.int64()),
            "text": pa.array([name if type(name) is str else None for name in keys], pa.string()),
            "targets": pa.array(targets, pa.list_(pa.int64())),
            "weights": pa.array(
                [[w if w is None else float(w) for w in row] for row in weights], pa.list_(pa.float64())
            ),
            "odd": pa.array(odd, pa.list_(pa.int64())),
        }
        return pa.RecordBatch.from_pydict(columns)

    def read_neo4j(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        import neo4j

        @neo4j.unit_of_work(metadata={"app": "densek"}, timeout=0)
        def fetch(transaction: Any, query: str, low: int, high: int) -> list[Any]:
            try:
                return list(transaction.run(query, low=low, high=high))
            except neo4j.exceptions.Neo4jError as error:
                if re.search(out_of_memory, f"{error.code} {error.message}"):
                    raise MemoryError(error.message) from None  # which the driver does not try again
                raise

        def by_node(low: int, high: int) -> list[Any]:
            with suppress(MemoryError):
                return list(session.execute_read(fetch, queries[0], low, high))
            nodes: dict[int, Any] = {}
            for node, name, target, weight in session.execute_read(fetch, queries[1], low, high):
                _, _, targets, weights = nodes.setdefault(node, (node, name, [], []))
                if target is not None:
                    targets.append(target)
                    weights += [weight] if weight else []
            return list(nodes.values())

        quiet: dict[str, Any] = {"telemetry_disabled": True, "notifications_min_severity": "OFF"}
        after = neo4j.Bookmarks.from_raw_values(bookmarks)
        with (
            neo4j.GraphDatabase.driver(uri, auth=auth, **quiet) as driver,
            driver.session(database=database, bookmarks=after, fetch_size=-1) as session,
        ):
            for task in (task for batch in batches for task in batch.column(0).to_pylist()):
                for low, high in shares[task]:
                    if records := by_node(low, high):
                        yield batch_of(records)

    return read_neo4j


def _id_column(tables: SparkTables, fetched: str, wanted: Selection, prefix: str) -> str:
    if not wanted.key:
        return "node"
    lacking = "min(CASE WHEN whole IS NULL AND text IS NULL THEN node END)"
    ((wholes, texts, node),) = rows(tables, f"SELECT count(whole), count(text), {lacking} FROM {fetched}")
    if node is not None:
        raise InputError(
            f"The node {prefix}{node} has neither a string nor an integer for {key.node_key} "
            f"{wanted.key!r}. Choose a property that identifies every projected node."
        )
    if wholes and texts:
        raise InputError(
            f"{key.node_key} {wanted.key!r} holds both integers and strings, which Spark cannot honour. "
            "Choose a property of one type."
        )
    return "text" if texts else "whole"
