"""What became of a tracked community in a run, and of a queued job."""

from enum import StrEnum

JOB_STATUSES = ("QUEUED", "RUNNING", "DONE", "FAILED", "CANCELLED")


class Status(StrEnum):
    """In the order in which they are listed and counted."""

    NEW = "NEW"
    CHANGED = "CHANGED"
    SAME = "SAME"
    GONE = "GONE"


def place_of(status: object) -> int:
    """Its place in that order. Anything else goes with GONE."""
    return next((at for at, one in enumerate(Status) if one == status), len(Status) - 1)
