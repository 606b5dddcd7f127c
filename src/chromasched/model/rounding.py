"""Round numbers with very many digits to 64-bit integers, for the kernels of heuristics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from chromasched.model.arrays import Ints
from chromasched.model.scaled import Scaled

S = TypeVar("S", bound=Scaled)

# A rounded total is below this, so that floats hold it too.
_LARGEST_TOTAL = 2**52
# A step that keeps exact fits may be so many times coarser than the total alone would ask.
_COARSEST = 2**20


def rounded_sizes(sizes: Ints, units: Ints, rooms: Sequence[int]) -> tuple[Ints, list[int], int]:
    """Round sizes up and rooms down, so that what fits after it fitted before. Add the step."""
    total = int((sizes * units).sum())
    step = _step(total // _LARGEST_TOTAL + 1, sizes, [room for room in rooms if room < total])
    rounded = (-(-sizes // step)).astype(np.int64)
    unlimited = int((rounded * units).sum())
    return rounded, [unlimited if room >= total else room // step for room in rooms], step


def _step(least: int, sizes: Ints, rooms: Sequence[int]) -> int:
    """Choose a step from `least` up that divides the commonest numbers, so that they stay exact.

    Otherwise one size of 0.30000000000000004 would keep four of 25 from fitting in 100.
    """
    step = 0
    for number, _ in Counter([*sizes.tolist(), *rooms]).most_common():
        if math.gcd(step, number) >= least:
            step = math.gcd(step, number)
    for prime in (5, 2):
        while step % prime == 0 and step >= prime * least:
            step //= prime
    # A step that stays coarse would blur the other numbers more than it helps these.
    return step if least <= step <= _COARSEST * least else least


def rounded_down(numbers: S, units: Ints | int) -> S:
    """Round values or weights, which only steer a heuristic. None that is above 0 becomes 0."""
    if numbers.whole.dtype != object:
        return numbers
    step = int((numbers.whole * units).sum()) // _LARGEST_TOTAL + 1
    whole = np.maximum(numbers.whole // step, numbers.whole > 0).astype(np.int64)
    return replace(numbers, whole=whole, unit=numbers.unit * step)
