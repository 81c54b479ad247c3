"""`connect`, and the modes of a job against a database."""

import os
from collections.abc import Mapping
from typing import Any, Self, Unpack

import neo4j

from ._database.connection import Connection
from ._database.login import find_login
from ._errors import InputError
from ._graph.graph import Graph
from ._jobs.job import Job, with_keys
from ._jobs.job_keys import Role, keys_for
from ._jobs.keywords import GraphKeys, JobKeys
from ._jobs.result import Estimate, Result
from ._jobs.tables import pandas
from ._run import runner
from ._suggest.propose import suggestions
from ._suggest.suggestion import Suggestion

# Where the clients of graphdatascience keep what runs their queries. Aura's has a second, for its session.
_RUNNERS = ("_db_query_runner", "_query_runner", "_fallback_query_runner")


class Database:
    """A Neo4j database, from `connect`. Each method takes a `Job`, job keys, or both: the keys win."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def suggest(self) -> list[Suggestion]:
        """Up to five jobs that suit the database, the most promising first. Nothing is written.

        >>> first = db.suggest()[0]
        >>> first.why
        'Communities of Account nodes, linked by PAYS'
        >>> first.job.objective
        'clusters'
        """
        return suggestions(self._connection)

    def project(self, job: Job | None = None, **keys: Unpack[GraphKeys]) -> Graph:
        """Copy the selected part into memory. Its ids are element ids, or the values of `node_key`.

        >>> db.project(node_labels="Account", node_key="name").edge_count
        19
        """
        checked = _job(job, keys)
        if unused := sorted(keys.keys() - keys_for(Role.GRAPH, Role.EXCLUDE)):
            raise InputError(
                f"project() only reads the graph, so it has no use for {unused[0]}. Use stream()."
            )
        return runner.load(self._connection, checked)[0]

    def stream(self, job: Job | None = None, **keys: Unpack[JobKeys]) -> Result:
        """Find the communities. Nothing is written.

        >>> db.stream(node_labels="Account", node_key="name")[0].nodes
        ('a', 'b', 'c', 'd', 'e')
        """
        return runner.read(self._connection, _job(job, keys), "stream")

    def stats(self, job: Job | None = None, **keys: Unpack[JobKeys]) -> Result:
        """As `stream`, but `to_dict()` leaves out the members.

        >>> [one.size for one in db.stats(node_labels="Account", max_size=5, count=2)]
        [5, 4]
        """
        return runner.read(self._connection, _job(job, keys), "stats")

    def nodes(self, job: Job | None = None, **keys: Unpack[JobKeys]) -> Any:
        """A pandas DataFrame with a row for every projected node. Nothing is written.

        It has the columns of `neo4j_densek.nodes`, and `nodeId`, on which the results of GDS join.

        >>> table = db.nodes(node_labels="Account", node_key="name").set_index("node")
        >>> table.loc[["a", "z"], "communityId"].tolist()
        [0, -1]
        """
        pandas("nodes()")
        return runner.nodes(self._connection, _job(job, keys)).to_pandas()

    def write(self, job: Job | None = None, **keys: Unpack[JobKeys]) -> Result:
        """Find the communities, label their members, and clear former members.

        >>> db.write(node_labels="Account", write_property="team").node_properties_written
        10
        """
        return runner.write(self._connection, _job(job, keys))

    def estimate(self, job: Job | None = None, **keys: Unpack[JobKeys]) -> Estimate:
        """Predict the job's size and peak memory without moving the graph.

        >>> db.estimate(node_labels="Account").fits
        True
        """
        return runner.estimate(self._connection, _job(job, keys))

    def close(self) -> None:
        """Close the driver, unless it was the caller's.

        >>> dk.connect().close()
        """
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()


def _job(job: Job | None, keys: Mapping[str, Any]) -> Job:
    if job is not None and not isinstance(job, Job):
        raise InputError(f"Expected a Job, not {type(job).__name__}. Pass job keys as keywords.")
    return Job(**keys) if job is None else with_keys(job, **keys)


def connect(
    uri: Any = None,
    auth: Any = None,
    *,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Database:
    """Connect to Neo4j, and check at once that the address, login and database work.

    Args:
        uri: a URI, a `neo4j.Driver` or a `GraphDataScience` client. The last two stay open afterwards.
        auth: (user, password), a `neo4j.Auth` or an auth manager.
        database: by default the user's home database.
        env_file: a file of NEO4J_* variables, such as Aura's credentials file.

    What is not given comes from the file, then from NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD and
    NEO4J_DATABASE.

    >>> with dk.connect() as db:
    ...     db.stats(node_labels="Account").node_count
    12
    """
    if uri is None or isinstance(uri, str):
        return Database(Connection.open(find_login(uri, auth, database, env_file)).checked())
    if isinstance(uri, neo4j.Driver):
        return Database(Connection(uri, database).checked())
    return Database(Connection(_driver_of(uri), database or uri.database()).checked())


def _driver_of(client: Any) -> neo4j.Driver:
    """The driver inside a GraphDataScience client, which has no public way to hand it out."""
    holder = client
    while holder is not None and not isinstance(_attributes(holder).get("_driver"), neo4j.Driver):
        holder = next(filter(None, map(_attributes(holder).get, _RUNNERS)), None)
    if holder is None:
        raise InputError(
            f"Cannot connect through a {type(client).__name__}. "
            "Pass a URI, a neo4j.Driver or a GraphDataScience client."
        )
    return vars(holder)["_driver"]


def _attributes(holder: Any) -> dict[str, Any]:
    """Those that it has itself. A client makes up others when asked, for the procedures that it calls."""
    return getattr(holder, "__dict__", {})
