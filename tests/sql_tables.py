"""The Spark engine's tables on SQLite, which runs the same statements in microseconds."""

import itertools
import math
import sqlite3
import zlib

import pyarrow as pa

from neo4j_densek._spark import remote


def scrambled(*values):
    return zlib.crc32(repr(values).encode()) * 2654435761 % 2**32 - 2**31


def nulls_aside(choose):
    return lambda *values: choose((value for value in values if value is not None), default=None)


class SqliteTables:
    """`most_edges` is the largest reply that held edges."""

    def __init__(self):
        self.db, self.names, self.most_edges = sqlite3.connect(":memory:"), itertools.count(), 0
        self.db.create_function("hash", -1, scrambled)
        self.db.create_function("least", -1, nulls_aside(min))
        self.db.create_function("greatest", -1, nulls_aside(max))
        self.db.create_function("ln", 1, math.log)
        self.db.create_function("floor", 1, lambda x: None if x is None else math.floor(x))

    def keep(self, query, measure=False):
        name = f"t{next(self.names)}"
        self.db.execute(f"CREATE TABLE {name} AS {query}")
        return name

    def put(self, columns):
        name, rows = f"t{next(self.names)}", zip(*columns.to_pydict().values(), strict=True)
        self.db.execute(f"CREATE TABLE {name} ({', '.join(columns.column_names)})")
        self.db.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * columns.num_columns)})", rows)
        if "id" in columns.column_names:
            self.db.execute(f"CREATE INDEX {name}_id ON {name} (id)")
        return name

    def read(self, query):
        cursor = self.db.execute(query)
        names, rows = [column[0] for column in cursor.description], cursor.fetchall()
        if names[:2] == ["u", "v"]:
            self.most_edges = max(self.most_edges, len(rows))
        return pa.table([pa.array([row[j] for row in rows]) for j in range(len(names))], names)

    def drop(self, *names):
        for name in names:
            self.db.execute(f"DROP TABLE {name}")


def remote_of(rows, limit, nodes=None, **keys):
    """The graph of (source, target) or (source, target, weight) rows."""
    tables, rows = SqliteTables(), [tuple(row) for row in rows]
    weighted = any(len(row) > 2 for row in rows)
    columns = {"source": [row[0] for row in rows], "target": [row[1] for row in rows]}
    if weighted:
        columns["weight"] = [None if row[2] is None else float(row[2]) for row in rows]
    text = any(isinstance(row[0], str) for row in rows)
    listed = None if nodes is None else tables.put(pa.table({"id": list(nodes)}))
    given = remote.EdgeTable(tables.put(pa.table(columns)), text, weighted, nodes=listed, **keys)
    return remote.build(tables, given, limit)
