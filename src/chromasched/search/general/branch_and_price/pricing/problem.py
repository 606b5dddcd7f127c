"""What the master asks of a pricer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chromasched.model.arrays import Flags, Ints

# The limit for a load that no machine can have.
NO_LIMIT = 2**61


@dataclass(eq=False)
class PricingProblem:
    """Look for a set of `jobs`, of size at most `room`, that is heavier than its limit.

    `limits` has an entry for each load if `by_load`, and otherwise just one. An exact pricer
    raises them to what it finds, and so leaves them true. Where only the room counts, the limits
    are `monotone` in the load, and a set loses nothing by more jobs.
    """

    machine_class: int
    jobs: Flags
    room: int
    limits: Ints
    by_load: bool
    monotone: bool


def bit_rows(matrix: Flags) -> Ints:
    """Return the rows of a matrix as sets of bits, end to end."""
    padded = np.zeros((len(matrix), -(-matrix.shape[1] // 64) * 64), np.bool_)
    padded[:, : matrix.shape[1]] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").reshape(-1)
