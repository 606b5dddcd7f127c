"""`chromasched info`."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import typer

from chromasched.cli import options
from chromasched.cli.exits import ExitStatus
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.terminal import note, say, say_json
from chromasched.model.objective import ObjectiveName

if TYPE_CHECKING:
    from chromasched.overview import Overview, TheoremCheck


def info(
    files: options.FilesArgument = None,
    *,
    fleet: FleetOptions,
    stock: options.JobsOption = None,
    objective: options.ObjectiveOption = "makespan",
    batch: options.BatchOption = False,
    as_json: options.JsonOption = False,
    problem: ProblemOptions,
) -> None:
    """Show how the files are understood, and say which theorems apply.

    Without machines, only the conditions on the graph are checked.
    """
    from chromasched import overview
    from chromasched.cli import job_summary
    from chromasched.cli.readable import reading_lines
    from chromasched.cli.sources import load_all, report_failure
    from chromasched.report.verdict import graph_of

    files = files or []
    problem.check(files, fleet, stock)
    machines = problem.machines(fleet, objective)
    has_machines = machines["speeds"] is not None or objective.startswith(
        ObjectiveName.FEWEST_MACHINES
    )
    status = ExitStatus.SUCCESS
    for position, (source, graph) in enumerate(load_all(files, problem, stock)):
        if isinstance(graph, BaseException):
            report_failure(source, graph, as_json=as_json)
            status = ExitStatus.BAD_INPUT
            continue
        stated = problem.arguments(graph, machines)
        found = overview.info(graph, objective=objective, batch=batch, **stated)
        capacity = graph._stated.capacity if fleet.capacity is None else stated["capacities"]
        if as_json:
            for line in reading_lines(source.name, graph):
                note(line)
            document = _document(found, graph_of(graph).source)
            document |= job_summary.document(graph, found, capacity)
            say_json(document | source.json_keys())
        else:
            say(*[""] * bool(position), *reading_lines(source.name, graph))
            say(
                "",
                *_graph_lines(found, job_summary.rule_facts(found, capacity)),
                *job_summary.class_lines(graph),
            )
            say("", *_theorem_lines(found, has_machines))
    raise typer.Exit(status)


def _document(found: Overview, read_as: str) -> dict[str, Any]:
    theorems = [dataclasses.asdict(check) | {"applies": check.applies} for check in found.theorems]
    graph = {key: value for key, value in dataclasses.asdict(found).items() if key != "rules"}
    return graph | {"theorems": theorems, "read_as": read_as}


def _graph_lines(found: Overview, rules: list[tuple[str, str]]) -> list[str]:
    from chromasched.cli.readable import fact_lines

    degrees = dict.fromkeys(f"{degree:,}" for degree in (found.min_degree, found.max_degree))
    return fact_lines(
        [
            ("Class", found.graph_class),
            ("Conflicts per job", " to ".join(degrees)),
            ("Components", f"{found.components:,}"),
            ("Jobs without conflicts", f"{found.isolated:,}"),
            *rules,
        ]
    )


def _theorem_lines(found: Overview, has_machines: bool) -> list[str]:
    fitting = [check for check in found.theorems if not check.obstacles]
    others = [check for check in found.theorems if check.obstacles]
    if not fitting:
        lines = ["No theorem applies, so solve will search."]
    else:
        lines = ["Applies:" if has_machines else "The graph fits these, given such machines:"]
        lines += [f"  {_named(check)}: {check.scope}" for check in fitting]
    common = [
        why
        for why in found.theorems[0].obstacles
        if all(why in t.obstacles for t in found.theorems)
    ]
    if common:
        lines += ["", "Every theorem", *(f"  {why}" for why in common)]
    elif others:
        lines += ["", "Does not apply:"]
        lines += [f"  {_named(check)}: {'; '.join(check.obstacles)}" for check in others]
    return lines


def _named(check: TheoremCheck) -> str:
    return f"{check.name} ({check.reference})"
