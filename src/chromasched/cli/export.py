"""`chromasched export`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from chromasched.cli import options
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.options import Reading
from chromasched.cli.terminal import note, say
from chromasched.model.objective import Objective


def export(
    file: options.FileArgument = None,
    *,
    output: Annotated[str, Option(metavar="PATH", help="The model, as .lp or .mps.")],
    fleet: FleetOptions,
    stock: options.JobsOption = None,
    objective: options.ObjectiveOption = Objective.MAKESPAN,
    batch: options.BatchOption = False,
    reading: Reading,
) -> None:
    """Write the instance as a MILP, for any solver that reads LP or MPS.

    Example: chromasched export conflicts.csv --speeds 5,5,3 --output model.lp
    """
    from chromasched.cli.outputs import check_output
    from chromasched.cli.readable import reading_lines
    from chromasched.model.numbers import decimal_text
    from chromasched.solver import export_milp

    options.check_inputs([] if file is None else [file], fleet.machines, stock)
    machines = fleet.arguments(reading.encoding, needed_for=objective)
    check_output(output, [file, fleet.machines, *(stock or [])])
    graph = reading.one(file, stock)
    say(*reading_lines(file, graph))
    unit = export_milp(graph, path=output, objective=objective, batch=batch, **machines)
    note(f"Wrote {output}" + f"; multiply its objective by {decimal_text(unit)}" * (unit != 1))
