"""Keeping node ids from being reused while a job runs.

Neo4j reuses the id of a deleted node within a second, but not while a transaction that began
before the deletion is open. So a job holds one open, and checks it before each write commits.
"""

import threading
import time
from contextlib import ExitStack, suppress
from typing import Any, Self

from .._errors import DatabaseError, UnavailableError
from .connection import Connection

_KEEP_ALIVE = 20.0  # seconds; proxies drop connections that stay idle


class Guard:
    def __init__(self, connection: Connection, write: bool) -> None:
        self._connection, self._write = connection, write
        self._open, self._lock = ExitStack(), threading.Lock()
        self._used = time.monotonic()
        self._lost = False

    def __enter__(self) -> Self:
        with self._connection.errors(), ExitStack() as opening:
            session = opening.enter_context(self._connection.session(self._write))
            self._transaction = session.begin_transaction(self._connection.metadata)
            opening.callback(self._transaction.close)
            self._transaction.run("MATCH (n) RETURN count(n)").consume()  # opens it on the store itself
            self._open = opening.pop_all()
        return self

    def __exit__(self, *_error: object) -> None:
        with suppress(DatabaseError), self._connection.errors():  # it wrote nothing
            self._open.close()

    def run(self, query: str, parameters: dict[str, Any] | None = None) -> list[Any]:
        with self._lock, self._connection.errors():
            self._used = time.monotonic()
            return list(self._transaction.run(query, parameters))

    def keep_alive(self, after: float = _KEEP_ALIVE) -> None:
        if not self._lost and time.monotonic() - self._used >= after:
            try:
                self.run("MATCH (n) RETURN count(n)")
            except DatabaseError:
                self._lost = True

    def check(self) -> None:
        self.keep_alive(after=0)
        if self._lost:
            raise UnavailableError(
                "Neo4j ended the transaction that kept node ids stable (a restart, or a transaction "
                "timeout), so the write was stopped. Run the job again; with node_key it needs no such "
                "transaction."
            )
