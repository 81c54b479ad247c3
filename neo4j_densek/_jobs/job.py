"""The job description. Every door validates here, so all give the same results and errors."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)

from .._database import keys
from .._database.selection import Selection
from .._errors import InputError
from .._graph.window import TimeWindow, check_bound, plain_bounds
from .._marks import in_python_terms
from .._methods import catalogue
from .._text import camel, respell, suggest
from . import limits
from .objectives import OBJECTIVES


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else value


def _real(value: Any) -> Any:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(max(-1e308, min(value, 1e308))) if is_number and abs(value) < float("inf") else value


def _flag(value: Any) -> Any:
    return value.item() if getattr(value, "shape", None) == () else value


def _many(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else (value,)


def _name(value: str) -> str:
    if not value or "\\" in value or "\0" in value or len(value) > 16_383:
        raise ValueError("a name cannot be empty, or hold a backslash or a NUL")
    value.encode()  # a lone surrogate, from undecodable shell input, is a ValueError too
    return value


def _names(values: tuple[str, ...]) -> tuple[str, ...]:
    return () if "*" in values else tuple(dict.fromkeys(values))


def _graph_name(value: Any) -> Any:
    return value.name() if callable(getattr(value, "name", None)) else value


def _key(value: Any) -> Any:
    if isinstance(value, Mapping):  # from the plugin, a map has no values
        raise ValueError("give a list of Label:property")
    return value if isinstance(value, str) else _many(value)


def _entries(value: str | tuple[str, ...]) -> str | tuple[str, ...] | None:
    return _name(value) if isinstance(value, str) else keys.checked(tuple(map(_name, value)))


def _bound(value: Any, info: ValidationInfo) -> str | int | float:
    """As text or a number, which a job node can store. A span stays one, to be counted from each run."""
    bound = check_bound(value, str(info.field_name))
    if isinstance(value, str | int | float):
        return value
    if isinstance(bound, timedelta):
        return f"{bound.total_seconds():f}s"
    return bound.isoformat() if isinstance(bound, date) else bound


def _default_count(given: dict[str, Any]) -> int | None:
    return 1 if OBJECTIVES[given.get("objective", "density")].proves else None


Count = Annotated[int, BeforeValidator(_whole), Field(ge=1, lt=2**63)]
Real = Annotated[float, BeforeValidator(_real), Field(allow_inf_nan=False)]
Name = Annotated[str, AfterValidator(_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_many), AfterValidator(_names)]
Listed = Annotated[
    tuple[Name, ...], BeforeValidator(_many), AfterValidator(lambda names: (*dict.fromkeys(names),))
]
Bound = Annotated[str | int | float, BeforeValidator(_bound)]

PROJECTION_KEYS = frozenset(
    {"node_labels", "relationship_types", "relationship_weight_property", "default_weight", "aggregation"}
    | {"query", "parameters", "gds_graph", "node_key", "via_labels", "time_property", "since", "until"}
)


class Job(BaseModel):
    """What to project, what to look for and what to write. docs/reference.md lists the keys.

    It is immutable. A key set to None takes its default. Bad input raises `InputError`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    node_labels: Names = ()
    relationship_types: Names = ()
    relationship_weight_property: Name | None = None
    default_weight: Annotated[Real, Field(ge=0, le=1e100)] | None = None
    aggregation: Literal["sum", "min", "max", "count", "single"] | None = None
    query: Annotated[str, Field(min_length=1)] | None = None
    parameters: dict[str, Any] = Field(default_factory=dict, repr=False)
    gds_graph: Annotated[str, BeforeValidator(_graph_name), Field(min_length=1)] | None = None
    node_key: Annotated[str | tuple[str, ...], BeforeValidator(_key), AfterValidator(_entries)] | None = None
    via_labels: Listed = ()
    time_property: Name | None = None
    since: Bound | None = None
    until: Bound | None = None

    show: Listed = ()
    flag_property: Name | None = None
    flagged: Annotated[tuple[Any, ...], BeforeValidator(_many)] | None = Field(None, repr=False)

    objective: Literal[*OBJECTIVES] = "density"  # type: ignore[valid-type]
    k: Count | None = None
    min_size: Count | None = None
    max_size: Count | None = None
    connected: Annotated[bool, BeforeValidator(_flag)] = True
    include: Annotated[tuple[Any, ...], BeforeValidator(_many)] = ()
    count: Count | None = Field(default_factory=_default_count)
    min_density: Annotated[Real, Field(ge=0)] | None = None
    max_p_value: Annotated[Real, Field(gt=0, le=1)] | None = None
    max_q_value: Annotated[Real, Field(gt=0, le=1)] | None = None
    method: str = "auto"
    rho: Annotated[Real, Field(gt=0, le=1)] | None = None
    time_limit: Annotated[Real, Field(gt=0)] | None = None
    max_gap: Annotated[Real, Field(ge=0, lt=1)] | None = None
    seed: Annotated[int, BeforeValidator(_whole), Field(ge=-(2**63), lt=2**64)] = 0
    concurrency: Count | None = None
    engine: Literal["local", "spark"] = "local"
    collect_limit: Count | None = None

    write_property: Name = "densekCommunity"
    density_property: Name = "densekDensity"
    score_property: Name | None = None
    risk_property: Name | None = None
    track: Annotated[bool, BeforeValidator(_flag)] = False
    clear_outside: Annotated[tuple[Name, ...], BeforeValidator(_many)] = ()

    def __init__(self, /, **given: Any) -> None:
        for key in given:
            check_known(key, type(self).model_fields)
        try:
            super().__init__(**{key: value for key, value in given.items() if value is not None})
        except ValidationError as error:
            raise _explain(error) from None
        self._check_together()
        self._check_window()
        self._check_outputs()

    def _check_together(self) -> None:
        weight = self.relationship_weight_property
        limits.check(self, limits.objective(self.objective))
        catalogue.check_choice(self.method, self.rho)
        if self.k and (self.min_size or self.max_size):
            raise InputError("k fixes the size. Give either k, or min_size and max_size.")
        if self.min_size and self.max_size and self.min_size > self.max_size:
            raise InputError(f"min_size ({self.min_size}) is above max_size ({self.max_size}). Swap them.")
        if self.query and (self.gds_graph or self.relationship_types or (weight and not self.via_labels)):
            raise InputError(
                "query chooses the relationships and returns their weight. "
                "Leave out gds_graph, relationship_types and relationship_weight_property."
            )
        if self.engine == "local":
            limits.check(self, limits.LOCAL)
        if self.parameters and not self.query:
            raise InputError("parameters are for a query. Give query, or leave them out.")
        if not weight and not self.query:
            if self.default_weight is not None:
                raise InputError("default_weight needs a weight. Set relationship_weight_property.")
            if self.aggregation in ("sum", "min", "max"):
                raise InputError(
                    f"aggregation {self.aggregation!r} needs a weight. "
                    "Set relationship_weight_property, or use 'count'."
                )
        if both := [label for label in self.via_labels if label in self.node_labels]:
            raise InputError(
                f"via_labels makes each {both[0]} a link, so it is no node. Take it out of node_labels."
            )
        if self.flag_property and self.flagged is not None:
            raise InputError("flag_property and flagged both say which nodes are flagged. Give one of them.")

    def _check_window(self) -> None:
        bounded = self.since is not None or self.until is not None
        if bounded != bool(self.time_property):
            raise InputError("A window of time needs time_property, and since or until. Add what is missing.")
        if bounded and not plain_bounds(self.since, self.until):
            TimeWindow.of(self.since, self.until)
        if bounded and self.gds_graph and not self.via_labels:
            raise InputError(
                "The relationships of a GDS graph have no dates for time_property. Choose the window when "
                "you project it, or project by labels."
            )

    def _check_outputs(self) -> None:
        if len(set(outputs(self))) < len(outputs(self)):
            raise InputError(
                "write_property, density_property, score_property and risk_property must differ, or one "
                f"would overwrite another: they are {', '.join(map(repr, outputs(self)))}."
            )
        read = dict.fromkeys(keys.properties(self.node_key), "node_key") | {
            self.flag_property: "flag_property"
        }
        if keys.may_name_a_label(self.node_key):
            read[str(self.node_key).partition(":")[2]] = "node_key"
        if self.via_labels:
            read |= {
                self.relationship_weight_property: "the events' weight",
                self.time_property: "time_property",
            }
        for name in outputs(self):
            if name in read:
                raise InputError(f"Writing {name!r} would overwrite {read[name]}. Write another property.")
        if self.risk_property and not has_flags(self):
            raise InputError("risk_property needs known cases to start from. Set flag_property or flagged.")


