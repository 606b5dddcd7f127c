"""`chromasched export`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from chromasched.cli import options
from chromasched.cli.options import Reading
from chromasched.cli.terminal import note, say
from chromasched.model.objective import Objective


def export(
    file: options.FileArgument,
    output: Annotated[str, Option(metavar="PATH", help="The model, as .lp or .mps.")],
    reading: Reading,
    speeds: options.SpeedsOption = None,
    machines: options.MachinesOption = None,
    objective: options.ObjectiveOption = Objective.MAKESPAN,
    batch: options.BatchOption = False,
) -> None:
    """Write the instance as a MILP, for any solver that reads LP or MPS.

    Example: chromasched export conflicts.csv --speeds 5,5,3 --output model.lp
    """
    from chromasched.cli.outputs import check_output
    from chromasched.cli.readable import reading_line
    from chromasched.solver import export_milp

    options.check_inputs([file], machines, None)
    fleet = options.required_fleet(speeds, machines, reading.encoding)
    check_output(output, [file, machines])
    graph = reading.one(file)
    say(reading_line(file, graph))
    export_milp(graph, fleet, output, objective, batch)
    note(f"Wrote {output}")
