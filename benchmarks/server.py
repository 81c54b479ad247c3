"""A local Neo4j with a graph in it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from neo4j_densek._local.server import LocalNeo4j


@contextmanager
def loaded(rows: np.ndarray[Any, Any], **options: Any) -> Iterator[LocalNeo4j]:
    """(:Account {name})-[:PAYS {w}]->(:Account) for each row of two integers, by the bulk importer."""
    with LocalNeo4j(settings={"server.memory.pagecache.size": "2g"}, **options) as server:
        server.stop()
        names = np.flatnonzero(np.bincount(rows.ravel()))
        weights = 1 + np.arange(len(rows)) % 7
        tables = {
            "nodes": {"name:ID": names},
            "rows": {":START_ID": rows[:, 0], ":END_ID": rows[:, 1], "w:int": weights},
        }
        for name, columns in tables.items():
            pyarrow.csv.write_csv(pa.table(columns), server.home / f"{name}.csv")
        command = "org.neo4j.cli.AdminTool database import full --overwrite-destination --id-type=integer"
        if server._launch(
            *command.split(), "--nodes=Account=nodes.csv", "--relationships=PAYS=rows.csv"
        ).wait():
            raise server._failure("could not import the graph")
        server.start()
        yield server
