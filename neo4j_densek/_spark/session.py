"""Finding or starting a Spark session, and keeping tables in it. Classic and Connect sessions work alike."""

import os
import re
import shutil
import sys
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from .._budget import cores
from .._errors import DensekError, InputError, ResourceError, UnavailableError
from .._machine import available_bytes
from .._marks import key
from .._notices import log
from .settings import MASTER, SCRATCH

T = TypeVar("T")
_RESTARTS = 3  # after lost checkpoints; each repeats the whole job
_PATIENCE = 15  # seconds
_LOOPBACK = "127.0.0.1"
_SUBMITTED = "PYSPARK_GATEWAY_PORT"  # set by spark-submit
_LOST = re.compile("CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND|Checkpoint block .* not found")
_SECRET = re.compile(r"(?i)((?:token|password|secret)=)[^;&\s]+|(?<=://)[^/@\s]+:[^/@\s]+(?=@)")


def local_settings() -> dict[str, str]:
    """For a Spark on this machine: every port on loopback, no UI, and few partitions."""
    addresses = (
        "driver.host",
        "driver.bindAddress",
        "executorEnv.SPARK_LOCAL_IP",
        "connect.grpc.binding.address",
    )
    heap = f"{max(512, available_bytes() // 3 >> 20)}m"
    return {f"spark.{name}": _LOOPBACK for name in addresses} | {
        "spark.ui.enabled": "false",
        "spark.master.rest.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",  # failures come back as errors
        "spark.driver.memory": os.environ.get("SPARK_DRIVER_MEMORY", heap),
        "spark.sql.shuffle.partitions": str(4 * cores()),
    }


def start_local(master: str, **settings: str) -> Any:
    from pyspark.sql import SparkSession

    os.environ.update(SPARK_LOCAL_IP=_LOOPBACK, SPARK_LOCAL_HOSTNAME=_LOOPBACK)
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise ResourceError("A local Spark needs Java 17 or later. Install it, or set SPARK_REMOTE.")
    chosen: dict[str, Any] = local_settings() | settings
    return SparkSession.builder.appName("densek").master(master).config(map=chosen).getOrCreate()


def find() -> Any:
    """The active session; else the one that the environment names; else a local one, which stays open."""
    try:
        from pyspark.errors import PySparkRuntimeError
        from pyspark.sql import SparkSession
    except ImportError:
        raise InputError("The engine 'spark' needs pyspark. Run: pip install 'neo4j-densek[spark]'") from None
    with suppress(PySparkRuntimeError):
        return SparkSession.active()
    master, builder = os.environ.get(MASTER, ""), SparkSession.builder.appName("densek")
    if (address := master or os.environ.get("SPARK_REMOTE", "")).startswith("sc://"):
        _check_reachable(address)
    if master.startswith("sc://"):
        return builder.remote(master).getOrCreate()
    if not master and {"SPARK_REMOTE", _SUBMITTED} & os.environ.keys():
        return builder.getOrCreate()
    if master and not master.startswith("local"):
        return builder.master(master).getOrCreate()
    return start_local(master or "local[*]")


def _check_reachable(address: str) -> None:
    """Spark's own client tries again for a quarter of an hour, and then names no cause."""
    import grpc
    from pyspark.sql.connect.client import DefaultChannelBuilder

    builder = DefaultChannelBuilder(address)
    with builder.toChannel() as channel:
        try:
            grpc.channel_ready_future(channel).result(_PATIENCE)
        except grpc.FutureTimeoutError:
            raise UnavailableError(
                f"No Spark Connect server answered at {builder.endpoint} in {_PATIENCE} s. Check the "
                "address, that the server runs, and whether it needs use_ssl=true."
            ) from None


