"""The commands that run one job: stream, stats, write, estimate and profile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from typer import Option

from .._errors import InputError
from .._jobs.job_keys import KEYS
from . import console, output
from .file_options import FileOptions
from .job_options import (
    Given,
    LocalWriteOptions,
    ProfileOptions,
    ReadOptions,
    WriteOptions,
    job_keys,
    option_of,
)
from .options import DryRunOptions, Format, FormatOption, LoginOptions, SparkOptions, given

if TYPE_CHECKING:
    from .._database.connection import Connection
    from .._jobs.compute import Watcher
    from .._jobs.job import Job
    from .._run import File

# With a file, these job keys are the reader's keywords.
_FOR_READER = {name: one.reads for name, one in KEYS.items() if one.reads}
Sizes = Annotated[
    list[str] | None,
    Option("--sizes", metavar="N,N,...", help="Such as 10,20,50. Default: about 20, from 2 to 1,000."),
]


def job_of(keys: Given, file: FileOptions, dry_run: DryRunOptions | None = None) -> "Job":
    from .._jobs.job import Job

    unused = [name for name in given(file) if not (name == "encoding" and "flagged" in keys)]
    if file.file is None and unused:
        raise InputError(f"{option_of(unused[0])} describes a file. Add --file, or leave it out.")
    own = {name: value for name, value in keys.items() if not (file.file and name in _FOR_READER)}
    job = Job(**job_keys(own, file.encoding), **given(dry_run or DryRunOptions()))
    if dry_run and dry_run.write_property and not job.track:
        raise InputError(
            "Nothing is written here, so --write-property is only for --track. Add that, or leave it out."
        )
    return job


@contextmanager
def opened(
    keys: Given, file: FileOptions, login: LoginOptions
) -> Iterator[tuple["File | Connection", "Watcher"]]:
    """The source that the options name, and a watcher that shows the progress."""
    from .._jobs.compute import Watcher
    from .._run import File

    with console.progress("Starting") as show:
        if file.file is None:
            with login.connect() as connection:
                yield connection, Watcher(show)
        elif unused := sorted(given(login)):
            raise InputError(
                f"{option_of(unused[0])} is for a database, but --file reads a file. Use one or the other."
            )
        else:
            options = given(file) | {keyword: keys.get(name) for name, keyword in _FOR_READER.items()}
            if len(keys.get("time_property", ())) == 1:
                options["time"] = keys["time_property"][0]
            yield File(options.pop("file"), options), Watcher(show)


def parse_sizes(texts: list[str] | None) -> list[int] | None:
    try:
        return [int(size) for text in texts for size in text.replace(",", " ").split()] if texts else None
    except ValueError:
        raise InputError("--sizes takes whole numbers, such as --sizes 10,20,50.") from None


def _reading(mode: str, summary: str) -> Callable[..., None]:
    def command(
        keys: ReadOptions,
        file: FileOptions,
        dry_run: DryRunOptions,
        spark: SparkOptions,
        login: LoginOptions,
        form: FormatOption = Format.table,
    ) -> None:
        from .._run import Detail, runner

        spark.apply(keys.get("engine"))
        job = job_of(keys, file, dry_run)
        with opened(keys, file, login) as (source, watcher):
            detail = Detail.CAPTIONS if mode == "stream" and form is Format.table else Detail.ASKED
            result = runner.read(source, job, mode, watcher, detail)
        output.result(result, job, form)

    command.__name__, command.__doc__ = mode, summary
    return command


stream = _reading("stream", "Find dense communities and list their members.")
stats = _reading("stats", "Find dense communities and show only their figures.")


def write(
    keys: WriteOptions,
    spark: SparkOptions,
    login: LoginOptions,
    form: FormatOption = Format.table,
) -> None:
    """Find dense communities and write them to their nodes."""
    from .._jobs import compute
    from .._run import runner

    spark.apply(keys.get("engine"))
    job = job_of(keys, FileOptions())
    with console.progress("Connecting") as show, login.connect() as connection:
        result = runner.write(connection, job, compute.Watcher(show))
    output.result(result, job, form)


def estimate(
    keys: LocalWriteOptions,
    login: LoginOptions,
    form: FormatOption = Format.table,
) -> None:
    """Predict a job's size and peak memory."""
    from .._run import runner

    job = job_of(keys, FileOptions())
    with console.progress("Counting"), login.connect() as connection:
        figures = runner.estimate(connection, job).to_dict()
    if form is Format.json:
        output.as_json(figures)
    else:
        output.records([figures], list(figures), form)


def profile(
    *,
    sizes: Sizes = None,
    keys: ProfileOptions,
    file: FileOptions,
    login: LoginOptions,
    form: FormatOption = Format.table,
) -> None:
    """Show the best density at each size, to help choose k."""
    from .._run import runner

    job = job_of({"connected": False} | keys, file)
    chosen = parse_sizes(sizes)
    with opened(keys, file, login) as (source, watcher):
        result = runner.profile(source, job, chosen, watcher)
    output.result(result, job, form)


def methods(form: FormatOption = Format.table) -> None:
    """List the methods, with their guarantees and costs."""
    from .._methods import catalogue

    rows = catalogue.records()
    output.records(
        rows,
        ["name", "problem", "weighted", "guarantee", "cost"] if form is Format.table else list(rows[0]),
        form,
    )
