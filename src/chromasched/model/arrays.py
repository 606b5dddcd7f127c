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


def run_entries(starts: Ints, runs: Ints) -> tuple[Ints, Ints]:
    """List the entries of some runs, where run k is `range(starts[k], starts[k + 1])`.

    Return, for each entry, its run's position in `runs` and the entry itself.

    >>> [each.tolist() for each in run_entries(np.array([0, 2, 3, 5]), np.array([2, 0]))]
    [[0, 0, 1, 1], [3, 4, 0, 1]]
    """
    lengths = starts[runs + 1] - starts[runs]
    entries = starts[runs].repeat(lengths) + positions_in_runs(lengths)
    return np.arange(len(runs)).repeat(lengths), entries


def sums_by(keys: Ints, values: Ints, count: int) -> Ints:
    """Add up the values of each key from 0 to `count - 1` exactly, which `bincount` does not."""
    sums = np.zeros(count, np.promote_types(values.dtype, np.int64))
    np.add.at(sums, keys, values)
    return sums
