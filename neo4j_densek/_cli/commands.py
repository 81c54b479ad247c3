"""Commands that take whole groups of flags, and show them in panels."""

import functools
import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar

from typer import Typer
from typer.core import TyperCommand

from .options import note_repeated

# Each panel's groups of flags, by class, and its single flags, by name. The rest go in the last.
_PANELS = {
    "Graph": ("ProjectionFlags",),
    "Graph from a file": ("FileFlags",),
    "Search": ("QuestionFlags", "SearchFlags", "sizes"),
    "Members and known cases": ("MemberFlags",),
    "Write": ("OutputFlags",),
    "Dry run": ("DryRunFlags",),
    "Spark": ("EngineFlags",),
    "Service": ("Http",),
    "Worker": ("Work",),
    "Connection": ("LoginFlags",),
    "Output": ("form", "output", "log_format", "verbose"),
    "Options": (),
}
_PANEL_OF = {member: title for title, members in _PANELS.items() for member in members}


class _InPanels(TyperCommand):
    """Typer's own panels need rich, which would double the time that help takes."""

    group_of: ClassVar[dict[str, str]] = {}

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


def add_commands(app: Typer, *commands: Callable[..., None]) -> None:
    """A command is named by its function, up to any underscore: `list_jobs` is `list`."""
    for command in commands:
        parameters = inspect.signature(command).parameters
        groups: dict[str, Any] = {
            name: one.annotation for name, one in parameters.items() if is_dataclass(one.annotation)
        }
        group_of = {field.name: kind.__name__ for kind in groups.values() for field in fields(kind)}
        in_panels = type("Command", (_InPanels,), {"group_of": group_of})
        app.command(command.__name__.partition("_")[0], cls=in_panels)(_expand(command, groups))


def _expand(command: Callable[..., None], groups: dict[str, Any]) -> Callable[..., None]:
    """The command as typer should see it, with each field of each group as a flag."""
    flags: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        flags += inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        built = {
            name: kind(*(values.pop(field.name) for field in fields(kind))) for name, kind in groups.items()
        }
        command(**built, **values)

    vars(run)["__signature__"] = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags])
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run
