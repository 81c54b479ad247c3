"""The check of each kind of value that a job key can have, as a type for pydantic."""

import numbers
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from .._database import keys
from .._values.bounds import check_bound
from .._values.time_formats import check_format
from .job_keys import Key, Kind


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, numbers.Integral) and not isinstance(value, bool) else value


def _real(value: Any) -> Any:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(max(-1e308, min(value, 1e308))) if is_number and abs(value) < float("inf") else value


def _scalar(value: Any) -> Any:
    """Python's own value for one of numpy's."""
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


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _empty_for_all(names: tuple[str, ...]) -> tuple[str, ...]:
    return () if "*" in names else names


def _graph_name(value: Any) -> Any:
    return value.name() if callable(getattr(value, "name", None)) else value


def _text_or_many(value: Any) -> Any:
    return value if isinstance(value, str) else _many(value)


def _key_entries(value: Any) -> Any:
    if isinstance(value, Mapping):  # from the plugin, a map has no values
        raise ValueError("give a list of Label:property")
    return _text_or_many(value)


def _node_key(value: str | tuple[str, ...]) -> str | tuple[str, ...] | None:
    return _name(value) if isinstance(value, str) else keys.checked(tuple(map(_name, value)))


def _name_or_names(value: str | tuple[str, ...]) -> str | tuple[str, ...] | None:
    """One name stays text, as stored jobs and older plugins know it."""
    names = _distinct(tuple(map(_name, (value,) if isinstance(value, str) else value)))
    return names if len(names) > 1 else next(iter(names), None)


def _label_counts(value: Any) -> Any:
    return (
        tuple(f"{label}:{count}" for label, count in value.items())
        if isinstance(value, Mapping)
        else _many(value)
    )


def _label_count(entry: str) -> str:
    label, _, count = entry.rpartition(":")
    if not (label and count.isascii() and count.isdigit() and 0 < int(count) < 2**31):
        raise ValueError("give a label and a whole number from 1 up, such as 'User:2'")
    return f"{_name(label)}:{int(count)}"


def _bound(value: Any, info: ValidationInfo) -> str | int | float:
    """As text or a number, which a job node can store. A span stays one, to be counted from each run."""
    bound = check_bound(value, str(info.field_name))
    if isinstance(value, str | int | float):
        return value
    if isinstance(bound, timedelta):
        return f"{bound.total_seconds():f}s"
    return bound.isoformat() if isinstance(bound, date) else bound


_Name = Annotated[str, AfterValidator(_name)]
_Names = Annotated[tuple[_Name, ...], BeforeValidator(_many), AfterValidator(_distinct)]
_Ids = Annotated[tuple[Any, ...], BeforeValidator(_many)]
_CHECKS: dict[Kind, Any] = {
    Kind.NAME: _Name,
    Kind.NAMES: _Names,
    Kind.NAMES_OR_ALL: Annotated[_Names, AfterValidator(_empty_for_all)],
    Kind.TEXT: Annotated[str, Field(min_length=1)],
    Kind.WHOLE: Annotated[int, BeforeValidator(_whole)],
    Kind.REAL: Annotated[float, BeforeValidator(_real), Field(allow_inf_nan=False)],
    Kind.SWITCH: Annotated[bool, BeforeValidator(_scalar)],
    Kind.IDS: _Ids,
    Kind.ID_LIST: _Ids,
    Kind.PARAMETERS: dict[str, Any],
    Kind.GDS_GRAPH: Annotated[str, BeforeValidator(_graph_name), Field(min_length=1)],
    Kind.NODE_KEY: Annotated[str | tuple[str, ...], BeforeValidator(_key_entries), AfterValidator(_node_key)],
    Kind.NAME_OR_NAMES: Annotated[
        str | tuple[str, ...], BeforeValidator(_text_or_many), AfterValidator(_name_or_names)
    ],
    Kind.LABEL_COUNTS: Annotated[
        tuple[Annotated[str, AfterValidator(_label_count)], ...], BeforeValidator(_label_counts)
    ],
    Kind.TIME_FORMAT: Annotated[str, AfterValidator(check_format)],
    Kind.TIME: Annotated[str | int | float, BeforeValidator(_bound)],
}


def checked_type(key: Key) -> Any:
    checked: Any = Literal[key.choices] if key.kind is Kind.CHOICE else _CHECKS[key.kind]
    if key.within:
        limits: dict[str, Any] = dict(key.within)
        checked = Annotated[checked, Field(**limits)]
    return checked | None if key.default is None else checked
