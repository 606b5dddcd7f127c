"""Run one MILP solve through PuLP 3.3 or 4, and say only what was really proved."""

from __future__ import annotations

import inspect
import math
import threading
import time
from fractions import Fraction
from typing import Any

import pulp

from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.problem import Refusal
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError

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
# An objective's weights are rounded down to at most this.
LARGEST_WEIGHT = 10**5


def installed_solver(name: str) -> str:
    """Return PuLP's spelling of a solver's name, or refuse one that cannot run here."""
    for known in pulp.listSolvers():
        if known.casefold() == name.casefold() and _is_available(known):
            return str(known)
    available = ", ".join(filter(_is_available, pulp.listSolvers()))
    raise Refusal(f"MILP solver {name!r} is not available; PuLP can use: {available}")


def _is_available(name: str) -> bool:
    try:
        return bool(pulp.getSolver(name, msg=False).available())
    except pulp.PulpSolverError:
        return False


def closes_gap(name: str) -> bool:
    """Tell whether a solver's "optimal" is a proof. Any other must show that nothing is better."""
    return name in _GAP_CLOSERS


def solve_round(model: AssignmentModel, run: Run, solver: str, offset: int, unit: Fraction) -> int:
    """Solve, and return a safe bound on the objective, of which one is worth `unit` or more."""
    finished, bound = _solve(model, run, solver)
    is_news = bound == math.inf or offset + unit * _least(bound) > run.bound
    if is_news and model.most_digits > _TRUSTED_DIGITS and not run.settled:
        confirmed, second_bound = _solve(model, run, "HiGHS", second_opinion=True)
        finished, bound = finished and confirmed, min(bound, second_bound)
    if bound == math.inf:
        run.nothing_better()
        return 0
    least = _least(bound)
    run.raise_bound(offset + math.ceil(unit * least))
    if not finished:
        raise OutOfTimeError
    return least


def _least(bound: float) -> int:
    return max(0, math.ceil(bound - 0.5 - abs(bound) * _RELATIVE_ERROR))


def _solve(
    model: AssignmentModel, run: Run, name: str, second_opinion: bool = False
) -> tuple[bool, float]:
    """Solve, and offer any schedule to the run. Return whether it finished, and its bound.

    The bound is infinite if the model has no solution.
    """
    run.check_time()
    cancelled = threading.Event()
    # Several solvers take whole seconds only.
    allowed, started = max(1, math.floor(min(run.remaining, 1e9))), time.monotonic()
    solver = _highs(run, cancelled, second_opinion) if name == "HiGHS" else _other(name, allowed)
    try:
        returned = run.supervise(lambda: model.lp.solve(solver), cancelled.set, lambda: None)
    except pulp.PulpSolverError as error:
        if not run.remaining:
            raise OutOfTimeError from None
        raise Refusal(f"MILP solver {name} failed: {' '.join(str(error).split())}") from None
    machine_of = model.schedule()
    is_valid = run.problem.allows(machine_of)
    if is_valid:
        run.offer(machine_of)
    if name == "HiGHS":
        verdict, bound = _highs_verdict(model.lp)
    else:
        in_time = time.monotonic() - started < _TRUSTED_SHARE * allowed
        verdict, bound = _verdict(model.lp, returned) if in_time and run.remaining else "", 0.0
    if verdict == "Infeasible":
        return True, math.inf
    if verdict == "Optimal" and is_valid:
        return True, float(pulp.value(model.lp.objective) or 0) if closes_gap(name) else 0.0
    return False, bound


def _highs(run: Run, cancelled: threading.Event, second_opinion: bool) -> Any:
    def interrupt_if_cancelled(event: Any) -> None:
        if cancelled.is_set():
            event.interrupt()

    class Highs(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any, **_: Any) -> None:  # noqa: N802
            # Set only now, because handing the model over takes time too.
            lp.solverModel.setOptionValue(
                "time_limit", 0.0 if cancelled.is_set() else run.remaining
            )
            lp.solverModel.cbMipInterrupt.subscribe(interrupt_if_cancelled)
            lp.solverModel.run()

    options = {
        "random_seed": (run.limits.seed + second_opinion) % 2**31,
        "presolve": "off" if second_opinion else "choose",
    }
    return Highs(msg=False, gapRel=0, gapAbs=0, threads=1, output_flag=False, **options)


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