def from_cypher(config: Mapping[str, Any], also_known: Iterable[str] = ()) -> Job:
    """Read camelCase keys. `also_known` are keys that the door takes itself, to suggest."""
    names = {camel(name): name for name in Job.model_fields}
    for key in config:
        check_known(key, [*names, *also_known])
    return Job(**{names.get(key, key): value for key, value in config.items()})


def with_keys(job: Job, /, **changes: Any) -> Job:
    return type(job)(**{**{key: getattr(job, key) for key in job.model_fields_set}, **changes})


def selection(job: Job) -> Selection:
    return Selection(
        labels=job.node_labels,
        types=job.relationship_types,
        weight=job.relationship_weight_property,
        default_weight=job.default_weight,
        aggregation=job.aggregation,
        key=job.node_key,
        query=job.query,
        parameters=job.parameters,
        gds_graph=job.gds_graph,
        spared=job.clear_outside,
        via=job.via_labels,
        time=job.time_property,
        since=job.since,
        until=job.until,
        flag=job.flag_property,
        shown=job.show,
        with_traits=has_flags(job),
    )


def settled(job: Job, wanted: Selection, name_of: Callable[[Any], Any]) -> Job:
    """With node_key as the database understood it, and given nodes named as the projection names them."""
    flagged = job.flagged and tuple(map(name_of, job.flagged))
    changes = {"node_key": wanted.key, "include": tuple(map(name_of, job.include)), "flagged": flagged}
    return job.model_copy(update={key: value for key, value in changes.items() if value != getattr(job, key)})


