"""Run one MILP solve through PuLP 3.3 or 4, and say only what was really proved."""

from __future__ import annotations

import inspect
import math
import threading
import time
from typing import Any

import pulp

from chromasched_exact.call import Refusal
from chromasched_exact.milp.model import AssignmentModel
from chromasched_exact.minimising import Goal
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError, supervise

# Some solvers call a model infeasible when they run out of time, so a late verdict is not trusted.
_TRUSTED_SHARE = 0.9
# A solver's bound on a sum is trusted to this share of its size.
_RELATIVE_ERROR = 1e-8
# Several of PuLP's classes take a gap of 0 for no gap given, and then keep a default such as 10^-4.
_LEAST_GAP = 1e-12
# The solvers that are known to get that gap from PuLP, and to heed it.
_GAP_CLOSERS = frozenset({"HiGHS", "PULP_CBC_CMD", "COIN_CMD", "CPSAT", "GUROBI"})
# A long chain of carries strains floating point, and HiGHS has called such a model infeasible that
# was not. With more digits than this, a bound counts only if a second, different solve agrees.
_TRUSTED_DIGITS = 2
# An objective's weights are rounded down to this many bits.
_WEIGHT_BITS = 16
# PuLP lists these too, but they take no integer variables.
_LP_ONLY = frozenset({"GLOP", "PDLP", "CLP"})
# HiGHS asks whether to stop at the same points in every run. This is the work between two of them,
# by itself and for each coefficient of the model.
_WORK_PER_CHECK, _WORK_PER_COEFFICIENT = 6e-4, 7e-7


def installed_solver(name: str) -> str:
    """Return PuLP's spelling of a solver's name, or refuse one that cannot run here."""
    for known in pulp.listSolvers():
        if known.casefold() == name.casefold() and _is_available(known):
            return str(known)
    available = ", ".join(filter(_is_available, pulp.listSolvers()))
    if name.upper() in _LP_ONLY:
        raise Refusal(
            f"{name} solves only linear programmes; for a MILP, PuLP can use: {available}"
        )
    raise Refusal(f"MILP solver {name!r} is not available; PuLP can use: {available}")


def _is_available(name: str) -> bool:
    try:
        return name not in _LP_ONLY and bool(pulp.getSolver(name, msg=False).available())
    except pulp.PulpSolverError:
        return False


class MilpSolver:
    """Exact answers from a floating-point solver, whose bounds are trusted only so far."""

    def __init__(self, model: AssignmentModel, run: Run, name: str):
        self._model = model
        self._run = run
        self._name = name

    def minimise(self, goal: Goal) -> int:
        model, run = self._model, self._run
        model.lp.setObjective(1 * goal.expression)
        finished, bound = self._solve(goal, self._name)
        if bound > 0.5 and model.most_digits > _TRUSTED_DIGITS and not run.settled:
            confirmed, second_bound = self._solve(goal, "HiGHS", second_opinion=True)
            if second_bound == math.inf and bound < math.inf:  # it left no solution to read
                confirmed, _ = self._solve(goal, self._name)
            finished, bound = finished and confirmed, min(bound, second_bound)
        if bound == math.inf:
            run.nothing_better()
            return 0
        run.raise_bound(goal.least_cost(_least(bound)))
        if not finished:
            raise OutOfTimeError
        return _least(bound)

    def value(self, expression: Any) -> int:
        return round(float(pulp.value(expression) or 0))

    def weight_bits(self, span: int) -> int:
        return _WEIGHT_BITS

    def _solve(self, goal: Goal, name: str, second_opinion: bool = False) -> tuple[bool, float]:
        """Solve, and offer any schedule to the run. Return whether it finished, and its bound.

        The bound is infinite if the model has no solution.
        """
        run, lp = self._run, self._model.lp
        run.check_time()
        cancelled = threading.Event()
        # Several solvers take whole seconds only.
        allowed, started = max(1, math.floor(min(run.remaining, 1e9))), time.monotonic()
        solver = (
            _Highs(run, goal, cancelled, second_opinion)
            if name == "HiGHS"
            else _other(name, allowed)
        )
        try:
            returned = supervise(lambda: lp.solve(solver), cancelled.set, lambda: not run.remaining)
        except pulp.PulpSolverError as error:
            if not run.remaining:
                raise OutOfTimeError from None
            raise Refusal(f"MILP solver {name} failed: {' '.join(str(error).split())}") from None
        machine_of = self._model.schedule()
        is_valid = run.problem.allows(machine_of)
        if is_valid:
            run.offer(machine_of)
        if name == "HiGHS":
            verdict, bound = _highs_verdict(lp)
        else:
            in_time = time.monotonic() - started < _TRUSTED_SHARE * allowed
            verdict, bound = _verdict(lp, returned) if in_time and run.remaining else "", 0.0
        if verdict == "Infeasible":
            return True, math.inf
        if verdict == "Optimal" and is_valid:
            # A solver that may leave a gap must go on to show that nothing is better.
            return True, float(pulp.value(lp.objective) or 0) if name in _GAP_CLOSERS else 0.0
        return is_valid and name == "HiGHS" and solver.is_close_enough, bound


