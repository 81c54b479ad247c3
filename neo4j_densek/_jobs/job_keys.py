"""The one description of each job key. `--help` reads this, so it loads no library.

`Job`, the command line's options, the reference's table and every list of keys derive from it. A new key
also needs a line in `keywords.py`, for editors, and a test fails until it has one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from .._marks import key
from .objectives import OBJECTIVES


class Role(Enum):
    """What a key is for. That decides which functions and commands take it."""

    GRAPH = auto()  # what to project
    EXCLUDE = auto()  # what to leave out of a graph, wherever it is from
    MEMBERS = auto()  # what to find out about the members
    FLAGS = auto()  # the known cases
    SIZE = auto()
    LIST = auto()  # which communities to list
    SEARCH = auto()
    RUN = auto()  # bears on any computation
    ENGINE = auto()
    PROPERTY = auto()  # names a node property that the job writes
    WRITE = auto()  # how to write


class Kind(Enum):
    """The type of a key's value. `values.py` has the check of each."""

    NAME = auto()
    NAMES = auto()
    NAMES_OR_ALL = auto()  # "*" stands for all
    NAME_OR_NAMES = auto()
    LABEL_COUNTS = auto()
    TEXT = auto()
    CHOICE = auto()
    WHOLE = auto()
    REAL = auto()
    SWITCH = auto()
    IDS = auto()
    ID_LIST = auto()  # so many that a shell reads them from a file
    PARAMETERS = auto()
    GDS_GRAPH = auto()
    NODE_KEY = auto()
    TIME = auto()
    TIME_FORMAT = auto()


@dataclass(frozen=True)
class Key:
    """
    Attributes:
        value_name: what the help calls its value.
        unset: the default in words, where the value does not say it.
        options: its spellings in a shell, if not its name with hyphens.
        within: pydantic's limits on a number.
        page: where the manual explains it.
        revision: of the plugin's requests, from which the plugin honours it. An older one would ignore it.
        selects: its name in a `Selection`, if a projection reads it.
        reads: its name among the keywords of `read`, if it applies to a file.
    """

    role: Role
    kind: Kind
    value_name: str
    help: str
    default: Any = None
    unset: str = ""
    options: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    within: Mapping[str, float] = field(default_factory=dict)
    page: str = ""
    revision: int = 1
    selects: str = ""
    reads: str = ""

    @property
    def default_text(self) -> str:
        plain = isinstance(self.default, str | int) and not isinstance(self.default, bool)
        return self.unset or (str(self.default) if plain else "")


def _key(*arguments: Any, **keywords: Any) -> Any:
    """A `Key` that type checkers take for the key's value."""
    return Key(*arguments, **keywords)


OVERLAP_PROPERTY = "densekCommunities"
_POSITIVE = {"ge": 1, "lt": 2**63}
_SHARE = {"gt": 0, "le": 1}
_PURPOSES = " ".join(f"{name}: {one.purpose}." for name, one in OBJECTIVES.items())


