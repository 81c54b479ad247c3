"""Predicting a job's peak memory, and refusing one that cannot fit."""

from .._database.selection import Size
from .._errors import ResourceError
from .._machine import available_bytes
from .._marks import set_to
from .._text import in_bytes
from .job import Job, has_flags, objective_of
from .result import Estimate

_PROCESS = 270 * 2**20  # Python, the libraries and the kernels
_PYSPARK = 110 * 2**20  # with pandas, which it loads; its JVM is another process
# For each edge that Spark hands over: its row, its share of the graph and of the solver, and of the nodes.
_COLLECTED_EDGE, _COLLECTED_TEXT = 200, 250
_LEAST_COLLECTED = 10_000


def estimate(size: Size, job: Job) -> Estimate:
    """The larger of two peaks: building the arrays, and solving. benchmarks/transport.py checks the model."""
    weighted = size.weighted or job.aggregation == "count"
    keys = 110 * size.nodes if job.node_key else 0
    building = 40 * size.nodes + (48 if weighted else 30) * size.relationships
    if job.via_labels or job.time_property:  # rows are sifted and joined in copies
        building += 100 * size.nodes * bool(job.via_labels) + 40 * size.relationships
    objective = objective_of(job)
    edge_bytes = objective.weighted_edge_bytes if weighted else objective.edge_bytes
    solving = objective.node_bytes * size.nodes + edge_bytes * size.relationships
    if job.score_property:  # scores cut the whole graph
        solving = max(solving, 110 * size.nodes + (68 if weighted else 40) * size.relationships)
    if has_flags(job):
        solving += 120 * size.nodes
    return Estimate(
        size.nodes, size.relationships, _PROCESS + keys + max(building, solving), available_bytes()
    )


def admit(size: Size, job: Job) -> None:
    needs = estimate(size, job)
    if not needs.fits:
        raise ResourceError(
            f"The job needs about {in_bytes(needs.peak_bytes)} for {size.nodes:,} nodes and "
            f"{size.relationships:,} relationships, but {in_bytes(needs.available_bytes)} is available. "
            "Project fewer labels or types, give densek more memory (DENSEK_MAX_MEMORY sets the limit), "
            f"or {set_to('engine', 'spark')}."
        )


def collect_limit(text_ids: bool) -> int:
    """The most edges that this process can take from Spark. benchmarks/spark.py checks the model."""
    room = available_bytes() - _PROCESS - _PYSPARK
    return min(2**31 - 1, max(_LEAST_COLLECTED, room // (_COLLECTED_EDGE + _COLLECTED_TEXT * text_ids)))
