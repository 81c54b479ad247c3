"""A transaction that is held open while others do the work, for what its being open guarantees."""

import threading
from contextlib import ExitStack, suppress
from typing import Any
from uuid import uuid4

from .._errors import DensekError, UnavailableError
from .connection import NO_TIMEOUT, Connection
from .cypher import id_of
from .failures import PassingError

TAG = "densekHeld"
_KEEP_ALIVE = 5.0  # seconds between uses; proxies drop connections that stay idle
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
        self.closed = threading.Event()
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
        threading.Thread(target=self._keep_alive, name="densek-held", daemon=True).start()

    def close(self) -> None:
        self.closed.set()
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
            self.connection.end_transactions(TAG, [self.id], lambda: self.write)

    def _keep_alive(self) -> None:
        while not self.closed.wait(_KEEP_ALIVE):
            self._probe()

    def _probe(self) -> None:
        with self._lock:
            if self._failure is None:
                try:
                    with self.connection.errors():
                        self._transaction.run(PROBE).consume()
                except DensekError as error:
                    self._failure = error

    def check(self, ask: bool = True) -> None:
        """Raise unless the transaction has been open all along. Without `ask`, that is as of its last use."""
        if ask:
            self._probe()
        if isinstance(self._failure, PassingError):
            raise DroppedError(self._loss, self)
        if self._failure:
            raise UnavailableError(self._loss)
