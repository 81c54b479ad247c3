"""A job and a graph in tables in, communities out."""

from .._graph.graph import Graph
from .._jobs import compute
from .._jobs.community import Community
from .._jobs.job import Job, objective_of
from .._jobs.objectives import loaded
from . import collected, density
from .remote import RemoteGraph
from .tables import columns


def densest(remote: RemoteGraph, job: Job) -> Community:
    whole = _whole(remote)
    return compute.densest(whole, job, remote.watcher) if whole else density.densest(remote, job)


def communities(remote: RemoteGraph, job: Job) -> list[Community]:
    if whole := _whole(remote):
        return compute.communities(whole, job, remote.watcher).communities
    search = objective_of(job).spark_search
    assert search  # or the job would have been refused
    return loaded(search)(remote, job)


def _whole(remote: RemoteGraph) -> Graph | None:
    """The whole graph if it fits, so that the answer is the local engine's."""
    if remote.m > remote.limit or remote.n > 2 * remote.m + remote.node_limit:
        return None
    remote.show(f"Collecting {remote.m:,} edges")
    (lone,) = columns(remote.tables, f"SELECT id FROM {remote.nodes} WHERE degree = 0")
    return collected.collect(remote, remote.edges, remote.m, lone)
