"""Compare one algorithm with one oracle on one instance."""

from __future__ import annotations

import copy
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import chromasched_exact as exact
from chromasched.harness.cases import Case, Rules
from chromasched.model.errors import InputError, NotPolynomialError, TooLargeError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.numbers import fraction_text
from chromasched.model.result import Result, Status
from chromasched.search.general.cpsat.oracles import ORACLES
from chromasched.solver import solve
from chromasched.theorems import THEOREMS
from chromasched.verification import verify

# Up to this many jobs, enumeration answers before CP-SAT has started.
_ENUMERATED_JOBS, _ENUMERATED_SIZED_JOBS = 24, 12
_THEOREM_NAMES = {theorem.name for theorem in THEOREMS}


class Agreement(Enum):
    PROVED = auto()  # agreed, and the certificate proves it too
    AGREED = auto()
    UNDECIDED = auto()
    DISAGREED = auto()
    SKIPPED = auto()


class Comparison(NamedTuple):
    """Only a disagreement carries its case back from the worker."""

    agreement: Agreement
    method: str = ""
    problem: str = ""
    case: Case | None = None


class _Range(NamedTuple):
    """Where one side says that the optimum lies. Infinity stands for "no schedule"."""

    low: Fraction | float
    high: Fraction | float

    def __str__(self) -> str:
        low, high = ("no schedule" if x == math.inf else fraction_text(Fraction(x)) for x in self)
        if self.low == self.high:
            return low
        return f"at least {low}" if self.high == math.inf else f"between {low} and {high}"


@dataclass(frozen=True)
class Referee:
    """`algorithm` is a method of `solve`, or a function of the graph and the speeds."""

    algorithm: str | Callable[..., Any]
    oracle: str
    time_limit: float
    seed: int

    @cached_property
    def name(self) -> str:
        if isinstance(self.algorithm, str):
            return self.algorithm
        name = getattr(self.algorithm, "__name__", "")
        return name if name.isidentifier() else "algorithm"

    @cached_property
    def settings_taken(self) -> set[str]:
        """Which of `objective`, `batch` and the rules the algorithm can be told."""
        settings = {"objective", "batch", *Rules._fields}
        if isinstance(self.algorithm, str):
            return settings
        try:
            signature = inspect.signature(self.algorithm)
        except ValueError:  # compiled code may have none
            return set()
        if not any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
            settings &= signature.parameters.keys()
        try:
            signature.bind("graph", "speeds", **dict.fromkeys(settings))
        except TypeError:
            raise InputError(
                f"the algorithm must take (graph, speeds), and may take objective and batch; "
                f"it takes {signature}"
            ) from None
        return settings

    def accepted(self, case: Case) -> Case:
        """Refuse a case with a rule that the algorithm would never hear of."""
        missing = [name for name in case.rules.given() if name not in self.settings_taken]
        if missing:
            raise InputError(
                f"graph {case.number} comes with {' and '.join(missing)}, so the algorithm must "
                "take that as a keyword argument"
            )
        return case

    def __call__(self, case: Case) -> Comparison:
        try:
            answer = self._answer(case)
        except NotPolynomialError:
            return Comparison(Agreement.SKIPPED)
        except TooLargeError:
            return Comparison(Agreement.UNDECIDED, self.name)
        except Exception as error:  # a crash is a finding, and must not end the run
            problem = f"raised {type(error).__name__}: {error}"
            return Comparison(Agreement.DISAGREED, self.name, problem, case)
        if isinstance(answer, Result) and answer.interrupted:
            raise KeyboardInterrupt
        method = answer.method if isinstance(answer, Result) else self.name
        agreement, problem = self._compare(case, answer)
        return Comparison(agreement, method, problem, case if problem else None)

    def _answer(self, case: Case) -> Any:
        graph, arguments = _graph(case), copy.deepcopy(case.arguments())
        speeds = arguments.pop("speeds")
        if isinstance(self.algorithm, str):
            arguments |= {"time_limit": self.time_limit, "seed": self.seed, "threads": 1}
            return solve(graph, speeds, method=self.algorithm, **arguments)
        taken = {name: value for name, value in arguments.items() if name in self.settings_taken}
        return self.algorithm(graph, speeds, **taken)

    def _compare(self, case: Case, answer: Any) -> tuple[Agreement, str]:
        ours, proved = _Range(math.inf, math.inf), False
        if isinstance(answer, str):  # verify would take it for a path
            return Agreement.DISAGREED, "returned text, not a schedule"
        if answer is not None:
            try:  # on a graph of its own, since the algorithm may have changed the one it had
                verdict = verify(_graph(case), answer, **case.arguments())
            except InputError as error:
                return Agreement.DISAGREED, str(error)
            if not verdict:
                return Agreement.DISAGREED, "; ".join(verdict.faults)
            value, proved = math.inf if verdict.value is None else verdict.value, verdict.proved
            open_ended = isinstance(answer, Result) and answer.status is not Status.INFEASIBLE
            ours = _Range(answer.lower_bound if open_ended else value, value)
        if ours.low < ours.high and answer.method in _THEOREM_NAMES:
            return Agreement.DISAGREED, f"a theorem must settle its case, but gives {ours}"
        oracle, theirs = self._ask_oracle(case)
        if ours.low > theirs.high or ours.high < theirs.low:
            return Agreement.DISAGREED, f"gives {ours}, but the oracle ({oracle}) gives {theirs}"
        if ours.low < ours.high or theirs.low < theirs.high:
            return Agreement.UNDECIDED, ""
        return Agreement.PROVED if proved else Agreement.AGREED, ""

    def _ask_oracle(self, case: Case) -> tuple[str, _Range]:
        problem, names = case.problem(), [self.oracle]
        if self.oracle == "auto":
            most = _ENUMERATED_JOBS if problem.is_plain else _ENUMERATED_SIZED_JOBS
            names = ["enumerate", "cpsat"] if case.jobs <= most else ["cpsat"]
        for name in names:
            try:
                outcome = ORACLES[name](problem, exact.Limits(self.time_limit))
            except exact.Refusal:
                continue
            low = math.inf if outcome.status == "infeasible" else outcome.lower_bound or Fraction(0)
            return name, _Range(low, math.inf if outcome.value is None else outcome.value)
        return self.oracle, _Range(Fraction(0), math.inf)


def _graph(case: Case) -> ConflictGraph:
    return build_graph(case.edges, case.jobs)
