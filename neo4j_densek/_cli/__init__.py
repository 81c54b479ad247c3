"""The `densek` command. Modules here import heavy libraries only inside commands, so help is quick."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from .._errors import DensekError, InputError, marked
from .._version import __version__
from . import communities, console, demo, jobs, modes, nodes, report, serve, suggest
from .commands import add_commands

app = typer.Typer(
    help="Find dense communities in a Neo4j graph, and write them back to its nodes.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
add_commands(
    app, demo.demo, suggest.suggest, modes.stream, modes.stats, nodes.nodes, modes.write, modes.estimate
)
add_commands(app, modes.profile, report.report, modes.methods, serve.serve, jobs.run, serve.compile)

queue = typer.Typer(
    help="List, submit, cancel and prune queued jobs.", no_args_is_help=True, rich_markup_mode=None
)
add_commands(queue, jobs.list_jobs, jobs.submit, jobs.cancel, jobs.prune)
app.add_typer(queue, name="jobs")

stored = typer.Typer(
    help="List, show, dismiss and prune tracked communities.", no_args_is_help=True, rich_markup_mode=None
)
add_commands(
    stored,
    communities.list_communities,
    communities.show,
    communities.dismiss,
    communities.reopen,
    communities.prune,
)
app.add_typer(stored, name="communities")

plugin = typer.Typer(help="Install the Cypher procedures.", no_args_is_help=True, rich_markup_mode=None)
add_commands(plugin, serve.install)
app.add_typer(plugin, name="plugin")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"densek {__version__}")
        raise typer.Exit


@app.callback()
def _begin(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    console.start_logging()


def main() -> None:
    """Exit with 0 when done, 2 for bad input, 130 after Ctrl-C and 1 otherwise."""
    atexit.register(gc.freeze)  # searching every module for garbage at exit slows a short command by a tenth
    try:
        app(prog_name="densek")
    except DensekError as error:
        console.fail(marked(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        console.fail("Out of memory. Use a smaller graph, or a machine with more memory.")
        sys.exit(1)
    except Exception as error:
        if os.environ.get("DENSEK_DEBUG"):
            raise
        console.fail(
            f"Unexpected {type(error).__name__}: {error}. Set DENSEK_DEBUG=1 for a traceback to report."
        )
        sys.exit(1)
