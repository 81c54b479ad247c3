"""The job keys as options of a command, and their spelling in messages. `Job` validates the values."""

import inspect
import json
import shlex
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .._errors import InputError
from .._jobs.job_keys import KEYS, Kind, Role, keys_for
from .._marks import Spelling
from .._notices import log

Given = dict[str, Any]  # the keys whose options were set, with the values as the shell gave them

_TYPES: dict[Kind, Any] = {Kind.WHOLE: int, Kind.REAL: float, Kind.SWITCH: bool, Kind.ID_LIST: Path}
_REPEATABLE = (
    Kind.NAMES,
    Kind.NAMES_OR_ALL,
    Kind.IDS,
    Kind.PARAMETERS,
    Kind.NODE_KEY,
    Kind.NAME_OR_NAMES,
    Kind.LABEL_COUNTS,
)
_FlaggedColumn = Annotated[
    str | None,
    Option(metavar="COLUMN", help="The column of --flagged that holds the ids, by name or position from 1."),
]


@dataclass(frozen=True)
class JobOptions:
    """Marks a command's parameter of the type `Given`, which then stands for the keys of these roles."""

    roles: tuple[Role, ...]

    def parameters(self) -> list[inspect.Parameter]:
        options = {name: _option(name) for name in keys_for(*self.roles)}
        if "flagged" in options:
            options["flagged_column"] = _FlaggedColumn
        return [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
            for name, option in options.items()
        ]


_READING = (Role.GRAPH, Role.EXCLUDE, Role.MEMBERS, Role.FLAGS, Role.SIZE, Role.LIST, Role.SEARCH, Role.RUN)
_WRITING = (*_READING, Role.PROPERTY, Role.WRITE)
GraphOptions = Annotated[Given, JobOptions((Role.GRAPH,))]
ProfileOptions = Annotated[Given, JobOptions((Role.GRAPH, Role.EXCLUDE, Role.SEARCH, Role.RUN))]
LocalReadOptions = Annotated[Given, JobOptions(_READING)]
ReadOptions = Annotated[Given, JobOptions((*_READING, Role.ENGINE))]
LocalWriteOptions = Annotated[Given, JobOptions(_WRITING)]
WriteOptions = Annotated[Given, JobOptions((*_WRITING, Role.ENGINE))]


@cache
def _option(name: str) -> Any:
    one = KEYS[name]
    text = in_shell_terms(one.help)
    value_type = _TYPES.get(one.kind, str)
    names = one.options or (option_of(name),)
    if one.kind in _REPEATABLE:
        value_type = list[str]
        text += " Repeatable."
    if one.default is True:
        names = (f"{option_of(name)}/{_negated(name)}",)
    if one.default_text:
        text += f" Default: {one.default_text}."
    return Annotated[value_type | None, Option(*names, metavar=one.value_name or None, help=text)]


def option_of(name: str) -> str:
    """For a job key, or a keyword of the file reader."""
    return KEYS[name].options[0] if name in KEYS and KEYS[name].options else "--" + name.replace("_", "-")


def _negated(name: str) -> str:
    return "--no-" + option_of(name).removeprefix("--")


def arguments(keys: dict[str, Any]) -> list[str]:
    """The arguments of a command that set these keys."""
    words = []
    for name, value in keys.items():
        if isinstance(value, bool):
            words.append(option_of(name) if value else _negated(name))
            continue
        for one in value if isinstance(value, list | tuple) else [value]:
            words += [option_of(name), str(one)]
    return words


class _ShellSpelling(Spelling):
    def key(self, name: str) -> str:
        return option_of(name)

    def keyword(self, name: str, value: Any) -> str:
        return shlex.join(arguments({name: value}))

    def set_to(self, name: str, value: Any) -> str:
        return f"pass {self.keyword(name, value)}"


in_shell_terms = _ShellSpelling()


def job_keys(given: Given, encoding: str | None = None) -> dict[str, Any]:
    """The values as `Job` takes them. `encoding` is for the list of flagged ids."""
    keys = dict(given)
    column = keys.pop("flagged_column", None)
    if column and "flagged" not in keys:
        raise InputError("--flagged-column describes a list of known cases. Add --flagged, or leave it out.")
    if "parameters" in keys:
        keys["parameters"] = dict(map(_parameter, keys["parameters"]))
    if "node_key" in keys:
        keys["node_key"] = _node_key(keys["node_key"])
    if "flagged" in keys:
        from .._files import read_ids

        keys["flagged"] = read_ids(keys["flagged"], encoding, column)
    return keys


def _node_key(names: list[str]) -> str | list[str]:
    if len(names) > 1 and ":" in "".join(names):
        return names
    if len(names) > 1:
        note_repeated("--node-key")
    return names[-1]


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
