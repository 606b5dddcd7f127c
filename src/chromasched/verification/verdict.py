"""What a check found."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from chromasched.model.result import relative_gap


class Finding(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    SOLVER_OPTIMAL = "solver-optimal"
    SOLVER_INFEASIBLE = "solver-infeasible"
    FEASIBLE = "feasible"
    NO_SCHEDULE = "no-schedule"
    NOT_CHECKED = "not-checked"
    FAILED = "failed"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """True if the check passed. `summary` says what was found, in a sentence.

    Every number is the checker's own. `value` and `loads` are those of a valid schedule, and
    `lower_bound` is what the certificate proves without any solver's word. Of ranked objectives,
    these are the first's.
    """

    finding: Finding
    summary: str
    faults: tuple[str, ...] = ()
    value: Fraction | None = None
    lower_bound: Fraction | None = None
    loads: tuple[int | Fraction, ...] | None = None
    # The name, the value and the proved bound of each objective, in rank order.
    _ranks: tuple[tuple[str, Fraction | None, Fraction | None], ...] = field(default=(), repr=False)

    def __bool__(self) -> bool:
        return self.finding not in (Finding.FAILED, Finding.NOT_CHECKED)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"  - {fault}" for fault in self.faults)])

    @property
    def proved(self) -> bool:
        """Whether the certificate proves optimality or infeasibility."""
        return self.finding in (Finding.OPTIMAL, Finding.INFEASIBLE)

    @property
    def _objective_values(self) -> dict[str, Fraction]:
        return {name: value for name, value, _ in self._ranks if value is not None}

    @property
    def gap(self) -> Fraction | None:
        """(value - lower_bound) / value, or `None` if either is missing."""
        return None if self.lower_bound is None else relative_gap(self.value, self.lower_bound)


class FaultError(Exception):
    """Each argument is a fault that ends one part of a check. It never leaves this package."""


class UncheckedError(Exception):
    """Says why a certificate is too costly to check. It never leaves this package."""
