"""Ask an exact oracle for an instance's optimum, one ranked objective after another."""

from __future__ import annotations

import math
import time
from fractions import Fraction
from typing import Any, NamedTuple

import chromasched_exact as exact
from chromasched.harness.cases import Case
from chromasched.model.numbers import fraction_text
from chromasched.search.general.cpsat.oracles import ORACLES

# Up to this many jobs, enumeration answers before CP-SAT has started.
_ENUMERATED_JOBS, _ENUMERATED_SIZED_JOBS = 24, 12

Values = tuple[Fraction | float, ...]


class Bracket(NamedTuple):
    """Where the optimum lies, as values by rank. Infinity stands for "no schedule".

    An oracle's bracket names it as `source`, and holds its best schedule.
    """

    low: Values
    high: Values
    source: str = ""
    machine_of: list[int] | None = None

    @property
    def is_settled(self) -> bool:
        return self.low == self.high

    @property
    def optimum(self) -> tuple[Fraction, ...] | None:
        is_known = self.is_settled and self.high[0] != math.inf
        return tuple(Fraction(value) for value in self.high) if is_known else None

    def __str__(self) -> str:
        low, high = values_text(self.low), values_text(self.high)
        if self.is_settled:
            return low
        return f"at least {low}" if self.high[0] == math.inf else f"between {low} and {high}"


def values_text(values: Values) -> str:
    if values[0] == math.inf:
        return "no schedule"
    texts = ["any" if value == math.inf else fraction_text(Fraction(value)) for value in values]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def ask_oracle(case: Case, oracle: str, time_limit: float) -> Bracket:
    """Minimise each objective under a ceiling on those before it, while they are proved."""
    deadline, ranks = time.monotonic() + time_limit, case.ranks
    low: list[Any] = [Fraction(0)] * len(ranks)
    high: list[Any] = [math.inf] * len(ranks)
    source, machine_of = oracle, None
    for rank, objective in enumerate(ranks):
        problem = _problem(case, objective, list(zip(ranks[:rank], high, strict=False)))
        seconds = max(0.0, deadline - time.monotonic())
        if (answer := _first_to_answer(problem, oracle, seconds)) is None:
            break
        source, outcome = answer
        if outcome.status == "infeasible":
            return Bracket((math.inf,) * len(ranks), (math.inf,) * len(ranks), source)
        low[rank] = outcome.lower_bound or Fraction(0)
        if outcome.value is not None:
            high[rank], machine_of = outcome.value, outcome.machine_of
        if low[rank] < high[rank]:
            break
    return Bracket(tuple(low), tuple(high), source, machine_of)


def _first_to_answer(
    problem: exact.Problem, oracle: str, seconds: float
) -> tuple[str, exact.Outcome] | None:
    names = [oracle]
    if oracle == "auto":
        most = _ENUMERATED_JOBS if problem.is_plain else _ENUMERATED_SIZED_JOBS
        names = ["enumerate", "cpsat"] if problem.jobs <= most else ["cpsat"]
    for name in names:
        try:
            return name, ORACLES[name](problem, exact.Limits(seconds))
        except exact.Refusal:
            continue
    return None


def _problem(case: Case, objective: str, ceilings: list[tuple[str, Any]]) -> exact.Problem:
    rules = case.rules.given()
    if case.rules.previous is not None:
        rules["previous"] = [(job, machine, 1) for job, machine in case.rules.previous.items()]
    if "left-out" in case.ranks:
        pinned = {job for job, own in (case.rules.allowed or {}).items() if len(own) == 1}
        values = enumerate(case.rules.values or [1] * case.jobs)
        rules["values"] = [math.inf if job in pinned else value for job, value in values]
    return exact.Problem(
        case.jobs, case.edges, case.speeds, objective, case.batch, ceilings=ceilings, **rules
    )
