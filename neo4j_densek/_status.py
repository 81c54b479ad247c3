"""What became of a tracked community in a run, and of a queued job."""

from enum import StrEnum

JOB_STATUSES = ("QUEUED", "RUNNING", "DONE", "FAILED", "CANCELLED")


class Status(StrEnum):
    """In the order in which they are listed and counted."""

    NEW = "NEW"
    CHANGED = "CHANGED"
    SAME = "SAME"
    GONE = "GONE"


class Quiet(StrEnum):
    """These stand in for the status of a community that is to raise no alert."""

    DISMISSED = "DISMISSED"  # a person has cleared it
    BELOW = "BELOW"  # it is still there, but further down the list than `count`


_PLACES = {status.value: at for at, status in enumerate([*Status, *Quiet])}


def place_of(status: object) -> int:
    """Its place in the order of a list. Anything unknown goes with GONE."""
    return _PLACES.get(str(status), _PLACES[Status.GONE])
