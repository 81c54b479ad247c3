"""Which files a path stands for. Spark is asked, since only it may know the file system."""

import glob
import os
import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from .._errors import InputError
from .session import SparkTables

_FOLDERS_ASKED = 20  # whether they are Delta tables


class Listing(NamedTuple):
    path: str  # as Spark must be given it
    parts: int
    nested: bool  # whether they lie in subfolders that are not partitions, which Spark would skip

    def reader(self, tables: SparkTables) -> Any:
        return tables.spark.read.option("recursiveFileLookup", self.nested)


def of(tables: SparkTables, path: str) -> Listing:
    if path == "-":
        raise InputError("The engine 'spark' cannot read stdin. Give --file a path.")
    path = re.sub(r"^(?!file:|dbfs:)(\w{2,}):/(?!/)", r"\1://", path)  # a Path drops one of a URL's slashes
    if os.path.exists(local := os.path.abspath(os.path.expanduser(path))):
        path = _plainly_named(tables, local)
    elif glob.glob(local):
        path = local
    files = _files(tables, path)
    folders = {re.sub(r"(/[^/=]*=[^/]*)*/[^/]*$", "", file) for file in files}  # above any partitions
    named_alone = len(files) == 1 and unquote(files[0]).endswith("/" + path.rpartition("/")[2])
    asked = [*sorted(folders)[:_FOLDERS_ASKED], *[path.rstrip("/")] * (not glob.has_magic(path))]
    if not named_alone and any(_has_delta_log(tables, folder) for folder in asked):
        raise InputError("It is a Delta table, whose files hold deleted rows too. Pass it as a DataFrame.")
    return Listing(path, len(files), len(folders) > 1 or len(_files(tables, path, nested=False)) < len(files))


def _plainly_named(tables: SparkTables, path: str) -> str:
    """Spark takes some names for patterns or for hidden files, and fails on a colon. A link has none."""
    if not re.search(r"[][{}*?\\:]|/[_.][^/]*$", path if os.name == "posix" else Path(path).name):
        return path
    if not tables.spark.conf.get("spark.master", "").startswith("local"):
        raise InputError(
            "Spark cannot read a name that starts with _ or a dot, or holds : * ? [ or {. Rename it."
        )
    folder = tables.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="densek-"))
    link = Path(folder, "edges" + re.sub(r"[^\w.]", "", Path(path).suffix))
    link.symlink_to(path)
    return str(link)


def _files(tables: SparkTables, path: str, nested: bool = True) -> list[str]:
    found = tables.spark.read.format("binaryFile").option("recursiveFileLookup", nested).load(path)
    return [file for (file,) in found.select("path").collect()]


def _has_delta_log(tables: SparkTables, folder: str) -> bool:
    from pyspark.errors import AnalysisException

    try:
        return bool(_files(tables, re.sub(r"[][{}*?\\]", r"\\\g<0>", folder) + "/_delta_log/*"))
    except AnalysisException:
        return False
