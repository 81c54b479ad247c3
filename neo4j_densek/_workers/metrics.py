"""What `densek serve` shows on /metrics."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

REGISTRY = CollectorRegistry()
ProcessCollector(registry=REGISTRY)
_SECONDS = (0.1, 0.5, 2, 10, 60, 300, 1800, 7200)

REQUESTS = Counter("densek_requests", "HTTP requests.", ["route", "status"], registry=REGISTRY)
SOLVES = Gauge("densek_solves_running", "Solves running for the plugin.", registry=REGISTRY)
SOLVE_SECONDS = Histogram(
    "densek_solve_seconds", "Solves for the plugin.", buckets=_SECONDS, registry=REGISTRY
)
LOOKUPS = Gauge("densek_around_running", "Calls with `around` running for the plugin.", registry=REGISTRY)
LOOKUP_SECONDS = Histogram("densek_around_seconds", "Calls with `around` for the plugin.", registry=REGISTRY)
JOBS = Counter("densek_jobs", "Attempts at queued jobs, by how they ended.", ["outcome"], registry=REGISTRY)
JOB_SECONDS = Histogram("densek_job_seconds", "Attempts at queued jobs.", buckets=_SECONDS, registry=REGISTRY)
QUEUED = Gauge("densek_jobs_queued", "Job nodes that are QUEUED.", registry=REGISTRY)
COMMUNITIES = Gauge(
    "densek_communities",
    "Communities by status, in this worker's last tracked job on the property.",
    ["write_property", "status"],
    registry=REGISTRY,
)
DATABASE_UP = Gauge("densek_database_up", "Whether the worker reaches its database.", registry=REGISTRY)
LAST_DONE = Gauge(
    "densek_schedule_last_done_timestamp_seconds",
    "When this worker last finished a scheduled job.",
    ["schedule"],
    registry=REGISTRY,
)
