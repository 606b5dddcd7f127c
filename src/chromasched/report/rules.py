"""Sizes, allowed machines and groups, as they are shown beside a job."""

from __future__ import annotations

import numpy as np

from chromasched.model.arrays import Flags, Ints
from chromasched.model.result import Result
from chromasched.report.text import shortened

_MACHINES_NAMED = 4


def are_pinned(result: Result, jobs: Ints) -> Flags:
    allowed = result.rules.allowed
    if allowed is None or len(result.fleet) == 1:
        return np.zeros(len(jobs), np.bool_)
    rows, row_of = np.unique(allowed.row_of[jobs], return_inverse=True)
    pinned: Flags = (allowed.table[rows].sum(axis=1) == 1)[row_of]
    return pinned


def group_numbers(result: Result, jobs: Ints) -> Ints:
    """Number the groups from 1. A job in none has 0."""
    group_of = result.rules.group_of
    return np.zeros(len(jobs), np.int32) if group_of is None else group_of[jobs] + 1


def has_placement_rules(result: Result) -> bool:
    return result.rules.allowed is not None or result.rules.group_of is not None


def rule_texts(result: Result, jobs: Ints) -> list[str]:
    """Write "pinned to M1, group 2" or "only M1 or M3" for each job, or nothing."""
    allowed, places = result.rules.allowed, [""] * len(jobs)
    if allowed is not None:
        rows, row_of = np.unique(allowed.row_of[jobs], return_inverse=True)
        texts = [_choice_text(result, allowed.table[row]) for row in rows]
        places = [texts[row] for row in row_of.tolist()]
    return [
        f"{place}, group {group}".removeprefix(", ") if group else place
        for place, group in zip(places, group_numbers(result, jobs).tolist(), strict=True)
    ]


def _choice_text(result: Result, choice: Flags) -> str:
    machines = np.flatnonzero(choice).tolist()
    if len(machines) == len(choice):
        return ""
    if len(machines) > _MACHINES_NAMED:
        return f"only {len(machines):,} of the machines"
    names = " or ".join(shortened(result.fleet.names[machine], 40) for machine in machines)
    return f"pinned to {names}" if len(machines) == 1 else f"only {names}" if names else "nowhere"