def _least(bound: float) -> int:
    return max(0, math.ceil(bound - 0.5 - abs(bound) * _RELATIVE_ERROR))


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """HiGHS on one thread, which stops when cancelled, out of work, or within the run's gap."""

    def __init__(self, run: Run, goal: Goal, cancelled: threading.Event, second_opinion: bool):
        options = {
            "random_seed": (run.limits.seed + second_opinion) % 2**31,
            "presolve": "off" if second_opinion else "choose",
        }
        super().__init__(msg=False, gapRel=0, gapAbs=0, threads=1, output_flag=False, **options)
        self._run, self._goal, self._cancelled = run, goal, cancelled
        self.is_close_enough = False

    def callSolver(self, lp: Any, **_: Any) -> None:  # noqa: N802
        run, highs = self._run, lp.solverModel
        work = _WORK_PER_CHECK + _WORK_PER_COEFFICIENT * highs.getNumNz()

        def interrupt_if_due(event: Any) -> None:
            run.work_done += work
            ends = event.data_out.mip_primal_bound, event.data_out.mip_dual_bound
            if run.limits.gap and math.isfinite(ends[0]):
                cost, bound = (
                    self._goal.least_cost(_least(min(max(end, 0), ends[0]))) for end in ends
                )
                self.is_close_enough = run.is_within_gap(cost, bound)
            if self._cancelled.is_set() or run.work_left <= 0 or self.is_close_enough:
                event.interrupt()

        # Set only now, because handing the model over takes time too.
        highs.setOptionValue("time_limit", 0.0 if self._cancelled.is_set() else run.remaining)
        highs.cbMipInterrupt.subscribe(interrupt_if_due)
        highs.run()


def _highs_verdict(lp: Any) -> tuple[str, float]:
    """Ask HiGHS itself, because PuLP 3 calls a time-out optimal."""
    verdict = lp.solverModel.getModelStatus().name.removeprefix("k")
    bound = lp.solverModel.getInfo().mip_dual_bound
    was_cut_short = verdict in ("TimeLimit", "Interrupt")
    return verdict, bound if was_cut_short and math.isfinite(bound) else 0.0


def _other(name: str, seconds: int) -> Any:
    kind = type(pulp.getSolver(name, msg=False))
    options = {"gapRel": _LEAST_GAP} if "gapRel" in inspect.signature(kind).parameters else {}
    if name == "CPSAT":
        options.update(catch_sigint_signal=False, threads=1, presolve_inclusion_work_limit=0)
    return kind(msg=False, timeLimit=seconds, **options)


def _verdict(lp: Any, returned: Any) -> str:
    if hasattr(returned, "status_str"):  # PuLP 4
        return str(returned.status_str)
    if returned == pulp.LpStatusOptimal and lp.sol_status != pulp.LpSolutionOptimal:
        return ""
    return str(pulp.LpStatus[returned])
