"""`chromasched solve`."""

from __future__ import annotations

import contextlib
import functools
from typing import Annotated, Any, Literal

import typer
from typer import Option

from chromasched.cli import options
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.problem_options import ProblemOptions

Method = Literal["auto", "polynomial", "cpsat", "milp", "enumerate"]


def solve(
    files: options.FilesArgument = None,
    *,
    fleet: FleetOptions,
    stock: options.JobsOption = None,
    objective: options.ObjectiveOption = "makespan",
    batch: options.BatchOption = False,
    method: Annotated[
        Method,
        Option(
            metavar="NAME",
            help="auto; polynomial (a theorem, or an error); or cpsat, milp or enumerate alone.",
        ),
    ] = "auto",
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S", min=0, help="Seconds for each instance: 60, or none under --work-limit."
        ),
    ] = None,
    work_limit: Annotated[
        float | None,
        Option(
            metavar="N",
            min=0,
            help="Stop after about N seconds' worth of steps, with the same schedule on every run.",
        ),
    ] = None,
    gap: Annotated[
        str, Option(metavar="SHARE", help="Stop once the gap is this small, such as 0.1%.")
    ] = "0",
    seed: options.SeedOption = 0,
    certify: Annotated[
        bool,
        Option("--certify", help="Go on after a solver's word, for a proof that verify checks."),
    ] = False,
    explain: Annotated[
        bool, Option("--explain", help="If no schedule exists, name the rules at fault, and fixes.")
    ] = False,
    stats: Annotated[
        bool, Option("--stats", help="Show what each algorithm took and found, on standard error.")
    ] = False,
    threads: Annotated[
        int | None, Option(metavar="N", min=1, help="By default one for each core, up to 8.")
    ] = None,
    milp_solver: Annotated[
        str | None, Option(metavar="NAME", help="The PuLP solver of --method milp.")
    ] = None,
    as_json: options.JsonOption = False,
    output: Annotated[
        str | None, Option(metavar="PATH", help="The schedule, as .csv, .xlsx or .json.")
    ] = None,
    report: Annotated[
        str | None, Option(metavar="PATH", help="One self-contained .html page.")
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="PATH", help="Plots, as .png, .svg or .pdf.")
    ] = None,
    problem: ProblemOptions,
) -> None:
    """Find the best schedule, with a proved bound.

    \b
    chromasched solve conflicts.csv --speeds 5,5,3
    chromasched solve exams.stu --objective fewest-machines
    chromasched solve --jobs tests.csv --machines 4

    Exit status: 0 a schedule, 1 proved infeasible, 2 bad input, 3 none found in time.
    """
    from chromasched import solver
    from chromasched.assembly.options import DEFAULT_TIME_LIMIT, checked_gap
    from chromasched.cli.outputs import Outputs
    from chromasched.cli.progress import statistics_shown
    from chromasched.cli.solve_run import SolveRun
    from chromasched.cli.sources import load_all

    files = files or []
    inputs = problem.check(files, fleet, stock)
    machines = problem.machines(fleet, objective, needed=True)
    outputs = Outputs(output, report, plot, inputs=inputs)
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    solve_with = functools.partial(
        solver.solve,
        objective=objective,
        batch=batch,
        method=method,
        time_limit=seconds,
        work_limit=work_limit,
        gap=checked_gap(gap),
        seed=seed,
        certify=certify,
        threads=threads,
        milp_solver=milp_solver,
    )

    def solve_one(conflicts: Any, **more: Any) -> Any:
        with statistics_shown() if stats else contextlib.nullcontext():
            return solve_with(conflicts, **problem.arguments(conflicts, machines), **more)

    shown_limit = seconds if work_limit is None else time_limit
    run = SolveRun(solve_one, outputs, shown_limit, as_json=as_json, explains=explain)
    raise typer.Exit(run.solve_all(load_all(files, problem, stock)))
