"""What a schedule costs, in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction

from chromasched.model.errors import InputError


class Objective(StrEnum):
    MAKESPAN = "makespan"
    TOTAL_COMPLETION = "total-completion"
    FEWEST_MACHINES = "fewest-machines"

    @classmethod
    def parse(cls, name: object) -> Objective:
        try:
            return cls(str(name))
        except ValueError:
            raise InputError(f"objective {name!r} is not one of: {', '.join(cls)}") from None


def schedule_value(
    loads: Sequence[int], speeds: Sequence[Fraction], objective: Objective, batch: bool
) -> Fraction:
    """Return the objective value of a load vector of unit jobs."""
    if objective is Objective.TOTAL_COMPLETION:
        return combined([load if batch else load * (load + 1) // 2 for load in loads], speeds)
    return combined([min(load, 1) for load in loads] if batch else loads, speeds, objective)


def combined(
    work: Sequence[int],
    speeds: Sequence[Fraction],
    objective: Objective = Objective.TOTAL_COMPLETION,
) -> Fraction:
    """Return the objective value, given what each machine would add at speed 1."""
    if objective is Objective.FEWEST_MACHINES:
        return Fraction(sum(map(bool, work)))
    times = (amount / speed for amount, speed in zip(work, speeds, strict=True) if amount)
    if objective is Objective.MAKESPAN:
        return max(times, default=Fraction(0))
    return sum(times, Fraction(0))
