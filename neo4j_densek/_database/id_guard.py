"""Keeping node ids from being reused while a job runs.

Neo4j reuses the id of a deleted node within a second, but, as tested on single servers, not while a
transaction that began before the deletion is open. So a job holds one open, and checks it before each
write commits.
"""

from typing import Any, Self

from .._marks import key
from .connection import Connection
from .held_transaction import HeldTransaction

_LOSS = (
    "The transaction that kept node ids stable has ended (a restart, a lost connection or TERMINATE "
    "TRANSACTIONS), so the write was stopped. "
    f"Run the job again; with {key.node_key} it needs no such transaction."
)


class IdGuard(HeldTransaction):
    def __init__(self, connection: Connection, write: bool) -> None:
        super().__init__(connection, write, _LOSS)
        self._reader = connection

    def __enter__(self) -> Self:
        self.open()
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def read(self, query: str, parameters: dict[str, Any] | None = None) -> list[Any]:
        """Read nodes beside the held transaction, since an error would end it.

        For a write this asks the leader: a follower may still show a node whose id is free again.
        """
        return self._reader.run(query, parameters, write=self.write)
