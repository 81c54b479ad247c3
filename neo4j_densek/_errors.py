"""The error tree. Every message names the cause and the cure."""

from ._marks import in_python_terms


class DensekError(Exception):
    """The base of every error that this package raises."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(in_python_terms(arg) if isinstance(arg, str) else arg for arg in args))
        self._marked = str(Exception(*args))


def marked(error: BaseException) -> str:
    """The message with its keys still marked, for a door to spell, or for another message to quote."""
    return getattr(error, "_marked", str(error))


class InputError(DensekError, ValueError):
    """A setting, graph, file or login is wrong. Trying again unchanged will not help."""


class InfeasibleError(InputError):
    """No set of nodes in this graph meets the constraints."""


class DatabaseError(DensekError):
    """Neo4j could not do what was asked."""


class UnavailableError(DatabaseError):
    """Neo4j cannot be reached, or was lost on the way. Trying again may help."""


class ResourceError(DensekError):
    """This machine lacks something: memory, Java, Maven or a free port."""


class CancelledError(DensekError):
    """The caller withdrew the job."""
