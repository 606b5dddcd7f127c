"""`chromasched generate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from chromasched.cli import options
from chromasched.cli.terminal import note, say_verbatim
from chromasched.model.errors import InputError

if TYPE_CHECKING:
    from chromasched.graphs.generators import Generated


def generate(
    jobs: Annotated[int, Argument(metavar="JOBS", min=0, help="The number of jobs.")],
    degree: Annotated[
        int | None, Option(metavar="D", help="Every job has D conflicts; 3 by default.")
    ] = None,
    max_degree: Annotated[
        int | None, Option(metavar="D", help="Instead: no job has more than D conflicts.")
    ] = None,
    keep: Annotated[
        float | None,
        Option(metavar="P", help="With --max-degree: each conflict's chance; 0.7 by default."),
    ] = None,
    allow_disconnected: Annotated[
        bool, Option("--allow-disconnected", help="Accept a regular graph that is not connected.")
    ] = False,
    seed: options.SeedOption = 0,
    output: Annotated[
        str | None, Option(metavar="PATH", help="Write a file, not standard output.")
    ] = None,
    format: Annotated[
        str | None, Option(metavar="NAME", help="By default the extension decides, or else csv.")
    ] = None,
) -> None:
    """Make a random bipartite conflict graph: connected and regular, or of bounded degree.

    Example: chromasched generate 1000 --seed 7 --output bicubic.csv
    """
    from chromasched import formats
    from chromasched.model.numbers import counted
    from chromasched.report.verdict import sizes_text

    if output is not None:
        formats.check_graph_path(output, format)
    made = _generated(jobs, degree, max_degree, keep, not allow_disconnected, seed)
    graph = made.graph()
    if output is None:
        say_verbatim(formats.graph_text(graph, format or "csv"))
    else:
        formats.write_graph(graph, output, format)
    note(f"Generated {sizes_text(graph)} (seed {seed}, {counted(made.restarts, 'restart')})")


def _generated(
    jobs: int,
    degree: int | None,
    max_degree: int | None,
    keep: float | None,
    connected: bool,
    seed: int,
) -> Generated:
    from chromasched.graphs.generators import random_bounded_bipartite, random_regular_bipartite

    if max_degree is None:
        if keep is not None:
            raise InputError("--keep needs --max-degree: a regular graph keeps every conflict")
        degree = 3 if degree is None else degree
        return random_regular_bipartite(jobs, degree, seed, connected=connected)
    if degree is not None:
        raise InputError("give --degree or --max-degree, not both")
    if keep is None:
        return random_bounded_bipartite(jobs, max_degree, seed)
    return random_bounded_bipartite(jobs, max_degree, seed, keep=keep)
