"""The error tree. Every message names the cause and the cure."""


class DensekError(Exception):
    """The base of every error that this package raises."""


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
