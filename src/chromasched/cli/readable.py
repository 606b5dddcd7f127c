"""Results as text for the terminal."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

from chromasched.cli.terminal import table_lines
from chromasched.model.durations import time_unit
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import amount_text, decimal_and_exact, decimal_text
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment, has_units
from chromasched.model.words import Words, is_timed, objectives_of
from chromasched.report.advice import advice
from chromasched.report.consequences import consequences
from chromasched.report.listing import job_list
from chromasched.report.machines import machine_views
from chromasched.report.text import (
    percent_text,
    printable,
    speed_text,
    width_of,
)
from chromasched.report.verdict import graph_of, sizes_text

if TYPE_CHECKING:
    from chromasched.explanation import Explanation

_LISTED_IN_FULL = 100
_PIPED_COLUMNS = 100
_NARROWEST_LIST = 24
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


def result_lines(result: Result, *, explained: bool = False) -> list[str]:
    lines = fact_lines(_facts(result, explained))
    if result.value is None:
        return lines
    lines += ["", *_machine_lines(result)]
    for heading, entries in consequences(result, _LISTED_IN_FULL // 4).items():
        lines += ["", heading, *(f"  {printable(entry)}" for entry in entries)]
    return lines


def explanation_lines(result: Result, explanation: Explanation) -> list[str]:
    return [printable(line) for line in map(Words.of(result), explanation.lines(_LISTED_IN_FULL))]


def status_text(result: Result) -> str:
    if result.interrupted and result.status in (Status.FEASIBLE, Status.UNKNOWN):
        return f"{result.status} (interrupted)"
    return str(result.status)


def _facts(result: Result, explained: bool) -> list[tuple[str, str]]:
    status = status_text(result)
    if result.status is Status.UNKNOWN:
        status += ": no schedule was found, and none is ruled out"
    facts, words = [("Status", status)], Words.of(result)
    for objective, rank in zip(objectives_of(result), result._ranks, strict=True):
        # At speed 1, a time is in the unit of the sizes.
        unit = f" {words.unit}" * bool(
            time_unit(words.unit) and objective.is_timed and set(result.fleet.speeds) == {1}
        )
        if rank.value is not None:
            facts.append(
                (words(objective.title.capitalize()), decimal_and_exact(rank.value) + unit)
            )
        if rank.gap or (result.status is Status.UNKNOWN and len(facts) == 1):
            facts.append(("Lower bound", decimal_and_exact(rank.bound) + unit))
        if rank.gap:
            facts.append(("Gap", percent_text(rank.gap)))
    facts.append((_WHY.get(result.status, "Why that bound"), words(result.reason)))
    facts.append(("Method", _method_text(result)))
    hint = " The option --explain names the rules at fault."
    if advice(result):
        facts.append(
            ("Next", advice(result) + hint * (result.status is Status.INFEASIBLE and not explained))
        )
    return facts


def _method_text(result: Result) -> str:
    from chromasched.theorems import THEOREMS

    references = {theorem.name: f" ({theorem.reference})" for theorem in THEOREMS}
    return result.method + references.get(result.method, "")


def _machine_lines(result: Result) -> list[str]:
    machines, words, timed = machine_views(result), Words.of(result), is_timed(result)
    columns = {words("Machine"): [machine.name for machine in machines]}
    if timed:
        columns["Speed"] = [speed_text(machine.speed) for machine in machines]
    if any(machine.capacity is not None for machine in machines):
        rooms = ["-" if m.capacity is None else amount_text(m.capacity) for m in machines]
        columns[words.measured("Capacity")] = rooms
    columns[words.measured("Load")] = [amount_text(machine.load) for machine in machines]
    for place, resource in enumerate(result.rules.resources):
        columns[f"Uses {printable(resource.title)}"] = [
            machine.usage_texts[place] for machine in machines
        ]
    if result.rules.costs is not None:
        columns["Cost"] = [amount_text(m.cost or 0) if m.sequence else "-" for m in machines]
    if timed:
        columns["Finish"] = [decimal_text(machine.finish) for machine in machines]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    header, *starts = table_lines(rows, right=range(1, len(columns)))
    indent = width_of(header) + 2
    whole = sum(len(machine.sequence) for machine in machines) <= _LISTED_IN_FULL
    if _columns() - indent < _NARROWEST_LIST:  # each machine's list then goes under its row
        room = _columns() - 5
        lists = (job_list(result, m, room, whole=whole) if m.sequence else [] for m in machines)
        blocks = (
            [start, *(f"    {line}" for line in jobs)]
            for start, jobs in zip(starts, lists, strict=True)
        )
        return [header, *chain.from_iterable(blocks)]
    lines = [f"{header}  Jobs"]
    for machine, start in zip(machines, starts, strict=True):
        first, *rest = job_list(result, machine, _columns() - indent - 1, whole=whole)
        lines += [f"{start}  {first}".rstrip(), *(" " * indent + line for line in rest)]
    return lines


def _columns() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_COLUMNS
