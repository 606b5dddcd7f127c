"""`chromasched crosscheck`: compare the solvers with an exact oracle on many instances."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from chromasched.cli.exits import ExitStatus
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.options import (
    JobsOption,
    JsonOption,
    OptionGroup,
    SeedOption,
    TimeLimitOption,
)
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.terminal import note, say, say_json, table_lines
from chromasched.model.errors import InputError

if TYPE_CHECKING:
    from chromasched.harness import CrosscheckReport
    from chromasched.harness.findings import Example
    from chromasched.harness.sources import Jobs


def _option(flag: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


_FAMILIES = "bicubic, biquartic, bisubcubic, bisubquartic, bipartite or any; by default a mix."
_RANDOM = "Random graphs, without FILE"
WorkersOption = Annotated[
    int | None, _option("--workers", "N", "Local processes; by default one a core.")
]
SchedulerOption = Annotated[
    str | None, _option("--scheduler", "ADDRESS", "Run on this Dask cluster instead.")
]


@dataclasses.dataclass(frozen=True)
class RandomGraphs(OptionGroup):
    family: Annotated[str | None, _option("--family", "NAME", _FAMILIES, _RANDOM)] = None
    count: Annotated[int | None, _option("--count", "N", "How many; 200.", _RANDOM)] = None
    max_jobs: Annotated[
        int | None, _option("--max-jobs", "N", "How large; 14, or 10 sized.", _RANDOM)
    ] = None


def crosscheck(
    problem: ProblemOptions,
    random_graphs: RandomGraphs,
    file: Annotated[
        str | None, Argument(metavar="FILE", help="Graphs, such as graph6 lines; - is stdin.")
    ] = None,
    speeds: Annotated[
        list[str] | None, _option("--speeds", "LIST", "Such as 5,5,3; repeat it for more lists.")
    ] = None,
    machines: Annotated[
        str | None, _option("--machines", "N|FLEET", "Also that many equal machines, or a table.")
    ] = None,
    grid: Annotated[
        str | None, _option("--grid", "MxS", "All lists of M whole speeds up to S, such as 3x5.")
    ] = None,
    jobs: JobsOption = None,
    capacity: Annotated[
        str | None, _option("--capacity", "LIST", "For every machine, or each: 20,none,35.")
    ] = None,
    sized: Annotated[
        bool, _option("--sized", None, "Draw sizes, machines, groups, capacities and resources.")
    ] = False,
    objective: Annotated[
        str | None,
        _option(
            "--objective",
            "NAME[,NAME...]",
            "As for solve, or random. By default makespan and total-completion, and with --sized "
            "fewest-machines too.",
        ),
    ] = None,
    batch: Annotated[
        bool | None, _option("--batch/--standard", None, "The kind of machine; by default both.")
    ] = None,
    method: Annotated[
        str | None,
        _option("--method", "NAME", "What to test: auto; polynomial skips what no theorem covers."),
    ] = None,
    algorithm: Annotated[
        str | None,
        _option("--algorithm", "MODULE:FUNCTION", "Test your own, found in the current folder."),
    ] = None,
    ratio: Annotated[
        str | None, _option("--ratio", "N", "Agree within this factor of the optimum, such as 4/3.")
    ] = None,
    oracle: Annotated[str, _option("--oracle", "NAME", "auto, cpsat, milp or enumerate.")] = "auto",
    time_limit: TimeLimitOption = 10.0,
    seed: SeedOption = 0,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    output: Annotated[
        str, _option("--output", "DIR", "Where to write disagreements, if there are any.")
    ] = "disagreements",
    as_json: JsonOption = False,
) -> None:
    """Compare an algorithm with an exact oracle, on a file of graphs or on random ones.

    Without --speeds, --machines or --grid, each graph gets random speeds; with --objective
    fewest-machines, it gets as many equal machines as it needs.
    """
    from chromasched import harness
    from chromasched.cli.readable import file_name
    from chromasched.formats import parse_speeds
    from chromasched.harness.progress import shown_progress
    from chromasched.model.shipment import Shipment

    if method is not None and algorithm is not None:
        raise InputError("give --method or --algorithm, not both")
    fleets = [parse_speeds(each) for each in speeds or ()]
    # An objective needs none of its options here, since what they do not give is drawn.
    stated = problem.machines(FleetOptions(machines=machines), None)
    if problem.value_column is not None and "left-out" not in (objective or ""):
        raise InputError("--value-column needs the objective left-out; add it to --objective")
    how_read: list[str] = []

    def graphs(path: str | None) -> Iterator[Jobs]:
        for instance in problem.instances(path, jobs):
            if path is not None and not how_read:
                graph = instance.classes if isinstance(instance, Shipment) else instance
                how_read.append(f"Read {file_name(path)} as {graph.source}")
            yield instance

    instances: Iterator[Jobs] | None = None
    if file is not None or jobs or problem.soft:
        first = next(instances := graphs(file))
        instances, stated = chain([first], instances), problem.arguments(first, stated)
    elif problem.resources or problem.value_column or problem.previous:
        raise InputError("--resource, --value-column and --previous need FILE or --jobs")
    fleets += filter(None, [stated.pop("speeds")])
    stated["capacities"] = None if capacity is None else _parse_capacities(capacity)
    with shown_progress() as update:
        report = harness.crosscheck(
            instances,
            fleets or None,
            objective,
            batch,
            algorithm=algorithm or method or "auto",
            ratio=ratio,
            oracle=oracle,
            grid=None if grid is None else _parse_grid(grid),
            **stated,
            sized=sized,
            seed=seed,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            output=output,
            on_progress=lambda so_far: update(so_far.graphs, str(so_far)),
            **dataclasses.asdict(random_graphs),
        )
    if not report.total.instances:
        skipped = "every instance was skipped" if algorithm else "no theorem covers any instance"
        cause = skipped if report.skipped else "there are no graphs"
        raise InputError(f"nothing was compared: {cause}")
    for line in how_read:
        note(line)
    if as_json:
        say_json(_document(report))
    else:
        say(*_lines(report, with_ratio=ratio is not None))
    if report.total.disagreed:
        raise typer.Exit(ExitStatus.REFUTED)
    if report.total.undecided:
        note("warning: undecided instances ran out of time, or were too large for one side")
    if not report:
        raise typer.Exit(ExitStatus.NO_SCHEDULE)


def _parse_grid(text: str) -> tuple[int, int]:
    sizes = re.fullmatch(r"([0-9]{1,9})[xX]([0-9]{1,9})", text.strip())
    if sizes is None:
        raise InputError(f"--grid {text!r} is not machines x top speed, such as 3x5")
    return int(sizes[1]), int(sizes[2])


def _parse_capacities(text: str) -> Any:
    from chromasched.model.numbers import parse_capacity

    words = [word.strip() for word in text.split(",")]
    given = [None if w.lower() == "none" else parse_capacity(w, "--capacity") for w in words]
    return given[0] if len(given) == 1 else given


def _lines(report: CrosscheckReport, *, with_ratio: bool) -> list[str]:
    from chromasched.harness.referee import ratio_text

    columns = ["instances", "agreed", "proved", "undecided", "disagreed"]
    rows = [
        [method, *(f"{getattr(tally, column):,}" for column in columns)]
        for method, tally in sorted(report.by_method.items())
    ]
    lines = [*table_lines([["method", *columns], *rows], right=range(1, 6)), "", f"{report}."]
    for worst in report._worst.values():
        if worst.ratio is not None and (worst.ratio > 1 or with_ratio):
            lines.append(
                f"Worst ratio {ratio_text(worst.ratio)}: {dataclasses.replace(worst, problem='')}"
            )
    if len(report.disagreements) < report.total.disagreed:
        lines += ["", "The smallest of each kind, without repeats:"]
    for each in report.disagreements:
        lines += ["", *[f"Picture: {each.picture}"] * bool(each.picture), str(each)]
        lines.append(f"  {each.replay}")
    return lines


def _example(example: Example) -> dict[str, Any]:
    def text(number: object) -> str | None:
        return None if number is None else str(number)

    texts = ("path", "picture", "value", "optimum", "ratio")
    plain = ("replay", "jobs", "edges", "objective", "batch", "machine_of", "optimal_machine_of")
    return {
        "problem": str(example),
        "speeds": list(map(str, example.speeds)),
        **{key: text(getattr(example, key)) for key in texts},
        **{key: getattr(example, key) for key in plain},
    }


def _document(report: CrosscheckReport) -> dict[str, Any]:
    return {
        "passed": bool(report),
        "graphs": report.graphs,
        **dataclasses.asdict(report.total),
        "skipped": report.skipped,
        "by_method": {
            method: dataclasses.asdict(tally) for method, tally in sorted(report.by_method.items())
        },
        "worst": report.worst and _example(report.worst),
        "disagreements": list(map(_example, report.disagreements)),
    }
