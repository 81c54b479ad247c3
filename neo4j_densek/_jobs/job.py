"""The job description. Every door validates here, so all give the same results and errors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from .._database import keys
from .._database.selection import Selection
from .._errors import InputError
from .._marks import Spelling, in_python_terms, key
from .._methods import catalogue
from .._text import camel, listed, suggest
from .._values.bounds import check_window
from . import limits
from .job_keys import KEYS, OVERLAP_PROPERTY, Declared, Key, Kind, Role, keys_for
from .keywords import JobKeys
from .objectives import AROUND, OBJECTIVES, Objective
from .values import checked_type


def _default_count(given: dict[str, Any]) -> int | None:
    return 1 if OBJECTIVES[given.get("objective", "density")].proves and not given.get("around") else None


def _default_overlap_property(given: dict[str, Any]) -> str | None:
    return OVERLAP_PROPERTY if given.get("overlap") else None


# For defaults that depend on the keys which are declared before them.
_DEFAULTS = {"count": _default_count, "overlap_property": _default_overlap_property}


def _field(name: str, one: Key) -> tuple[Any, Any]:
    default: dict[str, Any] = (
        {"default_factory": _DEFAULTS[name]} if name in _DEFAULTS else {"default": one.default}
    )
    is_private = one.kind in (Kind.PARAMETERS, Kind.ID_LIST)
    return checked_type(one), Field(**default, description=in_python_terms(one.help), repr=not is_private)


if TYPE_CHECKING:

    class _JobFields(Declared, BaseModel): ...

else:
    _JobFields = create_model(
        "Job",
        __config__=ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True),
        **{name: _field(name, one) for name, one in KEYS.items()},
    )


class Job(_JobFields):
    """What to project, what to look for and what to write. docs/reference.md lists the keys.

    It is immutable. A key set to None takes its default. Bad input raises `InputError`.

    >>> job = dk.Job(node_labels="Account", max_size=30)
    >>> job.node_labels, job.objective
    (('Account',), 'density')
    """

    def __init__(self, /, **given: Unpack[JobKeys]) -> None:
        for name in given:
            check_known(name, type(self).model_fields)
        try:
            super().__init__(**{name: value for name, value in given.items() if value is not None})
        except ValidationError as error:
            raise _explain(error) from None
        limits.check(self, limits.AROUND if self.around else limits.objective(self.objective))
        if self.overlap:
            limits.check(self, limits.OVERLAP)
        if not self.write_communities:
            limits.check(self, limits.NO_COMMUNITIES)
        if self.engine == "local":
            limits.check(self, limits.LOCAL)
        _check_search(self)
        _check_projection(self)
        _check_window(self)
        _check_outputs(self)


Job.model_rebuild()  # now, and not in several threads at once


def _check_search(job: Job) -> None:
    catalogue.check_choice(job.method, job.rho)
    if job.k and (job.min_size or job.max_size):
        raise InputError(
            f"{key.k} fixes the size. Give either {key.k}, or {key.min_size} and {key.max_size}."
        )
    if job.min_size and job.max_size and job.min_size > job.max_size:
        raise InputError(
            f"{key.min_size} ({job.min_size}) is above {key.max_size} ({job.max_size}). Swap them."
        )
    if job.flag_property and job.flagged is not None:
        raise InputError(
            f"{key.flag_property} and {key.flagged} both say which nodes are flagged. Give one of them."
        )


def _check_projection(job: Job) -> None:
    weight = job.relationship_weight_property
    if job.query and (job.gds_graph or job.relationship_types or (weight and not job.via_labels)):
        raise InputError(
            f"{key.query} chooses the relationships and returns their weight. "
            f"Leave out {key.gds_graph}, {key.relationship_types} and {key.relationship_weight_property}."
        )
    if job.parameters and not job.query:
        raise InputError(f"{key.parameters} are for a query. Give {key.query}, or leave them out.")
    if not weight and not job.query:
        if job.default_weight is not None:
            raise InputError(f"{key.default_weight} needs a weight. Set {key.relationship_weight_property}.")
        if job.aggregation in ("sum", "min", "max"):
            raise InputError(
                f"{key.aggregation} {job.aggregation!r} needs a weight. "
                f"Set {key.relationship_weight_property}, or use 'count'."
            )
    if job.exclude_labels and job.gds_graph:
        raise InputError(
            f"A GDS graph has labels of its own, so it cannot take {key.exclude_labels}. "
            f"Choose among them with {key.node_labels}."
        )
    for label in job.exclude_labels:
        if label in job.node_labels + job.via_labels:
            raise InputError(f"{label!r} is both asked for and in {key.exclude_labels}. Take it out of one.")
    if both := [label for label in job.via_labels if label in job.node_labels]:
        raise InputError(
            f"{key.via_labels} makes each {both[0]} a link, so it is no node. "
            f"Take it out of {key.node_labels}."
        )


def _check_window(job: Job) -> None:
    bounded = job.since is not None or job.until is not None
    dates_totals = job.total_property and job.time_property
    if bounded != bool(job.time_property) and not dates_totals:
        raise InputError(
            f"A window of time needs {key.time_property}, and {key.since} or {key.until}. "
            "Add what is missing."
        )
    if job.time_format and not job.time_property:
        raise InputError(
            f"{key.time_format} is for a window of time. Give {key.time_property}, or leave it out."
        )
    if bounded:
        check_window(job.since, job.until)
    if bounded and job.gds_graph and not job.via_labels:
        raise InputError(
            f"The relationships of a GDS graph have no dates for {key.time_property}. Choose the window when "
            "you project it, or project by labels."
        )


def _check_outputs(job: Job) -> None:
    written = outputs(job)
    if not written:
        raise InputError(
            f"Without communities there is nothing to write. Set {key.score_property} or {key.risk_property}."
        )
    if job.overlap_property and not job.overlap:
        raise InputError(f"{key.overlap_property} is for {key.overlap}. Set that, or leave it out.")
    if len(set(written)) < len(written):
        raise InputError(
            f"{listed(map(key, written_properties(job)))} must differ, or one would overwrite another: "
            f"they are {', '.join(map(repr, written))}."
        )
    read = _inputs(job)
    for name in written:
        if name in read:
            raise InputError(f"Writing {name!r} would overwrite {read[name]}. Write another property.")
    if job.risk_property and not has_flags(job):
        raise InputError(
            f"{key.risk_property} needs known cases to start from. Set {key.flag_property} or {key.flagged}."
        )


def _inputs(job: Job) -> dict[str | None, str]:
    """The node properties that the job reads, and what each is for."""
    read: dict[str | None, str] = dict.fromkeys(keys.properties(job.node_key), key.node_key)
    read[job.flag_property] = key.flag_property
    if job.total_property:
        read[job.total_property] = key.total_property
        read |= dict.fromkeys(Selection(time=job.time_property).times, key.time_property)
    if keys.may_name_a_label(job.node_key):
        read[str(job.node_key).partition(":")[2]] = key.node_key
    if job.via_labels:
        read[job.relationship_weight_property] = "the events' weight"
        read |= dict.fromkeys(selection(job).times, key.time_property)
    return read


def from_cypher(config: Mapping[str, Any], also_known: Iterable[str] = ()) -> Job:
    """Read camelCase keys. `also_known` are keys that the door takes itself, to suggest."""
    names = {camel(name): name for name in KEYS}
    for name in config:
        check_known(name, [*names, *also_known])
    return Job(**{names.get(name, name): value for name, value in config.items()})


def with_keys(job: Job, /, **changes: Any) -> Job:
    given = {name: getattr(job, name) for name in job.model_fields_set}
    return type(job)(**given | changes)


def objective_of(job: Job) -> Objective:
    return AROUND if job.around else OBJECTIVES[job.objective]


def selection(job: Job) -> Selection:
    selected = {one.selects: getattr(job, name) for name, one in KEYS.items() if one.selects}
    if job.since is None and job.until is None:
        selected["time"] = None  # it only dates the totals
    return Selection(**selected, with_traits=has_flags(job) or bool(job.min_per_label))


def settled(job: Job, wanted: Selection, name_of: Callable[[Any], Any]) -> Job:
    """With node_key as the database understood it, and given nodes named as the projection names them."""
    changes: dict[str, Any] = {"node_key": wanted.key}
    for name, one in KEYS.items():
        if one.kind in (Kind.IDS, Kind.ID_LIST) and getattr(job, name):
            changes[name] = tuple(map(name_of, getattr(job, name)))
    return job.model_copy(update={name: new for name, new in changes.items() if new != getattr(job, name)})


def written_properties(job: Job) -> dict[str, str]:
    """The node properties that a write sets or clears, by their keys. Every guard of a write reads this."""
    unwritten = () if job.write_communities else ("write_property", "density_property")
    names = (name for name in keys_for(Role.PROPERTY) if name not in unwritten)
    return {name: getattr(job, name) for name in names if getattr(job, name)}


def outputs(job: Job) -> list[str]:
    return list(written_properties(job).values())


def has_flags(job: Job) -> bool:
    return job.flag_property is not None or job.flagged is not None


def names_members(job: Job) -> bool:
    """Whether its communities have `members`."""
    return bool(job.show) or has_flags(job)


def check_method(job: Job, weighted: bool = False, by_size: bool = False) -> catalogue.Request:
    """What is asked of the method, checked against what it can do."""
    if job.k or by_size:
        size = catalogue.EXACTLY
    elif job.max_size:
        size = catalogue.OTHER
    else:
        size = catalogue.AT_LEAST if job.min_size else catalogue.ANY
    extras = tuple(name for name in ("include", "max_gap") if limits.is_set(job, name))
    request = catalogue.Request(size, job.connected, weighted, extras)
    request.check(job.method)
    return request


class _CypherSpelling(Spelling):
    def key(self, name: str) -> str:
        return camel(name)


in_cypher_terms = _CypherSpelling()


def check_known(name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError(f"Unknown key {name!r}. {suggest(str(name), known)}")


def _explain(error: ValidationError) -> InputError:
    first = error.errors()[0]
    if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
        return cause
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return InputError(f"{key(str(first['loc'][0]))} cannot be {first['input']!r:.80}: {reason}.")
