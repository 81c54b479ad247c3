"""What an objective, an engine, a source or a door cannot honour. docs/reference.md shows this table."""

from typing import Any

from pydantic import BaseModel

from .._errors import InputError

LOCAL, SPARK = "The engine 'local'", "The engine 'spark'"
FILE, PROCEDURE, IN_MEMORY = "A file", "A procedure", "A projection, report, profile or estimate"
objective = "The objective {!r}".format

_FOR_SURPRISE = "{key} is for the objective 'surprise'. Set that, or leave it out."
_FOR_LEADS = "{key} is for the objective 'leads'. Set that, or leave it out."
_FOR_DENSITY = (
    "{{key}} is for the objective 'density': {!r} has one method, and proves no bound. Leave it out."
)
_ON_SPARK = SPARK + " cannot honour {{key}}: {}. Leave it out, or use the engine 'local'."
_ONLY_LOCAL = (
    " cannot honour engine 'spark'. Leave it out, or use stream, stats or write from a shell, Python or the "
    "queue."
)
# For each of those: keys, and the refusal of a job that sets one of them, or sets it to a value.
LIMITS: dict[str, dict[str, str]] = {
    objective("density"): {"max_p_value": _FOR_SURPRISE, "max_q_value": _FOR_LEADS},
    objective("surprise"): {"method rho max_gap": _FOR_DENSITY.format("surprise"), "max_q_value": _FOR_LEADS},
    objective("leads"): {"method rho max_gap": _FOR_DENSITY.format("leads"), "max_p_value": _FOR_SURPRISE},
    LOCAL: {"collect_limit": "{key} is for the engine 'spark'. Set that, or leave it out."},
    SPARK: {
        "objective=leads": SPARK
        + " cannot honour the objective 'leads', whose shuffled copies need the whole "
        "graph in memory. Use the objective 'surprise', or the engine 'local'.",
        "query gds_graph": _ON_SPARK.format("the executors read by labels and types"),
        "include": _ON_SPARK.format("the part that is kept is chosen without regard to given nodes"),
        "max_gap": _ON_SPARK.format("no work on the part that is kept can close the whole graph's gap"),
        "score_property": _ON_SPARK.format("scores need the whole graph in memory"),
        "via_labels time_property": _ON_SPARK.format("the executors read plain relationships"),
        "show": _ON_SPARK.format("it reads no properties of members"),
        "flag_property flagged": _ON_SPARK.format("risks need the whole graph in memory"),
        "track": _ON_SPARK.format("it does not read earlier communities"),
        "method": _ON_SPARK.format("a method's guarantee would hold only for the part that is kept"),
    },
    FILE: {
        "track": "--track compares with communities in a database, so it cannot take --file.",
        "gds_graph node_key node_labels parameters query relationship_types": "{key} is for a database, "
        "but --file reads a file. Use one or the other.",
        "via_labels show": "{key} is for a database: a file's nodes have only ids. Leave it out.",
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


def check(job: BaseModel, subject: str) -> None:
    for keys, refusal in LIMITS[subject].items():
        for key, _, value in (entry.partition("=") for entry in keys.split()):
            default: Any = type(job).model_fields[key].get_default(call_default_factory=True)
            if getattr(job, key) == value if value else getattr(job, key) != default:
                raise InputError(refusal.replace("{key}", key))