# fmt: off
class Declared:
    """Each key, annotated with the type that it has in a `Job`."""

    node_labels: tuple[str, ...] = _key(
        Role.GRAPH, Kind.NAMES_OR_ALL, "LABEL", "Project the nodes with any of these labels.",
        default=(), unset="all", options=("--label",), selects="labels",
    )
    relationship_types: tuple[str, ...] = _key(
        Role.GRAPH, Kind.NAMES_OR_ALL, "TYPE", "Project the relationships of any of these types.",
        default=(), unset="all", options=("--type",), selects="types",
    )
    relationship_weight_property: str | None = _key(
        Role.GRAPH, Kind.NAME, "NAME",
        "The weight's property, or its column in a file. A weight is a number from 0 to 1e100.",
        options=("--weight",), selects="weight", reads="weight",
    )
    default_weight: float | None = _key(
        Role.GRAPH, Kind.REAL, "NUMBER", "The weight where it is missing.",
        unset="an error", within={"ge": 0, "le": 1e100}, selects="default_weight", reads="default_weight",
    )
    aggregation: str | None = _key(
        Role.GRAPH, Kind.CHOICE, "HOW",
        "How parallel and reciprocal relationships become one edge: sum, min, max, count, or single, which "
        "gives each edge the weight 1.",
        unset="sum with a weight, else single", choices=("sum", "min", "max", "count", "single"),
        selects="aggregation", reads="aggregation",
    )
    query: str | None = _key(
        Role.GRAPH, Kind.TEXT, "CYPHER", "Cypher that returns source, target and maybe weight.",
        page="neo4j.md#by-query", selects="query",
    )
    parameters: dict[str, Any] = _key(
        Role.GRAPH, Kind.PARAMETERS, "NAME=VALUE",
        "The query's parameters. In a shell, a value is read as JSON if it can be, and else as text.",
        default={}, options=("--param",), selects="parameters",
    )
    gds_graph: str | None = _key(
        Role.GRAPH, Kind.GDS_GRAPH, "NAME", "A graph in the GDS catalogue.",
        page="neo4j.md#from-gds", selects="gds_graph",
    )
    node_key: str | tuple[str, ...] | None = _key(
        Role.GRAPH, Kind.NODE_KEY, "PROPERTY",
        "A unique string or integer property that names nodes, or Label:property for each label.",
        unset="element ids", page="schemas.md#a-key-for-each-label", selects="key",
    )
    via_labels: tuple[str, ...] = _key(
        Role.GRAPH, Kind.NAMES, "LABEL", "Labels of events, such as payments, each of which becomes a link.",
        default=(), options=("--via",), page="schemas.md#events-stored-as-nodes", revision=3, selects="via",
    )
    time_property: str | tuple[str, ...] | None = _key(
        Role.GRAPH, Kind.NAME_OR_NAMES, "NAME",
        "The property or column that holds the time. Of several, each row uses the first that it has.",
        options=("--time",), page="values.md#a-window-of-time", revision=3, selects="time", reads="time",
    )
    since: str | int | float | None = _key(
        Role.GRAPH, Kind.TIME, "WHEN", "Keep links from this date, time, or span ago, such as 30d.",
        selects="since", reads="since",
    )
    until: str | int | float | None = _key(
        Role.GRAPH, Kind.TIME, "WHEN", "Keep links before this time, or to the end of this date.",
        selects="until", reads="until",
    )
    time_format: str | None = _key(
        Role.GRAPH, Kind.TIME_FORMAT, "FORMAT",
        "How stored times are written, such as %d/%m/%Y; or excel, seconds, milliseconds, microseconds, "
        "nanoseconds or number.",
        page="values.md", selects="time_format", reads="time_format",
    )
    exclude_labels: tuple[str, ...] = _key(
        Role.GRAPH, Kind.NAMES, "LABEL", "Leave out the nodes and events that have any of these labels.",
        default=(), options=("--exclude-labels", "--exclude-label"), page="schemas.md#leaving-nodes-out",
        revision=4, selects="excluded",
    )

    exclude: tuple[Any, ...] = _key(
        Role.EXCLUDE, Kind.IDS, "ID", "Leave out these nodes, such as a placeholder that many share.",
        default=(), page="schemas.md#leaving-nodes-out", revision=4,
    )
    max_degree: int | None = _key(
        Role.EXCLUDE, Kind.WHOLE, "N", "Leave out the nodes that have more neighbours than this.",
        within=_POSITIVE, page="schemas.md#leaving-nodes-out", revision=4,
    )

    show: tuple[str, ...] = _key(
        Role.MEMBERS, Kind.NAMES, "PROPERTY", "Properties to show for each member.",
        default=(), page="schemas.md#who-the-members-are", revision=3, selects="shown",
    )
    total_property: str | None = _key(
        Role.MEMBERS, Kind.NAME, "NAME",
        "A property of relationships or events, such as an amount, to sum inside, into and out of each "
        "community.",
        options=("--total",), page="fraud-rings.md#how-much-and-when", revision=4, selects="total",
    )
    flag_property: str | None = _key(
        Role.MEMBERS, Kind.NAME, "PROPERTY",
        "A property that is true or 1 on the known cases, from which risks are worked out.",
        options=("--flag",), page="flags.md", revision=3, selects="flag",
    )
    flagged: tuple[Any, ...] | None = _key(
        Role.FLAGS, Kind.ID_LIST, "FILE", "The ids of the known cases. In a shell, a file that lists them.",
        page="flags.md", revision=3,
    )

    objective: str = _key(
        Role.LIST, Kind.CHOICE, "NAME", f"What to look for. {_PURPOSES}",
        default="density", choices=tuple(OBJECTIVES),
    )
    k: int | None = _key(
        Role.SIZE, Kind.WHOLE, "N", "Exactly this many nodes.",
        unset="any size under density, at least 3 under clusters, and else 4 to 100", options=("-k", "--k"),
        within=_POSITIVE,
    )
    min_size: int | None = _key(Role.SIZE, Kind.WHOLE, "N", "At least this many nodes.", within=_POSITIVE)
    max_size: int | None = _key(Role.SIZE, Kind.WHOLE, "N", "At most this many nodes.", within=_POSITIVE)
    connected: bool = _key(
        Role.SEARCH, Kind.SWITCH, "", "Whether each set must be connected.",
        default=True, unset="true, but false in densest and profile",
    )
    include: tuple[Any, ...] = _key(
        Role.SEARCH, Kind.IDS, "NODE",
        "Nodes that the first community must hold. It stays first, whatever its figures.",
        default=(),
    )
    around: tuple[Any, ...] = _key(
        Role.LIST, Kind.IDS, "ID",
        "Give the group around each of these nodes, reading only their neighbourhoods.",
        default=(), page="around.md", revision=4,
    )
    count: int | None = _key(
        Role.LIST, Kind.WHOLE, "N", "At most this many communities, best first.",
        unset="1 under density, and otherwise all", within=_POSITIVE, page="solver.md#several-communities",
    )
    min_density: float | None = _key(
        Role.LIST, Kind.REAL, "NUMBER", "Drop communities that are less dense.", within={"ge": 0},
    )
    min_edge_density: float | None = _key(
        Role.LIST, Kind.REAL, "SHARE",
        "Under clusters, look for groups in which at least this share of the pairs is linked: 0.8 is 80%.",
        within=_SHARE, page="clusters.md",
    )
    overlap: bool = _key(
        Role.LIST, Kind.SWITCH, "", "Under clusters, let a node belong to several.",
        default=False, page="clusters.md", revision=4,
    )
    min_per_label: tuple[str, ...] = _key(
        Role.LIST, Kind.LABEL_COUNTS, "LABEL:N",
        "Keep only the groups with at least so many members of a label, such as User:2.",
        default=(), options=("--at-least", "--min-per-label"), page="schemas.md#at-least-so-many-of-a-kind",
        revision=4,
    )
    max_p_value: float | None = _key(
        Role.LIST, Kind.REAL, "P", "Under surprise, drop groups with a higher p-value.",
        unset="0.01", within=_SHARE, page="surprise.md#the-figures",
    )
    max_q_value: float | None = _key(
        Role.LIST, Kind.REAL, "Q", "Under leads, drop groups with a higher q-value. 1 gives the whole list.",
        unset="0.05", within=_SHARE, page="leads.md#the-q-value",
    )
    method: str = _key(
        Role.SEARCH, Kind.TEXT, "NAME", "One of those that `densek methods` lists.",
        default="auto", page="methods.md",
    )
    rho: float | None = _key(
        Role.SEARCH, Kind.REAL, "RATIO", "The ratio, for methods that take one.",
        unset="0.5", within=_SHARE, page="methods.md",
    )
    time_limit: float | None = _key(
        Role.RUN, Kind.REAL, "SECONDS", "Seconds of solving, after which the best so far is returned.",
        within={"gt": 0},
    )
    max_gap: float | None = _key(
        Role.SEARCH, Kind.REAL, "SHARE",
        "Work on until the proved gap is at most this: 0.01 is 1%. A notice says if that is not reached.",
        unset="cheap bounds only", within={"ge": 0, "lt": 1}, page="solver.md#the-strong-bound",
    )
    seed: int = _key(
        Role.RUN, Kind.WHOLE, "N", "The seed of every random choice.",
        default=0, within={"ge": -(2**63), "lt": 2**64},
    )
    concurrency: int | None = _key(
        Role.RUN, Kind.WHOLE, "THREADS", "The number of threads, which never changes the answer.",
        unset="all cores", within=_POSITIVE,
    )
    engine: str = _key(
        Role.ENGINE, Kind.CHOICE, "NAME", "Where to solve: local, or spark for a graph beyond this machine.",
        default="local", choices=("local", "spark"), page="spark.md",
    )
    collect_limit: int | None = _key(
        Role.ENGINE, Kind.WHOLE, "EDGES", "With spark, the most edges that this process may hold.",
        unset="what memory allows", within=_POSITIVE,
    )

    write_property: str = _key(
        Role.PROPERTY, Kind.NAME, "NAME",
        "On members: 0 for the first community, then 1, 2 and so on, unless they are tracked.",
        default="densekCommunity",
    )
    density_property: str = _key(
        Role.PROPERTY, Kind.NAME, "NAME", "On members: their community's density.", default="densekDensity",
    )
    overlap_property: str | None = _key(
        Role.PROPERTY, Kind.NAME, "NAME",
        f"With {key.overlap}, on members: the list of their communities, with the main one first.",
        unset=OVERLAP_PROPERTY, page="clusters.md", revision=4, selects="list_property",
    )
    score_property: str | None = _key(
        Role.PROPERTY, Kind.NAME, "NAME", "On every projected node: its score.",
        unset="not written", page="solver.md#the-decomposition",
    )
    risk_property: str | None = _key(
        Role.PROPERTY, Kind.NAME, "NAME", "With flags, on every projected node of their labels: its risk.",
        unset="not written", page="flags.md#risk", revision=3,
    )
    write_communities: bool = _key(
        Role.WRITE, Kind.SWITCH, "",
        "Whether to write communities. Without them, only scores or risks are worked out and written.",
        default=True, unset="true", page="enrichment.md#only-scores-or-risks", revision=4,
    )
    fill: bool = _key(
        Role.WRITE, Kind.SWITCH, "", "Give projected nodes in no community the number -1 and a density of 0.",
        default=False, page="enrichment.md#a-number-on-every-node", revision=4,
    )
    track: bool = _key(
        Role.WRITE, Kind.SWITCH, "", "Keep each community's number from run to run, and say what changed.",
        default=False, page="tracking.md",
    )
    clear_outside: tuple[str, ...] = _key(
        Role.WRITE, Kind.NAMES, "LABEL",
        f"Also clear the properties from nodes that have none of {key.node_labels} and none of these labels.",
        default=(), page="neo4j.md#nodes-outside-the-job", revision=2, selects="spared",
    )
# fmt: on


KEYS: dict[str, Key] = {name: one for name, one in vars(Declared).items() if isinstance(one, Key)}


def keys_for(*roles: Role) -> list[str]:
    return [name for name, one in KEYS.items() if one.role in roles]
