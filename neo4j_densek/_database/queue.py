"""Job nodes: claims, leases and fences.

Every change locks the node first and checks it after, because Cypher reads without locks. All
times are the database's, so workers' clocks do not matter.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple
from uuid import uuid4

import neo4j

from .._errors import CancelledError
from .._status import JOB_STATUSES
from .connection import Connection
from .cypher import JOB_LABEL as JOB
from .failures import QueryError, ServerMemoryError

FORMAT_VERSION = 1
RESULTS = ("error", "summary", "communityCount", "nodePropertiesWritten", "finishedAt")
BOOKKEEPING = frozenset(
    {"id", "name", "status", "formatVersion", "createdAt", "startedAt", "attempts", *RESULTS}
    | {"worker", "token", "leaseUntil", "writes", "schedule", "tick"}
)
_BATCH = 5000  # job nodes changed in one transaction
_PATIENCE = 2.0  # seconds; after a longer outage, the job goes back in the queue
_LOCK = "SET j._lock = true REMOVE j._lock WITH *"
_EXPIRED = (
    "(j.status = 'RUNNING' OR j.token IS NOT NULL) AND coalesce(j.leaseUntil < datetime.realtime(), true)"
)
_FREE = (
    f"NOT EXISTS {{ MATCH (o:{JOB} {{status: 'RUNNING'}}) WHERE any(name IN writes WHERE name IN o.writes) }}"
)
_LEASE = "datetime.realtime() + duration({milliseconds: toInteger(1000 * $lease)})"
_STAMP = (
    "j.id = coalesce(j.id, randomUUID()), j.createdAt = coalesce(j.createdAt, datetime.realtime()), "
    f"j.formatVersion = coalesce(j.formatVersion, {FORMAT_VERSION})"
)
_HAS_ID = "$id IN [toStringOrNull(j.id), elementId(j)]"
_MINE = f"MATCH (j:{JOB}) WHERE elementId(j) = $node {_LOCK} WHERE j.token = $token"


@dataclass(frozen=True)
class Claim:
    node: str
    token: str
    properties: dict[str, Any]

    @property
    def key(self) -> dict[str, Any]:
        return {"node": self.node, "token": self.token}


class Written(NamedTuple):
    """The keys of the properties that a job node writes, each with its default, for each kind of write."""

    plain: list[list[str | None]]
    overlapping: list[list[str | None]]
    without_communities: list[list[str | None]]


def why_waiting(job: dict[str, Any]) -> str | None:
    """What may keep a job from ever running, if anything."""
    status = job.get("status")
    if status not in JOB_STATUSES:
        meant = status.strip().upper() if isinstance(status, str) else None
        fault = "It has no status" if status is None else f"Its status is {status!r:.40}"
        cure = f"Write it as {meant!r}." if meant in JOB_STATUSES else "Set it to 'QUEUED' to run the job."
        return f"{fault}, so workers ignore it. {cure}"
    if status == "QUEUED" and isinstance(job.get("schedule"), str):
        return f"It waits for a worker whose schedule file has a job {job['schedule']!r:.80}."
    return None


class Queue:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def _run(self, query: str, **values: Any) -> list[Any]:
        return self.connection.run(query, values, write=True, timeout=60)

    def prepare(self) -> None:
        for statement in (
            f"CONSTRAINT densek_job_id IF NOT EXISTS FOR (j:{JOB}) REQUIRE j.id IS UNIQUE",
            f"CONSTRAINT densek_job_claim IF NOT EXISTS FOR (j:{JOB}) REQUIRE j._claim IS UNIQUE",
            f"INDEX densek_job_status IF NOT EXISTS FOR (j:{JOB}) ON (j.status)",
            f"INDEX densek_job_token IF NOT EXISTS FOR (j:{JOB}) ON (j.token)",
        ):
            try:
                self._run(f"CREATE {statement}")
            except QueryError as error:
                if "AlreadyExists" not in error.code:  # another worker got there first
                    raise

    def claim(
        self,
        worker: str,
        lease: float,
        schedules: dict[str, list[str]],
        written: Written,
        quick: bool = False,
    ) -> Claim | None:
        """Take the oldest job that writes no property of a running one, and whose schedule we know.

        A `quick` one only reads the groups around some nodes.

        `_claim` is unique, so setting it waits for any other claim to commit. That is what keeps
        two claims of different jobs from both missing a conflict.
        """
        token = str(uuid4())
        keys = """CASE WHEN j.mode = 'stream' THEN []
                       WHEN j.writeCommunities = false THEN $without_communities
                       WHEN j.overlap = true THEN $overlapping ELSE $plain END"""
        own = f"[key IN {keys} | coalesce(j[key[0]], key[1])]"
        query = f"""
            MATCH (j:{JOB} {{status: 'QUEUED'}})
            WHERE NOT $quick OR (j.mode = 'stream' AND j.around IS NOT NULL AND j.gdsGraph IS NULL)
            WITH j, CASE WHEN j.schedule IS :: STRING NOT NULL THEN $schedules[j.schedule]
                         ELSE [name IN {own} WHERE name IS :: STRING NOT NULL] END AS writes
            WHERE writes IS NOT NULL AND {_FREE}
            WITH j, writes ORDER BY j.createdAt, elementId(j) LIMIT 1
            SET j._claim = true REMOVE j._claim
            WITH j, writes, j.status = 'QUEUED' AND {_FREE} AS won
            CALL (j, writes, won) {{
                WITH * WHERE won
                SET j.attempts = 1 + CASE WHEN j.finishedAt IS NULL AND j.attempts IS :: INTEGER NOT NULL
                                          THEN j.attempts % 1000000 ELSE 0 END
                SET j.status = 'RUNNING', j.token = $token, j.worker = $worker, j.writes = writes,
                    j.leaseUntil = {_LEASE}, j.startedAt = datetime.realtime(), {_STAMP}
                REMOVE {", ".join(f"j.{name}" for name in RESULTS)}
            }}
            RETURN won, elementId(j), properties(j)"""
        values = {"token": token, "worker": worker, "lease": lease, "schedules": schedules, "quick": quick}
        while found := self._run(query, **values, **written._asdict()):
            if found[0][0]:
                return Claim(found[0][1], token, found[0][2])
        return None

    def tagged(self, claim: Claim) -> Connection:
        """The connection for the job's own work, so that its transactions can be found and ended."""
        return replace(self.connection.tagged(densekToken=claim.token), patience=_PATIENCE)

    def renew(self, claim: Claim, lease: float) -> bool:
        """Extend the lease. False once the job is cancelled, deleted or another worker's."""
        query = f"{_MINE} AND j.status = 'RUNNING' SET j.leaseUntil = {_LEASE} RETURN 1"
        return bool(self._run(query, **claim.key, lease=lease))

    def fence(self, claim: Claim, transaction: neo4j.Transaction) -> None:
        """Hold the job until this transaction commits, or stop it if the job is no longer ours."""
        if not list(transaction.run(f"{_MINE} AND j.status = 'RUNNING' RETURN 1", claim.key)):
            raise CancelledError("The job was cancelled, or taken over by another worker.")

    def release(self, claim: Claim, changes: dict[str, Any]) -> str | None:
        """Let go of the job, with these changes if it still runs. Returns its status, if it was ours."""
        found = self._run(
            f"{_MINE} SET j += CASE WHEN j.status = 'RUNNING' THEN $changes ELSE {{}} END "
            "SET j.finishedAt = CASE WHEN j.status <> 'QUEUED' THEN datetime() END "
            "REMOVE j.token, j.leaseUntil, j.writes RETURN j.status",
            **claim.key,
            changes=changes,
        )
        return found[0][0] if found else None

    def reap(self, max_attempts: int) -> list[Any]:
        """Requeue or fail the jobs whose lease has run out. Returns their ids and new statuses."""
        held = f"""CALL () {{ MATCH (j:{JOB} {{status: 'RUNNING'}}) RETURN j
                              UNION MATCH (j:{JOB}) WHERE j.token IS NOT NULL RETURN j }}"""
        expired = self._run(f"{held} WITH j WHERE {_EXPIRED} RETURN elementId(j), j.token")
        if not expired:
            return []
        # A stalled worker's open transactions would hold their locks for as long as it sleeps.
        self.connection.end_transactions("densekToken", [token for _, token in expired])
        return self._run(
            f"""MATCH (j:{JOB}) WHERE elementId(j) IN $nodes {_LOCK} WHERE {_EXPIRED}
            SET j += CASE WHEN j.status <> 'RUNNING' THEN {{}}
                          WHEN j.attempts >= $most THEN $failed ELSE $queued END
            SET j.finishedAt = CASE WHEN j.status <> 'QUEUED' THEN datetime() END
            REMOVE j.token, j.leaseUntil, j.writes RETURN j.id, j.status""",
            nodes=[node for node, _ in expired],
            most=max_attempts,
            queued={"status": "QUEUED"},
            failed={
                "status": "FAILED",
                "error": f"The job's worker died or stalled in each of {max_attempts} attempts. "
                "It may need more memory: check it with `densek estimate`.",
            },
        )

    def stamp(self) -> int:
        """Give new jobs an id and a place in line. Returns how many are queued."""
        queued = f"MATCH (j:{JOB} {{status: 'QUEUED'}})"
        self._run(
            f"{queued} WHERE j.id IS NULL OR j.createdAt IS NULL WITH j LIMIT {_BATCH} {_LOCK} SET {_STAMP}"
        )
        return int(self._run(f"{queued} RETURN count(j)")[0][0])

    def now(self) -> datetime:
        return datetime.fromtimestamp(self._run("RETURN timestamp()")[0][0] / 1000, UTC)

    def enqueue_tick(self, name: str, tick: datetime, only_after_others: bool) -> bool:
        """Queue the tick unless it, or a later one, was. False if it must wait for the job before it."""
        same = f"MATCH (o:{JOB} {{schedule: $name}})"
        found = self._run(
            f"""WITH EXISTS {{ {same} WHERE o.tick >= $tick }}
                     OR ($only AND NOT EXISTS {{ {same} }}) AS settled,
                     EXISTS {{ {same} WHERE o.status IN ['QUEUED', 'RUNNING'] }} AS busy
            CALL (settled, busy) {{
                WITH * WHERE NOT settled AND NOT busy
                MERGE (j:{JOB} {{id: $id}})
                ON CREATE SET j.status = 'QUEUED', j.schedule = $name, j.tick = $tick, {_STAMP}
            }}
            RETURN settled OR NOT busy""",
            name=name,
            tick=tick,
            id=f"{name}@{tick:%Y-%m-%dT%H:%M:%SZ}",
            only=only_after_others,
        )
        return bool(found[0][0])

    def submit(self, properties: dict[str, Any]) -> str:
        query = f"CREATE (j:{JOB} $new) SET j.status = 'QUEUED', {_STAMP} RETURN j.id"
        return str(self._run(query, new=properties)[0][0])

    def find(
        self, status: str | None = None, job_id: str | None = None, limit: int = 1
    ) -> list[dict[str, Any]]:
        """Jobs, newest first. One that no worker has seen yet goes by its element id."""
        found = self._run(
            f"MATCH (j:{JOB}) WHERE ($status IS NULL OR toUpper(trim(toStringOrNull(j.status))) = $status) "
            f"AND ($id IS NULL OR {_HAS_ID}) "
            "RETURN j {.*, id: coalesce(j.id, elementId(j))} ORDER BY j.createdAt DESC LIMIT $limit",
            status=status,
            id=job_id,
            limit=limit,
        )
        return [row[0] for row in found]

    def stranded(self, schedules: list[str]) -> list[dict[str, Any]]:
        """The jobs that a worker with these schedules never takes, though they have not ended."""
        found = self._run(
            f"MATCH (j:{JOB}) WHERE NOT coalesce(j.status IN $statuses, false) OR (j.status = 'QUEUED' "
            "AND j.schedule IS :: STRING NOT NULL AND NOT j.schedule IN $schedules) "
            "RETURN j {.status, .schedule, id: coalesce(j.id, elementId(j))} LIMIT 1000",
            statuses=list(JOB_STATUSES),
            schedules=schedules,
        )
        return [row[0] for row in found]

    def cancel(self, job_id: str) -> bool:
        active = "NOT coalesce(j.status IN ['DONE', 'FAILED', 'CANCELLED'], false)"
        query = f"MATCH (j:{JOB}) WHERE {_HAS_ID} {_LOCK} WHERE {active}"
        change = "SET j.status = 'CANCELLED', j.finishedAt = datetime()"
        return bool(self._run(f"{query} {change} RETURN 1", id=job_id))

    def prune(self, seconds: float) -> int:
        """Delete ended jobs older than this. A schedule's last tick stays: it is how downtime is noticed."""
        ended = "j.status IN ['DONE', 'FAILED', 'CANCELLED'] AND j.token IS NULL"
        query = f"""
            OPTIONAL MATCH (o:{JOB}) WHERE o.tick IS NOT NULL WITH o.schedule AS name, max(o.tick) AS tick
            WITH collect([name, tick]) AS lasts
            MATCH (j:{JOB}) WHERE {ended} AND (j.tick IS NULL OR NOT [j.schedule, j.tick] IN lasts)
            AND coalesce(coalesce(j.finishedAt, j.createdAt) <= datetime() - duration({{seconds: $seconds}}),
                         true)
            WITH j LIMIT $size {_LOCK} WHERE {ended} DETACH DELETE j RETURN count(*)"""
        total, size = 0, _BATCH
        while True:
            try:
                count = self._run(query, seconds=seconds, size=size)[0][0]
            except ServerMemoryError:
                if size == 1:
                    raise
                size //= 2
                continue
            if not count:
                return total
            total += count
