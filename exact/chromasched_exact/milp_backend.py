"""Run one MILP solve through PuLP 3.3 or 4, and say only what was really proved."""

from __future__ import annotations

import inspect
import math
import threading
import time
from typing import Any

import pulp

from chromasched_exact.milp_model import AssignmentModel
from chromasched_exact.problem import Refusal
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError

# Some solvers call a model infeasible when they run out of time, so a late verdict is not trusted.
_TRUSTED_SHARE = 0.9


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


def solve(model: AssignmentModel, run: Run, name: str) -> tuple[bool, float]:
    """Solve, and offer any schedule to the run. Return whether it finished, and its bound.

    The bound of a finished solve is the minimum, or infinity if the model has no solution.
    """
    run.check_time()
    cancelled = threading.Event()
    # Several solvers take whole seconds only.
    allowed, started = max(1, math.floor(min(run.remaining, 1e9))), time.monotonic()
    solver = _highs(run, cancelled) if name == "HiGHS" else _other(name, allowed)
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
        verdict, bound = _verdict(model.lp, returned) if in_time else "", 0.0
    if verdict == "Infeasible":
        return True, math.inf
    if verdict == "Optimal" and is_valid:
        return True, float(pulp.value(model.lp.objective) or 0)
    return False, bound


def _highs(run: Run, cancelled: threading.Event) -> Any:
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

    seed = run.limits.seed % 2**31
    return Highs(msg=False, gapRel=0, gapAbs=0, threads=1, random_seed=seed, output_flag=False)


def _highs_verdict(lp: Any) -> tuple[str, float]:
    """Ask HiGHS itself, because PuLP 3 calls a time-out optimal."""
    verdict = lp.solverModel.getModelStatus().name.removeprefix("k")
    bound = lp.solverModel.getInfo().mip_dual_bound
    was_cut_short = verdict in ("TimeLimit", "Interrupt")
    return verdict, bound if was_cut_short and math.isfinite(bound) else 0.0


def _other(name: str, seconds: int) -> Any:
    """A solver with no gap to set, such as GLPK, closes it fully."""
    kind = type(pulp.getSolver(name, msg=False))
    options = {"gapRel": 0} if "gapRel" in inspect.signature(kind).parameters else {}
    if name == "CPSAT":
        options.update(catch_sigint_signal=False, threads=1)
    return kind(msg=False, timeLimit=seconds, **options)


def _verdict(lp: Any, returned: Any) -> str:
    if hasattr(returned, "status_str"):  # PuLP 4
        return str(returned.status_str)
    if returned == pulp.LpStatusOptimal and lp.sol_status != pulp.LpSolutionOptimal:
        return ""
    return str(pulp.LpStatus[returned])
