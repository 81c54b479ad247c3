"""Groups of flags that commands share. They only collect values: `Job` validates them."""

import json
import os
import re
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .._errors import InputError
from .._notices import log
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


FormatFlag = Annotated[Format, Option("--format", metavar="FORMAT", help="table, json or csv.")]


def flag(value: str, text: str, *names: str) -> Any:
    """An option that takes a value, which the help calls `value`."""
    return Option(*names, metavar=value, help=text)


@dataclass
class LoginFlags:
    uri: Annotated[Text, flag("URI", "Neo4j's address. Default: NEO4J_URI, else bolt://localhost:7687.")] = (
        None
    )
    username: Annotated[
        Text, flag("NAME", "Default: NEO4J_USERNAME, else neo4j.", "--username", "--user", "-u")
    ] = None
    password: Annotated[
        Text, flag("SECRET", "Prefer NEO4J_PASSWORD: others can see flags.", "--password", "-p")
    ] = None
    database: Annotated[
        Text, flag("NAME", "Default: NEO4J_DATABASE, else the home one.", "--database", "-d")
    ] = None
    env_file: Annotated[Path | None, flag("FILE", "A file of NEO4J_* variables, such as Aura's.")] = None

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
class ProjectionFlags:
    node_labels: Annotated[Texts, flag("LABEL", "A node label; repeatable. Default: all.", "--label")] = None
    relationship_types: Annotated[
        Texts, flag("TYPE", "A relationship type; repeatable. Default: all.", "--type")
    ] = None
    relationship_weight_property: Annotated[
        Text, flag("NAME", "The weight's property, or its column in a file.", "--weight")
    ] = None
    default_weight: Annotated[Real, flag("NUMBER", "The weight where it is missing.")] = None
    aggregation: Annotated[
        Text, flag("HOW", "For parallel relationships: sum, min, max, count or single.")
    ] = None
    query: Annotated[Text, flag("CYPHER", "Cypher that returns source, target and maybe weight.")] = None
    parameters: Annotated[Texts, flag("NAME=VALUE", "For the query; VALUE is JSON or text.", "--param")] = (
        None
    )
    gds_graph: Annotated[Text, flag("NAME", "A graph in the GDS catalogue.")] = None
    node_key: Annotated[
        Texts,
        flag(
            "PROPERTY",
            "A unique property that names nodes, or Label:property for each label. Default: element ids.",
        ),
    ] = None
    via_labels: Annotated[
        Texts,
        flag("LABEL", "Nodes that are events, such as payments: each becomes a link; repeatable.", "--via"),
    ] = None
    time_property: Annotated[
        Text, flag("NAME", "The time's property, or its column in a file or query.", "--time")
    ] = None
    since: Annotated[Text, flag("WHEN", "Keep links from this date, time, or span ago, such as 30d.")] = None
    until: Annotated[Text, flag("WHEN", "Keep links before this time, or to the end of this date.")] = None


@dataclass
class MemberFlags:
    show: Annotated[Texts, flag("PROPERTY", "A property to show for each member; repeatable.")] = None
    flag_property: Annotated[
        Text, flag("PROPERTY", "True or 1 on the known cases, from which risks are worked out.", "--flag")
    ] = None
    flagged: Annotated[Path | None, flag("FILE", "The ids of the known cases, one on each line.")] = None


@dataclass
class QuestionFlags:
    objective: Annotated[
        Text,
        flag(
            "NAME",
            "leads: likely rings, in the order in which to open them. surprise: only groups that are far "
            "beyond chance. density: the most links per node, with a proof. Default: density.",
        ),
    ] = None
    k: Annotated[
        Whole, flag("N", "Exactly this many nodes. Default: 4 to 100; with density, any.", "-k", "--k")
    ] = None
    min_size: Annotated[Whole, flag("N", "At least this many nodes.")] = None
    max_size: Annotated[Whole, flag("N", "At most this many nodes.")] = None
    count: Annotated[Whole, flag("N", "At most this many communities. Default: all; with density, 1.")] = None
    min_density: Annotated[Real, flag("NUMBER", "Drop communities that are less dense.")] = None
    max_p_value: Annotated[Real, flag("P", "With surprise, drop groups above it. Default: 0.01.")] = None
    max_q_value: Annotated[
        Real, flag("Q", "With leads, drop those above it; 1 lists all. Default: 0.05.")
    ] = None


