"""The driver's errors in our terms, sorted by what can be done about them."""

import re
from typing import Any

from neo4j import exceptions

from .._errors import DatabaseError, DensekError, InputError, UnavailableError

# EntityNotFound: a node was deleted between being matched and being written.
_CONTENDED = ("DeadlockDetected", "EntityNotFound", "Outdated", "NotALeader", "LockAcquisitionTimeout")
_INTERRUPTED = ("Terminated", "LockClientStopped", "TransactionStartFailed")
_BAD_LOGIN = ("Unauthorized", "AuthenticationRateLimit", "CredentialsExpired", "TokenExpired")
# Getting a connection took too long, so nothing was sent. Drivers before 6.0 have no such class.
NO_CONNECTION: Any = getattr(exceptions, "ConnectionAcquisitionTimeoutError", ())

OUT_OF_MEMORY = r"^\S*(OutOfMemory|TransactionMemoryLimit)|The allocation of an extra"  # in "code message"


class ServerMemoryError(DatabaseError):
    """A transaction did not fit in the server's memory. A smaller one may."""


class DeniedError(DatabaseError):
    """The user lacks a privilege."""


class PassingError(UnavailableError):
    """A lost connection, or a refusal that the driver calls retryable: nobody meant to stop the work."""


class TimedOutError(UnavailableError):
    """A transaction outlasted its timeout."""


class QueryError(DatabaseError):
    """Neo4j refused a statement, or failed in running it."""

    def __init__(self, code: str, said: str) -> None:
        super().__init__(f"Neo4j refused a query: {said} ({code})")
        self.code, self.said = code, said


def is_contended(error: BaseException) -> bool:
    """Whether the transaction lost to another, and was rolled back."""
    return isinstance(error, exceptions.Neo4jError) and any(c in (error.code or "") for c in _CONTENDED)


def is_passing(error: BaseException) -> bool:
    """Whether the same work may succeed shortly. It may also have been committed already."""
    if isinstance(error, exceptions.Neo4jError):
        return error.is_retryable() and not _is_memory(error)
    return isinstance(
        error, (exceptions.ServiceUnavailable, exceptions.SessionExpired, OSError, NO_CONNECTION)
    )


def _is_memory(error: exceptions.Neo4jError) -> bool:
    """Inside a procedure or a commit, a shortage has their code, and shows only in the message."""
    code, said = error.code or "", error.message or ""
    return bool(re.search(OUT_OF_MEMORY, f"{code} {said}"))


def unreachable(error: BaseException, place: str) -> UnavailableError:
    reason = (str(error) or type(error).__name__).splitlines()[0][:160].rstrip(":.")
    tls = " A scheme with +s needs TLS on the server." if "+s" in place.split(":")[0] else ""
    kind = PassingError if is_passing(error) else UnavailableError
    return kind(f"Cannot reach Neo4j at {place} ({reason}). Check that it is running, and the URI.{tls}")


def explain(error: exceptions.Neo4jError, place: str, database: str | None) -> DensekError:
    code, said = error.code or "", " ".join((error.message or "").split())
    interrupted = f"Neo4j interrupted the work: {said[:300]} Run the job again."
    if _is_memory(error):
        return ServerMemoryError(
            f"Neo4j ran out of transaction memory ({said[:200]}). Raise its limit, or ask for less."
        )
    if "TransactionTimedOut" in code:
        return TimedOutError(interrupted)
    if any(cause in code for cause in _INTERRUPTED):
        return UnavailableError(interrupted)
    if is_passing(error):  # an expired token too, if an auth manager can replace it
        return PassingError(interrupted)
    if code.endswith(_BAD_LOGIN):
        return InputError(
            f"Neo4j at {place} refused the login: the user name or password is wrong, missing or "
            "expired. Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if code.endswith("DatabaseNotFound"):
        return InputError(
            f"Neo4j at {place} has no database {database!r}. "
            "Check the name, or leave it out to use the home database."
        )
    if code.endswith("Forbidden"):
        return DeniedError(f"Neo4j denied access: {said} Use a user who has that right.")
    return QueryError(code, said)