class SparkTables:
    """`tables.Tables` as temporary views, over local checkpoints or, with `scratch`, over Parquet files."""

    def __init__(self, spark: Any, scratch: str | None) -> None:
        self.spark, self._prefix, self._count = spark, f"densek_{uuid.uuid4().hex[:12]}", 0
        self._folder = f"{scratch.rstrip('/')}/{self._prefix}" if scratch else None
        self._frames: dict[str, Any] = {}  # Connect frees a checkpoint once its DataFrame is forgotten
        self._files: set[str] = set()
        self.cleanup = ExitStack()  # for what else must last as long as the tables

    def name(self, frame: Any) -> str:
        """Make a DataFrame a table, without computing it."""
        self._count += 1
        name = f"{self._prefix}_{self._count}"
        frame.createOrReplaceTempView(name)
        self._frames[name] = frame
        return name

    def keep(self, query: str, measure: bool = False) -> str:
        frame = self.spark.sql(query)
        if self._folder:
            path = f"{self._folder}/{self._prefix}_{self._count + 1}"
            self._files.add(path)
            frame.write.parquet(path)
            return self.name(self.spark.read.schema(frame.schema).parquet(path))
        if not measure:
            return self.name(frame.localCheckpoint())
        frame.persist().count()
        try:
            return self.name(frame.select("*").localCheckpoint())
        finally:
            frame.unpersist()

    def put(self, columns: pa.Table) -> str:
        from pyspark.sql.pandas.types import from_arrow_schema

        schema = from_arrow_schema(columns.schema)  # Connect does not look at that of an empty table
        return self.name(self.spark.createDataFrame(columns, schema))

    def read(self, query: str) -> pa.Table:
        return self.spark.sql(query).toArrow()

    def drop(self, *names: str) -> None:
        for name in names:
            self.spark.catalog.dropTempView(name)
            del self._frames[name]
            if (path := f"{self._folder}/{name}") in self._files:
                self._erase(path)

    def _erase(self, path: str) -> None:
        """Spark cannot delete. Where the driver cannot either, an empty table replaces the files."""
        self._files.discard(path)
        if Path(path).is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            self.spark.range(0).write.mode("overwrite").parquet(path)

    def close(self) -> None:
        # the session may be gone, and then the first error is the one to tell
        with suppress(Exception), self.cleanup:
            self.drop(*list(self._frames))
        if self._folder and Path(self._folder).is_dir():
            shutil.rmtree(self._folder, ignore_errors=True)


def with_tables(work: Callable[[SparkTables], T], spark: Any = None, scratch: str | None = None) -> T:
    """Do the work, from its start again if an executor took checkpoints with it. Then free its tables."""
    restarts = 0
    while True:
        tables = None
        try:
            tables = SparkTables(spark or find(), scratch or os.environ.get(SCRATCH))
            return work(tables)
        except Exception as error:
            if isinstance(error, DensekError) or not _is_sparks(error):
                raise
            if not _LOST.search(str(error)) or restarts == _RESTARTS:
                raise _explain(error) from None
            restarts += 1
            log.warning(
                "An executor was lost with its checkpoints, so the job restarts. Scratch files avoid that."
            )
        finally:
            if tables:
                tables.close()


def _is_sparks(error: Exception) -> bool:
    return type(error).__module__.partition(".")[0] in ("pyspark", "py4j", "grpc")


def _explain(error: Exception) -> DensekError:
    """Spark's own words without its stack traces, and a cure where one is known."""
    text = _SECRET.sub(lambda match: f"{match[1] or ''}***", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip()] or [type(error).__name__]
    raised = [line for line in lines if re.match(r"[\w.]+(Error|Exception|Unavailable): ", line)]
    first = next((line for line in lines if not line.startswith("An error occurred while calling")), lines[0])
    cause = (raised[-1] if "Traceback" in text and raised else first).removeprefix(": ")[:400].rstrip(".")
    if re.search("PATH_NOT_FOUND|UNABLE_TO_INFER_SCHEMA|FAILED_READ_FILE|CANNOT_READ_FILE", text):
        return InputError(f"Spark cannot read the files: {cause}. Check the path, as the executors see it.")
    if "checkpoint" in text.lower() and re.search(f"(?i)not.supported|{_LOST.pattern}", text):
        cure = f"Name a folder for scratch files, with --spark-scratch or {SCRATCH}."
    elif "No module named 'neo4j'" in text:
        cure = "Install the package neo4j on the executors."
    elif re.search(r"(?m)^MemoryError: .*memory", text):
        cure = "Raise Neo4j's db.memory.transaction.max."
    elif "neo4j.exceptions" in text:
        cure = "Check that the executors can reach Neo4j at the same address."
    elif "OutOfMemoryError" in text or "maxResultSize" in text:
        cure = f"Give Spark more memory, or lower {key.collect_limit}."
    else:
        cure = "Check the Spark session and its logs."
    return ResourceError(f"Spark failed: {cause}. {cure}")