@dataclass
class SearchFlags:
    connected: Annotated[
        bool | None, Option("--connected/--no-connected", help="Default: connected, except in profile.")
    ] = None
    include: Annotated[Texts, flag("NODE", "A node that the first community must hold; repeatable.")] = None
    method: Annotated[Text, flag("NAME", "See `densek methods`. Default: auto.")] = None
    rho: Annotated[Real, flag("RATIO", "The ratio, for methods that take one.")] = None
    time_limit: Annotated[Real, flag("SECONDS", "Of solving, after which the best so far is returned.")] = (
        None
    )
    max_gap: Annotated[Real, flag("SHARE", "Work on until the proved gap is at most this: 0.01 is 1%.")] = (
        None
    )
    seed: Annotated[Whole, flag("N", "Default: 0.")] = None
    concurrency: Annotated[Whole, flag("THREADS", "Default: all cores.")] = None


@dataclass
class OutputFlags:
    write_property: Annotated[
        Text, flag("NAME", "For each member's community. Default: densekCommunity.")
    ] = None
    density_property: Annotated[Text, flag("NAME", "For its density. Default: densekDensity.")] = None
    score_property: Annotated[
        Text, flag("NAME", "For every projected node's score. Default: not written.")
    ] = None
    risk_property: Annotated[
        Text, flag("NAME", "With flags, for each node's risk. Default: not written.")
    ] = None
    track: Annotated[
        bool | None,
        Option("--track", help="Keep each community's number from run to run, and say what changed."),
    ] = None
    clear_outside: Annotated[
        Texts, flag("LABEL", "Also clear nodes that have neither a --label nor this label; repeatable.")
    ] = None


@dataclass
class DryRunFlags:
    track: Annotated[
        bool | None, Option("--track", help="Compare with the stored communities, and write nothing.")
    ] = None
    write_property: Annotated[
        Text, flag("NAME", "The property to compare with. Default: densekCommunity.")
    ] = None


@dataclass
class EngineFlags:
    engine: Annotated[
        Text, flag("NAME", "local, or spark for a graph beyond this machine. Default: local.")
    ] = None
    collect_limit: Annotated[
        Whole, flag("EDGES", "With spark, the most edges to hold here. Default: what memory allows.")
    ] = None
    spark_master: Annotated[
        Text, flag("URL", f"Spark's master, or sc://host. Default: {MASTER}, SPARK_REMOTE or a local Spark.")
    ] = None
    spark_scratch: Annotated[
        Text, flag("FOLDER", f"For files in place of Spark's checkpoints. Default: {SCRATCH}.")
    ] = None

    def apply(self) -> dict[str, Any]:
        """Make the Spark flags settings of this process, and return the job keys."""
        for name, setting, value in (
            ("master", MASTER, self.spark_master),
            ("scratch", SCRATCH, self.spark_scratch),
        ):
            if value and self.engine != "spark":
                raise InputError(f"--spark-{name} is for Spark. Add --engine spark, or leave it out.")
            if value:
                os.environ[setting] = value
        if self.spark_master:
            os.environ.pop("SPARK_REMOTE", None)  # pyspark refuses to have both
        keys = {"engine": self.engine, "collect_limit": self.collect_limit}
        return {key: value for key, value in keys.items() if value is not None}


def parse_age(text: str) -> float:
    """The seconds in the value of --older-than."""
    age = re.fullmatch(r"0|(\d{1,6}(?:\.\d+)?) *([smhd])", text)
    if age is None:
        raise InputError(f"--older-than is {text!r}. Give a number with s, m, h or d, such as 30d.")
    return float(age[1] or 0) * {"m": 60, "h": 3600, "d": 86400}.get(age[2], 1)


def given(*groups: Any) -> dict[str, Any]:
    """The flags that were set, by their Python names."""
    keys = {key: value for group in groups for key, value in vars(group).items() if value is not None}
    if "parameters" in keys:
        keys["parameters"] = dict(map(_parameter, keys["parameters"]))
    if names := keys.get("node_key"):
        keys["node_key"] = names if len(names) > 1 and ":" in "".join(names) else names[-1]
        if len(names) > 1 and ":" not in "".join(names):
            note_repeated("--node-key")
    if "flagged" in keys:
        from .._files import read_ids

        keys["flagged"] = read_ids(keys["flagged"])
    return keys


def note_repeated(name: str) -> None:
    log.warning(f"{name} takes one value but was given several times, so only the last counts.")


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise InputError("Each --param must be NAME=VALUE, such as --param since=2024.")
    try:
        return name, json.loads(value, parse_constant=str)
    except ValueError:
        return name, value
