"""The commands that run one job: stream, stats, write, estimate and profile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .._errors import InputError
from . import console, output
from .file_options import FileFlags
from .options import (
    DryRunFlags,
    EngineFlags,
    Format,
    FormatFlag,
    LoginFlags,
    MemberFlags,
    OutputFlags,
    ProjectionFlags,
    QuestionFlags,
    SearchFlags,
    given,
)

if TYPE_CHECKING:
    from .._database.connection import Connection
    from .._jobs.compute import Watcher
    from .._jobs.job import Job
    from .._run import File

# With a file, these job keys are the reader's keywords.
_FOR_READER = {
    "relationship_weight_property": "weight",
    "default_weight": "default_weight",
    "aggregation": "aggregation",
    "time_property": "time",
    "since": "since",
    "until": "until",
}
Sizes = Annotated[
    list[str] | None,
    Option("--sizes", metavar="N,N,...", help="Such as 10,20,50. Default: about 20, from 2 to 1,000."),
]


def job_of(projection: ProjectionFlags, file: FileFlags, *groups: Any, **keys: Any) -> "Job":
    from .._jobs.job import Job

    if file.file is None and (unused := given(file)):
        raise InputError(
            f"--{next(iter(unused)).replace('_', '-')} describes a file. Add --file, or leave it out."
        )
    job = Job(**given(projection, *groups) | keys | dict.fromkeys(_FOR_READER if file.file else ()))
    if not job.track and any(isinstance(one, DryRunFlags) and one.write_property for one in groups):
        raise InputError(
            "Nothing is written here, so --write-property is only for --track. Add that, or leave it out."
        )
    return job


@contextmanager
def opened(
    projection: ProjectionFlags, file: FileFlags, login: LoginFlags
) -> Iterator[tuple["File | Connection", "Watcher"]]:
    """The source that the flags name, and a watcher that shows the progress."""
    from .._jobs.compute import Watcher
    from .._run import File

    with console.progress("Starting") as show:
        if file.file is None:
            with login.connect() as connection:
                yield connection, Watcher(show)
        elif unused := sorted(given(login)):
            raise InputError(f"{unused[0]} is for a database, but --file reads a file. Use one or the other.")
        else:
            options = given(file) | {
                keyword: getattr(projection, key) for key, keyword in _FOR_READER.items()
            }
            yield File(options.pop("file"), options), Watcher(show)


def parse_sizes(texts: list[str] | None) -> list[int] | None:
    try:
        return [int(size) for text in texts for size in text.replace(",", " ").split()] if texts else None
    except ValueError:
        raise InputError("--sizes takes whole numbers, such as --sizes 10,20,50.") from None


def _reading(mode: str, summary: str) -> Callable[..., None]:
    def command(
        question: QuestionFlags,
        search: SearchFlags,
        projection: ProjectionFlags,
        members: MemberFlags,
        file: FileFlags,
        dry_run: DryRunFlags,
        engine: EngineFlags,
        login: LoginFlags,
        form: FormatFlag = Format.table,
    ) -> None:
        from .._run import Detail, runner

        job = job_of(projection, file, question, search, members, dry_run, **engine.apply())
        with opened(projection, file, login) as (source, watcher):
            detail = Detail.CAPTIONS if mode == "stream" and form is Format.table else Detail.ASKED
            result = runner.read(source, job, mode, watcher, detail)
        output.result(result, job, form)

    command.__name__, command.__doc__ = mode, summary
    return command


stream = _reading("stream", "Find dense communities and list their members.")
stats = _reading("stats", "Find dense communities and show only their figures.")


def write(
    question: QuestionFlags,
    search: SearchFlags,
    projection: ProjectionFlags,
    members: MemberFlags,
    outputs: OutputFlags,
    engine: EngineFlags,
    login: LoginFlags,
    form: FormatFlag = Format.table,
) -> None:
    """Find dense communities and write them to their nodes."""
    from .._jobs import compute
    from .._run import runner

    job = job_of(projection, FileFlags(), question, search, members, outputs, **engine.apply())
    with console.progress("Connecting") as show, login.connect() as connection:
        result = runner.write(connection, job, compute.Watcher(show))
    output.result(result, job, form)


def estimate(
    question: QuestionFlags,
    search: SearchFlags,
    projection: ProjectionFlags,
    members: MemberFlags,
    outputs: OutputFlags,
    login: LoginFlags,
    form: FormatFlag = Format.table,
) -> None:
    """Predict a job's size and peak memory."""
    from .._run import runner

    job = job_of(projection, FileFlags(), question, search, members, outputs)
    with console.progress("Counting"), login.connect() as connection:
        figures = runner.estimate(connection, job).to_dict()
    if form is Format.json:
        output.as_json(figures)
    else:
        output.records([figures], list(figures), form)


def profile(
    *,
    sizes: Sizes = None,
    search: SearchFlags,
    projection: ProjectionFlags,
    file: FileFlags,
    login: LoginFlags,
    form: FormatFlag = Format.table,
) -> None:
    """Show the best density at each size, to help choose k."""
    from .._run import runner

    job, chosen = job_of(projection, file, search, connected=bool(search.connected)), parse_sizes(sizes)
    with opened(projection, file, login) as (source, watcher):
        result = runner.profile(source, job, chosen, watcher)
    output.result(result, job, form)


def methods(form: FormatFlag = Format.table) -> None:
    """List the methods, with their guarantees and costs."""
    from .._methods import catalogue

    rows = catalogue.records()
    output.records(
        rows,
        ["name", "problem", "weighted", "guarantee", "cost"] if form is Format.table else list(rows[0]),
        form,
    )
