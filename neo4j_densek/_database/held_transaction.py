"""A transaction that is held open while others do the work, for what its being open guarantees."""

import threading
import time
from contextlib import ExitStack, suppress
from typing import Any
from uuid import uuid4

from .._errors import DensekError, UnavailableError
from .connection import NO_TIMEOUT, Connection
from .cypher import id_of
from .failures import PassingError

TAG = "densekHeld"
KEEP_ALIVE = 20.0  # seconds; proxies drop connections that stay idle
# It reaches the store, as `RETURN 1` need not, and costs one seek under any role, as a count does not.
PROBE = f"MATCH (n) WHERE {id_of('n')} = 0 RETURN count(n)"


class DroppedError(UnavailableError):
    """A held transaction went with its connection. The work that relied on it can start again."""

    def __init__(self, message: str, held: "HeldTransaction") -> None:
        super().__init__(message)
        self.held = held


class HeldTransaction:
    """It commits nothing, and outlives db.transaction.timeout. `connection` tags transactions as its own."""

    def __init__(self, connection: Connection, write: bool, loss: str) -> None:
        """`loss` is the message for when the transaction has ended early."""
        self.id, self.write, self._loss = str(uuid4()), write, loss
        self.connection = connection.tagged(**{TAG: self.id})
        self._open, self._lock = ExitStack(), threading.Lock()
        self._used = time.monotonic()
        self._failure: DensekError | None = None

    def open(self, statement: str = PROBE, parameters: dict[str, Any] | None = None) -> None:
        again = False

        def attempt() -> None:
            nonlocal again
            if again:
                self.end_all()
            again = True
            with ExitStack() as opening:
                session = opening.enter_context(self.connection.session(self.write))
                self._transaction = session.begin_transaction(self.connection.metadata, NO_TIMEOUT)
                opening.callback(self._transaction.close)
                self._transaction.run(statement, parameters).consume()
                self._open = opening.pop_all()

        self.connection.retrying(attempt)

    def close(self) -> None:
        with self._lock:
            try:
                with self.connection.errors():
                    self._open.close()
            except DensekError as error:
                self._failure = self._failure or error
            if isinstance(self._failure, PassingError):
                self.end_all()
            self._failure = self._failure or UnavailableError("closed")

    def end_all(self) -> None:
        """End every transaction with this tag. The server may not know that a connection is lost."""
        with suppress(DensekError):
            self.connection.end_transactions(TAG, [self.id])

    def keep_alive(self, after: float = KEEP_ALIVE) -> None:
        """Use the transaction, if it has been idle for so many seconds, and note whether that fails."""
        with self._lock:
            if self._failure is None and time.monotonic() - self._used >= after:
                try:
                    with self.connection.errors():
                        self._transaction.run(PROBE).consume()
                except DensekError as error:
                    self._failure = error
                self._used = time.monotonic()

    def check(self, after: float = 0) -> None:
        """Raise unless the transaction has been open all along, as of `after` seconds ago at most."""
        self.keep_alive(after)
        if isinstance(self._failure, PassingError):
            raise DroppedError(self._loss, self)
        if self._failure:
            raise UnavailableError(self._loss)