def outputs(job: Job) -> list[str]:
    names = (job.write_property, job.density_property, job.score_property, job.risk_property)
    return [name for name in names if name]


def has_flags(job: Job) -> bool:
    return job.flag_property is not None or job.flagged is not None


def names_members(job: Job) -> bool:
    """Whether its communities have `members`."""
    return bool(job.show) or has_flags(job)


def check_method(job: Job, weighted: bool = False, by_size: bool = False) -> catalogue.Request:
    """What is asked of the method, checked against what it can do."""
    size = catalogue.AT_LEAST if job.min_size else catalogue.ANY
    size = catalogue.EXACTLY if job.k or by_size else catalogue.OTHER if job.max_size else size
    extras = ("include",) * bool(job.include) + ("max_gap",) * (job.max_gap is not None)
    request = catalogue.Request(size, job.connected, weighted, extras)
    request.check(job.method)
    return request


def in_cypher_terms(message: str) -> str:
    return respell(in_python_terms(message), {name: camel(name) for name in Job.model_fields})


def check_known(key: str, known: Iterable[str]) -> None:
    if key not in known:
        raise InputError(f"Unknown key {key!r}. {suggest(str(key), known)}")


def _explain(error: ValidationError) -> InputError:
    first = error.errors()[0]
    if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
        return cause
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return InputError(f"{first['loc'][0]} cannot be {first['input']!r:.80}: {reason}.")
