"""The notice that points to `suggest`."""

from contextlib import suppress

from .._database import survey
from .._database.read.by_steps import Read
from .._errors import DatabaseError
from .._jobs.job import Job
from .._marks import key
from .._notices import log
from .._text import plural


def note_unchosen(read: Read, job: Job) -> None:
    """For a job that names no label or type, on a graph with several."""
    names = job.node_labels + job.relationship_types + job.via_labels + job.exclude_labels
    if names or job.query or job.gds_graph:
        return
    with suppress(DatabaseError):  # advice is not worth the answer
        labels, types = survey.names_in_use(read)
        if len(labels) > 1 or len(types) > 1:
            log.warning(
                f"The job takes the whole graph, with its {plural(len(labels), 'label')} and "
                f"{plural(len(types), 'relationship type')}, which can bury the groups that you want. "
                f"`densek suggest` proposes jobs that choose among them, by {key.node_labels} and "
                f"{key.relationship_types}."
            )
