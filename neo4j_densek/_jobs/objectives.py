"""The objectives, with an entry for each. Nothing here loads a kernel."""

from typing import NamedTuple


class Objective(NamedTuple):
    search: str  # module:function, which takes what `compute.communities` takes
    proves: bool  # whether it gives the best set with a bound; otherwise all groups that beat chance
    columns: tuple[str, ...]  # of the table for people
    node_bytes: int  # what the search holds at its peak, beside the weights
    edge_bytes: float


OBJECTIVES = {
    "density": Objective(
        "_jobs.compute:dense",
        True,
        ("size", "weight", "density", "edge density", "upper bound", "gap", "p-value"),
        110,
        17.6,
    ),
    "surprise": Objective(
        "_jobs.against_chance:surprise",
        False,
        ("size", "links", "expected", "inside", "surprise", "p-value", "density"),
        150,
        12,
    ),
    "leads": Objective(
        "_jobs.against_chance:leads",
        False,
        ("size", "links", "expected", "inside", "strength", "q-value", "density"),
        260,
        40,
    ),
}
