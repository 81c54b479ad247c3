"""Commands that take whole groups of options, and show them in panels."""

import functools
import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any, ClassVar

from typer import Typer
from typer.core import TyperCommand

from .._jobs.job_keys import KEYS, Role
from .job_options import JobOptions, note_repeated

# Each panel's job keys, by role; its groups of options, by class; and its single options, by name.
_PANELS: dict[str, tuple[Role | str, ...]] = {
    "Graph": (Role.GRAPH, Role.EXCLUDE),
    "Graph from a file": ("FileOptions",),
    "Search": (Role.SIZE, Role.LIST, Role.SEARCH, Role.RUN, "sizes"),
    "Members and known cases": (Role.MEMBERS, Role.FLAGS, "flagged_column"),
    "Write": (Role.PROPERTY, Role.WRITE),
    "Dry run": ("DryRunOptions",),
    "Spark": (Role.ENGINE, "SparkOptions"),
    "Service": ("Http",),
    "Worker": ("Work",),
    "Connection": ("LoginOptions",),
    "Output": ("form", "output", "log_format", "verbose"),
    "Options": (),  # the rest
}
_PANEL_OF = {member: title for title, members in _PANELS.items() for member in members}


class _InPanels(TyperCommand):
    """Typer's own panels need rich, which would double the time that help takes."""

    group_of: ClassVar[dict[str, Role | str]] = {}

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = Counter(self.make_parser(ctx).parse_args(list(args))[2])
        for option, count in given.items():
            if count > 1 and not (option.multiple or getattr(option, "is_flag", True)):
                note_repeated(max(option.opts, key=len))
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        panels: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Arguments", *_PANELS)}
        for parameter in self.get_params(ctx):
            name = parameter.name or ""
            if parameter.param_type_name == "argument":
                text = getattr(parameter, "help", None) or ""
                panels["Arguments"].append((parameter.metavar or name, text))  # typer would add its type
            elif record := parameter.get_help_record(ctx):
                panels[_PANEL_OF.get(self.group_of.get(name, name), "Options")].append(record)
        for title, records in panels.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class _OptionGroup:
    """A command's parameter that stands for several options: a dataclass, or job keys."""

    def __init__(self, annotation: Any) -> None:
        self._dataclass = annotation if is_dataclass(annotation) else None
        marks = [one for one in getattr(annotation, "__metadata__", ()) if isinstance(one, JobOptions)]
        self.options = marks[0].parameters() if marks else []
        if self._dataclass:
            self.options = list(inspect.signature(annotation).parameters.values())

    def panel_key(self, option: str) -> Role | str:
        return getattr(self._dataclass, "__name__", None) or (KEYS[option].role if option in KEYS else option)

    def take(self, values: dict[str, Any]) -> Any:
        """The parameter's value, from its options' values, which are taken out of `values`."""
        own = {option.name: values.pop(option.name) for option in self.options}
        if callable(self._dataclass):
            return self._dataclass(**own)
        return {name: value for name, value in own.items() if value is not None}


def add_commands(app: Typer, *commands: Callable[..., None]) -> None:
    """A command is named by its function, up to any underscore: `list_jobs` is `list`."""
    for command in commands:
        parameters = inspect.signature(command).parameters
        groups = {
            name: group for name, one in parameters.items() if (group := _OptionGroup(one.annotation)).options
        }
        group_of = {one.name: group.panel_key(one.name) for group in groups.values() for one in group.options}
        in_panels = type("Command", (_InPanels,), {"group_of": group_of})
        app.command(command.__name__.partition("_")[0], cls=in_panels)(_expand(command, groups))


def _expand(command: Callable[..., None], groups: dict[str, _OptionGroup]) -> Callable[..., None]:
    """The command as typer should see it, with each option of each group as a parameter."""
    options: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        options += groups[name].options if name in groups else [parameter]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        built = {name: group.take(values) for name, group in groups.items()}
        command(**built, **values)

    vars(run)["__signature__"] = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in options])
    run.__annotations__ = {one.name: one.annotation for one in options}
    return run
