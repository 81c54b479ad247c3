"""A proposed job."""

from dataclasses import dataclass
from typing import Any

from .._jobs.job import Job
from .._jobs.job_keys import KEYS


@dataclass(frozen=True)
class Suggestion:
    """A job that suits a database, from `Database.suggest`.

    Attributes:
        why: what it looks for, in the database's own labels.
        job: for `stream`, `stats` or `write`.
        options: job keys that name a likely weight, time or flag. The job has none of them.

    >>> db.suggest()[0].job.relationship_types
    ('PAYS',)
    """

    why: str
    job: Job
    options: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """As plain data, in which the job has only the keys that were chosen.

        >>> db.suggest()[0].to_dict()["job"]
        {'node_labels': ['Account'], 'relationship_types': ['PAYS'], 'objective': 'clusters'}
        """
        chosen = self.job.model_dump(mode="json", exclude_unset=True)
        job = {name: chosen[name] for name in KEYS if name in chosen}
        return {"why": self.why, "job": job, "options": dict(self.options)}
