"""What a plan gives up, in a line for each: what stays behind, who clashes, and what moved."""

from __future__ import annotations

from chromasched.formats.plans.loading_sheets import left_out_rows, moves_by_job
from chromasched.model.numbers import amount_text
from chromasched.model.result import Result
from chromasched.model.shipment import has_units


def consequences(result: Result, most: int) -> dict[str, list[str]]:
    """Return the lists that are not empty under their headings, each cut to `most` lines."""
    lists = {
        "Stays behind": _behind(result),
        "Who clashes": _clashes(result),
        "What moved": _moves(result),
    }
    return {heading: cut_short(lines, most) for heading, lines in lists.items() if lines}


def cut_short(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most:,} more"]


def _behind(result: Result) -> list[str]:
    values = result.rules.values
    if values is None:
        return []
    groups, group_of, lines = result._terms.group_labels, result.rules.group_of, []
    for job, _, units in left_out_rows(result).tolist():
        notes = [f"worth {amount_text(units * values.number(job))}"] * values.given
        if group_of is not None and group_of[job] in groups:
            notes.append(f"group {groups[group_of[job]]}")
        lines.append(_units_of(result, job, units) + f" ({', '.join(notes)})" * bool(notes))
    return lines


def _clashes(result: Result) -> list[str]:
    names = dict(zip(result.fleet.keys, result.fleet.names, strict=True))
    return [
        f"{first} and {second} in {names[machine]} (weight {amount_text(weight)})"
        for first, second, weight, machine in sorted(
            result.clashes, key=lambda clash: -clash.weight
        )
    ]


def _moves(result: Result) -> list[str]:
    names, labels = (*result.fleet.names, "stay behind"), result.conflicts.labels
    return [
        f"{_units_of(result, job, result.moves[labels[job]])} from "
        + " to ".join(" and ".join(names[machine] for machine in ends) for ends in both_ends)
        for job, both_ends in moves_by_job(result).items()
    ]


def _units_of(result: Result, job: int, units: int) -> str:
    return f"{units:,} x " * has_units(result.conflicts) + str(result.conflicts.labels[job])
