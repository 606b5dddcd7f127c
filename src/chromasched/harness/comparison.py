"""Run any solvers on any instances, each run in a process of its own, and check every schedule."""

from __future__ import annotations

import contextlib
import gc
import importlib
import logging
import os
import pkgutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from chromasched.formats.atomic import check_writable
from chromasched.harness.entries import Entry, entries_of
from chromasched.harness.journal import Journal, locked
from chromasched.harness.pool import run_in_order
from chromasched.harness.runs import PROVED, Run, Runs, ranked_values
from chromasched.harness.sandbox import DiedError, HungError, Sandbox
from chromasched.harness.solvers import Attempt, Claim, Solver
from chromasched.model.errors import InputError
from chromasched.model.result import Result
from chromasched.report.suffixes import check_plot_path
from chromasched.runtime import clock
from chromasched.verification import Finding, verify


def compare(
    instances: Any,
    solvers: Any = "auto",
    speeds: Any = None,
    objective: Any = "makespan",
    batch: bool = False,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    threads: int | None = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Runs, int], object] | None = None,
    **settings: Any,
) -> Runs:
    """Run every solver on every instance, and return a checked row for each run.

    Args:
        instances: a list of instances, or a mapping of name to instance. An instance is a path,
            conflicts as `solve` takes them, or a mapping of `solve`'s keyword arguments with an
            optional "name". What it does not state comes from `speeds` to `threads`, and from
            `settings`, which are any other arguments of `solve`.
        solvers: a list of solvers, or a mapping of name to solver. A solver is a method of `solve`,
            or a function or "module:function" as for `crosscheck`. A function that proves things
            returns {"schedule": ..., "proved": True, "lower_bound": ...}, or some of that.
        time_limit: seconds for each run. A function is stopped a little after it.
        workers: how many runs go on at once, by default one a core. `scheduler` names a Dask
            cluster to use instead.
        output: a CSV file that gets each row as it is finished. Rows that it holds are not run
            again, so the same call takes up an interrupted one.
        plot: a .png, .svg or .pdf file for the performance profiles.
        on_progress: called with the rows so far and the number of all rows.

    >>> runs = compare({"path": [(0, 1), (1, 2)]}, ["auto", "enumerate"], [2, 1], workers=1)
    >>> [(run.instance, run.solver, run.status, str(run.value)) for run in runs]
    [('path', 'auto', 'optimal', '1'), ('path', 'enumerate', 'optimal', '1')]
    """
    by_name = _solvers_by_name(solvers)
    if plot is not None:
        check_plot_path(plot)
        check_writable(plot)
    settings |= {"speeds": speeds, "objective": objective, "batch": batch}
    settings |= {"time_limit": time_limit, "seed": seed, "threads": threads}
    entries = entries_of(instances, settings)
    plan = {(entry.name, name): (entry, name) for entry in entries for name in by_name}
    with _journal(output) as journal:
        done = {} if journal is None else _finished(journal, plan, output)
        so_far = Runs(done.values())
        runner = _Runner(by_name, Sandbox(_Measurer(by_name), load_libraries, fresh=True))
        missing = ([task] for key, task in plan.items() if key not in done)
        outcomes = run_in_order(runner, missing, workers, scheduler)
        with contextlib.closing(runner.sandbox), contextlib.closing(outcomes):
            for rows in outcomes:
                if journal is not None:
                    journal.append(rows)
                so_far += rows
                if on_progress is not None:
                    on_progress(so_far, len(plan))
        if journal is not None:
            journal.rewrite(plan)
    done = {_key(run): run for run in so_far}
    runs = Runs(done[key] for key in plan)
    if plot is not None:
        from chromasched.harness.profiles import write_profiles

        write_profiles(runs, plot)
    return runs


def _solvers_by_name(given: Any) -> dict[str, Solver]:
    if isinstance(given, Mapping):
        solvers = [Solver.of(solver, str(name)) for name, solver in given.items()]
    else:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        solvers = [Solver.of(solver) for solver in ([given] if is_one else given)]
    by_name: dict[str, Solver] = {}
    for solver in solvers:
        if by_name.setdefault(solver.name, solver) is not solver:
            raise InputError(f"two solvers are called {solver.name!r}")
    if not by_name:
        raise InputError("there are no solvers to compare")
    return by_name


def _key(run: Run) -> tuple[str, str]:
    return run.instance, run.solver


@contextlib.contextmanager
def _journal(output: str | os.PathLike[str] | None) -> Iterator[Journal[Run] | None]:
    if output is None:
        yield None
        return
    if Path(output).suffix.lower() != ".csv":
        raise InputError(f"{output}: the name of the table of runs must end in .csv")
    check_writable(output)
    with locked(Path(output)):
        yield Journal(Path(output), Run, _key)


