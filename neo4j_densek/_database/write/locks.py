"""Taking turns: one writer of a property at a time, whichever door it came through.

Under a uniqueness constraint, creating a node locks its value until the transaction ends, even if the
node is deleted at once. That gives named locks which store nothing and go with a dead client.

Each property has two. A writer holds `turn` from first to last, in a transaction of its own. Each
transaction that changes members takes `commit`, and then checks that the turn is still held. The next
writer passes through `commit` before it reads, so it sees all that a writer who lost the turn committed.
The plugin's Turn.java takes the same two.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar
from uuid import uuid4

import neo4j

from ..._errors import DatabaseError, DensekError, UnavailableError
from ..._notices import log
from ..connection import NO_TIMEOUT, Connection
from ..cypher import LOCK_LABEL
from ..failures import DeniedError, QueryError, TimedOutError
from ..held_transaction import TAG, DroppedError, HeldTransaction

T = TypeVar("T")

CONSTRAINT = f"CREATE CONSTRAINT densek_lock IF NOT EXISTS FOR (l:{LOCK_LABEL}) REQUIRE l.name IS UNIQUE"
_TAKE = (  # in sorted order, against deadlocks; left() keeps within the size of an index key
    "UNWIND $names AS name WITH name ORDER BY name "
    f"CREATE (l:{LOCK_LABEL} {{name: $kind + ':' + left(name, 200)}}) DELETE l"
)
_TWINS = f"CREATE (a:{LOCK_LABEL} {{name: $name}}), (b:{LOCK_LABEL} {{name: $name}}) DELETE a, b"
_UNGUARDED = "so nothing keeps two writers of one property apart."
_LOSS = "The transaction that kept other writers out has ended, so the write was stopped. Run the job again."
FIRST_LOOK = 2.0  # seconds between looks at whether the writer is blocked; it doubles with each start
_MOST_DROPS = 8
_CREATION_SECONDS = 10


class WriteLock(HeldTransaction):
    """Transactions that belong to the turn go through its `connection`."""

    def __init__(self, connection: Connection, names: Sequence[str]) -> None:
        super().__init__(connection.tagged(densekWrites=list(names)), True, _LOSS)
        self._names = list(names)
        self._locks = self._taken = self._creating = self.given_up = False

    def take(self, look_every: float) -> None:
        watch = threading.Thread(target=copy_context().run, args=(self._watch, look_every), daemon=True)
        watch.start()
        try:
            self._create_constraint()
            self._creating = False
            self.open(_TAKE, {"kind": "turn", "names": self._names})
            self._locks = self._taken = True
            self.connection.transact(self.take_commit, write=True, timeout=NO_TIMEOUT)
        except DeniedError:
            log.warning(
                f"This user may not create and delete :{LOCK_LABEL} nodes, {_UNGUARDED} Allow that, and "
                f"have an administrator run: {CONSTRAINT}"
            )
            self.open()
            self._taken = True

    def take_commit(self, transaction: neo4j.Transaction) -> None:
        if self._locks:
            transaction.run(_TAKE, {"kind": "commit", "names": self._names}).consume()

    def _has_constraint(self) -> bool:
        """A user who may not list constraints can still see whether two equal locks are refused."""
        shown = f"SHOW CONSTRAINTS YIELD labelsOrTypes WHERE labelsOrTypes = ['{LOCK_LABEL}'] RETURN 1"
        with suppress(DeniedError):
            return bool(self.connection.run(shown, write=True))
        try:
            self.connection.run(_TWINS, {"name": str(uuid4())}, write=True)
        except QueryError as error:
            if "ConstraintValidationFailed" not in error.code:
                raise
            return True
        return False

    def _create_constraint(self) -> None:
        """Creating it waits for every holder of a lock, even if it exists. So look first, and look again."""
        while not self._has_constraint():
            self._creating = True  # SHOW TRANSACTIONS does not tell that this waits
            try:
                self.connection.run(CONSTRAINT, write=True, timeout=_CREATION_SECONDS)
                return
            except DeniedError:
                log.warning(
                    f"The constraint on :{LOCK_LABEL} is missing and this user may not create it, "
                    f"{_UNGUARDED} Have an administrator run: {CONSTRAINT}"
                )
                return
            except QueryError as error:
                if "AlreadyExists" not in error.code:  # another writer got there first
                    raise
                return
            except UnavailableError as error:
                if not isinstance(error, TimedOutError) and "timeout" not in str(error):
                    raise

    def _watch(self, seconds: float) -> None:
        """Say when the turn is long in coming. Give it up when a statement is blocked at two looks in a row.

        Its blocker may be a caller of the plugin who waits for the turn. Neo4j cannot see that
        deadlock, because it does not know that our two transactions belong together.
        """
        shown = (
            f"SHOW TRANSACTIONS YIELD metaData, status, currentQueryId WHERE metaData.{TAG} = $id "
            "AND currentQueryId <> '' AND (status STARTS WITH 'Blocked' OR NOT $taken) RETURN currentQueryId"
        )
        before: set[str] = set()
        said = False
        while not self.closed.wait(seconds):
            with suppress(DensekError):
                taken = self._taken
                rows = self.connection.run(shown, {"id": self.id, "taken": taken}, write=True)
                now = {row[0] for row in rows} | ({"constraint"} if self._creating and not taken else set())
                if now & before and taken:
                    self.given_up = True
                    self.end_all()
                elif now & before and not said:
                    said = True
                    log.warning(
                        f"Waiting for another writer of {' or '.join(map(repr, self._names))}. "
                        "If it is stuck, find it with SHOW TRANSACTIONS and terminate it."
                    )
                before = now


def with_write_lock(connection: Connection, names: Sequence[str], work: Callable[[WriteLock], T]) -> T:
    """Do the work as the only writer of these properties, from its start again if the turn is lost."""
    look_every, drops = FIRST_LOOK, 0
    while True:
        turn = WriteLock(connection, names)
        try:
            turn.take(look_every)
            return work(turn)
        except DatabaseError as error:
            if turn.given_up:
                look_every *= 2
            elif isinstance(error, DroppedError) and error.held is turn and drops < _MOST_DROPS:
                drops += 1
            else:
                raise
        finally:
            turn.close()
