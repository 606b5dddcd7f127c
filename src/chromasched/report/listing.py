"""A machine's jobs as lines of text."""

from __future__ import annotations

from chromasched.model.numbers import amount_text
from chromasched.model.result import Result
from chromasched.model.shipment import has_units
from chromasched.report.machines import MachineView
from chromasched.report.rules import are_pinned, group_numbers, group_text
from chromasched.report.text import printable, width_of


def job_list(
    result: Result, machine: MachineView, columns: int, *, whole: bool = False
) -> list[str]:
    """List a machine's jobs in lines of about `columns`: all, or one line and a count of the rest.

    A name is never cut, so a very long one makes a long line.
    """
    lines: list[list[str]] = [[]]
    used = 0
    for position in range(len(machine.sequence)):
        entry, after = _entry(result, machine, position), len(machine.sequence) - position - 1
        reserved = len(f" and {after:,} more") if after and not whole else 0
        if lines[-1] and used + width_of(entry) + reserved > columns:
            if not whole:
                return [f"{', '.join(lines[0])} and {after + 1:,} more"]
            lines.append([])
            used = 0
        lines[-1].append(entry)
        used += width_of(entry) + 2
    return [", ".join(line) + ("" if line is lines[-1] else ",") for line in lines]


def _entry(result: Result, machine: MachineView, position: int) -> str:
    """Write "acid", "30 x acid" or "30 x acid (1.5 each, pinned, group 2)"."""
    job, units = machine.sequence.jobs[position : position + 1], machine.sequence.units[position]
    name = printable(result.conflicts.labels[int(job[0])])
    if "," in name or not name.strip():
        name = f'"{name}"'
    notes = []
    if result.rules.sized:
        notes.append(amount_text(result.rules.size_of(int(job[0]))) + " each" * bool(units > 1))
    if are_pinned(result, job)[0]:
        notes.append("pinned")
    if group := group_numbers(result, job)[0]:
        notes.append(group_text(result, group))
    count = f"{units} x " if has_units(result.conflicts) else ""
    return count + name + (f" ({', '.join(notes)})" if notes else "")
