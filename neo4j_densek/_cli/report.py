"""`densek report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .._jobs.job_keys import Role, keys_for
from .._text import printable
from .file_options import FileOptions
from .job_options import LocalReadOptions
from .modes import Sizes, job_of, opened, parse_sizes
from .options import DryRunOptions, LoginOptions
from .saving import check_output, replacing

# The chart of density against size takes none of these from the job.
_NOT_BY_SIZE = [*keys_for(Role.LIST, Role.SIZE, Role.MEMBERS, Role.FLAGS), "method", "rho"]
_NOT_BY_SIZE.remove("total_property")  # a time_property may depend on it


def report(
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The HTML file to write.")],
    keys: LocalReadOptions,
    sizes: Sizes = None,
    file: FileOptions,
    dry_run: DryRunOptions,
    login: LoginOptions,
) -> None:
    """Write a page that explains and draws each community."""
    from .._jobs.job import objective_of, with_keys
    from .._report.page import render
    from .._run import Detail, runner

    job = job_of(keys, file, dry_run)
    chosen = parse_sizes(sizes)
    check_output(output, [file.file, keys.get("flagged"), login.env_file])
    with opened(keys, file, login) as (source, watcher):
        graph, job, answer = runner.examine(source, job, "stream", watcher, Detail.LINK_TYPES)
        profile = []
        if objective_of(job).proves or chosen:
            by_size = with_keys(job, **dict.fromkeys(_NOT_BY_SIZE))
            first = [one.size for one in answer.result][:1]
            profile = runner.profile(graph, by_size, chosen, watcher, first).communities
        watcher.progress("Drawing")
        save_page(output, render(graph, job, answer, profile, file.file.name if file.file else None))
    count = "1 community" if len(answer.result) == 1 else f"{len(answer.result):,} communities"
    print(printable(f"Wrote {output}, with {count}."))


def save_page(output: Path, page: str) -> None:
    with replacing(output) as stream:
        stream.write(page.encode())
