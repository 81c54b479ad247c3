"""Groups of options that commands share, beside the job keys."""

import os
import re
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .._errors import InputError
from .._spark.settings import MASTER, SCRATCH

if TYPE_CHECKING:
    from .._database.connection import Connection

Text = str | None
Texts = list[str] | None
Whole = int | None
Real = float | None


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


FormatOption = Annotated[Format, Option("--format", metavar="FORMAT", help="table, json or csv.")]


def option(value: str, text: str, *names: str) -> Any:
    """An option that takes a value, which the help calls `value`."""
    return Option(*names, metavar=value, help=text)


@dataclass
class LoginOptions:
    uri: Annotated[
        Text, option("URI", "Neo4j's address. Default: NEO4J_URI, else bolt://localhost:7687.")
    ] = None
    username: Annotated[
        Text, option("NAME", "Default: NEO4J_USERNAME, else neo4j.", "--username", "--user", "-u")
    ] = None
    password: Annotated[
        Text, option("SECRET", "Prefer NEO4J_PASSWORD: others can see flags.", "--password", "-p")
    ] = None
    database: Annotated[
        Text, option("NAME", "Default: NEO4J_DATABASE, else the home one.", "--database", "-d")
    ] = None
    env_file: Annotated[Path | None, option("FILE", "A file of NEO4J_* variables, such as Aura's.")] = None

    def open(self) -> "Connection":
        """Nothing is sent until the first query."""
        from .._database.connection import Connection
        from .._database.login import find_login

        return Connection.open(
            find_login(self.uri, (self.username, self.password), self.database, self.env_file)
        )

    def connect(self) -> "closing[Connection]":
        return closing(self.open().checked())


@dataclass
class DryRunOptions:
    track: Annotated[
        bool | None, Option("--track", help="Compare with the stored communities, and write nothing.")
    ] = None
    write_property: Annotated[
        Text, option("NAME", "The property to compare with. Default: densekCommunity.")
    ] = None


@dataclass
class SparkOptions:
    spark_master: Annotated[
        Text,
        option("URL", f"Spark's master, or sc://host. Default: {MASTER}, SPARK_REMOTE or a local Spark."),
    ] = None
    spark_scratch: Annotated[
        Text, option("FOLDER", f"For files in place of Spark's checkpoints. Default: {SCRATCH}.")
    ] = None

    def apply(self, engine: str | None) -> None:
        """Make them settings of this process."""
        for name, setting, value in (
            ("master", MASTER, self.spark_master),
            ("scratch", SCRATCH, self.spark_scratch),
        ):
            if value and engine != "spark":
                raise InputError(f"--spark-{name} is for Spark. Add --engine spark, or leave it out.")
            if value:
                os.environ[setting] = value
        if self.spark_master:
            os.environ.pop("SPARK_REMOTE", None)  # pyspark refuses to have both


def parse_age(text: str) -> float:
    """The seconds in the value of --older-than."""
    age = re.fullmatch(r"0|(\d{1,6}(?:\.\d+)?) *([smhd])", text)
    if age is None:
        raise InputError(f"--older-than is {text!r}. Give a number with s, m, h or d, such as 30d.")
    return float(age[1] or 0) * {"m": 60, "h": 3600, "d": 86400}.get(age[2], 1)


def given(group: Any) -> dict[str, Any]:
    """The options of a group that were set, by their Python names."""
    return {name: value for name, value in vars(group).items() if value is not None}
