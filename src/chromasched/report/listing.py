"""A machine's jobs as lines of text."""

from __future__ import annotations

from chromasched.model.result import Result
from chromasched.model.shipment import Shipment
from chromasched.report.lanes import Lane
from chromasched.report.text import printable, width_of


def job_list(result: Result, lane: Lane, columns: int, *, whole: bool = False) -> list[str]:
    """List a machine's jobs in lines of about `columns`: all, or one line and a count of the rest.

    A name is never cut, so a very long one makes a long line.
    """
    lines: list[list[str]] = [[]]
    used = 0
    for position in range(len(lane.jobs)):
        entry, after = _entry(result, lane, position), len(lane.jobs) - position - 1
        reserved = len(f" and {after:,} more") if after and not whole else 0
        if lines[-1] and used + width_of(entry) + reserved > columns:
            if not whole:
                return [f"{', '.join(lines[0])} and {after + 1:,} more"]
            lines.append([])
            used = 0
        lines[-1].append(entry)
        used += width_of(entry) + 2
    return [", ".join(line) + ("" if line is lines[-1] else ",") for line in lines]


def _entry(result: Result, lane: Lane, position: int) -> str:
    name = printable(result.conflicts.labels[int(lane.jobs[position])])
    if "," in name or not name.strip():
        name = f'"{name}"'
    if isinstance(result.conflicts, Shipment):
        return f"{int(lane.units[position])} x {name}"
    return name
