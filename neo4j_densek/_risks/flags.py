"""The nodes that are known to be bad. Nothing here loads a kernel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Flags(NamedTuple):
    """`nodes` holds sorted node numbers, at least one.

    `kinds` has an integer for each node of the graph, such as its label or column. Without it, the sides of a
    two-sided graph are the kinds, and any other graph has one.
    """

    nodes: np.ndarray[Any, Any]
    kinds: np.ndarray[Any, Any] | None = None
    names: Sequence[str] = ()  # of the kinds
