"""Casts for the indices of hot loops: numba tests every signed index for being negative."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

as_u32 = cast(Callable[[Any], int], np.uint32)
as_u64 = cast(Callable[[Any], int], np.uint64)  # mixed with a signed number, it gives a float
