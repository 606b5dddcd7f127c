"""What a schedule costs. Only the number of jobs on each machine matters."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction

from chromasched.model.errors import InputError


class Objective(StrEnum):
    MAKESPAN = "makespan"
    TOTAL_COMPLETION = "total-completion"

    @classmethod
    def parse(cls, name: object) -> Objective:
        try:
            return cls(str(name))
        except ValueError:
            raise InputError(f"objective {name!r} is not one of: {', '.join(cls)}") from None


def finish_time(load: int, speed: Fraction, batch: bool) -> Fraction:
    """Return when a machine is done. A batch machine runs all its jobs at once."""
    return (min(load, 1) if batch else load) / speed


def schedule_value(
    loads: Sequence[int], speeds: Sequence[Fraction], objective: Objective, batch: bool
) -> Fraction:
    """Return the exact objective value of a load vector."""
    used = [(load, speed) for load, speed in zip(loads, speeds, strict=True) if load]
    if objective is Objective.MAKESPAN:
        return max((finish_time(load, speed, batch) for load, speed in used), default=Fraction(0))
    return sum(
        ((load if batch else load * (load + 1) // 2) / speed for load, speed in used), Fraction(0)
    )
