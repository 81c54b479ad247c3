"""What an objective, an engine, a source or a door cannot honour. docs/reference.md shows this table."""

from pydantic import BaseModel

from .._errors import InputError
from .._marks import key
from .job_keys import KEYS
from .objectives import OBJECTIVES

LOCAL, SPARK = "The engine 'local'", "The engine 'spark'"
FILE, PROCEDURE, IN_MEMORY = (
    "A file",
    "A procedure",
    "A projection, report, profile, estimate or table of nodes",
)
AROUND, OVERLAP, NO_COMMUNITIES = "With around", "With overlap", "Without communities"
NEIGHBOURHOOD = "With around, in a database"
WRITE, NODE_TABLE = "A write", "The table of nodes"
objective = "The objective {!r}".format

_ON_SPARK = SPARK + " cannot honour {{key}}: {}. Leave it out, or use the engine 'local'."
_ONLY_LOCAL = (
    " cannot honour engine 'spark'. Leave it out, or use stream, stats or write from a shell, Python or the "
    "queue."
)


def _of_other_objectives(name: str) -> dict[str, str]:
    """The keys that only other objectives take."""
    refusals = {}
    for other, one in OBJECTIVES.items():
        if other != name and one.own_keys:
            cure = (
                f": {name!r} has one method, and proves no bound. Leave"
                if one.proves
                else ". Set that, or leave"
            )
            refusals[" ".join(one.own_keys)] = f"{{key}} is for the objective {other!r}{cure} it out."
    if OBJECTIVES[name].proves:
        refusals["min_per_label"] = (
            f"{{key}} picks among many groups, but {name!r} proves one the best. "
            "Set the objective to 'clusters' or 'leads', or leave it out."
        )
    return refusals


# For each of those: keys, and the refusal of a job that sets one of them, or sets it to a value.
LIMITS: dict[str, dict[str, str]] = {
    **{objective(name): _of_other_objectives(name) for name in OBJECTIVES},
    AROUND: {
        "objective=leads objective=surprise": f"{key.around} has a search of its own. Leave out {{key}}.",
        "count include min_density min_per_label min_edge_density overlap max_p_value max_q_value method rho "
        "max_gap": f"{key.around} gives one group for each node, so it cannot take {{key}}. Leave that out.",
        "track": f"{key.around} stores nothing, so it cannot take {{key}}. Leave that out.",
    },
    NEIGHBOURHOOD: {
        "max_degree": f"{key.around} reads too little to know each neighbour's degree, so it cannot "
        f"take {{key}}. It passes over hubs by itself; leave others out with {key.exclude}."
    },
    OVERLAP: {
        "track": f"{{key}} needs each node in one community, so it cannot take {key.overlap}. Leave one out."
    },
    NO_COMMUNITIES: {
        "track fill overlap": f"{{key}} is for communities, but {key.write_communities} is off. "
        "Leave one out."
    },
    WRITE: {"around": "{key} writes nothing, since its groups may overlap. Use stream."},
    NODE_TABLE: {
        "around": "{key} reads only a part of the graph, so it has no row for every node. Use stream.",
        "show": "The table of nodes has no properties. Leave out {key}, and join on nodeId.",
    },
    LOCAL: {"collect_limit": "{key} is for the engine 'spark'. Set that, or leave it out."},
    SPARK: {
        **{
            f"objective={name}": f"{SPARK} cannot honour the objective {name!r}, which needs the whole "
            "graph in memory. Use the objective 'surprise', or the engine 'local'."
            for name, one in OBJECTIVES.items()
            if not one.spark_search
        },
        "query gds_graph": _ON_SPARK.format("the executors read by labels and types"),
        "include": _ON_SPARK.format("the part that is kept is chosen without regard to given nodes"),
        "max_gap": _ON_SPARK.format("no work on the part that is kept can close the whole graph's gap"),
        "score_property": _ON_SPARK.format("scores need the whole graph in memory"),
        "via_labels time_property": _ON_SPARK.format("the executors read plain relationships"),
        "show total_property": _ON_SPARK.format("it reads no properties of members"),
        "flag_property flagged": _ON_SPARK.format("risks need the whole graph in memory"),
        "exclude exclude_labels max_degree": _ON_SPARK.format("it reads the whole selection"),
        "around": _ON_SPARK.format("it needs only a neighbourhood"),
        "fill write_communities": _ON_SPARK.format("it writes only the members"),
        "min_per_label": _ON_SPARK.format("it reads no labels of members"),
        "track": _ON_SPARK.format("it does not read earlier communities"),
        "method": _ON_SPARK.format("a method's guarantee would hold only for the part that is kept"),
    },
    FILE: {
        "track": "{key} compares with communities in a database, so it cannot take --file.",
        "gds_graph node_key node_labels parameters query relationship_types": "{key} is for a database, "
        "but --file reads a file. Use one or the other.",
        "via_labels show exclude_labels": "{key} is for a database: a file's nodes have only ids. "
        "Leave it out.",
        "total_property": "{key} is for a database: a file is read without directions. For the sum inside "
        "each community, give the column as --weight.",
        "flag_property": "{key} is for a database. For a file, list the flagged ids in another, and pass "
        "--flagged FILE.",
    },
    PROCEDURE: {
        "engine": PROCEDURE + _ONLY_LOCAL,
        "track": "The procedures cannot track communities. Put the job in the queue for `densek serve`, as "
        "in CREATE (:DensekJob {status: 'QUEUED', track: true}), or run `densek write --track`.",
    },
    IN_MEMORY: {"engine": IN_MEMORY + _ONLY_LOCAL},
}


def is_set(job: BaseModel, name: str) -> bool:
    """Whether the key has another value than its default."""
    return bool(getattr(job, name) != KEYS[name].default)


def check(job: BaseModel, subject: str) -> None:
    for entries, refusal in LIMITS[subject].items():
        for entry in entries.split():
            name, _, value = entry.partition("=")
            if getattr(job, name) == value if value else is_set(job, name):
                raise InputError(refusal.replace("{key}", key(name)))
