"""`chromasched export`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from chromasched.cli import options
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.terminal import note, say


def export(
    file: options.FileArgument = None,
    *,
    output: Annotated[str, Option(metavar="PATH", help="The model, as .lp or .mps.")],
    fleet: FleetOptions,
    stock: options.JobsOption = None,
    objective: options.ObjectiveOption = "makespan",
    batch: options.BatchOption = False,
    problem: ProblemOptions,
) -> None:
    """Write the instance as a MILP, for any solver that reads LP or MPS.

    Example: chromasched export conflicts.csv --speeds 5,5,3 --output model.lp
    """
    from chromasched.cli.outputs import check_output
    from chromasched.cli.readable import reading_lines
    from chromasched.model.numbers import decimal_text
    from chromasched.solver import export_milp

    inputs = problem.check([] if file is None else [file], fleet, stock)
    machines = problem.machines(fleet, objective, needed=True)
    check_output(output, inputs)
    graph = problem.one(file, stock)
    say(*reading_lines(file, graph))
    unit = export_milp(
        graph, path=output, objective=objective, batch=batch, **problem.arguments(graph, machines)
    )
    note(f"Wrote {output}" + f"; multiply its objective by {decimal_text(unit)}" * (unit != 1))
