"""Results as text for the terminal."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Sequence

from chromasched.cli.terminal import table_lines
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import amount_text, decimal_text
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment, has_units
from chromasched.report.advice import advice
from chromasched.report.listing import job_list
from chromasched.report.machines import machine_views
from chromasched.report.text import (
    exact_and_decimal,
    percent_text,
    printable,
    speed_text,
    width_of,
)
from chromasched.report.verdict import OBJECTIVE_NAMES, graph_of, is_timed, sizes_text

_LISTED_IN_FULL = 100
_PIPED_COLUMNS = 100
_WHY = {Status.OPTIMAL: "Why optimal", Status.INFEASIBLE: "Why"}


def file_name(path: str) -> str:
    return "standard input" if path == "-" else path


def reading_lines(name: str | None, conflicts: ConflictGraph | Shipment) -> list[str]:
    """Say how each file was read, and what they held. `name` is that of the conflict file."""
    lists = conflicts._lists if isinstance(conflicts, Shipment) else ()
    lines, held = [f"Read {each} as {source}" for each, source in lists], sizes_text(conflicts)
    if conflicts._stated.soft_source:
        path, source = conflicts._stated.soft_source
        lines.append(f"Read {file_name(path)} as {source}")
    if (
        name is None
        or conflicts._stated.are_only_soft
        or (lists and name == lists[0][0] and not graph_of(conflicts).conflict_count)
    ):
        return [*lines[:-1], f"{lines[-1]}: {held}"]
    joined = f"; with the {'stock' if has_units(conflicts) else 'job'} list" * bool(lists)
    return [f"Read {file_name(name)} as {graph_of(conflicts).source}{joined}: {held}", *lines]


def fact_lines(facts: Sequence[tuple[str, str]]) -> list[str]:
    """Align names with their values. On a terminal, long values wrap under themselves."""
    rows = []
    room = max(30, _columns() - max(len(name) for name, _ in facts) - 2)
    for name, value in facts:
        text = printable(value)
        lines = textwrap.wrap(text, room, break_on_hyphens=False) if sys.stdout.isatty() else [text]
        rows += [("" if number else name, line) for number, line in enumerate(lines)]
    return table_lines(rows)


def result_lines(result: Result) -> list[str]:
    lines = fact_lines(_facts(result))
    return lines if result.value is None else [*lines, "", *_machine_lines(result)]


def status_text(result: Result) -> str:
    if result.interrupted and result.status in (Status.FEASIBLE, Status.UNKNOWN):
        return f"{result.status} (interrupted)"
    return str(result.status)


def _facts(result: Result) -> list[tuple[str, str]]:
    status = status_text(result)
    if result.status is Status.UNKNOWN:
        status += ": no schedule was found, and none is ruled out"
    facts = [("Status", status)]
    if result.value is not None:
        facts.append((OBJECTIVE_NAMES[result.objective], exact_and_decimal(result.value)))
    if result.status not in _WHY:
        facts.append(("Lower bound", exact_and_decimal(result.lower_bound)))
    if result.gap:
        facts.append(("Gap", percent_text(result.gap)))
    facts.append((_WHY.get(result.status, "Why that bound"), result.reason))
    facts.append(("Method", _method_text(result)))
    if advice(result):
        facts.append(("Next", advice(result)))
    return facts


def _method_text(result: Result) -> str:
    from chromasched.theorems import THEOREMS

    references = {theorem.name: f" ({theorem.reference})" for theorem in THEOREMS}
    return result.method + references.get(result.method, "")


def _machine_lines(result: Result) -> list[str]:
    machines = machine_views(result)
    columns = {
        "Machine": [machine.name for machine in machines],
        "Speed": [speed_text(machine.speed) for machine in machines],
        "Capacity": ["-" if m.capacity is None else amount_text(m.capacity) for m in machines],
        "Load": [amount_text(machine.load) for machine in machines],
        "Finish": [decimal_text(machine.finish) for machine in machines],
    }
    if all(machine.capacity is None for machine in machines):
        del columns["Capacity"]
    if not is_timed(result):
        del columns["Speed"], columns["Finish"]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    header, *starts = table_lines(rows, right=range(1, len(columns)))
    indent = width_of(header) + 2
    whole = sum(len(machine.sequence) for machine in machines) <= _LISTED_IN_FULL
    lines = [f"{header}  Jobs"]
    for machine, start in zip(machines, starts, strict=True):
        first, *rest = job_list(result, machine, max(24, _columns() - indent - 1), whole=whole)
        lines += [f"{start}  {first}".rstrip(), *(" " * indent + line for line in rest)]
    return lines


def _columns() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_COLUMNS
