"""Judge one algorithm against one oracle on one instance."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from chromasched.harness.cases import Case
from chromasched.harness.oracle import Bracket, ask_oracle, values_text
from chromasched.harness.runs import deciding_rank, ranked_values, ratio
from chromasched.harness.sandbox import DiedError, HungError, Sandbox, alarm
from chromasched.harness.solvers import Attempt, Claim, Solver
from chromasched.model.errors import InputError
from chromasched.model.fleet import Fleet
from chromasched.model.numbers import decimal_text
from chromasched.model.result import Result, Status
from chromasched.theorems import THEOREMS
from chromasched.verification import verify

HUNG = "hung"
_THEOREM_NAMES = {theorem.name for theorem in THEOREMS}


class Agreement(Enum):
    PROVED = auto()  # agreed, and the certificate proves it too
    AGREED = auto()
    UNDECIDED = auto()
    DISAGREED = auto()
    SKIPPED = auto()


class Ruling(NamedTuple):
    """`fault` is the kind of a disagreement, and `problem` its full text.

    `values` are those of the algorithm's schedule, by rank, if that is valid.
    """

    agreement: Agreement
    case: Case
    method: str = ""
    fault: str = ""
    problem: str = ""
    values: tuple[Fraction, ...] | None = None
    machine_of: list[int] | None = None
    oracle: Bracket | None = None

    @property
    def optimum(self) -> tuple[Fraction, ...] | None:
        return None if self.oracle is None else self.oracle.optimum

    @property
    def ratio(self) -> Fraction | float | None:
        if self.values is None or self.optimum is None:
            return None
        return ratio(self.values, self.optimum)

    def disagreeing(self, fault: str, problem: str) -> Ruling:
        problem = " ".join(problem.split())
        return self._replace(agreement=Agreement.DISAGREED, fault=fault, problem=problem)


@dataclass(frozen=True)
class Referee:
    """Calls `solver` in `sandbox`, or else in its own process. `ratio` is the factor allowed.

    A method of `solve` needs no sandbox in the caller's process, where only short runs stay.
    """

    solver: Solver
    sandbox: Sandbox | None
    oracle: str
    ratio: Fraction | float | None
    time_limit: float
    seed: int
    _caller: int = field(default_factory=os.getpid)

    def accepted(self, case: Case) -> Case:
        """Refuse a case with a rule that the algorithm would never hear of."""
        if unheard := self.solver.unheard_rules(case.rules):
            raise InputError(
                f"graph {case.number} comes with {unheard}, so the algorithm must take that as a "
                "keyword argument"
            )
        return case

    def __call__(self, case: Case, *, asks_oracle: bool = True) -> Ruling:
        """Unless it `asks_oracle`, a valid answer stays undecided."""
        ruling = Ruling(Agreement.UNDECIDED, case, self.solver.name)
        try:
            attempt = self._attempt(case)
        except HungError:
            problem = f"timed out: it gave no answer within the limit of {self.time_limit:g} s"
            return ruling.disagreeing(HUNG, problem)
        except DiedError as error:
            return ruling.disagreeing("died", f"its process {error}")
        if attempt.failure == "skipped":
            return ruling._replace(agreement=Agreement.SKIPPED)
        if attempt.failure == "too large":
            return ruling
        if attempt.failure:  # the text of an exception varies, but not its type
            return ruling.disagreeing(attempt.note.partition(":")[0], attempt.note)
        return self._judged(ruling, attempt.claim, asks_oracle)

    def with_optimum(self, ruling: Ruling) -> Ruling:
        """Ask the oracle, which a crash or an invalid schedule had made needless."""
        if ruling.oracle is not None:
            return ruling
        return ruling._replace(oracle=ask_oracle(ruling.case, self.oracle, self.time_limit))

    def _attempt(self, case: Case) -> Attempt:
        arguments = case.arguments() | {"time_limit": self.time_limit, "seed": self.seed}
        arguments["threads"] = 1
        patience = self.solver.patience(self.time_limit)
        if self.solver.is_method and os.getpid() == self._caller:
            return self.solver.attempt(case.graph(), arguments)
        if self.sandbox is None:
            with alarm(patience):
                return self.solver.attempt(case.graph(), copy.deepcopy(arguments))
        attempt: Attempt = self.sandbox.call(patience, case.graph(), arguments)
        return attempt

    def _judged(self, ruling: Ruling, claim: Claim, asks_oracle: bool) -> Ruling:
        case, answer, certified = ruling.case, claim.schedule, False
        if isinstance(answer, Result):
            ruling = ruling._replace(method=answer.method)
        if answer is not None:
            ruling = ruling._replace(machine_of=_machine_of(answer, case))
            try:
                verdict = verify(case.graph(), answer, **case.arguments())
            except InputError as error:
                return ruling.disagreeing("no schedule at all", str(error))
            if verdict.faults:
                return ruling.disagreeing("invalid", "; ".join(verdict.faults))
            ruling = ruling._replace(values=ranked_values(verdict))
            certified = verdict.proved
        ours = _claimed(claim, ruling.values, len(case.ranks))
        if not ours.is_settled and ruling.method in _THEOREM_NAMES:
            return ruling.disagreeing("gap", f"a theorem must settle its case, but gives {ours}")
        if not asks_oracle:
            return ruling
        ruling = self.with_optimum(ruling)
        return self._compared(ruling, ours, certified, may_leave_gap=isinstance(answer, Result))

    def _compared(
        self, ruling: Ruling, ours: Bracket, certified: bool, *, may_leave_gap: bool
    ) -> Ruling:
        """`ours` is what the algorithm claims. Its schedule is held to the ratio besides."""
        theirs, values = ruling.oracle, ruling.values
        assert theirs is not None
        shown = ours if may_leave_gap or values is None else values_text(values)
        problem = f"gives {shown}, but the oracle ({theirs.source}) gives {theirs}"
        if ours.high < theirs.low:
            return ruling.disagreeing("too good", problem)
        if ours.low > theirs.high:
            bound = f"claims {ours}, and " * (str(shown) != str(ours))
            return ruling.disagreeing("false bound" if values else "gave up", bound + problem)
        is_close = ours.is_settled
        if values is not None and (self.ratio is not None or not may_leave_gap):
            # Without a proved optimum, only the first objective has a value to be held to.
            best: Any = theirs.optimum or theirs.high[:1]
            factor, allowed = ratio(values[: len(best)], best), self.ratio or 1
            if factor > allowed:
                if self.ratio is not None:
                    name = ruling.case.ranks[deciding_rank(values[: len(best)], best)]
                    problem += f": a ratio of {ratio_text(factor)} in {name}"
                    problem += f", where {ratio_text(allowed)} is allowed"
                return ruling.disagreeing("too far", problem)
            is_close = True
        if not is_close or not theirs.is_settled:
            return ruling
        return ruling._replace(agreement=Agreement.PROVED if certified else Agreement.AGREED)


def ratio_text(factor: Fraction | float) -> str:
    if factor == math.inf:
        return "infinity"
    text = decimal_text(Fraction(factor))
    return "just above 1" if text == "1" and factor > 1 else text


def _claimed(claim: Claim, values: tuple[Fraction, ...] | None, ranks: int) -> Bracket:
    """Return where an answer says that the optimum lies. `None` claims that no schedule exists."""
    answer, high = claim.schedule, values or (math.inf,) * ranks
    if isinstance(answer, Result) and answer.status is not Status.INFEASIBLE:
        return Bracket(tuple(answer.objective_bounds.values()), high)
    if claim.proved or values is None:
        return Bracket(high, high)
    return Bracket((claim.lower_bound or Fraction(0), *[Fraction(0)] * (ranks - 1)), high)


def _machine_of(answer: Any, case: Case) -> list[int] | None:
    """Read even a faulty schedule, for the picture. A job on no known machine has -1."""
    if isinstance(answer, Result):
        answer = answer.machine_of
    if not isinstance(answer, Mapping):
        if not hasattr(answer, "__len__"):
            return None
        answer = dict(enumerate(answer))
    fleet, places = Fleet.of(list(case.speeds)), map(answer.get, range(case.jobs))
    return [-1 if (machine := fleet.find(place)) is None else machine for place in places]
