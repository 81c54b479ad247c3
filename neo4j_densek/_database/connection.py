"""Sessions and retries."""

from __future__ import annotations

import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from .._errors import CancelledError, DensekError, InputError
from .._version import __version__
from . import failures
from .login import Login

T = TypeVar("T")
NO_TIMEOUT = 0.0  # overrides db.transaction.timeout, where None accepts it
_AHEAD = 1000  # the records asked for at a time, as by the driver's default
_ATTEMPTS = 12  # at a transaction that keeps losing to others
# Seconds for which a pooled connection is used. A load balancer may forget an idle one without closing it,
# and asking whether it is alive would then take all the time that there is for getting a connection.
_LIFETIME = 10
_MOST_FORGOTTEN = 4  # connections in the pool of a caller's driver, each of which costs one try
_MOST_HELD = 24  # connections at once, to reach every follower
_SHOW = "SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData[$tag] IN $values RETURN transactionId"


@dataclass(frozen=True)
class Connection:
    """One database behind a driver.

    Attributes:
        metadata: tags its transactions in SHOW TRANSACTIONS.
        patience: the seconds for which work is repeated after a lost connection. A commit may have
            got through, so this is only for work that can be done twice.
        stop: once set, no transaction begins or commits.
        login: how the driver was made, unless it is the caller's. Spark's executors need it.
    """

    driver: neo4j.Driver
    database: str | None
    place: str = "the driver's address"
    metadata: dict[str, Any] = field(default_factory=lambda: {"app": "densek"})
    patience: float = 0.0
    stop: threading.Event = field(default_factory=threading.Event)
    login: Login | None = None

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
                max_connection_lifetime=_LIFETIME,
                telemetry_disabled=True,
            )
        except (exceptions.DriverError, ValueError, TypeError):
            raise InputError(f"The driver refuses {login.uri!r}. Check its host and port.") from None
        return cls(driver, login.database, login.uri, login=login)

    def checked(self) -> Connection:
        """This connection, once its address, login and database are known to work."""
        try:
            self.run("RETURN 1")
        except BaseException:
            self.close()
            raise
        return self

    def close(self) -> None:
        """Close the driver, unless it is the caller's."""
        if self.login:
            self.driver.close()

    def session(self, write: bool, warnings: bool = False, ahead: int = _AHEAD) -> neo4j.Session:
        return self.driver.session(
            database=self.database,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self.driver.execute_query_bookmark_manager,
            notifications_min_severity="WARNING" if warnings else "OFF",
            fetch_size=ahead,
        )

    def tagged(self, **tags: Any) -> Connection:
        return replace(self, metadata={**self.metadata, **tags})

    def run(
        self,
        query: str,
        parameters: dict[str, Any] | None = None,
        *,
        write: bool = False,
        timeout: float | None = NO_TIMEOUT,
    ) -> list[Any]:
        """One statement that commits by itself, so a stalled client holds no lock."""

        def attempt() -> list[Any]:
            with self.session(write) as session:
                return list(session.run(neo4j.Query(query, self.metadata, timeout), parameters))

        return self.retrying(attempt)

    def transact(
        self,
        work: Callable[[neo4j.Transaction], T],
        *,
        write: bool,
        timeout: float | None = None,
        ahead: int = _AHEAD,
    ) -> T:
        """Do the work in one transaction, from its start again after a deadlock or a lost connection.

        The server sends at most `ahead` records before the work asks for them.
        """

        def attempt() -> T:
            with (
                self.session(write, ahead=ahead) as session,
                session.begin_transaction(self.metadata, timeout) as open_,
            ):
                result = work(open_)
                self.check_stop()
                return result

        return self.retrying(attempt)

    def end_transactions(self, tag: str, values: list[Any], ended: Callable[[], bool] = lambda: True) -> None:
        """Terminate those with one of these values under the tag. A rollback would wait for their locks.

        A server knows only its own transactions, so after the leader the followers are asked, until `ended`.
        The driver picks the follower with the fewest connections in use: holding ours reaches them all.
        """
        plain = Connection(self.driver, self.database, self.place, login=self.login)

        def end(transaction: neo4j.Transaction) -> None:
            if found := transaction.run(_SHOW, tag=tag, values=values).value():
                transaction.run("TERMINATE TRANSACTIONS $ids", ids=found).consume()

        plain.transact(end, write=True, timeout=NO_TIMEOUT)
        with self.errors(), ExitStack() as held:
            for _ in range(_MOST_HELD if isinstance(self.driver, neo4j.Neo4jDriver) else 0):
                if ended():
                    break
                session = held.enter_context(plain.session(write=False))
                end(session.begin_transaction(plain.metadata, NO_TIMEOUT))

    def check_stop(self) -> None:
        if self.stop.is_set():
            raise CancelledError("The job was cancelled.")

    def retrying(self, attempt: Callable[[], T]) -> T:
        """The driver's own retries would repeat a batch that is too large, and cannot be stopped."""
        tries, first_failure = 0, None
        with self.errors():
            while True:
                self.check_stop()
                try:
                    return attempt()
                except (exceptions.Neo4jError, exceptions.DriverError, OSError) as error:
                    tries, first_failure = tries + 1, first_failure or time.monotonic()
                    if not self._worth_repeating(error, tries, time.monotonic() - first_failure):
                        raise
                self.stop.wait(random.uniform(0, min(2.0, 0.02 * 2 ** min(tries, _ATTEMPTS))))

    def _worth_repeating(self, error: BaseException, tries: int, seconds: float) -> bool:
        if failures.is_contended(error) and tries < _ATTEMPTS:
            return True
        if isinstance(error, failures.NO_CONNECTION) and not self.login and tries <= _MOST_FORGOTTEN:
            return True
        # A refusal means that nothing was committed, and renewing a login takes just one more try.
        refused_once = isinstance(error, exceptions.Neo4jError) and tries == 1
        return failures.is_passing(error) and (refused_once or seconds < self.patience)

    @contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except DensekError:
            raise
        except exceptions.Neo4jError as error:
            raise failures.explain(error, self.place, self.database) from None
        except (exceptions.DriverError, OSError) as error:
            raise failures.unreachable(error, self.place) from None
        except ValueError as error:
            if "resolve" not in str(error):  # how drivers before 6.0 report an unknown host
                raise
            raise failures.unreachable(error, self.place) from None