def _finished(
    journal: Journal[Run], plan: Mapping[tuple[str, str], tuple[Entry, str]], output: object
) -> dict[tuple[str, str], Run]:
    done = {key: journal.rows[key] for key in plan if key in journal.rows}
    for key, run in done.items():
        if run.setup != plan[key][0].setup:
            raise InputError(
                f"{output} holds runs of {run.instance} with other data, limits or seed; "
                "delete them, or choose another output"
            )
    if done:
        message = f"resuming: {output} holds {len(done):,} of {len(plan):,} runs"
        logging.getLogger("chromasched").warning(message)
    return done


@dataclass(frozen=True)
class _Runner:
    """Starts one run from a worker of the pool, and checks its answer outside its process."""

    solvers: dict[str, Solver]
    sandbox: Sandbox

    def __call__(self, task: tuple[Entry, str]) -> Run:
        entry, solver = task[0], self.solvers[task[1]]
        conflicts, problem = entry.conflicts, entry.problem()
        run = Run(entry.name, solver.name, "skipped", None, None, 0.0)
        run = replace(run, jobs=len(conflicts), setup=entry.setup)
        if not solver.is_method:
            case = entry.case()
            if unheard := solver.unheard_rules(case.rules):
                return replace(run, note=f"it does not take {unheard}")
            if not entry.is_stock_list:
                case = case._replace(open_fleet=False)
                conflicts, problem = case.graph(), case.arguments()
        patience = solver.patience(entry.arguments["time_limit"])
        arguments = problem | entry.run_settings()
        try:
            attempt, megabytes = self.sandbox.call(patience, solver.name, conflicts, arguments)
        except HungError:
            return replace(run, status="timeout", seconds=patience, note="it was stopped")
        except DiedError as error:
            return replace(run, status="error", seconds=error.seconds, note=str(error))
        run = replace(run, seconds=round(attempt.seconds, 6), megabytes=megabytes)
        if attempt.failure:
            status = "skipped" if attempt.failure == "too large" else attempt.failure
            return replace(run, status=status, note=" ".join(attempt.note.split()))
        if attempt.reached_seconds is not None:
            run = replace(run, reached_seconds=round(attempt.reached_seconds, 6))
        try:
            return _checked(run, attempt.claim, conflicts, problem)
        except InputError as error:
            return replace(run, status="invalid", note=" ".join(str(error).split()))


def _checked(run: Run, claim: Claim, conflicts: Any, problem: dict[str, Any]) -> Run:
    """Fill in what the checker finds. Raise `InputError` for a false answer."""
    answer, proved, bound = claim
    if answer is None:
        return replace(run, status="infeasible" if proved else "unknown", lower_bound=bound)
    started = clock.now()
    verdict = verify(conflicts, answer, **problem)
    run = replace(run, verify_seconds=round(clock.now() - started, 6))
    if verdict.finding is Finding.FAILED:
        raise InputError("; ".join(verdict.faults))
    if verdict.value is not None and (bound or 0) > verdict.value:
        raise InputError(f"its lower bound {bound} is above its value {verdict.value}")
    later_values = (ranked_values(verdict) or ())[1:]
    status, bound = ("optimal", verdict.value) if proved else ("feasible", bound)
    if isinstance(answer, Result):
        status, bound = str(answer.status), answer.lower_bound
    elif bound is not None and bound == verdict.value and not later_values:
        status = "optimal"
    return replace(
        run,
        status=status,
        value=verdict.value,
        later_values=later_values,
        lower_bound=None if status == "infeasible" else bound,
        certified=verdict.proved and status in PROVED,
        note="" if verdict else verdict.summary,
    )


@dataclass(frozen=True)
class _Measurer:
    """What runs in the process of a run. It adds that process's peak memory in MB."""

    solvers: dict[str, Solver]

    def __call__(self, name: str, conflicts: Any, arguments: Any) -> tuple[Attempt, int | None]:
        attempt = self.solvers[name].attempt(conflicts, arguments)
        return attempt, peak_megabytes()


def peak_megabytes() -> int | None:
    """Return the most memory that this process has held, where the system tells."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's ru_maxrss would include the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 // 10**6
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) // 10**6


def load_libraries() -> None:
    """Load numba, OR-Tools and the kernels on disk once, so that no run's seconds include that."""
    from chromasched.runtime.precompile import load_saved

    for name in ("ortools.sat.python.cp_model", "highspy", "networkx", "pulp"):
        importlib.import_module(name)
    for package in map(importlib.import_module, ("chromasched.search", "chromasched_exact")):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    load_saved()
    gc.freeze()  # or else each fork's collector would copy every page of all this
