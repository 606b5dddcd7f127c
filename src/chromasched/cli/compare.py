"""`chromasched compare`: run several solvers on several instances, and check every schedule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from chromasched.cli import options
from chromasched.cli.crosscheck import SchedulerOption, WorkersOption
from chromasched.cli.exits import ExitStatus
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.terminal import note, say, say_json

if TYPE_CHECKING:
    from chromasched.harness.runs import Runs

_SHOWN_FAULTS = 10


def compare(
    files: options.FilesArgument = None,
    *,
    solvers: Annotated[
        list[str] | None,
        Option(
            "--solver",
            metavar="NAME",
            help="A method of solve, or module:function; repeat it. By default auto.",
        ),
    ] = None,
    fleet: FleetOptions,
    stock: options.JobsOption = None,
    objective: options.ObjectiveOption = "makespan",
    batch: options.BatchOption = False,
    time_limit: options.TimeLimitOption = 10.0,
    seed: options.SeedOption = 0,
    threads: Annotated[int, Option(metavar="N", min=1, help="For each run.")] = 1,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    output: Annotated[
        str | None,
        Option(metavar="PATH", help="A .csv with a row for each run; its rows are not run again."),
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="PATH", help="Performance profiles, as .png, .svg or .pdf.")
    ] = None,
    as_json: options.JsonOption = False,
    problem: ProblemOptions,
) -> None:
    """Run solvers side by side, each run in a process of its own, and check every schedule.

    \b
    chromasched compare *.col --speeds 3,2,1 --solver auto --solver mine:greedy --output runs.csv

    Exit status: 0 done, 1 a schedule or a claim was false, 2 bad input.
    """
    from chromasched import harness
    from chromasched.harness.progress import shown_progress

    files = files or []
    problem.check(files, fleet, stock)
    machines = problem.machines(fleet, objective, needed=True)
    with shown_progress() as update:
        runs = harness.compare(
            _instances(files, problem, stock, machines),
            solvers or "auto",
            objective=objective,
            batch=batch,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            workers=workers,
            scheduler=scheduler,
            output=output,
            plot=plot,
            on_progress=lambda done, total: update(
                len(done), f"{len(done):,} of {total:,} runs", total
            ),
        )
    for path in filter(None, (output, plot)):
        note(f"Wrote {path}")
    _show(runs, as_json=as_json)
    if runs.contradictions() or any(run.status == "invalid" for run in runs):
        raise typer.Exit(ExitStatus.REFUTED)


def _instances(
    files: list[str], problem: ProblemOptions, stock: list[str] | None, machines: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    from chromasched.cli.sources import load_all

    for source, instance in load_all(files, problem, stock):
        if isinstance(instance, BaseException):
            raise instance
        name = source.path + f", graph {source.graph}" * source.many_graphs
        yield {"name": name, "conflicts": instance, **problem.arguments(instance, machines)}


def _show(runs: Runs, *, as_json: bool) -> None:
    from chromasched.harness.runs import FAULTS

    if as_json:
        for run in runs:
            exact = {
                key: None if run[key] is None else str(run[key]) for key in ("value", "lower_bound")
            }
            say_json({**run, **exact, "later_values": list(map(str, run.later_values))})
        for line in runs.contradictions():
            note(line)
        return
    say(*str(runs).splitlines())
    faults = [run for run in runs if run.status in FAULTS]
    for run in faults[:_SHOWN_FAULTS]:
        say(f"{run.instance}, {run.solver}: {run.status}: {run.note}")
    if len(faults) > _SHOWN_FAULTS:
        say(f"and {len(faults) - _SHOWN_FAULTS:,} more")
