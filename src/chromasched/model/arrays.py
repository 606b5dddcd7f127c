"""Names for the array types that cross module borders, and runs within an array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Bytes: TypeAlias = NDArray[np.uint8]


def positions_in_runs(lengths: Ints) -> Ints:
    """Count from 0 within each of a series of runs.

    >>> positions_in_runs(np.array([2, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    counted: Ints = np.arange(lengths.sum()) - (np.cumsum(lengths) - lengths).repeat(lengths)
    return counted
