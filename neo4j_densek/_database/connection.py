"""Sessions, retries, and the driver's errors in our terms."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from .._errors import DatabaseError, DensekError, InputError, UnavailableError
from .._version import __version__
from .login import Login

T = TypeVar("T")
_ATTEMPTS = 12


class ServerMemoryError(DatabaseError):
    """A transaction did not fit in the server's memory. A smaller one may."""


class QueryError(DatabaseError):
    """Neo4j refused a statement, or failed in running it."""

    def __init__(self, code: str, said: str) -> None:
        super().__init__(f"Neo4j refused a query: {said} ({code})")
        self.code, self.said = code, said


@dataclass(frozen=True)
class Connection:
    """One database behind a driver. `metadata` tags its transactions in SHOW TRANSACTIONS."""

    driver: neo4j.Driver
    database: str | None
    place: str = "the driver's address"
    metadata: dict[str, Any] = field(default_factory=lambda: {"app": "densek"})

    @classmethod
    def open(cls, login: Login) -> Connection:
        """Make a driver. Nothing is sent until the first query."""
        try:
            driver = neo4j.GraphDatabase.driver(
                login.uri,
                auth=login.auth,
                user_agent=f"neo4j-densek/{__version__}",
                connection_timeout=4,
                connection_acquisition_timeout=8,
                liveness_check_timeout=10,
                telemetry_disabled=True,
            )
        except (exceptions.DriverError, ValueError, TypeError):
            raise InputError(f"The driver refuses {login.uri!r}. Check its host and port.") from None
        return cls(driver, login.database, login.uri)

    def session(self, write: bool, warnings: bool = False) -> neo4j.Session:
        return self.driver.session(
            database=self.database,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self.driver.execute_query_bookmark_manager,
            notifications_min_severity="WARNING" if warnings else "OFF",
        )

    def run(
        self,
        query: str,
        parameters: dict[str, Any] | None = None,
        *,
        write: bool = False,
        timeout: float | None = None,
    ) -> list[Any]:
        """One statement that commits by itself, so a stalled client holds no lock."""

        def attempt() -> list[Any]:
            with self.session(write) as session:
                return list(session.run(neo4j.Query(query, self.metadata, timeout), parameters))

        return self._retrying(attempt)

    def transact(self, work: Callable[[neo4j.Transaction], T], *, write: bool) -> T:
        """Do the work in one transaction, from its start again after a deadlock."""

        def attempt() -> T:
            with self.session(write) as session, session.begin_transaction(self.metadata) as transaction:
                return work(transaction)

        return self._retrying(attempt)

    def _retrying(self, attempt: Callable[[], T]) -> T:
        """The driver's own retries would repeat a batch that is too large, and wait on a dead server."""
        with self.errors():
            for tries in range(1, _ATTEMPTS):
                try:
                    return attempt()
                except exceptions.Neo4jError as error:
                    if not any(cause in (error.code or "") for cause in _WORTH_RETRYING):
                        raise
                    time.sleep(random.uniform(0, min(2.0, 0.02 * 2**tries)))
            return attempt()

    @contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except DensekError:
            raise
        except exceptions.Neo4jError as error:
            raise self._explain(error.code or "", " ".join((error.message or "").split())) from None
        except (exceptions.DriverError, OSError) as error:
            raise self._unreachable(error) from None
        except ValueError as error:
            if "resolve" not in str(error):  # how drivers before 6.0 report an unknown host
                raise
            raise self._unreachable(error) from None

    def _unreachable(self, error: BaseException | str) -> UnavailableError:
        reason = (str(error) or type(error).__name__).splitlines()[0][:160].rstrip(":.")
        tls = " A scheme with +s needs TLS on the server." if "+s" in self.place.split(":")[0] else ""
        return UnavailableError(
            f"Cannot reach Neo4j at {self.place} ({reason}). Check that it is running, and the URI.{tls}"
        )

    def _explain(self, code: str, said: str) -> DensekError:
        if code.endswith(("Unauthorized", "AuthenticationRateLimit", "CredentialsExpired", "TokenExpired")):
            return InputError(
                f"Neo4j at {self.place} refused the login: the user name or password is wrong, missing or "
                "expired. Check NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if code.endswith("DatabaseNotFound"):
            return InputError(
                f"Neo4j at {self.place} has no database {self.database!r}. "
                "Check the name, or leave it out to use the home database."
            )
        if "OutOfMemory" in code or "TransactionMemoryLimit" in code:
            return ServerMemoryError(
                f"Neo4j ran out of transaction memory ({said[:200]}). Raise its limit, or ask for less."
            )
        if code.endswith("Forbidden"):
            return DatabaseError(f"Neo4j denied access: {said} Use a user who has that right.")
        if ".TransientError." in code or any(cause in code for cause in _INTERRUPTED):
            return UnavailableError(f"Neo4j interrupted the work: {said[:300]} Run the job again.")
        return QueryError(code, said)


# EntityNotFound: a node was deleted between being matched and being written.
_WORTH_RETRYING = ("DeadlockDetected", "EntityNotFound", "Outdated", "NotALeader", "LockAcquisitionTimeout")
_INTERRUPTED = (
    "Terminated",
    "LockClientStopped",
    "TransactionTimedOut",
    "TransactionStartFailed",
    "NotALeader",
)
